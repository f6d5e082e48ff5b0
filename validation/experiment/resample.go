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
	"github.com/sojourn-sim/sojourn/sim/stream"
	"github.com/sojourn-sim/sojourn/validation"
)

// An empirical distribution is itself an estimate. To see what that does to a point, the
// point is run again on resamples of its measurements (the bootstrap). Those runs are
// short, but share their random numbers with one on the measurements themselves, so each
// one's ratio to it is far more precise than either. The ratios then scale the point's figures.

const (
	// mostResampled is the largest sample that is resampled. Its mean is good to a few
	// parts in a thousand.
	mostResampled = 250_000
	// mostResampledPoints is the largest sweep whose points are resampled.
	mostResampledPoints = 100
	// A short run has so many replications, and so many jobs in all of them.
	shortReplications      = 4
	fewestShort, mostShort = 64_000, 256_000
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
	whole   map[string]float64            // the point's figures
	short   map[string]float64            // the same from a short run
	found   map[[2]int]map[string]float64 // by point and resample
}

// Bootstrap prepares to resample the measurements behind point i, whose result is given. It
// returns nil if there are none, or their number is not known or is too large to matter.
func (p *Plan) Bootstrap(ctx context.Context, i int, point validation.Point, metrics []string) (*Bootstrap, error) {
	b := &Bootstrap{plan: p, index: i, point: point, metrics: metrics, found: map[[2]int]map[string]float64{}}
	c, err := p.withDurations(func(d notation.Durations) notation.Durations {
		if canResample(d) {
			b.Measurements = min(cmp.Or(b.Measurements, d.Measured), d.Measured)
		}
		return d
	}).Case(i)
	if err != nil || b.Measurements == 0 {
		return nil, err
	}
	// The least and the greatest of 39 resamples enclose 95%, and of 199, 99%.
	outside := 1 - min(cmp.Or(c.Options.Run.Confidence, 0.95), 0.99)
	b.Resamples = max(39, int(math.Ceil(2/outside-1e-9))-1)
	b.Tail = max(1, int(float64(b.Resamples+1)*outside/2+1e-9))
	b.seed, b.whole = c.Options.Run.Seed, figuresOf(point)
	b.short, err = b.runShort(ctx, c)
	return b, err
}

// Confidence returns the level of the ranges.
func (b *Bootstrap) Confidence() float64 {
	return float64(b.Resamples+1-2*b.Tail) / float64(b.Resamples+1)
}

// At returns the figures of point i under resample k, or nil if that overloads it.
func (b *Bootstrap) At(ctx context.Context, i, k int) (map[string]float64, error) {
	if figures, ok := b.found[[2]int{i, k}]; ok {
		return figures, nil
	}
	if progress := b.plan.env.Progress; progress != nil {
		progress(b.index, "resampling", int64(k), int64(b.Resamples))
	}
	c, err := b.plan.withDurations(func(d notation.Durations) notation.Durations { return resample(d, b.seed, k) }).Case(i)
	var figures map[string]float64
	if err == nil {
		figures, err = b.runShort(ctx, c)
	}
	if err != nil && !validation.Unstable(err) {
		return nil, err
	}
	for name, x := range figures {
		figures[name] = rescale(b.whole[name], b.short[name], x)
	}
	b.found[[2]int{i, k}] = figures
	return figures, nil
}

// rescale moves a figure as its short runs moved, from base to x.
func rescale(figure, base, x float64) float64 {
	if base == 0 || figure == 0 {
		return figure + x - base
	}
	return figure * x / base
}

func canResample(d notation.Durations) bool {
	return d.Measured == len(d.Values) && d.Measured > 1 && d.Measured <= mostResampled
}

// withDurations returns the plan with each file of durations passed through change.
func (p *Plan) withDurations(change func(d notation.Durations) notation.Durations) *Plan {
	changed := *p
	changed.env.Progress = nil
	if read := p.env.Files.Durations; read != nil {
		changed.env.Files.Durations = func(path, column string) (notation.Durations, error) {
			d, err := read(path, column)
			if err != nil {
				return d, err
			}
			return change(d), nil
		}
	}
	return &changed
}

