package estimate

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A Kind says what a metric measures.
type Kind uint8

// The kinds of metric.
const (
	Count Kind = iota
	Time
	Rate
	Share
)

// A Metric is one thing that a model reports.
type Metric struct {
	Name         string
	Kind         Kind
	Ratio        collect.Kind
	Distribution bool    // it has a second moment and quantiles
	Tail         float64 // the order from which its moments are infinite
	AtHorizon    bool    // it is the state at a horizon
}

// OverTime reports whether the metric is weighed by time, and not by observations.
func (m Metric) OverTime() bool { return m.Ratio == collect.PerTime || m.Ratio == collect.TimeShare }

// A Figure is the mean, the second moment or a quantile of the metric with an index.
type Figure struct {
	Name     string // as someone spelled it
	Metric   int
	Square   bool
	Quantile float64
}

// IsMean reports whether f is the metric's mean.
func (f Figure) IsMean() bool { return !f.Square && f.Quantile == 0 }

// TailOf returns the order from which the moments of what f averages are infinite.
func (m Metric) TailOf(f Figure) float64 {
	switch {
	case f.Quantile > 0:
		return math.Inf(1)
	case f.Square:
		return m.Tail / 2
	}
	return m.Tail
}

// A Reason says why a figure has no interval or, from Infinite on, no value either.
type Reason uint8

// The reasons. The zero Reason is none.
const (
	InfiniteVariance Reason = iota + 1
	LongTail                // the run has missed too much of an input's tail
	FewBursts               // too few lie beyond a quantile, whose interval has only a lower end
	Infinite
	Unobserved
	Censored  // some of its jobs never ended
	Unsettled // it had not forgotten the start
)

// A Sample is what a run has measured, and what its intervals depend on. It must not be changed
// once it has been asked for a figure.
type Sample struct {
	Metrics  []Metric
	Sections []Section
	// Histogram, if not nil, gives the histograms, which the sections then lack.
	Histogram func(section, metric int) *collect.Histogram

	Inputs       Inputs
	Replications int
	Scale        float64 // the jobs in service
	Queues       bool    // it is a steady state in which jobs affect one another
	Sequential   bool    // the intervals have decided when to stop
	NoThreshold  bool    // the system behaves at any backlog as at those that the run met
	Controlled   []int   // the metrics in the sections' batches

	leftOut       map[int]Reason
	terms         Terms // the latest
	corrections   map[int]correction
	distributions map[int]*distribution
}

// Ratio returns a metric's sums, or sums of squares, by section.
func (s *Sample) Ratio(metric int, square bool) Ratio {
	n := len(s.Sections)
	r := Ratio{Sums: make([]float64, n), Weights: make([]float64, n), Trials: s.Metrics[metric].Ratio == collect.Probability}
	for i := range s.Sections {
		t := s.Sections[i].Totals[metric]
		if r.Sums[i], r.Weights[i] = t.Sum, t.Weight; square {
			r.Sums[i] = t.Squares
		}
	}
	return r
}

// Terms returns those of an interval on a share.
func (s *Sample) Terms(confidence float64) Terms {
	if s.terms.Confidence == confidence {
		return s.terms
	}
	n := max(2, len(s.Sections))
	s.terms = Terms{Confidence: confidence, Widen: 1, Burst: s.burstShare()}
	s.terms.student, s.terms.sections = s.terms.studentT(n), n
	if s.Sequential { // stopping once an interval looks narrow favours runs whose variance came out low
		s.terms.Widen += 1 / float64(n-1)
	}
	return s.terms
}

// Estimate estimates a figure, and says what it lacks.
func (s *Sample) Estimate(f Figure, confidence float64) (e Estimate, lacks Reason) {
	tail := s.Metrics[f.Metric].TailOf(f)
	switch {
	case tail <= 1:
		return e, Infinite
	case s.leftOut[f.Metric] != 0:
		return e, s.leftOut[f.Metric]
	case !(s.Ratio(f.Metric, false).Weight() > 0):
		return e, Unobserved
	case f.Quantile > 0:
		e, _ = s.quantile(f, confidence)
	default:
		e = s.moment(f, confidence)
	}
	switch {
	case math.IsNaN(e.Value) || math.IsInf(e.Value, 0):
		return Estimate{}, Unobserved
	case tail <= 2:
		return Bare(e.Value), InfiniteVariance
	case f.Square && s.missed() > threshold.UnseenMoment:
		return Bare(e.Value), LongTail
	case f.Quantile > 0 && math.IsInf(e.High, 1):
		return e, FewBursts
	case math.IsInf(e.Low-e.High, 0):
		return Bare(e.Value), 0
	}
	return Estimate{e.Value + 0, e.Low + 0, e.High + 0}, 0 // adding 0 turns -0 into 0
}

