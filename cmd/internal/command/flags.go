package command

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// group is the annotation that sorts a flag under a heading in help.
const group = "group"

// The headings, in order. A flag without one comes last.
const (
	modelGroup = "Model"
	runGroup   = "Run control"
)

// A textFlag keeps what was typed. The model reads it later, with all the others.
type textFlag struct {
	form string
	set  func(text string) error
}

func (f textFlag) Set(text string) error { return f.set(text) }
func (f textFlag) String() string        { return "" }
func (f textFlag) Type() string          { return f.form }

// addParams gives a command a flag for each parameter, under a heading in help. The
// values given are appended to settings.
func addParams(cmd *cobra.Command, heading string, params *model.Flags, settings *[]notation.Setting) {
	for _, p := range params.Params() {
		flag := cmd.Flags().VarPF(textFlag{p.Form, func(text string) error {
			*settings = append(*settings, notation.Setting{Name: p.Name, Text: text})
			return nil
		}}, p.Name, "", p.Help())
		flag.Annotations = map[string][]string{group: {heading}}
		if p.IsRare() {
			markRare(cmd, p.Name)
		}
		if p.Form == "" {
			flag.NoOptDefVal = "true"
		}
		if p.Form != "FILE" {
			complete := cobra.FixedCompletions(p.Choices, cobra.ShellCompDirectiveNoFileComp)
			_ = cmd.RegisterFlagCompletionFunc(p.Name, complete) // the flag exists
		}
	}
}

// addAssignments gives a command a repeatable flag of the form NAME=TEXT.
func addAssignments(cmd *cobra.Command, name, form, usage string, settings *[]notation.Setting) *pflag.Flag {
	return cmd.Flags().VarPF(textFlag{form, func(text string) error {
		s, err := experiment.Assignment(name, text)
		*settings = append(*settings, s)
		return err
	}}, name, "", usage)
}

// solveControls are the run controls that mean something without a simulation.
var solveControls = []string{"deadline", "points", "distribution", "method", "expect", "tolerance", "require", "resamples"}

// addSpec gives a command the flags of a model and of run control, and returns the
// Spec that they fill.
func addSpec(cmd *cobra.Command, m *model.Model, command string) *experiment.Spec {
	spec := &experiment.Spec{Command: command, Model: m.Name}
	cmd.Flags().SortFlags = false
	addParams(cmd, modelGroup, m.Flags(), &spec.Settings)
	set := addAssignments(cmd, "set", "NAME=VALUE",
		"set one part: a class's entry, as in need.2=3, or a station's, as in cpu.servers=2", &spec.Settings)
	set.Annotations = map[string][]string{group: {modelGroup}}
	markRare(cmd, "set")
	set.Hidden = !m.Flags().HasParts()

	data := new(pflag.FlagSet)
	input.AddFlags(data)
	cmd.Flags().AddFlagSet(data)
	data.VisitAll(func(f *pflag.Flag) { markRare(cmd, f.Name) })

	controls := experiment.Controls(command)
	addParams(cmd, runGroup, controls, &spec.Settings)
	for _, p := range controls.Params() {
		// Solve takes them all, so that changing the verb of a command is enough.
		cmd.Flags().Lookup(p.Name).Hidden = command == experiment.Solve && !slices.Contains(solveControls, p.Name)
	}
	return spec
}

// addFormat gives a command the --format flag.
func addFormat(cmd *cobra.Command) *report.Format {
	f := report.Text
	cmd.Flags().Var(&f, "format", "text, json, csv, markdown or latex")
	complete := cobra.FixedCompletions(report.Formats, cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc("format", complete) // the flag exists
	return &f
}
