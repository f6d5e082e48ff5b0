package command

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// setUpSweep makes simulate, solve or check, which each run one point or a grid of them.
func setUpSweep(c *modelCommand) {
	cmd := c.Command
	addAssignments(cmd, "sweep", "NAME=VALUES", "run at each of 1..20, 1..1.8:0.2 or a,b,c; repeat it for a grid", &c.spec.Sweeps)
	addAssignments(cmd, "baseline", "NAME=VALUE", "add each point's paired difference from this value of a sweep", &c.spec.Baseline)
	addSave(c)
	cmd.Flags().StringSliceVar(&c.spec.Metrics, "metrics", nil, "`NAMES` of the metrics to show, or all; JSON always has all")
	format, plot := addFormat(cmd), addPlot(cmd)
	addRecords(c)

	cmd.RunE = func(*cobra.Command, []string) error {
		records, err := c.claimRecords()
		if err := cmp.Or(report.CheckMetrics(c.model, c.spec.Metrics), err, plot.claim(c.guard)); err != nil {
			return err
		}
		c.spec.AddOwnSweep(c.model, c.env())
		if stop, err := c.save(plot); stop {
			return err
		}
		bar := progress.New(cmd.ErrOrStderr())
		defer bar.Done()
		env := c.env()
		result, ended := recording(records, func(write func(sim.Record) error) (*validation.Report, error) {
			env.Records = write
			return runSweep(c, env, bar)
		})
		if result == nil {
			return ended
		}
		bar.Update("writing", 1, 1)
		view := report.NewView(c.model, result, c.spec.Metrics)
		drawing := plotting.Report{View: view, Command: c.spec.String(), Metrics: c.spec.Metrics}
		if plot.flag.Changed && !result.Partial {
			env.Records = nil
			drawing.Plan, _ = experiment.New(*c.spec, env) // it has just been run
		}
		unsaved := plot.save(drawing)
		unprinted := view.Write(bar.Until(cmd.OutOrStdout()), bar.Until(cmd.ErrOrStderr()), *format)
		if err := errors.Join(ended, unsaved, unprinted); err != nil {
			return err
		}
		return view.Failure(cmd.Flags().Changed("tolerance"))
	}
}

// runSweep returns the report, if there is one to print, and the error that ended it.
func runSweep(c *modelCommand, env experiment.Env, bar *progress.Bar) (*validation.Report, error) {
	var plan *experiment.Plan
	env.Progress = func(point int, stage string, done, total int64) { bar.Step(point, plan.Len(), stage, done, total) }
	plan, err := experiment.New(*c.spec, env)
	if err != nil {
		return nil, err
	}
	for _, hint := range hints(plan) {
		fmt.Fprintln(c.ErrOrStderr(), "hint:", hint)
	}
	return plan.Run(c.Context())
}
