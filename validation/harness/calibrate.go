package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/montanaflynn/stats"
	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A Trial is a configuration whose intervals are to be calibrated.
type Trial struct {
	// Case is a model and its flags, as in "queue --arrival-rate 0.5 --service 1".
	Case string
	// Metrics are those to count, and are named to the run. If nil, they are those that
	// the case names, or else all that are known exactly.
	Metrics []string
}

// Trials returns the standard configurations: light and heavy load, variable
// service, many servers, several classes, and a quantile.
func Trials() []Trial {
	mean, both := []string{"response_time"}, []string{"response_time", "response_time_p99"}
	return []Trial{
		{"queue --arrival-rate 0.5 --service 1", both},
		{"queue --arrival-rate 0.9 --service 1", both},
		{"queue --arrival-rate 0.97 --service 1", both},
		{"queue --arrival-rate 0.8 --service 1 --precision-of response_time_p99", both[1:]},
		{"queue --arrival-rate 0.8 --service hyperexp:1:scv=10", mean},
		{"queue --arrival-rate 45 --service 1 --servers 50", mean},
		{"multiserver --servers 6 --need 2,3 --share 0.5,0.5 --service 0.4,1.6 --arrival-rate 1.8", mean},
		{"queue --arrival-rate 0.9 --service 1 --precision 1% --controls on", mean},
		{"queue --arrival-rate 0.5 --service lognormal:1:scv=10 --precision 1% --controls on", mean},
	}
}

// A Coverage is how often intervals held the exact value: those of one metric of a trial, or
// of one kind of figure in a family of random systems.
type Coverage struct {
	Case   string `json:"case"`
	Metric string `json:"metric"`
	// Estimator is "controls" if the runs of a trial had control variates, or else "plain".
	Estimator string `json:"estimator,omitempty"`
	// Seeds is the number of runs that gave an interval. Each weighs the same, however many it gave.
	Seeds int `json:"seeds"`
	// Covered is the share that held the truth, with its own 95% interval (Clopper-Pearson).
	Covered    sim.Estimate `json:"coverage"`
	Confidence float64      `json:"confidence"`
	// Withheld is the share of the figures that were asked for and got no interval.
	Withheld float64 `json:"withheld"`
	// Far is the share of intervals that were more than 2.5 half-widths from the truth. Worst is the
	// most half-widths, and WorstCase its figure and command.
	Far        float64 `json:"far"`
	Worst      float64 `json:"worst"`
	WorstCase  string  `json:"worst_case,omitempty"`
	MedianJobs int64   `json:"median_jobs"`
	// TooLow says that the coverage is surely more than two points below the confidence.
	TooLow bool `json:"too_low"`
}

// Calibrate runs each trial, by default at 5% precision, with the given number of
// consecutive seeds. A trial that uses control variates is run without them too, unless its
// settings choose. If ctx ends it returns the finished trials with its error.
func Calibrate(ctx context.Context, trials []Trial, seeds int, o Options) (all []Coverage, err error) {
	plans := make([]*experiment.Plan, len(trials))
	for i, t := range trials {
		if plans[i], err = o.plan("check "+t.Case, "5%", experiment.Env{Models: o.Models}); err != nil {
			return nil, err
		}
		if plans[i].Len() > 1 {
			return nil, model.Errorf("case", "is one configuration, so it takes no --sweep")
		}
	}
	for i := 0; i < len(trials) && err == nil; i++ {
		var found []Coverage
		found, err = calibrateBoth(ctx, plans[i], trials[i], seeds, o, fmt.Sprintf("%d of %d", i+1, len(trials)))
		all = append(all, found...)
	}
	return markTooLow(all), err
}

func markTooLow(all []Coverage) []Coverage {
	for i, c := range all {
		all[i].TooLow = c.Seeds > 0 && binomial(c.Covered.Value, c.Seeds, 1-falseAlarm/float64(len(all))).High < c.Confidence-0.02
	}
	return all
}

