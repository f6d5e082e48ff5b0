// Package study reads and writes study files: commands that are kept to be run again.
package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// Version is the format of a study file.
const Version = 1

// A Study is a command and its flags. A result folder stores it as JSON, so a
// field may be added but never renamed.
type Study struct {
	Title    string             `json:"title,omitempty"`
	Command  string             `json:"command"`
	Model    string             `json:"model"`
	Params   []notation.Setting `json:"params,omitempty"`
	Sweep    []notation.Setting `json:"sweep,omitempty"`
	Baseline []notation.Setting `json:"baseline,omitempty"`
	Search   []notation.Setting `json:"search,omitempty"`
	Run      []notation.Setting `json:"run,omitempty"`
	Data     []notation.Setting `json:"data,omitempty"`
	Plot     []notation.Setting `json:"plot,omitempty"`
	Metrics  []string           `json:"metrics,omitempty"`
	Records  bool               `json:"records,omitempty"` // write each point's jobs

	// Dir is the absolute folder that relative paths start from.
	Dir string `json:"-"`

	where map[string]yamlfile.Position // of each flag in the file
}

// A section is one of the file's maps of flags.
type section struct {
	name    string
	entries *[]notation.Setting
}

func (s *Study) sections() []section {
	return []section{
		{"params", &s.Params}, {"sweep", &s.Sweep}, {"baseline", &s.Baseline},
		{"search", &s.Search}, {"run", &s.Run}, {"data", &s.Data}, {"plot", &s.Plot},
	}
}

// repeats reports whether a flag adds to its earlier values, where others replace them.
func repeats(name string) bool {
	return slices.Contains([]string{"method", "expect", "over", "require", "label", "distribution"}, name)
}

// repeats reports whether a key's list is that flag given many times. Elsewhere it is one value.
func (s section) repeats(key string) bool {
	return (s.name == "run" || s.name == "search" || s.name == "plot") && repeats(key)
}

// put adds an entry as a later flag on a command line would.
func put(entries []notation.Setting, e notation.Setting) []notation.Setting {
	if !repeats(e.Name) {
		entries = slices.DeleteFunc(entries, func(old notation.Setting) bool { return old.Name == e.Name })
	}
	return append(entries, e)
}

// New returns the study of a command line.
func New(spec experiment.Spec) *Study {
	s := &Study{Command: spec.Command, Model: spec.Model, Sweep: spec.Sweeps, Baseline: spec.Baseline, Metrics: spec.Metrics}
	controls, search := s.controls(), s.searchFlags()
	for _, e := range spec.Settings {
		switch {
		case controls.Lookup(e.Name) != nil:
			s.Run = put(s.Run, e)
		case search.Lookup(e.Name) != nil:
			s.Search = put(s.Search, e)
		default:
			s.Params = put(s.Params, e)
		}
	}
	return s
}

// controls returns the keys of run.
func (s *Study) controls() *model.Flags {
	return experiment.Controls(s.Command)
}

// searchFlags returns the keys of search.
func (s *Study) searchFlags() *model.Flags {
	if s.Command == experiment.Optimize {
		return optimize.Flags()
	}
	return new(model.Flags)
}

// Spec returns the command, without its flags for data files.
func (s *Study) Spec() experiment.Spec {
	return experiment.Spec{
		Command:  s.Command,
		Model:    s.Model,
		Settings: slices.Concat(s.Params, s.Search, s.Run),
		Sweeps:   s.Sweep,
		Baseline: s.Baseline,
		Metrics:  s.Metrics,
	}
}

// CommandLine returns the command that gives the same results, when run in Dir.
func (s *Study) CommandLine() string {
	spec := s.WithoutWorkers().Spec()
	spec.Settings = append(spec.Settings, s.Data...)
	return spec.String()
}

// Override replaces the file's run controls and baseline by those of a command line.
func (s *Study) Override(run, baseline []notation.Setting) error {
	if baseline != nil && s.Command == experiment.Optimize {
		return model.Errorf("baseline", "does not apply to a study of %s", s.Command)
	} else if baseline != nil {
		s.Baseline = baseline
		delete(s.where, "baseline")
	}
	controls := s.controls()
	for _, setting := range run {
		named := func(e notation.Setting) bool { return e.Name == setting.Name }
		switch {
		case controls.Lookup(setting.Name) == nil:
			return model.Errorf(setting.Name, "does not apply to a study of %s", s.Command)
		case slices.ContainsFunc(s.Sweep, named):
			return model.Errorf(setting.Name, "is swept by the study, so a flag cannot set it")
		}
		s.Run = slices.DeleteFunc(s.Run, named)
		delete(s.where, setting.Name)
	}
	for _, e := range run {
		s.Run = put(s.Run, e)
	}
	return nil
}

// Mentions reports whether a run control is set or swept.
func (s *Study) Mentions(name string) bool {
	return slices.ContainsFunc(slices.Concat(s.Run, s.Sweep), func(e notation.Setting) bool { return e.Name == name })
}

// WithoutWorkers returns the study without the one control that changes no result,
// and that suits only the machine for which it was given.
func (s *Study) WithoutWorkers() *Study {
	c := *s
	c.Run = slices.DeleteFunc(slices.Clone(s.Run), func(e notation.Setting) bool { return e.Name == "workers" })
	return &c
}

// Terms returns a line for each thing that decides the results, whatever the layout
// of the file. Result folders are told apart by them, so their form is frozen.
func (s *Study) Terms() []string {
	terms := []string{"command: " + s.Command, "model: " + s.Model}
	for _, section := range s.WithoutWorkers().sections() {
		if section.name == "plot" {
			continue
		}
		list := slices.Clone(*section.entries)
		if section.name == "sweep" { // their order is that of the points
			for i := range list {
				list[i].Name = fmt.Sprintf("%d, %s", i+1, list[i].Name)
			}
		}
		slices.SortStableFunc(list, func(a, b notation.Setting) int { return cmp.Compare(a.Name, b.Name) })
		for _, e := range list {
			terms = append(terms, fmt.Sprintf("%s %s: %s", section.name, e.Name, strings.TrimSpace(e.Text)))
		}
	}
	return terms
}
