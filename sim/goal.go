package sim

import (
	"math"
	"slices"
)

// othersWithin is how many times the precision the other figures that matter may be
// off when controls end a run early. A plain mean leaves a p99 about so far behind.
const othersWithin = 3

// others returns the figures that must not be blurred by a quick headline.
func (r *run) others() []string {
	if len(r.Metrics) > 0 || r.headlineAsked {
		return r.Metrics
	}
	if len(r.Shown) > 0 {
		return r.Shown
	}
	return []string{Figure{Metric: r.PrecisionOf, Quantile: 0.99}.String()}
}

// onlyMeans reports whether controls may serve every figure that the run waits for.
func (r *run) onlyMeans() bool {
	needsMore := func(name string) bool {
		i, f, ok := r.metrics.find(name)
		return ok && (!f.IsMean() || !r.metrics[i].controllable())
	}
	return r.controls > 0 && !needsMore(r.PrecisionOf) && !slices.ContainsFunc(r.others(), needsMore)
}

// shortfall returns the figure that is furthest from its goal, and its wider
// half-width over the one wanted.
//
// Stopping once an interval looks narrow favours runs whose variance came out low,
// so intervals are widened whenever the goal was near enough to have decided.
func (r *run) shortfall(d *estimator) gap {
	d.widen = 1
	furthest := r.furthest(d)
	if furthest.factor >= 0.5 {
		d.widen = 1 + 1/float64(max(1, len(r.sections)-1))
		furthest = r.furthest(d)
	}
	r.widen = d.widen
	return furthest
}

// A gap is how far a figure is from a precision.
type gap struct {
	name      string
	precision float64
	reached   float64 // its half-width over its value
	factor    float64 // at 1 or less, it is precise
}

func (r *run) furthest(d *estimator) gap {
	headline := d.gap(r.PrecisionOf, r.Confidence, r.Precision)
	i, f, _ := r.metrics.find(r.PrecisionOf)
	if !f.IsMean() || !d.correction(i).usable() {
		return headline
	}
	// The others are never held to more than a run without controls would give them.
	plain := *d
	plain.regression = nil
	most := plain.gap(r.PrecisionOf, r.Confidence, r.Precision).factor
	furthest := headline
	for _, name := range r.others() {
		if _, _, ok := r.metrics.find(name); !ok {
			continue
		}
		other := d.gap(name, r.Confidence, max(othersWithin*r.Precision, FinestQuantile))
		other.factor = min(other.factor, most)
		if other.factor > furthest.factor {
			furthest = other
		}
	}
	return furthest
}

func (d *estimator) gap(name string, confidence, precision float64) gap {
	g := gap{name: name, precision: precision}
	switch e, ok := d.estimate(name, confidence); {
	case !ok || !e.HasInterval():
		g.factor = math.Inf(1)
	case e.HalfWidth() > 0:
		g.reached = e.HalfWidth() / math.Abs(e.Value)
		g.factor = g.reached / precision
	}
	return g
}

// nextRound returns the factor by which to lengthen a run, within the budget, and what
// it still lacks. At a factor of 1 or less, the run is over.
func (r *run) nextRound(measuredEvents int64) (float64, gap) {
	d := r.estimator()
	short := r.shortfall(d)
	if window := r.widestWindow(d); window.factor > short.factor {
		short = window
	}
	_, seen := r.rarest(d)
	shortfall := max(short.factor, math.Sqrt(enoughSeen/seen))
	room := 1 + float64(r.Budget-r.events)/float64(max(1, measuredEvents))
	if shortfall <= 1 || room < 1.05 {
		return 0, short
	}
	most := float64(maxGrowth)
	if r.onlyMeans() {
		most = controlledGrowth
	}
	return min(shortfall*shortfall/(aim*aim), most, room), short
}

func (r *run) warnShort(g gap) {
	budget := float64(r.Budget)
	switch {
	case g.factor <= 1:
	case math.IsInf(g.factor, 1):
		r.warn("%s was not observed often enough within the budget of %.3g events; raise %s",
			g.name, budget, r.spell(OptionBudget))
	default:
		r.warn("%s is precise to %.2g%%, not %.2g%%: the budget of %.3g events ran out; raise %s to about %.1g, or raise %s",
			g.name, 100*g.reached, 100*g.precision, budget,
			r.spell(OptionBudget), 1.5*g.factor*g.factor*float64(r.events), r.spell(OptionPrecision))
	}
}
