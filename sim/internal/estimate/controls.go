package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A Correction is a metric's mean, less what the control variates explain.
type Correction struct {
	// Used says that it replaces the plain mean. Inconsistent says that it would, but for
	// contradicting that, as it does if the model gave the wrong moments.
	Used, Inconsistent bool

	ratio  Ratio
	unseen float64 // standard error besides that of the sections
}

// Plain returns the sample without its control variates.
func (s *Sample) Plain() *Sample {
	plain := *s
	plain.corrections = map[int]Correction{}
	return &plain
}

// Correction returns that of a metric's mean, which is zero if it has none.
func (s *Sample) Correction(metric int) Correction {
	if s.corrections == nil {
		s.corrections = map[int]Correction{}
		s.regress()
	}
	return s.corrections[metric]
}

func (s *Sample) regress() {
	if len(s.Sections) < threshold.Folds || s.jobs() < threshold.ControlJobs*float64(len(s.Sections)) ||
		slices.ContainsFunc(s.Sections, func(s Section) bool { return len(s.Batches) == 0 }) {
		return
	}
	var means []float64
	for _, metric := range s.Controlled {
		means = append(means, s.Ratio(metric, false).Value())
	}
	explained := adjustments(s.Sections, means)
	for i := 0; explained != nil && i < len(means); i++ {
		s.corrections[s.Controlled[i]] = s.correct(s.Ratio(s.Controlled[i], false), explained.RawRowView(i))
	}
}

func (s *Sample) correct(plain Ratio, explained []float64) Correction {
	c := Correction{ratio: Ratio{floats.SubTo(explained, plain.Sums, explained), plain.Weights}}
	mean, before := MeanAndError(plain.Samples())
	value, after := MeanAndError(c.ratio.Samples())

	// The controls can explain all that a run saw, but would take a queue with a far limit for one with none.
	c.unseen = threshold.UnseenJobs * mean / s.jobs()
	if !s.NoThreshold {
		c.unseen = max(c.unseen, UnseenBurst(mean, before))
	}
	// What some sections never saw is a rare event, which the plain interval allows for.
	if math.Hypot(after, c.unseen) < before && value > 0 && slices.Min(plain.Sums) > 0 {
		wide := Mean(plain, Terms{Confidence: threshold.SanityConfidence})
		c.Used = wide.Low <= value && value <= wide.High
		c.Inconsistent = !c.Used
	}
	return c
}
