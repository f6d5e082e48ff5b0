package experiment

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

// An empirical distribution is itself an estimate. To see what that does to a point, the
// point is run again on resamples of its measurements (the bootstrap). Those runs are
// short, but have common random numbers with one on the measurements themselves, so each
// one's ratio to it is far more precise than either. The ratios then scale the point's figures.

const (
	// mostResampledPoints is the largest sweep whose points are resampled.
	mostResampledPoints = 100
	// shortRuns is how many short runs have the jobs of the full one. The usual 40 so cost about as much as it did.
	shortRuns = 40
	// A short run has at least and at most this many jobs, unless the full one had fewer.
	fewestShort, mostShort = 4_000, 256_000
	// unsampled stands for the measurements themselves, in place of a resample's number.
	unsampled = -1
)

// A Bootstrap runs the points of a plan on resamples of their measurements.
type Bootstrap struct {
	Measurements int // in the smallest sample
	Resamples    int
	Tail         int // how many of the resamples lie at or beyond each end of a range

	plan    *Plan
	index   int              // of the point that was run in full
	point   validation.Point // that one
	metrics []string         // that each run must give
	seed    uint64
	samples map[[2]string]*sample // by file and column
	whole   map[string]float64    // the point's figures
	short   resampled             // the same from a short run
	found   map[[2]int]resampled  // by point and resample
}

// resampled is what one short run gave. It has no figures if the system was overloaded.
type resampled struct {
	figures  map[string]float64
	findings []goal.Finding
}

// Bootstrap prepares to resample the measurements behind point i, whose result is given. It returns
// nil if there are none, their number is not known or too large to matter, or no resamples are wanted.
func (p *Plan) Bootstrap(ctx context.Context, i int, c *Case, point validation.Point, metrics []string) (*Bootstrap, error) {
	if len(c.Reader.Inputs) == 0 || c.resamples == 0 || p.env.Files.Durations == nil {
		return nil, nil
	}
	b := &Bootstrap{
		plan: p, index: i, point: point, metrics: metrics, seed: c.Options.Run.Seed,
		samples: map[[2]string]*sample{}, whole: figuresOf(point), found: map[[2]int]resampled{},
	}
	// The least and the greatest of 39 resamples enclose 95%, and of 199, 99%.
	outside := 1 - min(c.Goal.Confidence(), 0.99)
	if b.Resamples = c.resamples; b.Resamples == automatic {
		b.Resamples = max(39, int(math.Ceil(2/outside-1e-9))-1)
	}
	b.Tail = max(1, int(float64(b.Resamples+1)*outside/2+1e-9))
	c, err := b.read(i, unsampled)
	if err != nil || b.Measurements == 0 {
		return nil, err
	}
	b.short, err = b.runShort(ctx, c)
	return b, err
}

// read reads point i with resample k of each file of durations.
func (b *Bootstrap) read(i, k int) (*Case, error) {
	changed := *b.plan
	changed.env.Progress, changed.env.Records = nil, nil
	changed.env.Files.Durations = func(path, column string) (notation.Durations, error) {
		key := [2]string{path, column}
		if b.samples[key] == nil {
			d, err := b.plan.env.Files.Durations(path, column)
			if err != nil {
				return d, err
			}
			if b.samples[key] = newSample(d); b.samples[key].sorted != nil {
				b.Measurements = min(cmp.Or(b.Measurements, d.Measured), d.Measured)
			}
		}
		return b.samples[key].draw(b.seed, k), nil
	}
	return changed.Case(i)
}

// Confidence returns the level of the ranges.
func (b *Bootstrap) Confidence() float64 {
	return float64(b.Resamples+1-2*b.Tail) / float64(b.Resamples+1)
}

// at runs point i on resample k.
func (b *Bootstrap) at(ctx context.Context, i, k int) (resampled, error) {
	r, ok := b.found[[2]int{i, k}]
	if ok {
		return r, nil
	}
	if progress := b.plan.env.Progress; progress != nil {
		progress(b.index, "resampling", int64(k), int64(b.Resamples))
	}
	c, err := b.read(i, k)
	if err == nil {
		r, err = b.runShort(ctx, c)
	}
	if err != nil && !validation.Unstable(err) {
		return r, err
	}
	b.found[[2]int{i, k}] = r
	return r, nil
}

