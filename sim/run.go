package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
	"github.com/sojourn-sim/sojourn/sim/internal/timeline"
)

// maxSections is how many groups the replications are summed into. More would
// narrow no interval, and memory would grow with their number.
const maxSections = 64

// A run is a plan, and what has been measured under it so far.
type run struct {
	*plan
	// sections has the first cut of every replication, and then any others.
	sections     []estimate.Section
	timeline     *timeline.Timeline // nil unless one was asked for
	own          map[string]Values  // see keepOwnValues
	replications int
	warmup       int64
	jobs, events int64
	elapsed      float64   // simulated time, over all replications
	backlogs     []float64 // of each replication
	growth       runlength.Growth

	sequential bool  // the intervals decide the length
	short      gap   // what the run lacks of its precision
	unsettled  bool  // the headline or a named figure has not forgotten the start
	drifting   []int // other metrics that have not

	arrivals            int64 // that were measured, in separate replications
	stranded, lingering bool  // some of those never left; something that outlasts its job never ended
}

// length returns the jobs that a replication has measured, on average.
func (r *run) length() int64 { return estimate.Jobs(r.sections) / int64(max(1, r.replications)) }

// cuts returns how many sections each replication of a steady state gives. A few are cut into batches, for more
// degrees of freedom. Those of a fixed length must be long enough for that, unless there is only one.
func (r *run) cuts() int {
	if r.Replications == 1 || r.Replications > 0 && r.Replications < threshold.EnoughSections && (r.Jobs == 0 || r.batchable()) {
		return threshold.Batches
	}
	return 1
}

// batchable reports whether each batch of a fixed length would last a quarter of a warm-up that the run has found.
func (r *run) batchable() bool { return r.Warmup == 0 && r.Jobs/threshold.Batches >= r.warmup/4 }

// throughput returns the jobs completed in a unit of time so far.
func (r *run) throughput() float64 {
	if r.elapsed == 0 {
		return 0
	}
	return float64(r.jobs) / r.elapsed
}

// sample returns the measurements as they stand, with what their intervals depend on.
func (r *run) sample() *estimate.Sample {
	s := &estimate.Sample{
		Metrics: r.metrics, Inputs: r.inputs, Replications: r.replications, Scale: r.model.Scale, Controlled: r.controlled,
		Queues: r.steady() && !r.model.Independent, NoThreshold: r.model.NoThreshold,
		LeftOut: map[int]estimate.Reason{},
	}
	sections := slices.DeleteFunc(slices.Clone(r.sections), func(s estimate.Section) bool { return s.Totals == nil }) // never reached
	s.Sections, s.Histogram = sections, func(section, metric int) *collect.Histogram { return &sections[section].Histograms[metric] }
	for _, i := range r.drifting {
		s.LeftOut[i] = estimate.Unsettled
	}
	s.Censor(r.arrivals, r.stranded, r.lingering)
	return s
}

// A gap is how far a figure is from a precision.
type gap struct {
	name      string
	precision float64
	reached   float64 // its half-width over its value
	factor    float64 // at 1 or less, it is precise
}

// gapOf has no gap for a figure that no longer run would give.
func (p *plan) gapOf(s *estimate.Sample, f estimate.Figure, precision float64) (gap, estimate.Reason) {
	g := gap{name: f.Name, precision: precision}
	e, lacks := s.Estimate(f, p.Confidence)
	switch half := Estimate(e).HalfWidth(); {
	case lacks == estimate.Unobserved || lacks == estimate.FewBursts || lacks == 0 && math.IsNaN(half): // or only one section has seen it
		g.factor = math.Inf(1)
	case lacks == 0 && half > 0:
		g.reached = half / math.Abs(e.Value)
		g.factor = g.reached / precision
	}
	return g, lacks
}

// used returns the figures that the caller will use. The headline is the last.
func (p *plan) used() []estimate.Figure {
	names := p.Metrics
	if len(names) == 0 && p.PrecisionOf == "" {
		if names = p.Shown; len(names) == 0 {
			names = []string{Figure{Metric: p.headline.Name, Quantile: 0.99}.String()}
		}
	}
	return append(p.metrics.findAll(names), p.headline)
}

// nextRound returns the factor by which to lengthen a run, which is 1 if it is over, and notes what it still lacks.
func (r *run) nextRound() float64 {
	if r.growth.Streak > 0 { // the next doubling will tell
		return 2
	}
	s := r.sample()
	r.short, _ = r.gapOf(s, r.headline, r.Precision)
	if r.unsettled || r.jobs == 0 && r.Horizon > 0 && r.replications > 1000 && math.IsInf(r.short.factor, 1) {
		return 1 // more of the same would not help
	}
	// A quick headline must not blur the others, which are held to what its plain estimate would give them.
	plain, _ := r.gapOf(s.Plain(), r.headline, r.Precision)
	gaps := []gap{r.short}
	for _, f := range r.used() {
		g, lacks := r.gapOf(s, f, max(threshold.OtherFigures*r.Precision, FinestQuantile))
		// A quantile that is shown must have an interval, unless nobody named it and the system is large.
		if lacks != estimate.FewBursts || len(r.Metrics) == 0 && r.usualReplications <= fewReplications {
			g.factor = min(g.factor, plain.factor)
		}
		gaps = append(gaps, g)
	}
	for window := 0; r.timeline != nil && window < r.timeline.Len(); window++ {
		gaps = append(gaps, r.windowGaps(s, window)...)
	}
	r.short = slices.MaxFunc(gaps, func(a, b gap) int { return cmp.Compare(a.factor, b.factor) })
	_, meetings := r.rarest(s)
	measuring := float64(r.events) * float64(1+r.length()) / float64(1+r.length()+r.warmup)
	return runlength.Lengthen(max(r.short.factor, math.Sqrt(threshold.EnoughMeetings/meetings)), 1+float64(r.Budget-r.events)/measuring)
}

// windowGaps returns that of a window's headline, unless that has no figure, or 0, and so no relative
// precision to seek. A quantile that is named must have an interval.
func (r *run) windowGaps(whole *estimate.Sample, window int) (gaps []gap) {
	s, _ := r.timeline.Sample(window, whole)
	for _, f := range r.named() {
		if f != r.headline && f.Quantile == 0 {
			continue
		}
		g, lacks := r.gapOf(s, f, threshold.Windows*r.Precision)
		if lacks == estimate.FewBursts || f == r.headline && !math.IsInf(g.factor, 1) {
			g.name = fmt.Sprintf("%s in the window from %.6g", g.name, float64(window)*r.Every)
			gaps = append(gaps, g)
		}
	}
	return gaps
}
