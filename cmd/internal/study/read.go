package study

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// Read reads a study file and checks its keys. [Study.Prepare] checks the values.
func Read(path string, models model.Catalogue) (*Study, error) {
	s := &Study{where: map[string]yamlfile.Position{}}
	root, err := yamlfile.Read(path)
	if err == nil {
		err = s.read(root, models)
	}
	if err != nil {
		return nil, analytic.Invalid("%w", err)
	}
	if !filepath.IsAbs(s.Dir) {
		home, err := Resolve(filepath.Dir(path))
		if err != nil {
			return nil, err
		}
		s.Dir = filepath.Join(home, s.Dir)
	}
	return s, nil
}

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

func (s *Study) read(root *yamlfile.Node, models model.Catalogue) error {
	if err := root.Want(yamlfile.Map, "a study"); err != nil {
		return err
	}
	// A later format may have other keys, so its version is the thing to name.
	if v := root.Get("version"); v != nil && strings.TrimSpace(v.Text) != strconv.Itoa(Version) {
		return v.Errorf("this sojourn reads studies of version %d, not %.20q", Version, v.Text)
	}
	keys := []string{"version", "title", "command", "model", "dir", "metrics", "records"}
	for _, section := range s.sections() {
		keys = append(keys, section.name)
	}
	for _, f := range root.Fields {
		if !slices.Contains(keys, f.Key) {
			return f.Errorf("there is no key %.60q%s", f.Key, notation.Hint(f.Key, keys))
		}
		s.where[f.Key] = f.Position
	}
	m, err := s.readHead(root, models)
	if err != nil {
		return err
	}
	for _, section := range s.sections() {
		if node := root.Get(section.name); node != nil && node.Kind != yamlfile.Empty {
			if err := s.readSection(m, section, node); err != nil {
				return err
			}
		}
	}
	return nil
}

// readHead reads the keys that are not maps of flags.
func (s *Study) readHead(root *yamlfile.Node, models model.Catalogue) (*model.Model, error) {
	for _, need := range [][2]string{{"version", "1"}, {"command", "simulate"}, {"model", "queue"}} {
		if root.Get(need[0]) == nil {
			return nil, root.Errorf("the study has no %s; add a line such as \"%[1]s: %s\"", need[0], need[1])
		}
	}
	texts := map[string]*string{"title": &s.Title, "command": &s.Command, "model": &s.Model, "dir": &s.Dir}
	for _, f := range root.Fields {
		if text := texts[f.Key]; text != nil && f.Value.Kind != yamlfile.Empty {
			if err := f.Value.Want(yamlfile.Scalar, f.Key); err != nil {
				return nil, err
			}
			*text = strings.TrimSpace(f.Value.Text)
		}
	}
	commands := []string{experiment.Simulate, experiment.Solve, experiment.Check, experiment.Optimize}
	if !slices.Contains(commands, s.Command) {
		return nil, s.where["command"].Errorf("a study cannot run the command %.60q%s",
			s.Command, notation.Hint(s.Command, commands))
	}
	m, err := models.Find(s.Model)
	if err != nil {
		return nil, s.where["model"].Errorf("%w", err)
	}
	if node := root.Get("records"); node != nil {
		s.Records, err = strconv.ParseBool(strings.TrimSpace(node.Text))
		if err != nil {
			return nil, node.Errorf("records must be true or false; the files are named for you, in the result folder")
		}
		if s.Records && s.Command != experiment.Simulate && s.Command != experiment.Check {
			return nil, node.Errorf("records does not apply to a study of %s", s.Command)
		}
	}
	if node := root.Get("metrics"); node != nil && node.Kind != yamlfile.Empty {
		names, err := values("metrics", node, false)
		if err != nil {
			return nil, err
		}
		for name := range strings.SplitSeq(names[0], ",") {
			name = strings.TrimSpace(name)
			if err := m.CheckMetric(name); err != nil && name != "all" {
				return nil, node.Errorf("metrics: %w", err)
			}
			s.Metrics = append(s.Metrics, name)
		}
	}
	return m, nil
}

