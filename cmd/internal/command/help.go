package command

import (
	"cmp"
	"fmt"
	"go/doc/comment"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// printUsage writes a model command's examples, flags by heading, and metrics.
func printUsage(cmd *cobra.Command, m *model.Model) error {
	const column = 27
	w := cmd.OutOrStderr()
	row := func(name, meaning string) { fmt.Fprintf(w, "  %-*s %s\n", column-3, name, wrap(meaning, column)) }
	fmt.Fprintf(w, "Usage:\n  %s\n", cmd.UseLine())
	all, examples := cmd.Flags().Changed("help-all"), m.Examples
	if !all {
		examples = examples[:min(len(examples), 3)]
	}
	if len(examples) > 0 {
		fmt.Fprintf(w, "\nExamples:\n  %s\n", strings.Join(examples, "\n  "))
	}
	for _, heading := range []string{modelGroup, runGroup, ""} {
		fmt.Fprintf(w, "\n%s:\n", cmp.Or(heading, "Other flags"))
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if form, usage := pflag.UnquoteUsage(f); !f.Hidden && f.Name != "help" && strings.Join(f.Annotations[group], "") == heading {
				row("--"+f.Name+" "+form, usage)
			}
		})
	}
	if len(m.Metrics) > 0 && all {
		fmt.Fprintln(w, "\nMetrics:")
		for _, metric := range m.Metrics {
			row(metric.Name, metric.Meaning)
		}
	} else if names := m.MetricNames(""); names != nil {
		fmt.Fprintf(w, "\nMetrics, which --help-all explains:\n  %s\n", wrap(strings.Join(names, ", "), 2))
	}
	_, err := fmt.Fprintf(w, "\n%s\n", wrap("A number may be a fraction (1/15). Times and rates may carry units "+
		"(20ms, 500/s): all of them, or none. "+
		"A DIST is a mean, for an exponential time, or one of "+strings.Join(notation.Distributions(), ", ")+". "+
		"A time also has _m2, and any quantile, such as _p50 or _p99.9.", 0))
	return err
}

// wrap breaks text that starts at a column into lines that end by column 100.
func wrap(text string, indent int) string {
	printer := comment.Printer{TextPrefix: strings.Repeat(" ", indent), TextWidth: 99 - indent}
	paragraph := &comment.Paragraph{Text: []comment.Text{comment.Plain(text)}}
	return strings.TrimSpace(string(printer.Text(&comment.Doc{Content: []comment.Block{paragraph}})))
}

// rare is the annotation of a flag that only --help-all lists.
const rare = "rare"

// markRare keeps those of the named flags that a command has out of its --help.
func markRare(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		_ = cmd.Flags().SetAnnotation(name, rare, []string{"true"}) // it fails only if there is no such flag
	}
}

// addHelpAll gives every command --help-all, and makes --help leave out the rare flags.
func addHelpAll(root *cobra.Command) {
	all := &pflag.Flag{Name: "help-all", NoOptDefVal: "true", Hidden: true}
	all.Value = textFlag{"", func(string) error {
		all.Changed = true
		return pflag.ErrHelp
	}}
	root.PersistentFlags().AddFlag(all)
	help := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		var left []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if f.Annotations[rare] != nil && !f.Hidden && !all.Changed {
				f.Hidden = true
				left = append(left, "--"+f.Name)
			}
		})
		help(cmd, args)
		if left != nil {
			fmt.Fprintf(cmd.OutOrStdout(), "\n%s\n", wrap("--help-all also explains "+strings.Join(left, ", ")+".", 0))
		}
	})
}
