package study

import (
	"bytes"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
)

// Save writes the study to a file.
//
// Paths stay as they were typed, and the key dir says where they start. Rewriting
// them would need each model's syntax, and would change the results' params.
func (p *Prepared) Save(file atomicfile.File) error {
	home, err := Resolve(filepath.Dir(file.Path()))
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
	} else if !Kind.Matches(data) { // YAML writes such bytes under a tag, which a study may not have
		return model.Errorf("save", "a study is text in UTF-8, and a value or the name of a folder here is not")
	}
	return file.Write(atomicfile.Bytes(data))
}

// Kind is that of the files that [Prepared.Save] may replace.
var Kind = atomicfile.Kind{Name: "a study", Matches: func(data []byte) bool {
	root, err := yamlfile.Parse("", data)
	return err == nil && root.Get("command") != nil && root.Get("model") != nil
}}

// Resolve returns a folder's absolute path without links, from which ".." means
// the same to filepath.Join as to the operating system.
func Resolve(dir string) (string, error) {
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil || filepath.IsAbs(dir) {
		return dir, err
	}
	working, err := filepath.Abs(".")
	if err == nil {
		working, err = filepath.EvalSymlinks(working)
	}
	return filepath.Join(working, dir), err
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
	add := func(to *yaml.Node, key string, value *yaml.Node) { to.Content = append(to.Content, scalar(key), value) }
	for _, pair := range [][2]string{{"version", version}, {"title", s.Title}, {"command", s.Command}, {"model", s.Model}, {"dir", dir}} {
		if pair[1] != "" {
			add(root, pair[0], scalar(pair[1]))
		}
	}
	for _, section := range s.sections() {
		flags, lists := &yaml.Node{Kind: yaml.MappingNode}, map[string]*yaml.Node{}
		for _, e := range *section.entries {
			switch list := lists[e.Name]; {
			case !section.repeats(e.Name):
				add(flags, e.Name, scalar(e.Text))
			case list == nil:
				lists[e.Name] = &yaml.Node{Kind: yaml.SequenceNode, Content: []*yaml.Node{scalar(e.Text)}}
				add(flags, e.Name, lists[e.Name])
			default:
				list.Content = append(list.Content, scalar(e.Text))
			}
		}
		if flags.Content != nil {
			add(root, section.name, flags)
		}
	}
	if len(s.Metrics) > 0 {
		list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for _, name := range s.Metrics {
			list.Content = append(list.Content, scalar(name))
		}
		add(root, "metrics", list)
	}
	if s.Records {
		add(root, "records", scalar("true"))
	}
	data, err := yaml.Dump(root, yaml.WithIndent(2), yaml.WithLineWidth(-1))
	if bytes.ContainsRune(data, '\u00a0') { // unescaped, the reader takes it for a space
		data, err = yaml.Dump(root, yaml.WithIndent(2), yaml.WithLineWidth(-1), yaml.WithUnicode(false))
	}
	return data, err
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