// resample draws resample k of some measurements, in blocks of neighbours, since slow
// requests often come together. Sorted measurements have lost their order, and are drawn singly.
func resample(d notation.Durations, seed uint64, k int) notation.Durations {
	if !canResample(d) {
		return d
	}
	n := len(d.Values)
	block := int(math.Cbrt(float64(n)))
	if slices.IsSorted(d.Values) || slices.IsSortedFunc(d.Values, func(a, b float64) int { return cmp.Compare(b, a) }) {
		block = 1
	}
	// The purpose differs from file to file, and does not depend on where a file lies.
	random := stream.New(seed^math.Float64bits(d.Values[0]+d.Values[n/2]), k, "resample")
	values := make([]float64, n)
	for slices.Max(values) == 0 { // such a sample makes no distribution
		at := 0
		for i := range values {
			if i%block == 0 {
				at = random.IntN(n)
			}
			values[i] = d.Values[(at+i%block)%n]
		}
	}
	d.Values = values
	return d
}

// runShort gives a case's figures by the method that gave the full point's, or else by a short simulation.
func (b *Bootstrap) runShort(ctx context.Context, c *Case) (map[string]float64, error) {
	run := &c.Options.Run
	run.Metrics = slices.Concat(run.Metrics, b.metrics)
	full := b.point.Simulation
	if full == nil {
		c.Command, c.Options.Methods = Solve, []string{b.point.Solutions[0].Method}
		point, err := c.Run(ctx)
		if err == nil {
			return figuresOf(point), nil
		}
		if !errors.Is(err, analytic.ErrNotApplicable) {
			return nil, err
		}
		full = &sim.Result{Replications: shortReplications, Jobs: fewestShort, Warmup: fewestShort / 10}
	}
	if c.System.Simulation.Ending != sim.Steady || run.Horizon > 0 {
		perReplication := max(1, full.Jobs/int64(full.Replications))
		run.Replications = min(full.Replications, max(2, int(fewestShort/perReplication)))
	} else {
		jobs := min(full.Jobs, max(full.Jobs/40, fewestShort), mostShort)
		run.Replications, run.Jobs = shortReplications, max(1, jobs/shortReplications)
		run.Warmup = cmp.Or(min(full.Warmup, run.Jobs), sim.NoWarmup)
	}
	c.Command = Simulate
	point, err := c.Run(ctx)
	if err != nil {
		return nil, err
	}
	return figuresOf(point), nil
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
	resamples := make([]map[string]float64, b.Resamples)
	for k := range resamples {
		var err error
		if resamples[k], err = b.At(ctx, b.index, k); err != nil {
			return nil, err
		}
	}
	s := &validation.Sampling{
		Measurements: b.Measurements, Resamples: b.Resamples, Metrics: map[string]validation.Range{},
		Confidence: b.Confidence(),
	}
	for _, figures := range resamples {
		if figures == nil {
			s.Overloaded++
		}
	}
	for name, low := range b.whole {
		high := low
		if b.point.Simulation != nil {
			e := b.point.Simulation.Metrics[name]
			if !e.HasInterval() {
				continue
			}
			low, high = e.Low, e.High
		}
		var values []float64
		for _, figures := range resamples {
			if x, ok := figures[name]; ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
				values = append(values, x)
			}
		}
		if len(values)+s.Overloaded < b.Resamples || len(values) < 2*b.Tail {
			continue
		}
		slices.Sort(values)
		r := validation.Range{Low: min(low, values[b.Tail-1])}
		if s.Overloaded < b.Tail {
			r.High = new(max(high, values[len(values)-b.Tail+s.Overloaded]))
		}
		s.Metrics[name] = r
	}
	return s, nil
}

// addSampling gives a point that rests on measurements the uncertainty of their number.
func (p *Plan) addSampling(ctx context.Context, i int, c *Case, point *validation.Point) error {
	isAnswered := point.Simulation != nil || len(point.Solutions) > 0
	if len(c.Reader.Inputs) == 0 || c.Command == Check || !isAnswered || p.points > mostResampledPoints {
		return nil
	}
	b, err := p.Bootstrap(ctx, i, *point, nil)
	if b != nil && err == nil {
		point.Sampling, err = b.Sampling(ctx)
	}
	if err != nil && ctx.Err() == nil {
		point.Warnings = append(point.Warnings, "the uncertainty from the number of measurements was not found: "+err.Error())
	}
	return ctx.Err()
}