func (s *Study) readSection(m *model.Model, section section, node *yamlfile.Node) error {
	if err := node.Want(yamlfile.Map, section.name); err != nil {
		return err
	}
	foreign := []string{"search"}
	if s.Command == experiment.Optimize {
		foreign = []string{"sweep", "baseline"}
	}
	if slices.Contains(foreign, section.name) {
		return s.where[section.name].Errorf("%s does not apply to a study of %s", section.name, s.Command)
	}
	for _, f := range node.Fields {
		if err := s.checkKey(m, section.name, f.Key); err != nil {
			return f.Errorf("%w", err)
		}
		texts, err := values(f.Key, f.Value, section.repeats(f.Key))
		if err != nil {
			return err
		}
		for _, text := range texts {
			*section.entries = append(*section.entries, notation.Setting{Name: f.Key, Text: text})
		}
		if section.name == "plot" {
			s.where[plotPrefix+f.Key] = f.Position
			continue
		}
		// A swept value overrides a plain one, so it is the one that can be at fault.
		swept := slices.ContainsFunc(s.Sweep, func(e notation.Setting) bool { return e.Name == f.Key })
		if section.name == "sweep" || !swept && section.name != "baseline" {
			s.where[f.Key] = f.Position
		}
	}
	return nil
}

// checkKey refuses a name that is not a flag of its section.
func (s *Study) checkKey(m *model.Model, section, key string) error {
	names := func(f *model.Flags) (list []string) {
		for _, p := range f.Params() {
			list = append(list, p.Name)
		}
		return list
	}
	flags := m.Flags()
	known := map[string][]string{"params": names(flags), "run": names(s.controls()), "search": names(s.searchFlags())}
	dataFlags().VisitAll(func(f *pflag.Flag) { known["data"] = append(known["data"], f.Name) })
	if strings.Contains(key, ".") && flags.HasParts() { // only the model can judge it
		known["params"] = append(known["params"], key)
	}
	known["plot"] = plotKeys()
	known["sweep"] = slices.Concat(known["params"], known["run"])
	known["baseline"] = known["sweep"]
	if slices.Contains(known[section], key) {
		return nil
	}
	for _, other := range []string{"params", "run", "search", "data"} {
		if slices.Contains(known[other], key) {
			return fmt.Errorf("%s belongs under %s, not %s", key, other, section)
		}
	}
	if section == "run" && experiment.Controls(experiment.Check).Lookup(key) != nil {
		return fmt.Errorf("%s does not apply to a study of %s", key, s.Command)
	}
	if strings.Contains(key, ":") {
		return fmt.Errorf("%s has no key %.60q; a colon needs a space after it", section, key)
	}
	if _, err := notation.ParseNumber(key); err == nil {
		return fmt.Errorf("%s has no key %.60q; write a list as [2, 3] and a decimal as 0.5", section, key)
	}
	return fmt.Errorf("%s has no key %.60q%s", section, key, notation.Hint(key, known[section]))
}

// values returns a node as its flag would be typed: once, or once for each item if
// the flag repeats. There a map stands for a list of NAME=VALUE.
func values(name string, node *yamlfile.Node, repeats bool) (texts []string, err error) {
	switch {
	case node.Kind == yamlfile.Scalar:
		return []string{strings.TrimSpace(node.Text)}, nil
	case node.Kind == yamlfile.Map && repeats:
		for _, f := range node.Fields {
			value, err := values("a value of "+name, f.Value, false)
			if err != nil {
				return nil, err
			}
			texts = append(texts, f.Key+"="+value[0])
		}
	case node.Kind == yamlfile.Map:
		return nil, node.Errorf("%s must be a value or a list, but here is %v", name, node.Kind)
	}
	for _, item := range node.Items {
		if len(item.Items) > 0 && !repeats { // one value of a sweep, with an entry for each class
			inner, err := values(name, item, false)
			if err != nil {
				return nil, err
			}
			texts = append(texts, "["+inner[0]+"]")
			continue
		}
		if err := item.Want(yamlfile.Scalar, "an item of "+name); err != nil {
			return nil, err
		}
		texts = append(texts, strings.TrimSpace(item.Text))
	}
	if len(texts) == 0 {
		return nil, node.Errorf("%s has no value", name)
	}
	if !repeats {
		texts = []string{strings.Join(texts, ",")}
	}
	return texts, nil
}

// locate adds the file and the line to an error about a flag that the file set.
func (s *Study) locate(err error) error {
	fault, ok := errors.AsType[*model.ParamError](err)
	at, set := yamlfile.Position{File: s.where["model"].File}, false
	if ok {
		if line, found := s.where[fault.Param]; found {
			at, set = line, true
		}
	}
	switch {
	case err == nil || at.File == "":
		return err
	case set:
		return analytic.Invalid("%w", at.Errorf("%s: %w", fault.Param, fault.Err))
	}
	return at.Errorf("%w", err)
}
