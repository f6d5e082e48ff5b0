package study

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// Save writes the study to a file. It replaces an older study, and nothing else.
//
// Paths stay as they were typed, and the key dir says where they start. Rewriting
// them would need each model's syntax, and would change the results' params.
func (p *Prepared) Save(file atomicfile.File) error {
	path := file.Path()
	if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) && !holdsStudy(path, info) {
		return model.Errorf("save", "%s exists and is not a study; choose another name", path)
	}
	home, err := Resolve(filepath.Dir(path))
	if err != nil {
		return err
	}
	dir := ""
	if home != p.Dir && slices.ContainsFunc(p.Inputs, func(in Input) bool { return !filepath.IsAbs(in.Name) }) {
		dir = Route(home, p.Dir)
	}
	data, err := p.WithoutWorkers().YAML(dir)
	if err != nil {
		return err
	}
	return file.Write(atomicfile.Bytes(data))
}

func holdsStudy(path string, info fs.FileInfo) bool {
	if !info.Mode().IsRegular() {
		return false
	}
	root, err := yamlfile.Read(path)
	return err == nil && root.Get("command") != nil && root.Get("model") != nil
}

// Route returns the way from one absolute folder to another: relative, so that the
// two may move together, unless they are on different drives.
func Route(from, to string) string {
	if route, err := filepath.Rel(from, to); err == nil {
		return filepath.ToSlash(route)
	}
	return to
}

// YAML returns the study as a file whose paths start from dir, if that is not "".
func (s *Study) YAML(dir string) ([]byte, error) {
	root := &yaml.Node{Kind: yaml.MappingNode}
	head := [][2]string{
		{"version", strconv.Itoa(Version)}, {"title", s.Title}, {"command", s.Command}, {"model", s.Model}, {"dir", dir},
	}
	for _, pair := range head {
		if pair[1] != "" {
			root.Content = append(root.Content, scalar(pair[0]), scalar(pair[1]))
		}
	}
	for _, section := range s.sections() {
		flags, lists := &yaml.Node{Kind: yaml.MappingNode}, map[string]*yaml.Node{}
		for _, e := range *section.entries {
			if !section.repeats(e.Name) {
				flags.Content = append(flags.Content, scalar(e.Name), scalar(e.Text))
				continue
			}
			if lists[e.Name] == nil {
				lists[e.Name] = &yaml.Node{Kind: yaml.SequenceNode}
				flags.Content = append(flags.Content, scalar(e.Name), lists[e.Name])
			}
			lists[e.Name].Content = append(lists[e.Name].Content, scalar(e.Text))
		}
		if flags.Content != nil {
			root.Content = append(root.Content, scalar(section.name), flags)
		}
	}
	if len(s.Metrics) > 0 {
		list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for _, name := range s.Metrics {
			list.Content = append(list.Content, scalar(name))
		}
		root.Content = append(root.Content, scalar("metrics"), list)
	}
	if s.Records {
		root.Content = append(root.Content, scalar("records"), scalar("true"))
	}
	data, err := yaml.Dump(root, yaml.WithIndent(2), yaml.WithLineWidth(-1))
	if bytes.ContainsRune(data, '\u00a0') { // unescaped, the reader takes it for a space
		data, err = yaml.Dump(root, yaml.WithIndent(2), yaml.WithLineWidth(-1), yaml.WithUnicode(false))
	}
	if err != nil {
		return nil, fmt.Errorf("the study cannot be written as YAML: %w", err)
	}
	return data, nil
}

// scalar returns a node that reads back as the same text, quoted only if it must be.
func scalar(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	plain, err := yamlfile.Parse("", []byte("x: "+text))
	if err != nil || plain.Get("x") == nil || plain.Get("x").Kind != yamlfile.Scalar || plain.Get("x").Text != text {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}
