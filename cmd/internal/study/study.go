// Package study reads and writes study files: commands that are kept to be run again.
package study

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/yamlfile"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// version is the format of a study file.
const version = "1"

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

// put adds entries as later flags on a command line would.
func put(entries []notation.Setting, later ...notation.Setting) []notation.Setting {
	for _, e := range later {
		if !repeats(e.Name) {
			entries = without(entries, e.Name)
		}
		entries = append(entries, e)
	}
	return entries
}

func without(entries []notation.Setting, name string) []notation.Setting {
	return slices.DeleteFunc(slices.Clone(entries), func(e notation.Setting) bool { return e.Name == name })
}

// New returns the study of a command line.
func New(spec experiment.Spec) *Study {
	s := &Study{Command: spec.Command, Model: spec.Model, Sweep: spec.Sweeps, Baseline: spec.Baseline, Metrics: spec.Metrics}
	run, rest := experiment.Split(experiment.Controls(s.Command), spec.Settings)
	search, params := experiment.Split(optimize.Flags(), rest)
	s.Run, s.Search, s.Params = put(nil, run...), put(nil, search...), put(nil, params...)
	return s
}

// Spec returns the command, without its flags for data files.
func (s *Study) Spec() experiment.Spec {
	return experiment.Spec{
		Command: s.Command, Model: s.Model, Settings: slices.Concat(s.Params, s.Search, s.Run),
		Sweeps: s.Sweep, Baseline: s.Baseline, Metrics: s.Metrics,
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
	for _, e := range run {
		switch {
		case experiment.Controls(s.Command).Lookup(e.Name) == nil:
			return model.Errorf(e.Name, "does not apply to a study of %s", s.Command)
		case experiment.Sets(s.Sweep, e.Name):
			return model.Errorf(e.Name, "is swept by the study, so a flag cannot set it")
		}
		s.Run = without(s.Run, e.Name)
		delete(s.where, e.Name)
	}
	s.Run = put(s.Run, run...)
	return nil
}

// WithoutWorkers returns the study without the one control that changes no result,
// and that suits only the machine for which it was given.
func (s *Study) WithoutWorkers() *Study {
	c := *s
	c.Run = without(s.Run, "workers")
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

// The keys of a study's plot are the flags that style a chart, without their prefix, and one that names a chart to draw.
const plotPrefix, plotFile = "plot-", "file"

// TakePlot copies from a command line the name of its chart, and the flags that style it.
func (s *Study) TakePlot(path string, style []notation.Setting) {
	if path != "" {
		s.Plot = put(s.Plot, notation.Setting{Name: plotFile, Text: filepath.Base(path)})
	}
	for _, setting := range style {
		s.Plot = put(s.Plot, notation.Setting{Name: strings.TrimPrefix(setting.Name, plotPrefix), Text: setting.Text})
	}
}

// Chart returns the name of the chart to draw in the result folder, or "", and the style
// of all the study's charts.
func (s *Study) Chart() (name string, style plotting.Style, err error) {
	var given []notation.Setting
	for _, e := range s.Plot {
		if e.Name == plotFile {
			name = e.Text
		} else {
			given = append(given, notation.Setting{Name: plotPrefix + e.Name, Text: e.Text})
		}
	}
	if name != "" && (strings.ContainsAny(name, `/\`) || !plotting.Supports(name)) {
		return "", style, model.Errorf("plot", "the file is drawn in the result folder, so give a name such as chart.svg, not %q",
			name)
	}
	var flags model.Flags
	style.Declare(&flags)
	_, err = flags.Read(new(notation.Reader), given)
	return name, style, err
}
