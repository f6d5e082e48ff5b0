package estimate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A Sample is what a run has measured, and what its intervals depend on. It must not be changed
// once it has been asked for a figure.
type Sample struct {
	Metrics   []Metric
	Sections  []Section
	Histogram func(section, metric int) *collect.Histogram // the sections of a window keep theirs packed

	Inputs       Inputs
	Replications int
	Scale        float64        // the jobs in service
	Queues       bool           // it is a steady state in which jobs affect one another
	NoThreshold  bool           // the system behaves at any backlog as at those that the run met
	Controlled   []int          // the metrics in the sections' batches
	LeftOut      map[int]Reason // the metrics that have no figures

	burst        float64 // what burstShare gives, once it is known
	corrections  map[int]Correction
	pooled       *distribution // of the latest metric whose quantile was asked for
	pooledMetric int
}

// Ratio returns a metric's sums, or sums of squares, by section.
func (s *Sample) Ratio(metric int, square bool) Ratio {
	r := Ratio{make([]float64, len(s.Sections)), make([]float64, len(s.Sections))}
	for i := range s.Sections {
		t := s.Sections[i].Totals[metric]
		if r.Sums[i], r.Weights[i] = t.Sum, t.Weight; square {
			r.Sums[i] = t.Squares
		}
	}
	return r
}

// Share estimates a share of the run's time that is no metric.
func (s *Sample) Share(r Ratio, confidence float64) Estimate {
	return Proportion(r, Terms{Confidence: confidence, Burst: s.burstShare()})
}

// Estimate estimates a figure, and says what it lacks.
func (s *Sample) Estimate(f Figure, confidence float64) (e Estimate, lacks Reason) {
	tail := s.Metrics[f.Metric].TailOf(f)
	switch {
	case tail <= 1:
		return e, Infinite
	case s.LeftOut[f.Metric] != 0:
		return e, s.LeftOut[f.Metric]
	case !(s.Ratio(f.Metric, false).Weight() > 0):
		return e, Unobserved
	case f.Quantile > 0:
		e, _ = s.quantile(f, confidence)
	default:
		e = s.moment(f, confidence)
	}
	// An input's power tail bounds what a second moment misses, if that tail is what makes its variance infinite.
	bounded := f.Square && s.Metrics[f.Metric].Tail >= s.Inputs.Tail()-1
	switch {
	case math.IsNaN(e.Value) || math.IsInf(e.Value, 0):
		return Estimate{}, Unobserved
	case f.Square && s.missed() >= 1, tail <= 2 && !bounded:
		return Bare(e.Value), InfiniteVariance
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
	if c := s.Correction(f.Metric); f.IsMean() && c.Used {
		return c.ratio.Samples()
	}
	return s.Ratio(f.Metric, f.Square).Samples()
}

// moment estimates a mean or a second moment.
func (s *Sample) moment(f Figure, confidence float64) Estimate {
	if c := s.Correction(f.Metric); f.IsMean() && c.Used {
		return Mean(c.ratio, Terms{Confidence: confidence, Unseen: c.unseen})
	}
	m, ratio := s.Metrics[f.Metric], s.Ratio(f.Metric, f.Square)
	t := Terms{confidence, s.leastError(m, f.Square, ratio), s.burstShare()}
	if !m.OverTime() { // a burst is at least one observation
		t.Burst = max(t.Burst, 1/ratio.Weight())
	} else if s.Queues && Periodic(ratio.Weights, s.Sections[0].Jobs) { // all replications end at the same point of a wave of jobs
		t.Unseen = max(t.Unseen, ratio.Value()*(s.Scale+1)*float64(s.Replications)/s.jobs()/2)
	}
	switch m.Kind {
	case Share:
		return Proportion(ratio, t)
	case Rate: // each job of a burst is an event
		t.Burst = max(1, t.Burst*s.jobs()) / ratio.Weight()
		return Mean(ratio, t)
	}
	t.Burst *= s.typical(m.Kind, f.Square)
	e := Mean(ratio, t)
	// A second moment lacks the share of a long tail that the run has missed, and a mean's spread does.
	if missed := s.missed(); f.Square {
		e.High = e.Value + math.Hypot(e.High-e.Value, e.Value*missed/(1-missed))
	} else {
		e.High += (e.High - e.Value) * missed
	}
	return e
}

// leastError returns a standard error that the sections may not show, since they can be alike.
func (s *Sample) leastError(m Metric, square bool, ratio Ratio) float64 {
	value, jobs := ratio.Value(), s.jobs()
	if !m.OverTime() {
		jobs = max(jobs, ratio.Weight())
	}
	samples := ratio.Samples()
	switch few := s.Queues && len(samples) < threshold.EnoughSections; {
	case !s.Inputs.Random:
		return 0
	case few && m.Kind == Share: // they may agree by chance more closely than independent jobs would
		return math.Sqrt(unit(value) * unit(1-value) / jobs)
	case few && square:
		return threshold.LeastSpreadOfSquares * value / math.Sqrt(jobs)
	case few && slices.Max(samples)-slices.Min(samples) > 1e-12*value: // unless they are a constant population
		return threshold.LeastSpread * value / math.Sqrt(jobs)
	case m.Kind == Time: // no job happened to wait
		return threshold.UnseenJobs * value / jobs
	case m.Kind == Rate: // small counts may be equal
		return 1 / ratio.Weight()
	}
	return 0
}

func (s *Sample) quantile(f Figure, confidence float64) (Estimate, []float64) {
	if s.pooled == nil || s.pooledMetric != f.Metric {
		s.pooled, s.pooledMetric = new(distribution), f.Metric
		for i := range s.Sections {
			s.pooled.add(s.Histogram(i, f.Metric))
		}
	}
	e, values := s.pooled.quantile(f.Quantile, confidence)
	times := s.Ratio(f.Metric, false)
	if mean := times.Value(); constant(mean, s.Ratio(f.Metric, true).Value()) { // which is known more exactly than its bucket
		exact := Mean(times, Terms{Confidence: confidence})
		if s.Inputs.Random && math.IsInf(e.High, 1) { // a few may be equal by chance
			exact.High = e.High
		}
		return exact, times.Samples()
	}
	return e, values
}

// constant reports whether all values are equal, given their mean and their second moment, which is NaN if it is unknown.
func constant(mean, square float64) bool { return square <= mean*mean*(1+1e-12) }

func (s *Sample) jobs() float64 { return float64(max(1, Jobs(s.Sections))) }

func (s *Sample) missed() float64 { return s.Inputs.missed(max(s.jobs(), float64(s.Replications))) }

// burstShare returns the share of the run that one burst of rare events would fill. Such a burst
// lasts about as long as the jobs' times are correlated, which the variance of their mean shows.
// The first two distributions are as a rule the whole system's response time and wait.
func (s *Sample) burstShare() float64 {
	if s.burst > 0 {
		return s.burst
	}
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
	s.burst = min(burst, 1/float64(max(1, s.Replications, len(s.Sections))))
	return s.burst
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
