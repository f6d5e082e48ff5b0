package validation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

const (
	defaultTolerance = 0.05
	// maxLonger is the most longer runs that an undecided point gets.
	maxLonger = 4
	// finestShare is the half-width, as a share of the tolerance, at which an error counts
	// as being at the tolerance. No longer run is spent on it.
	finestShare = 1.0 / 40
)

// decide replaces the point's run by longer ones while a verdict that matters is
// undecided, and the budget allows. The point before is that of the solutions alone.
//
// To stop at the first run whose interval clears the tolerance would be wrong more often
// than its confidence says, so a longer run must clear it by a wider one.
func (p *Point) decide(ctx context.Context, s *model.System, proven bool, o Options, before Point) error {
	if o.Refine == nil || o.Run.Jobs > 0 || o.Run.Records != nil || s.Simulation.Ending != sim.Steady && o.Run.Replications > 0 {
		return nil
	}
	left := float64(o.Run.BudgetFor(s.Simulation))
	confidence := p.Simulation.Confidence
	for range maxLonger {
		run := p.Simulation
		headline := run.Metrics[run.Headline]
		left -= float64(run.Events)
		// A run aims at a precision, and may take half as much again as that should need.
		growth := min(p.growthToDecide(o, confidence), left/float64(run.Events)/1.5)
		o.Run.Precision = headline.HalfWidth() / math.Abs(headline.Value) / math.Sqrt(growth)
		o.Run.Budget = int64(left)
		if growth < 2 || run.Unsettled || !(o.Run.Precision > 0 && o.Run.Precision < 1) {
			return nil
		}
		longer := before
		longer.Warnings = slices.Clone(before.Warnings)
		o.Run.Records = nil // the first run has written them
		if err := longer.simulate(ctx, s, proven, o); err != nil || longer.Simulation.Events <= run.Events {
			return ctx.Err() // the shorter run stands
		}
		longer.judgeAll(o)
		*p = longer
		confidence = 1 - (1-run.Confidence)/maxLonger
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
		half := e.HalfWidth() / math.Abs(e.Value)
		finest := finestShare * tolerance
		if sim.ParseFigure(j.Metric).Quantile > 0 {
			finest = max(finest, 0.005) // the accuracy of a histogram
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