// Values returns independent values whose mean is a figure's estimate.
func (s *Sample) Values(f Figure, confidence float64) []float64 {
	if f.Quantile > 0 {
		_, values := s.quantile(f, confidence)
		return values
	}
	if f.IsMean() && s.Corrected(f.Metric) {
		return s.corrections[f.Metric].Samples()
	}
	return s.Ratio(f.Metric, f.Square).Samples()
}

// moment estimates a mean or a second moment.
func (s *Sample) moment(f Figure, confidence float64) Estimate {
	m, ratio, t := s.Metrics[f.Metric], s.Ratio(f.Metric, f.Square), s.Terms(confidence)
	if f.IsMean() && s.Corrected(f.Metric) {
		c := s.corrections[f.Metric]
		t.Burst, t.Unseen = 0, c.unseen
		return Mean(c.Ratio, t)
	}
	if !m.OverTime() {
		t.Burst = max(t.Burst, 1/ratio.Weight())
	}
	if m.Kind == Share {
		e := s.allowForWaves(m, ratio, Proportion(ratio, t))
		e.High = min(1, e.High)
		return e
	}
	t.Burst *= s.typical(m.Kind, f.Square)
	if m.Kind == Time && s.Inputs.Random { // a time can fail to vary by luck, as when no job waited for a fixed service
		t.Unseen = threshold.UnseenJobs * ratio.Value() / max(ratio.Weight(), s.jobs())
	}
	e := Mean(ratio, t)
	if m.Kind != Rate {
		e.High += (e.High - e.Value) * threshold.LongTail * s.missed()
	}
	return s.allowForWaves(m, ratio, e)
}

// allowForWaves widens a time average by one wave of jobs, if they finish in waves. All
// replications then end at the same point of one, and share an error that their spread hides.
func (s *Sample) allowForWaves(m Metric, ratio Ratio, e Estimate) Estimate {
	if s.Queues && m.OverTime() && Periodic(ratio.Weights, s.Sections[0].Jobs) {
		wave := (s.Scale + 1) * float64(s.Replications) / s.jobs()
		e.Low, e.High = min(e.Low, e.Value*max(0, 1-wave)), max(e.High, e.Value*(1+wave))
	}
	return e
}

func (s *Sample) quantile(f Figure, confidence float64) (Estimate, []float64) {
	t, values := s.Terms(confidence), s.Ratio(f.Metric, false)
	mean, square := values.Value(), s.Ratio(f.Metric, true).Value()
	if square <= mean*mean*(1+1e-12) { // all values are equal, which a few in a random system may be by chance
		e := Mean(values, Terms{Confidence: confidence})
		if s.Inputs.Random && e.Low <= e.High && 1-f.Quantile < -math.Log(1-confidence)*max(t.Burst, 1/values.Weight()) {
			e.High = math.Inf(1)
		}
		return e, values.Samples()
	}
	if s.distributions == nil {
		s.distributions = map[int]*distribution{}
	}
	if s.distributions[f.Metric] == nil {
		histograms := make([]*collect.Histogram, len(s.Sections))
		for i := range histograms {
			if s.Histogram != nil {
				histograms[i] = s.Histogram(i, f.Metric)
			} else {
				histograms[i] = &s.Sections[i].Histograms[f.Metric]
			}
		}
		s.distributions[f.Metric] = pool(histograms)
	}
	return s.distributions[f.Metric].quantile(f.Quantile, t)
}

func (s *Sample) jobs() float64 { return float64(max(1, Jobs(s.Sections))) }

func (s *Sample) missed() float64 { return s.Inputs.missed(max(s.jobs(), float64(s.Replications))) }

// burstShare returns the share of the run that one burst of rare events would fill. Such a burst
// lasts about as long as the jobs' times are correlated, which the variance of their mean shows.
// The first two distributions are as a rule the whole system's response time and wait.
func (s *Sample) burstShare() float64 {
	burst := 1 / s.jobs()
	for i, found := 0, 0; i < len(s.Metrics) && found < 2; i++ {
		if !s.Metrics[i].Distribution {
			continue
		}
		found++
		times := s.Ratio(i, false)
		mean, stderr := MeanAndError(times.Samples())
		if variance := s.Ratio(i, true).Value() - mean*mean; variance > 1e-9*mean*mean && stderr > 0 {
			burst = max(burst, threshold.BurstLength*stderr*stderr/variance)
		}
	}
	return min(burst, 1/float64(max(1, s.Replications, len(s.Sections))))
}

// typical is how large to suppose a metric is during a burst that the run did not see: like the
// first metric of its kind that is above 0, which is as a rule the whole system's. A count is at least 1.
func (s *Sample) typical(kind Kind, square bool) float64 {
	for i, m := range s.Metrics {
		if m.Kind != kind {
			continue
		}
		switch size := s.Ratio(i, square).Value(); {
		case size > 0 && kind == Count:
			return max(1, size)
		case size > 0:
			return size
		}
	}
	return 1
}