// calibrateBoth runs a trial as it is, and again without control variates if it used them.
func calibrateBoth(ctx context.Context, plan *experiment.Plan, t Trial, seeds int, o Options, label string) (all []Coverage, err error) {
	c, err := plan.Case(0)
	if err != nil {
		return nil, err
	}
	if o.sabotage != nil {
		o.sabotage(c)
	}
	c.Options.Run.Metrics = slices.Concat(c.Options.Run.Metrics, t.Metrics)
	truth, err := exactValues(ctx, c)
	if err != nil {
		return nil, err
	}
	names := slices.DeleteFunc(slices.Clone(c.Options.Run.Metrics), func(name string) bool {
		_, known := truth[0][name]
		return !known
	})
	if len(names) == 0 {
		names = slices.Collect(maps.Keys(truth[0]))
	}
	plan.Model.SortMetrics(names)
	names = slices.Compact(names)
	for {
		runs, err := o.repeat(ctx, label, seeds, c.Options.Run.Workers, func(ctx context.Context, i int) (outcome, error) {
			return observe(ctx, c, uint64(i), truth[:1], t.Case)
		})
		if err != nil {
			return all, err
		}
		estimator := "plain"
		if slices.ContainsFunc(runs, func(r outcome) bool {
			return slices.ContainsFunc(r.controlled, func(name string) bool { return slices.Contains(names, name) })
		}) {
			estimator = "controls"
		}
		for _, name := range names {
			if coverage := cover(runs, func(f observation) bool { return f.name == name }); coverage.Seeds > 0 {
				coverage.Case, coverage.Metric, coverage.Estimator = t.Case, name, estimator
				all = append(all, coverage)
			}
		}
		if choosesEstimator(plan) || estimator == "plain" {
			return all, nil
		}
		c.Options.Run.NoControls = true
	}
}

// repeat makes n runs side by side.
func (o Options) repeat(
	ctx context.Context, label string, n, workers int, run func(context.Context, int) (outcome, error),
) ([]outcome, error) {
	runs := make([]outcome, n)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(workers, runtime.GOMAXPROCS(0)))
	var done atomic.Int64
	for i := 0; i < n && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			runs[i], err = run(ctx, i)
			o.progress(label, int(done.Add(1)), n)
			return err
		})
	}
	stopped := ctx.Err()
	return runs, cmp.Or(group.Wait(), stopped)
}

// An outcome is what is kept of one run.
type outcome struct {
	command    string
	confidence float64
	jobs       int64
	controlled []string
	figures    []observation
}

// An observation is how one figure fared against the truth.
type observation struct {
	name     string
	estimate sim.Estimate
	asked    bool    // the run named it, or named none
	distance float64 // in half-widths on the truth's side, so that up to 1 is covered; NaN without an interval
}

// observe simulates a case with a later seed, and sets its figures against the truth: that of the
// whole run, and then of each window. A run that does not settle withholds them all.
func observe(ctx context.Context, c *experiment.Case, seed uint64, truth []map[string]float64, command string) (outcome, error) {
	o := c.Options
	o.Run.Seed, o.Run.Workers, o.Rare.Skip = o.Run.Seed+seed, 1, true
	point, err := validation.Simulate(ctx, c.System, o)
	result := point.Simulation
	if errors.Is(err, sim.ErrUnsettled) || err == nil && result.Unsettled {
		result = new(sim.Result)
	} else if err != nil {
		return outcome{}, fmt.Errorf("%s: %w", command, err)
	}
	run := outcome{fmt.Sprintf("%s --seed %d", command, o.Run.Seed), o.Run.Confidence, result.Jobs, result.Controlled, nil}
	for i, exact := range truth {
		estimates := result.Metrics
		if i > 0 && i <= len(result.Timeline) {
			estimates = result.Timeline[i-1].Metrics
		}
		for _, name := range slices.Sorted(maps.Keys(exact)) {
			f := observation{name: name, asked: len(o.Run.Metrics) == 0 || slices.Contains(o.Run.Metrics, name), distance: math.NaN()}
			e, given := estimates[name]
			if given && e.HasInterval() {
				f.estimate, f.distance = e, distance(e, exact[name])
			}
			if given || result.Metrics == nil || result.Withheld[name] != "" {
				run.figures = append(run.figures, f)
			}
		}
	}
	return run, nil
}

