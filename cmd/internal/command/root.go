// Package command defines the command line: its commands, their flags and help, and the
// exit statuses. It knows no model by name, and hands all work to the packages beside it.
package command

import (
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func init() { cobra.EnableCommandSorting = false }

// A commandLine is what was typed, and the models that it may name.
type commandLine struct {
	models model.Catalogue
	args   []string
}

func (l commandLine) root() *cobra.Command {
	root := &cobra.Command{
		Use: "sojourn",
		Long: `Sojourn simulates queueing systems, solves them analytically, and checks one
against the other.

Exit status: 0 done; 1 a check failed; 2 bad input; 3 no answer (unstable, no
method applies, or past a size limit); 130 interrupted.`,
		Example: `  sojourn check queue --arrival-rate 0.8 --service 1
  sojourn models
  sojourn simulate multiserver --help`,
		Version: report.Version(),
	}
	root.AddCommand(
		l.perModel(experiment.Simulate, experiment.Simulate, "Estimate a model's metrics, with confidence intervals", setUpSweep),
		l.perModel(experiment.Solve, experiment.Solve, "Apply every analytic method that fits a model", setUpSweep),
		l.perModel(experiment.Check, experiment.Check, "Simulate and solve a model, and judge one against the other", setUpSweep),
		l.perModel("explore", experiment.Check, "Try a model's settings on a page in the browser", setUpExplore),
		l.optimizeCommand(),
		fitCommand(),
		convertCommand(),
		runCommand(l.models),
		mergeCommand(l.models),
		reproduceCommand(),
		validateCommand(l.models),
		modelsCommand(l.models),
	)
	addHelpAll(root)
	return root
}
