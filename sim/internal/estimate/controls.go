package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A correction is a metric's mean, less what the control variates explain.
type correction struct {
	Ratio
	unseen float64 // standard error besides that of the sections
	helps  bool
	// inconsistent says that it contradicts the plain estimate, as it does if the model gave
	// the wrong moments.
	inconsistent bool
}

// Corrected reports whether control variates correct a metric's mean.
func (s *Sample) Corrected(metric int) bool {
	c := s.correction(metric)
	return c.helps && !c.inconsistent
}

// Inconsistent reports whether they would, but for contradicting the plain mean.
func (s *Sample) Inconsistent(metric int) bool { return s.correction(metric).inconsistent }

// Plain returns the sample without its control variates.
func (s *Sample) Plain() *Sample {
	plain := *s
	plain.corrections = map[int]correction{}
	return &plain
}

func (s *Sample) correction(metric int) correction {
	if s.corrections == nil {
		s.corrections = map[int]correction{}
		if g := s.regression(); g != nil {
			for column, metric := range s.Controlled {
				s.corrections[metric] = s.correct(g, column, metric)
			}
		}
	}
	return s.corrections[metric]
}

// regression returns the regression on the sections' controls, or nil if there can be none.
func (s *Sample) regression() *regression {
	if len(s.Sections) < threshold.Folds || s.jobs() < threshold.ControlJobs*float64(len(s.Sections)) ||
		slices.ContainsFunc(s.Sections, func(s Section) bool { return len(s.Batches) == 0 }) {
		return nil
	}
	return newRegression(s.Sections)
}

func (s *Sample) correct(g *regression, column, metric int) correction {
	plain := s.Ratio(metric, false)
	c := correction{Ratio: s.Ratio(metric, false)}
	floats.Sub(c.Sums, g.adjustments(s.Sections, column))
	mean, before := MeanAndError(plain.Samples())
	value, after := MeanAndError(c.Samples())

	// The controls can explain all that a run saw, but not what it did not see.
	c.unseen = threshold.UnseenJobs * mean / s.jobs()
	if !s.NoThreshold { // a rate hardly varies with the backlog, but an excursion to a limit loses jobs
		c.unseen = max(c.unseen, Excursions(mean, before), threshold.LostInABurst*s.burstShare()*mean)
	}
	c.helps = threshold.LeastGain*math.Hypot(after, c.unseen) < before && value > 0
	wide := Mean(plain, Terms{Confidence: threshold.SanityConfidence})
	c.inconsistent = c.helps && (value < wide.Low || value > wide.High)
	return c
}

// Excursions returns how much of a mean, whose plain estimate has the given standard error, may
// rest on backlogs so high that the run never reached them. Control variates and common random
// numbers both cancel the noise that would show this: the first take a queue with a far limit for
// one with none, and under the second two such queues never part.
//
// A run whose mean has the relative variance v spans about 1/v excursions of the backlog, of which
// the highest reaches ln(1/v) times the mean. One more like it would move the mean by v·ln(1/v).
func Excursions(mean, stderr float64) float64 {
	if !(stderr > 0) || mean == 0 {
		return 0
	}
	v := min(stderr*stderr/(mean*mean), 1/math.E)
	return -threshold.Excursions * math.Abs(mean) * v * math.Log(v)
}
