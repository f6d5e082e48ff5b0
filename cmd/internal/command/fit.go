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

// A fit is a subcommand of fit.
type fit struct {
	name, short, long, example string
	below, predict             string // the usage of these flags, if it has them
	run                        func(fitting.Request) (*fitting.Report, error)
}

var fits = []fit{{
	name: "usl", run: fitting.USL,
	short: "Concurrency and throughput: the Universal Scalability Law",
	long: `Fit X(N) = γN / (1 + α(N−1) + βN(N−1)) by least squares on throughput.

FILE has a column of concurrency and one of throughput, with three or more
different concurrencies, or it is Locust's history CSV. Several logs of load tests,
one for each concurrency, make one point each.`,
	example: `  sojourn fit usl scaling.csv --predict 64,128 --plot scaling.svg
  sojourn fit usl results.tsv --columns threads,ops`,
	predict: "predict the throughput at each concurrency `N`: 64, or 64,128, or 10..100:10",
}, {
	name: "queue", run: fitting.Queue,
	short: "Throughput and latency: one server's service time and capacity",
	long: `Fit the mean latency of one server with random arrivals and a constant service
time S, which is S + λS² / (2(1 − λS)) at throughput λ.

FILE has a column of throughput and one of mean latency, or it is Locust's
history CSV. Several logs of load tests, one for each rate, make one point each.`,
	example: `  sojourn fit queue latency.csv --below 800/s --plot latency.svg
  sojourn fit queue results.csv --columns rps,mean:ms --predict 500/s`,
	below:   "fit only the points below this `LOAD`: a throughput, or a share of the greatest, such as 80%",
	predict: "predict the latency at each throughput `RATE`: 500/s, or a list or range",
}, {
	name: "speedup", run: fitting.Speedup,
	short: "Batch size and time: the best speed-up form",
	long: `Fit the time of a batch of k jobs as a·k + b, a·k^b and a·ln k + b, and rank the
three.

FILE has a column of batch sizes and one of times, with three or more different
sizes.`,
	example: "  sojourn fit speedup batches.csv --plot batches.svg",
}, {
	name: "service", run: fitting.Service,
	short: "Durations: their mean, spread and quantiles, and ranked distributions",
	long: `Summarise durations, and rank the distributions that could stand for them.

FILE is a table with a column of durations, a histogram, a table of percentiles,
a web server's log, or a file of JMeter, k6, hey, vegeta, Gatling, ab, wrk2 or
sacct. Several files make one sample. Measure one request at a time: latency
under load already includes queueing.`,
	example: `  sojourn fit service results.jtl --plot service.html
  sojourn fit service times.txt --columns 1:ms
  sojourn fit service access.log --where path=/search`,
}}

func (l commandLine) fit(cmd *cobra.Command) {
	cmd.Long = `Fit a model to a file of measurements, or to standard input with -.

Each fit gives parameters with intervals, says how well the model follows the
data, and prints the command that uses the result.`
	holdCommands(cmd, "model")
	for _, f := range fits {
		l.add(cmd, f.name+" FILE...", f.short, f.setUp)
	}
}

func (f fit) setUp(cmd *cobra.Command) {
	cmd.Long, cmd.Example = f.long, f.example
	var q fitting.Request
	if f.below != "" {
		cmd.Flags().StringVar(&q.Below, "below", "", f.below)
	}
	if f.predict != "" {
		cmd.Flags().StringArrayVar(&q.Predict, "predict", nil, f.predict)
	}
	cmd.Flags().AddFlagSet(q.Options.Flags())
	confidence := cmd.Flags().String("confidence", "95%", "`LEVEL` of every interval")
	format, plot := addFormat(cmd), addPlot(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if len(args) == 0 {
			return analytic.Invalid("fit %s takes one file or several, or - for standard input", f.name)
		}
		if q.Confidence, err = notation.ParseNumber(*confidence); err != nil || q.Confidence < 0.5 || q.Confidence > 0.999999 {
			return model.Errorf("confidence", "%q is not a level from 50%% to 99.9999%%; write one like 95%% or 0.95", *confidence)
		}
		q.Paths, q.Options.Stdin = args, cmd.InOrStdin()
		guard := newGuard(cmd)
		for _, path := range args {
			err = cmp.Or(err, guard.Read(path))
		}
		if err := cmp.Or(err, plot.claim(guard)); err != nil {
			return err
		}
		r, err := input.Await(cmd.Context(), func() (*fitting.Report, error) { return f.run(q) })
		if err != nil {
			return err
		}
		unsaved := plot.save(r)
		return errors.Join(r.Write(cmd.OutOrStdout(), cmd.ErrOrStderr(), *format), unsaved)
	}
}
