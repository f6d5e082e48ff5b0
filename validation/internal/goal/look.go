package goal

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// Confidence returns the level of the user's intervals.
func (g *Goal) Confidence() float64 { return cmp.Or(g.Run.Confidence, 0.95) }

// Precision returns the relative half-width at which no longer run is spent on a figure.
func (g *Goal) Precision() float64 {
	precision := cmp.Or(g.Run.Precision, 0.01)
	if slices.ContainsFunc(append(g.Metrics(), g.Run.PrecisionOf), func(name string) bool { return sim.ParseFigure(name).Quantile > 0 }) {
		return max(precision, sim.FinestQuantile)
	}
	return precision
}

// Interim returns the level of the n statements made at a look, counted from 1. To stop at the first
// look whose interval happens to clear a limit would be wrong far more often than its confidence
// says, so look t gets the share 4/((t+3)(t+4)) of the chance of an error. The shares add up to 1.
func (g *Goal) Interim(look, n int) float64 {
	return 1 - (1-Shared(g.Confidence(), n))*4/float64((look+3)*(look+4))
}

// A Look is what a run that may be extended shows of the limits so far. The zero Look has none.
type Look struct {
	// Findings are at the user's confidence. Each counts once its figure is precise, or the look is the Last.
	Findings []Finding
	Last     bool

	interim   []Finding
	number    int
	precision float64
}

// Look judges a point at one of its looks, counted from 1. One that was solved has just one.
func (g *Goal) Look(p *validation.Point, number int) (l Look, err error) {
	l = Look{Last: p.Simulation == nil, number: number, precision: g.Precision()}
	if l.Findings, err = g.Judge(p); err == nil && !l.Last {
		l.interim, err = g.judge(p, g.Interim(number, 1), true)
	}
	return l, err
}

// Counted returns the finding that counts for limit i, and whether it is final.
func (l Look) Counted(i int) (f Finding, final bool) {
	if f = l.Findings[i]; l.Last || l.number > 1 && f.precision <= l.precision {
		return f, true
	}
	return l.interim[i], false
}

// Outcome returns the worst of the outcomes that count.
func (l Look) Outcome() validation.Verdict {
	worst := validation.Meets
	for i := range l.Findings {
		if f, _ := l.Counted(i); Severity(f.Outcome) > Severity(worst) {
			worst = f.Outcome
		}
	}
	return worst
}

// Growth returns how many times longer a run should be to decide its limits, or 0 if no run is to be
// spent on them. The run has had so many jobs, and the budget has room for so many times those.
func (l Look) Growth(jobs int64, room float64) (growth float64) {
	for i, user := range l.Findings {
		f, final := l.Counted(i)
		if f.Outcome == validation.Meets {
			continue
		}
		x, shortfall := f.Estimate, user.precision/l.precision
		toClear := x.HalfWidth() / math.Abs(f.Excess(x.Value))
		// A figure that is at best within the precision of its limit would end undecided, after the
		// longest runs of all. So would one that rests on an event too rare for the whole budget.
		atBest := -min(f.Excess(x.Low), f.Excess(x.High))
		nearLimit := f.Excess(x.Value) > 0 && atBest < l.precision*math.Abs(f.Limit) && shortfall < 3
		tooRare := f.unmet != nil && f.unmet.Share*float64(jobs)*room < 1 || x.Value == 0 && x.Low == 0 && toClear > room
		if f.Outcome == validation.Misses || final || nearLimit || tooRare || math.IsInf(x.Low, -1) && l.number >= Patience {
			return 0
		}
		if toClear < shortfall && f.unmet == nil {
			shortfall = toClear
		}
		growth = max(growth, 2, shortfall*shortfall)
	}
	return growth
}

// Patience is the look from which a run that has no figure or no interval for a metric is taken never to get one.
const Patience = 4
