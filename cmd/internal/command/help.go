package command

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// printUsage writes a model command's examples, flags by heading, and metrics.
func printUsage(cmd *cobra.Command, m *model.Model) error {
	w := cmd.OutOrStderr()
	fmt.Fprintf(w, "Usage:\n  %s\n", cmd.UseLine())
	all, examples := cmd.Flags().Changed("help-all"), m.Examples
	if !all {
		examples = examples[:min(len(examples), 3)]
	}
	if len(examples) > 0 {
		fmt.Fprintf(w, "\nExamples:\n  %s\n", strings.Join(examples, "\n  "))
	}
	for _, heading := range []string{modelGroup, runGroup, ""} {
		var rows [][2]string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden && f.Name != "help" && strings.Join(f.Annotations[group], "") == heading {
				form, usage := pflag.UnquoteUsage(f)
				rows = append(rows, [2]string{"--" + f.Name + " " + form, usage})
			}
		})
		if heading == "" {
			heading = "Other flags"
		}
		printRows(w, heading, rows)
	}
	printMetrics(w, m, all)
	_, err := fmt.Fprintf(w, "\n%s\n", wrap("A number may be a fraction (1/15). Times and rates may carry units "+
		"(20ms, 500/s): all of them, or none. "+
		"A DIST is a mean, for an exponential time, or one of "+strings.Join(notation.Distributions(), ", ")+". "+
		"A time also has _m2, and any quantile, such as _p50 or _p99.9.", 0))
	return err
}

func printMetrics(w io.Writer, m *model.Model, explain bool) {
	var rows [][2]string
	var names []string
	for _, metric := range m.Metrics {
		rows = append(rows, [2]string{metric.Name, metric.Meaning})
		names = append(names, metric.Name)
	}
	if len(names) == 0 {
		return
	}
	if explain {
		printRows(w, "Metrics", rows)
	} else {
		fmt.Fprintf(w, "\nMetrics, which --help-all explains:\n  %s\n", wrap(strings.Join(names, ", "), 2))
	}
}

func printRows(w io.Writer, heading string, rows [][2]string) {
	const indent = 27
	fmt.Fprintf(w, "\n%s:\n", heading)
	for _, row := range rows {
		fmt.Fprintf(w, "  %-*s %s\n", indent-3, row[0], wrap(row[1], indent))
	}
}

// wrap breaks text that starts at a column into lines that end by column 100.
func wrap(text string, indent int) string {
	var out strings.Builder
	column := indent
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case column+len(word) >= 100:
			out.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		default:
			out.WriteByte(' ')
		}
		out.WriteString(word)
		column += len(word) + 1
	}
	return out.String()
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
	var all *pflag.Flag
	root.PersistentFlags().BoolFunc("help-all", "help, with the flags that are seldom needed", func(string) error {
		all.Changed = true
		return pflag.ErrHelp
	})
	all = root.PersistentFlags().Lookup("help-all")
	all.Hidden = true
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
