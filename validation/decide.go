package validation

import (
	"cmp"
	"context"
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

const (
	defaultTolerance = 0.05
	// maxLonger is how often the run of an undecided point is extended at most.
	maxLonger = 4
	// finestShare is the half-width, as a share of the tolerance, at which an error counts
	// as being at the tolerance. No longer run is spent on it.
	finestShare = 1.0 / 40
)

// refine extends the point's run while a verdict that o.Refine names is undecided, and the budget allows.
//
// To stop at the first length whose interval clears the tolerance would be wrong more often
// than its confidence says, so a longer run must clear it by a wider one.
func (p *Point) refine(ctx context.Context, run *Simulation, o Options) error {
	m := run.system.Simulation
	if o.Refine == nil || o.Fixed(run.system) {
		return nil
	}
	confidence := p.Simulation.Confidence
	for range maxLonger {
		growth := min(p.growthToDecide(o, confidence), float64(o.Run.BudgetFor(m))/float64(p.Simulation.Events))
		if growth < 2 {
			return nil
		}
		longer, err := run.Extend(ctx, int64(growth*float64(run.Length())))
		if longer.Simulation != nil {
			longer.judgeAll(o)
		}
		if *p = longer; err != nil {
			return err
		}
		confidence = 1 - (1-p.Simulation.Confidence)/maxLonger
	}
	return nil
}

// growthToDecide returns how many times longer a run should be to settle the verdicts
// that matter, or 0 if none is worth a longer run.
func (p *Point) growthToDecide(o Options, confidence float64) (growth float64) {
	tolerance := cmp.Or(o.Tolerance, defaultTolerance)
	for _, j := range p.Checks {
		s := p.Solution(j.Method)
		if j.Window != nil || s.Kind != model.Approximation || !o.Refine(j.Method, j.Metric, j.Metric == p.Simulation.Headline) {
			continue
		}
		e, _ := p.Simulation.At(j.Metric, confidence)
		if e.Value == 0 || approximate(s.Metrics[j.Metric], e, tolerance) != Undecided {
			continue
		}
		half := min(1, e.HalfWidth()/math.Abs(e.Value)) // a quantile may have no upper end
		finest := finestShare * tolerance
		if sim.ParseFigure(j.Metric).Quantile > 0 {
			finest = max(finest, sim.FinestQuantile)
		}
		if half <= finest {
			continue
		}
		distance := math.Abs(math.Abs(*j.Error) - tolerance)
		wanted := max(finest, half/5, min(half/2, distance/2))
		growth = max(growth, 2, half*half/(wanted*wanted))
	}
	return growth
}
