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
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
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

func (s *Study) read(root *yamlfile.Node, models model.Catalogue) error {
	if err := root.Want(yamlfile.Map, "a study"); err != nil {
		return err
	}
	// A later format may have other keys, so its version is the thing to name.
	if v := root.Get("version"); v != nil && strings.TrimSpace(v.Text) != version {
		return v.Errorf("this sojourn reads studies of version %s, not %.20q", version, v.Text)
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
	known := s.keys(m)
	for _, section := range s.sections() {
		if node := root.Get(section.name); err == nil && node != nil && node.Kind != yamlfile.Empty {
			err = s.readSection(section, node, known, m.Flags().HasParts())
		}
	}
	return err
}

// keys returns those that each section may have.
func (s *Study) keys(m *model.Model) map[string][]string {
	known, style := map[string][]string{"plot": {plotFile}}, new(model.Flags)
	new(plotting.Style).Declare(style)
	for _, p := range style.Params() {
		known["plot"] = append(known["plot"], strings.TrimPrefix(p.Name, plotPrefix))
	}
	declared := map[string]*model.Flags{"params": m.Flags(), "run": experiment.Controls(s.Command)}
	if s.Command == experiment.Optimize {
		declared["search"] = optimize.Flags()
	}
	for section, flags := range declared {
		for _, p := range flags.Params() {
			known[section] = append(known[section], p.Name)
		}
	}
	new(input.Options).Flags().VisitAll(func(f *pflag.Flag) { known["data"] = append(known["data"], f.Name) })
	known["sweep"] = slices.Concat(known["params"], known["run"])
	known["baseline"] = known["sweep"]
	return known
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
			if err := m.CheckMetric(name); err != nil && name != experiment.AllMetrics {
				return nil, node.Errorf("metrics: %w", err)
			}
			s.Metrics = append(s.Metrics, name)
		}
	}
	return m, nil
}

func (s *Study) readSection(section section, node *yamlfile.Node, known map[string][]string, hasParts bool) error {
	if err := node.Want(yamlfile.Map, section.name); err != nil {
		return err
	}
	name, searches := section.name, s.Command == experiment.Optimize
	if searches && (name == "sweep" || name == "baseline") || !searches && name == "search" {
		return s.where[name].Errorf("%s does not apply to a study of %s", name, s.Command)
	}
	for _, f := range node.Fields {
		if err := s.checkKey(name, f.Key, known, hasParts); err != nil {
			return f.Errorf("%w", err)
		}
		texts, err := values(f.Key, f.Value, section.repeats(f.Key))
		if err != nil {
			return err
		}
		for _, text := range texts {
			*section.entries = append(*section.entries, notation.Setting{Name: f.Key, Text: text})
		}
		switch {
		case name == "plot":
			s.where[plotPrefix+f.Key] = f.Position
		case name == "sweep" || name != "baseline" && !experiment.Sets(s.Sweep, f.Key): // a swept value overrides a plain one
			s.where[f.Key] = f.Position
		}
	}
	return nil
}

// checkKey refuses a name that is not a flag of its section. Only the model can judge the name of one of its parts.
func (s *Study) checkKey(section, key string, known map[string][]string, hasParts bool) error {
	has := func(section string) bool {
		isPart := hasParts && strings.Contains(key, ".") && (section == "params" || section == "sweep" || section == "baseline")
		return isPart || slices.Contains(known[section], key)
	}
	others := []string{"params", "run", "search", "data"}
	_, notNumber := notation.ParseNumber(key)
	switch other := slices.IndexFunc(others, has); {
	case has(section):
		return nil
	case other >= 0:
		return fmt.Errorf("%s belongs under %s, not %s", key, others[other], section)
	case section == "run" && experiment.Controls(experiment.Check).Lookup(key) != nil:
		return fmt.Errorf("%s does not apply to a study of %s", key, s.Command)
	case strings.Contains(key, ":"):
		return fmt.Errorf("%s has no key %.60q; a colon needs a space after it", section, key)
	case notNumber == nil:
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
	if fault, ok := errors.AsType[*model.ParamError](err); ok && s.where[fault.Param].File != "" {
		return analytic.Invalid("%w", s.where[fault.Param].Errorf("%s: %w", fault.Param, fault.Err))
	}
	if file := s.where["model"].File; err != nil && file != "" {
		return yamlfile.Position{File: file}.Errorf("%w", err)
	}
	return err
}