func distance(e sim.Estimate, truth float64) float64 {
	miss := max(0, math.Abs(truth-e.Value)-rounding*math.Abs(truth)-1e-12)
	switch {
	case miss == 0:
		return 0
	case truth > e.Value:
		return min(miss/(e.High-e.Value), math.MaxFloat32)
	}
	return min(miss/(e.Value-e.Low), math.MaxFloat32)
}

// farMiss is the number of half-widths from which a miss counts as far.
const farMiss = 2.5

// cover sums up the figures of the runs that count.
func cover(runs []outcome, counts func(observation) bool) (c Coverage) {
	var jobs, covered, far, withheld stats.Float64Data
	share := func(of *stats.Float64Data, figures []observation, hit func(observation) bool) {
		if len(figures) > 0 {
			*of = append(*of, 1-float64(len(slices.DeleteFunc(slices.Clone(figures), hit)))/float64(len(figures)))
		}
	}
	for _, run := range runs {
		var asked, given []observation
		for _, f := range run.figures {
			if counts(f) && f.asked {
				asked = append(asked, f)
			}
			if !counts(f) || math.IsNaN(f.distance) {
				continue
			}
			if given = append(given, f); f.distance > c.Worst {
				c.Worst, c.WorstCase = f.distance, f.name+" of "+run.command
			}
		}
		share(&covered, given, func(f observation) bool { return f.distance <= 1 })
		share(&far, given, func(f observation) bool { return f.distance > farMiss })
		share(&withheld, asked, func(f observation) bool { return math.IsNaN(f.distance) })
		jobs, c.Confidence = append(jobs, float64(run.jobs)), run.confidence
	}
	median, _ := jobs.Median()
	c.MedianJobs, c.Seeds = int64(median), len(covered)
	c.Withheld = floats.Sum(withheld) / float64(max(1, len(withheld)))
	if c.Seeds > 0 {
		c.Covered, c.Far = binomial(floats.Sum(covered)/float64(c.Seeds), c.Seeds, 0.95), floats.Sum(far)/float64(c.Seeds)
	}
	return c
}

// exactValues returns what exact methods give for the whole run, and then for each window.
func exactValues(ctx context.Context, c *experiment.Case) ([]map[string]float64, error) {
	point, err := validation.Solve(ctx, c.System, c.Options)
	truth := []map[string]float64{{}}
	for _, s := range point.Solutions {
		if s.Kind != model.Exact {
			continue
		}
		maps.Copy(truth[0], s.Metrics)
		for _, w := range s.Timeline {
			truth = append(truth, w.Metrics)
		}
	}
	if err == nil && len(truth[0]) == 0 {
		err = fmt.Errorf("calibration %w: no exact method gives the truth for this case", analytic.ErrNotApplicable)
	}
	return truth, err
}

// binomial returns the Clopper-Pearson interval for a share of successes in n trials.
func binomial(share float64, n int, confidence float64) sim.Estimate {
	e, tail := sim.Estimate{Value: share, High: 1}, (1-confidence)/2
	hits, misses := share*float64(n), (1-share)*float64(n)
	if hits > 0.01 {
		e.Low = mathext.InvRegIncBeta(hits, misses+1, tail)
	}
	if misses > 0.01 {
		e.High = mathext.InvRegIncBeta(hits+1, misses, 1-tail)
	}
	return e
}
