package estimate

import (
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A Section is what an independent part of a run has gathered, by metric: a replication, a
// group of them, or a batch of a lone one. Archives store it, so its fields keep their names.
type Section struct {
	Jobs       int64
	Totals     []collect.Total
	Histograms []collect.Histogram // empty where the metric is no distribution
	Censuses   map[int]Census      // by metric, where one is kept
	Batches    []Batch             // nil without control variates
}

// A Census is the time that a count, such as the jobs present, has spent at each value.
type Census map[int]float64

// A Batch is a stretch of a section, for the test of the warm-up or the regression on control variates.
type Batch struct {
	Controls      []float64
	Sums, Weights []float64 // of each metric that is tested or corrected
}

// Add adds another batch's totals.
func (b *Batch) Add(other Batch) {
	if b.Sums == nil {
		*b = other
		return
	}
	floats.Add(b.Controls, other.Controls)
	floats.Add(b.Sums, other.Sums)
	floats.Add(b.Weights, other.Weights)
}

// AddCensus adds to the census of a metric.
func (s *Section) AddCensus(metric int, spent Census) {
	if s.Censuses == nil {
		s.Censuses = map[int]Census{}
	}
	if s.Censuses[metric] == nil {
		s.Censuses[metric] = Census{}
	}
	for value, time := range spent {
		s.Censuses[metric][value] += time
	}
}

// Merge adds another section, whose batches it may keep and change.
func (s *Section) Merge(other Section) {
	if s.Totals == nil {
		s.Totals, s.Histograms = make([]collect.Total, len(other.Totals)), make([]collect.Histogram, len(other.Totals))
		s.Batches = make([]Batch, len(other.Batches))
	}
	s.Jobs += other.Jobs
	for metric, spent := range other.Censuses {
		s.AddCensus(metric, spent)
	}
	if other.Batches == nil {
		s.Batches = nil
	}
	for i := range s.Batches {
		s.Batches[i].Add(other.Batches[i])
	}
	for i, t := range other.Totals {
		s.Totals[i] = s.Totals[i].Plus(t)
		s.Histograms[i].Merge(&other.Histograms[i])
	}
}

// Jobs returns how many the sections have measured.
func Jobs(sections []Section) (jobs int64) {
	for _, s := range sections {
		jobs += s.Jobs
	}
	return jobs
}

// Own returns a figure's plain value in one replication's total and histogram.
func Own(f Figure, t collect.Total, histogram func() *collect.Histogram) float64 {
	mean, square := t.Sum/t.Weight, t.Squares/t.Weight
	switch {
	case f.Square:
		return square
	case f.Quantile == 0 || t.Weight == 0 || constant(mean, square):
		return mean
	}
	value, _, _ := histogram().Quantile(f.Quantile)
	return value
}

// Censor leaves out the figures that would describe only what ended. If some of the jobs that
// arrived never did, that is all that are taken job by job, but for a share that counted every one.
// If only something that outlasts its job never did, it is the times of the system's parts.
func (s *Sample) Censor(arrivals int64, jobs, others bool) {
	for i, m := range s.Metrics {
		if m.OverTime() || m.AtHorizon {
			continue
		}
		if jobs && (m.Kind != Share || s.Ratio(i, false).Weight() != float64(arrivals)) ||
			others && m.Kind == Time && strings.Contains(m.Name, ".") {
			s.LeftOut[i] = Censored
		}
	}
}
