package command

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/fitting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

func fitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit",
		Short: "Fit a model to measurements",
		Long: `Fit a model to a file of measurements, or to standard input with -.

Each fit gives parameters with intervals, says how well the model follows the
data, and prints the command that uses the result.`,
	}
	holdCommands(cmd, "model")
	cmd.AddCommand(fitUSLCommand(), fitQueueCommand(), fitSpeedupCommand(), fitServiceCommand())
	return cmd
}

func fitUSLCommand() *cobra.Command {
	var q fitting.Request
	cmd := &cobra.Command{
		Use:   "usl FILE...",
		Short: "Concurrency and throughput: the Universal Scalability Law",
		Long: `Fit X(N) = γN / (1 + α(N−1) + βN(N−1)) by least squares on throughput.

FILE has a column of concurrency and one of throughput, with three or more
different concurrencies, or it is Locust's history CSV. Several logs of load tests,
one for each concurrency, make one point each.`,
		Example: `  sojourn fit usl scaling.csv --predict 64,128 --plot scaling.svg
  sojourn fit usl results.tsv --columns threads,ops`,
	}
	cmd.Flags().StringArrayVar(&q.Predict, "predict", nil,
		"predict the throughput at each concurrency `N`: 64, or 64,128, or 10..100:10")
	return setUpFit(cmd, &q, fitting.USL)
}

func fitQueueCommand() *cobra.Command {
	var q fitting.Request
	cmd := &cobra.Command{
		Use:   "queue FILE...",
		Short: "Throughput and latency: one server's service time and capacity",
		Long: `Fit the mean latency of one server with random arrivals and a constant service
time S, which is S + λS² / (2(1 − λS)) at throughput λ.

FILE has a column of throughput and one of mean latency, or it is Locust's
history CSV. Several logs of load tests, one for each rate, make one point each.`,
		Example: `  sojourn fit queue latency.csv --below 800/s --plot latency.svg
  sojourn fit queue results.csv --columns rps,mean:ms --predict 500/s`,
	}
	cmd.Flags().StringVar(&q.Below, "below", "",
		"fit only the points below this `LOAD`: a throughput, or a share of the greatest, such as 80%")
	cmd.Flags().StringArrayVar(&q.Predict, "predict", nil,
		"predict the latency at each throughput `RATE`: 500/s, or a list or range")
	return setUpFit(cmd, &q, fitting.Queue)
}

func fitSpeedupCommand() *cobra.Command {
	var q fitting.Request
	cmd := &cobra.Command{
		Use:   "speedup FILE...",
		Short: "Batch size and time: the best speed-up form",
		Long: `Fit the time of a batch of k jobs as a·k + b, a·k^b and a·ln k + b, and rank the
three.

FILE has a column of batch sizes and one of times, with three or more different
sizes.`,
		Example: "  sojourn fit speedup batches.csv --plot batches.svg",
	}
	return setUpFit(cmd, &q, fitting.Speedup)
}

func fitServiceCommand() *cobra.Command {
	var q fitting.Request
	cmd := &cobra.Command{
		Use:   "service FILE...",
		Short: "Durations: their mean, spread and quantiles, and ranked distributions",
		Long: `Summarise durations, and rank the distributions that could stand for them.

FILE is a table with a column of durations, a histogram, a table of percentiles,
a web server's log, or a file of JMeter, k6, hey, vegeta, Gatling, ab, wrk2 or
sacct. Several files make one sample. Measure one request at a time: latency
under load already includes queueing.`,
		Example: `  sojourn fit service results.jtl --plot service.html
  sojourn fit service times.txt --columns 1:ms
  sojourn fit service access.log --where path=/search`,
	}
	return setUpFit(cmd, &q, fitting.Service)
}

// setUpFit gives a fit's command the shared flags, which complete q, and makes it report what fit returns.
func setUpFit(cmd *cobra.Command, q *fitting.Request, fit func(fitting.Request) (*fitting.Report, error)) *cobra.Command {
	cmd.Flags().SortFlags = false
	input.AddFlags(cmd.Flags())
	confidence := cmd.Flags().String("confidence", "95%", "`LEVEL` of every interval")
	format, plot := addFormat(cmd), addPlot(cmd)
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return analytic.Invalid("fit %s takes one file or several, or - for standard input", cmd.Name())
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		q.Paths, q.Options = args, input.ReadFlags(cmd.Flags(), cmd.InOrStdin())
		q.Confidence, err = parseConfidence(*confidence)
		guard := newGuard(cmd)
		for _, path := range args {
			err = cmp.Or(err, guard.Read(path))
		}
		err = cmp.Or(err, plot.claim(guard))
		if err != nil {
			return err
		}
		r, err := input.Await(cmd.Context(), func() (*fitting.Report, error) { return fit(*q) })
		if err != nil {
			return err
		}
		unsaved := plot.save(r)
		return errors.Join(r.Write(cmd.OutOrStdout(), cmd.ErrOrStderr(), *format), unsaved)
	}
	return cmd
}

func parseConfidence(text string) (float64, error) {
	level, err := notation.ParseNumber(text)
	if err != nil || level < 0.5 || level > 0.999999 {
		return 0, model.Errorf("confidence", "%q is not a level from 50%% to 99.9999%%; write one like 95%% or 0.95", text)
	}
	return level, nil
}
