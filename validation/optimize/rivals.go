package optimize

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
)

// challenge gives one longer run to the leader, or else to each of its rivals, and
// reports whether any was called for. In the end all have one length, at which the
// objective of each is precise.
func (s *search) challenge(best *candidate) (worked bool, err error) {
	rivals := s.rivals(best)
	var longest int64
	for _, c := range append(rivals, best) {
		if c.runs != nil && !s.ofParameter() && s.judge(c) == meets {
			longest = max(longest, c.length)
		}
	}
	// At a time or a probability of 0 no relative precision is ever reached, and no
	// rival can do better.
	unbeatable := !s.objective.Maximize && best.objective.Value == 0
	work := func(c *candidate) (bool, error) {
		doubt, goal := s.doubt(c), c.objective
		if c.runs != nil && c == best && (s.ofParameter() || unbeatable) {
			goal = c.headline
		}
		switch {
		case doubt > 0:
			return true, s.advance(c, doubt, 0)
		case c.runs == nil || c.spent || s.judge(c) != meets && !math.IsInf(c.objective.High-c.objective.Low, 1):
		case c.length < longest:
			return true, s.lengthen(c, 0, longest)
		case !s.precise(c, goal, 0) && (c == best || !unbeatable && !s.ofParameter()):
			return true, s.lengthen(c, s.shortfall(goal, 0), 0)
		}
		return false, nil
	}
	if worked, err = work(best); worked {
		return true, err
	}
	for _, c := range rivals {
		ran, err := work(c)
		if worked = worked || ran; err != nil {
			return true, err
		}
	}
	return worked, nil
}

// rivals returns the candidates that may meet the requirements, and are not surely
// worse than the leader.
func (s *search) rivals(best *candidate) []*candidate {
	confidence := s.shared(looks * len(s.candidates))
	return slices.DeleteFunc(slices.Clone(s.candidates), func(c *candidate) bool {
		return c == best || s.judge(c) == fails || !c.tried && !s.ofParameter() || s.beats(best, c, confidence)
	})
}

// beats reports whether the leader is better than another candidate: by intervals
// that lie apart, or by the paired difference, which common jobs make far narrower.
func (s *search) beats(best, c *candidate, confidence float64) bool {
	margin := equal * math.Abs(best.objective.Value)
	if c.index < best.index { // it would have led, had it been equal to the very best
		margin = 0
	}
	if s.objective.cost(c.objective.sure).Low > s.objective.cost(best.objective.sure).High+margin {
		return true
	}
	return s.objective.cost(difference(c, best, confidence)).Low > margin
}

// difference returns a's objective less b's. It has no interval unless at least one
// was simulated, and the other too or else solved.
func difference(a, b *candidate, confidence float64) sim.Estimate {
	samples := func(of, other *candidate) []float64 {
		if of.runs == nil {
			return slices.Repeat([]float64{of.objective.Value}, len(other.objective.samples))
		}
		return of.objective.samples
	}
	return sim.Difference(samples(a, b), samples(b, a), confidence)
}