// Meets reports whether point i meets its requirements under resample k.
func (b *Bootstrap) Meets(ctx context.Context, i, k int) (bool, error) {
	r, err := b.at(ctx, i, k)
	misses := func(f goal.Finding) bool {
		x := f.Estimate.Value
		if j := slices.IndexFunc(b.short.findings, func(base goal.Finding) bool { return base.Text == f.Text }); j >= 0 {
			if whole := b.point.Requirements[j].Figure; whole != nil {
				x = rescale(whole.Value, b.short.findings[j].Estimate.Value, x)
			}
		}
		return !f.MetBy(x)
	}
	return r.figures != nil && !slices.ContainsFunc(r.findings, misses), err
}

// rescale moves a figure as its short runs moved, from base to x.
func rescale(figure, base, x float64) float64 {
	switch {
	case math.IsInf(base, 0):
		return x
	case base == 0 || figure == 0:
		return figure + x - base
	}
	return figure * x / base
}

// runShort gives a case's figures by the method that gave the full point's, or else by a short simulation.
func (b *Bootstrap) runShort(ctx context.Context, c *Case) (r resampled, err error) {
	o, full := &c.Options, b.point.Simulation
	o.Run.Metrics = slices.Concat(o.Run.Metrics, b.metrics)
	var point validation.Point
	if full == nil {
		o.Methods = []string{b.point.Solutions[0].Method}
		if point, err = validation.Solve(ctx, c.System, *o); errors.Is(err, analytic.ErrNotApplicable) {
			full = &sim.Result{Replications: shortRuns, Jobs: shortRuns * mostShort / 4, Warmup: fewestShort}
		}
	}
	if full != nil {
		jobs := min(full.Jobs, max(full.Jobs/shortRuns, fewestShort), mostShort)
		if c.System.Simulation.Ending != sim.Steady || o.Run.Horizon > 0 {
			o.Run.Replications = max(1, int(jobs*int64(full.Replications)/max(1, full.Jobs)))
		} else {
			warmup := min(full.Warmup, jobs/2)
			o.Run.Replications, o.Run.Jobs, o.Run.Warmup = 1, max(1, jobs-warmup), cmp.Or(warmup, sim.NoWarmup)
		}
		o.Run.NoControls, o.Run.Counts, o.Run.ByReplication = true, nil, false
		point, err = validation.Simulate(ctx, c.System, *o)
	}
	if err != nil {
		return r, err
	}
	r.figures = figuresOf(point)
	r.findings, err = c.Goal.Judge(&point)
	return r, err
}

// figuresOf returns a point's simulated values, or else its first solution's.
func figuresOf(point validation.Point) map[string]float64 {
	if point.Simulation == nil {
		return maps.Clone(point.Solutions[0].Metrics)
	}
	figures := map[string]float64{}
	for name, e := range point.Simulation.Metrics {
		figures[name] = e.Value
	}
	return figures
}

// Sampling gives the ranges of the full point's figures. Each holds the figure's own interval too.
func (b *Bootstrap) Sampling(ctx context.Context) (*validation.Sampling, error) {
	s := &validation.Sampling{
		Measurements: b.Measurements, Resamples: b.Resamples, Confidence: b.Confidence(), Metrics: map[string]validation.Range{},
	}
	found := map[string][]float64{}
	for k := range b.Resamples {
		r, err := b.at(ctx, b.index, k)
		if err != nil {
			return nil, err
		}
		if r.figures == nil {
			s.Overloaded++
		}
		for name, x := range r.figures {
			if base, ok := b.short.figures[name]; ok {
				found[name] = append(found[name], rescale(b.whole[name], base, x))
			}
		}
	}
	for name, x := range b.whole {
		own, values := goal.Exactly(x), found[name]
		if b.point.Simulation != nil {
			own = b.point.Simulation.Metrics[name]
		}
		if !own.HasInterval() || len(values)+s.Overloaded < b.Resamples || len(values) < 2*b.Tail {
			continue
		}
		slices.Sort(values)
		r := validation.Range{Low: min(own.Low, values[b.Tail-1])}
		if s.Overloaded < b.Tail {
			r.High = new(max(own.High, values[len(values)-b.Tail+s.Overloaded]))
		}
		s.Metrics[name] = r
	}
	return s, nil
}

// addSampling gives a point that rests on measurements the uncertainty of their number.
func (p *Plan) addSampling(ctx context.Context, i int, c *Case, point *validation.Point) error {
	if c.Command == Check || p.points > mostResampledPoints {
		return nil
	}
	b, err := p.Bootstrap(ctx, i, c, *point, nil)
	if b != nil && err == nil {
		point.Sampling, err = b.Sampling(ctx)
	}
	if err != nil && ctx.Err() == nil {
		point.Warnings = append(point.Warnings, "the uncertainty from the number of measurements was not found: "+err.Error())
	}
	return ctx.Err()
}
