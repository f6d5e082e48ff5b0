package goal

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// A MissingError says that a point lacks a metric that its goal needs.
type MissingError struct{ error }

func (e MissingError) Unwrap() error { return e.error }

// missing returns the error for a metric that a point lacks, or nil if a longer run might give it.
func (g *Goal) missing(p *validation.Point, metric string) error {
	if p.Simulation != nil {
		if _, reported := g.simulatedKind(metric); reported {
			return nil
		}
	}
	switch {
	case model.ParseMetricName(metric).Metric == model.DeadlineMiss && g.Run.Deadline == 0:
		return MissingError{model.Errorf("deadline", "%s has no value without one; give --deadline", metric)}
	case p.Simulation == nil:
		method := p.Solutions[0].Method
		return MissingError{fmt.Errorf("method %s %w: it gives no %s; simulate it", method, analytic.ErrNotApplicable, metric)}
	}
	return MissingError{analytic.Invalid("this system has no metric %q%s", metric, notation.Hint(metric, p.MetricNames()))}
}

// Exactly returns the estimate of a figure that is known.
func Exactly(x float64) sim.Estimate { return sim.Estimate{Value: x, Low: x, High: x} }

func unknown(x float64) sim.Estimate {
	return sim.Estimate{Value: x, Low: math.Inf(-1), High: math.Inf(1)}
}

// evidence is what a point, or one of its windows, shows of its metrics. Each of its
// estimates has both ends, which are infinite where nothing limits the figure.
type evidence struct {
	*Goal
	whole *validation.Point
	point *validation.Point // the whole, or a window
	// stalled says that some of a window's jobs never ended, or none succeeded.
	stalled bool
}

// solution returns the first that gives a metric and is no bound, unless the metric was simulated.
func (v evidence) solution(metric string) *validation.Solution {
	if v.point.Simulated(metric) != nil {
		return nil
	}
	for i, s := range v.point.Solutions {
		if s.Kind != model.Bound && (s.Gives(metric) || slices.Contains(s.Infinite, metric)) {
			return &v.point.Solutions[i]
		}
	}
	return nil
}

// served returns a metric as it is reported, which for a time is of the jobs that were served.
func (v evidence) served(metric string, confidence float64) (sim.Estimate, bool) {
	switch s := v.solution(metric); {
	case v.stalled && v.isTime(metric), s != nil && !s.Gives(metric):
		return Exactly(math.Inf(1)), true
	case s != nil:
		return Exactly(s.Metrics[metric]), true
	case v.point.Simulation == nil:
		return unknown(0), false
	}
	e, ok := v.point.Simulation.At(metric, confidence)
	return v.trusted(metric, e, ok), ok
}

// trusted keeps of a simulated interval only what the run shows.
func (v evidence) trusted(metric string, e sim.Estimate, ok bool) sim.Estimate {
	switch {
	case ok && v.System.Simulation.Ending == sim.Replay:
		return Exactly(e.Value)
	case !ok || !e.HasInterval() || v.whole.Unsettled() && !v.growsWithBacklog(metric):
		return unknown(e.Value)
	case v.whole.Unsettled(): // a system that is still filling up shows at least how large these are
		e.High = math.Inf(1)
	}
	return e
}

func (g *Goal) isTime(metric string) bool {
	unit := g.Model.UnitOf(metric)
	return unit == model.Time || unit == model.SquaredTime
}

// isHeavyTailed reports whether a simulated moment has no finite variance.
func (g *Goal) isHeavyTailed(metric string) bool {
	f, tail := sim.ParseFigure(metric), g.System.Simulation.Tail
	return tail != nil && (f.IsMean() && tail(f.Metric) <= 2 || f.Square && tail(f.Metric) <= 4)
}

func (g *Goal) growsWithBacklog(metric string) bool {
	return g.isTime(metric) || slices.Contains([]string{
		model.Jobs, model.QueueLength, model.Utilization, model.WaitProbability, model.LossProbability, model.AbandonProbability,
		model.DeadlineMiss,
	}, model.ParseMetricName(metric).Metric)
}

// CountsLost reports whether a metric is a quantile in which the goal counts a point's lost jobs as late.
func (g *Goal) CountsLost(p *validation.Point, metric string) bool {
	return sim.ParseFigure(metric).Quantile > 0 && g.losses(p, metric) != nil
}

// lost returns the share of the jobs that a quantile must count as late, and the metrics that it comes from.
func (v evidence) lost(metric string, confidence float64) (share sim.Estimate, names []string) {
	if !v.CountsLost(v.whole, metric) {
		return share, nil
	}
	for _, group := range v.losses(v.whole, metric) {
		var sum sim.Estimate
		for _, name := range group {
			e, _ := v.served(name, confidence)
			sum = sim.Estimate{Value: sum.Value + e.Value, Low: sum.Low + e.Low, High: sum.High + e.High}
		}
		share = sim.Estimate{Value: max(share.Value, sum.Value), Low: max(share.Low, sum.Low), High: max(share.High, sum.High)}
		names = append(names, group...)
	}
	return share, names
}

// metric returns a metric as a goal means it. A quantile is that of all jobs, of which the
// lost ones never end: with a share L of them, it is the quantile p/(1-L) of the others.
func (v evidence) metric(name string, confidence float64) (sim.Estimate, bool) {
	served, ok := v.served(name, confidence)
	lost, names := v.lost(name, confidence)
	if names == nil {
		return served, ok
	}
	f := sim.ParseFigure(name)
	given := func(loss float64) sim.Estimate {
		level, e := f.Quantile/(1-loss), unknown(served.Value)
		switch s := v.solution(name); {
		case loss < 1e-9*(1-f.Quantile):
			return served
		case loss >= 1-f.Quantile:
			return Exactly(math.Inf(1))
		case s != nil:
			if x, ok := s.Quantile(f.Metric, level); ok {
				e = Exactly(x)
			}
		case v.point.Simulation != nil:
			if simulated, ok := v.point.Simulation.At(sim.Figure{Metric: f.Metric, Quantile: level}.String(), confidence); ok {
				e = v.trusted(name, simulated, ok)
			}
		}
		return sim.Estimate{Value: max(e.Value, served.Value), Low: max(e.Low, served.Low), High: max(e.High, served.High)}
	}
	return sim.Estimate{Value: given(lost.Value).Value, Low: given(lost.Low).Low, High: given(lost.High).High}, ok
}
