package command

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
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

// A textFlag passes on what was typed.
type textFlag struct {
	form string
	set  func(text string) error
}

func (f textFlag) Set(text string) error { return f.set(text) }
func (f textFlag) String() string        { return "" }
func (f textFlag) Type() string          { return f.form }

// addParams gives a command a flag for each parameter, under a heading in help. The
// values given are appended to settings, to be read later with all the others.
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
			complete(cmd, p.Name, p.Choices)
		}
	}
}

// complete has a shell offer the choices of a flag, and no files.
func complete(cmd *cobra.Command, flag string, choices []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// addAssignments gives a command a repeatable flag of the form NAME=TEXT.
func addAssignments(cmd *cobra.Command, name, form, usage string, settings *[]notation.Setting) *pflag.Flag {
	return cmd.Flags().VarPF(textFlag{form, func(text string) error {
		s, err := experiment.Assignment(name, text)
		*settings = append(*settings, s)
		return err
	}}, name, "", usage)
}

func addBaseline(cmd *cobra.Command, settings *[]notation.Setting) {
	addAssignments(cmd, "baseline", "NAME=VALUE", "add each point's paired difference from this value of a sweep", settings)
}

// addCount gives a command a flag for a whole number from 1 to most.
func addCount(cmd *cobra.Command, n *int, name string, most int, usage string) {
	cmd.Flags().Func(name, usage, func(text string) (err error) {
		if *n, err = notation.ParseInt(text); err != nil || *n < 1 || *n > most {
			return model.Errorf(name, "must be a whole number from 1 to %d, not %q", most, text)
		}
		return nil
	})
}

// addOut gives a command the --out flag.
func addOut(cmd *cobra.Command, dir *string, usage string) {
	cmd.Flags().Func("out", usage, func(text string) error {
		if *dir = text; text == "" {
			return model.Errorf("out", "needs the name of a folder")
		}
		return nil
	})
}

// addFormat gives a command the --format flag.
func addFormat(cmd *cobra.Command) *report.Format {
	f := report.Text
	cmd.Flags().Var(&f, "format", "text, json, csv, markdown or latex")
	complete(cmd, "format", report.Formats)
	return &f
}

// newGuard returns what keeps a command from overwriting a file that is not its own.
func newGuard(cmd *cobra.Command) *atomicfile.Guard {
	return atomicfile.NewGuard(cmd.InOrStdin(), cmd.OutOrStdout())
}

// plotFlags say where a chart of the result is written, and in what style.
type plotFlags struct {
	flags    *pflag.FlagSet
	path     string
	settings []notation.Setting
	style    plotting.Style
	params   model.Flags
	file     atomicfile.File // once it is claimed
}

func addPlot(cmd *cobra.Command) *plotFlags {
	f := &plotFlags{flags: cmd.Flags()}
	f.flags.StringVar(&f.path, "plot", "", "draw the result in `FILE`: .svg, .png, .pdf, or a full report as .html")
	f.style.Declare(&f.params)
	addParams(cmd, "", &f.params, &f.settings)
	markRare(cmd, "plot-title", "plot-size", "plot-log", "plot-label")
	return f
}

// claim refuses, before any work is done, a chart that cannot be written.
func (f *plotFlags) claim(guard *atomicfile.Guard) error {
	switch wanted := f.flags.Changed("plot"); {
	case !wanted && f.settings != nil:
		return model.Errorf(f.settings[0].Name, "needs --plot FILE")
	case !wanted:
		return nil
	case !plotting.Supports(f.path):
		return model.Errorf("plot", "%q must end in .svg, .png, .pdf or .html", f.path)
	}
	_, err := f.params.Read(new(notation.Reader), f.settings)
	if err == nil {
		f.file, err = guard.Claim("plot", f.path, atomicfile.Kind{Name: "a chart that sojourn wrote", Matches: plotting.Wrote})
	}
	return err
}

// save writes the chart, if one was asked for. Call it before printing: a write to a
// pipe that has been closed, as by head, ends the process.
func (f *plotFlags) save(d plotting.Drawing) error {
	if f.path == "" {
		return nil
	}
	return f.file.Write(f.style.Content(f.path, d))
}
