package command

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

const optimizeExamples = `  sojourn optimize queue --arrival-rate 300/s --service 20ms --over servers=1..100 --minimize servers --require 'response_time_p99<=250ms'
  sojourn optimize queue --servers 8 --service 20ms --over arrival-rate=10/s..400/s --maximize arrival-rate --require 'response_time_p99<=250ms'
  sojourn optimize batching --clients 300 --servers 4 --think 1 --batch-time linear:0.05:1 --over batch-size=1..300 --maximize throughput`

func (l commandLine) optimizeCommand() *cobra.Command {
	cmd := l.perModel("optimize", "optimize",
		"Find the best value of a parameter, within limits on metrics", setUpOptimize)
	cmd.Example = optimizeExamples
	return cmd
}

func setUpOptimize(c *modelCommand) {
	cmd := c.Command
	c.spec.Command = "optimize"
	example, _, _ := strings.Cut(optimizeExamples, "\n")
	cmd.Long += "\n\nOptimize judges each value of --over, and gives the best that meets every --require:\n\n" + example
	addParams(cmd, "", optimize.Flags(), &c.spec.Settings)
	cmd.Flags().StringSliceVar(&c.spec.Metrics, "metrics", nil, "`NAMES` of more metrics to show, or all; JSON always has all")
	addSave(c)
	format, plot := addFormat(cmd), addPlot(cmd)
	markRare(cmd, "every", "jobs", "replications")
	notOffered := []string{"distribution", "by-replication"}
	for _, name := range notOffered {
		cmd.Flags().Lookup(name).Hidden = true
	}

	cmd.RunE = func(*cobra.Command, []string) error {
		if i := slices.IndexFunc(notOffered, cmd.Flags().Changed); i >= 0 {
			return model.Errorf(notOffered[i], "does not apply to a search; simulate the best candidate with it")
		}
		if err := errors.Join(report.CheckMetrics(c.model, c.spec.Metrics), plot.claim(c.guard)); err != nil {
			return err
		}
		if stop, err := c.save(plot); stop {
			return err
		}
		bar, env := progress.New(cmd.ErrOrStderr()), c.env()
		env.Progress = func(_ int, stage string, done, total int64) { bar.Update(stage, done, total) }
		result, ended := optimize.Run(cmd.Context(), *c.spec, env)
		bar.Done()
		if result == nil {
			return ended
		}
		search := report.NewSearch(c.model, result, c.spec.Metrics)
		drawing := plotting.OfSearch(search)
		drawing.Command = c.spec.String()
		unsaved := plot.save(drawing)
		return errors.Join(ended, unsaved, search.Write(cmd.OutOrStdout(), cmd.ErrOrStderr(), *format), search.Failure())
	}
}
