// Package collect holds streaming statistics, whose memory does not grow with the
// length of a run. The zero value of each collector is ready.
package collect

import "github.com/sojourn-sim/sojourn/sim/internal/vector"

// A Kind says what a collector's ratio stands for.
type Kind uint8

// The kinds of ratio.
const (
	Average     Kind = iota // a mean over observations
	Probability             // a share of trials, from 0 to 1
	PerTime                 // a time average or a rate
	TimeShare               // a time average from 0 to 1
)

// A Total is what a collector has gathered. Its estimate is Sum/Weight, and the
// Totals of separate runs add.
type Total struct {
	Kind    Kind
	Sum     float64
	Squares float64 // the sum of squares, from a Distribution
	Weight  float64 // a count of observations, or a span of time
}

// Plus returns the Total of both.
func (t Total) Plus(u Total) Total {
	return Total{u.Kind, t.Sum + u.Sum, t.Squares + u.Squares, t.Weight + u.Weight}
}

// A Collector gathers one metric.
type Collector interface {
	// Total returns what was gathered from the last Reset, or time 0, until now.
	Total(now float64) Total
	// Reset forgets the past, as at the end of a warm-up.
	Reset(now float64)
}

// A Distribution is a Collector that also gives a second moment and quantiles.
type Distribution interface {
	Collector
	// AddTo adds the observations to h.
	AddTo(h *Histogram)
}

// A View is a Collector that reads the state of a model or of other collectors.
// It has nothing of its own to reset.
type View func(now float64) Total

// Total calls v.
func (v View) Total(now float64) Total { return v(now) }

// Reset does nothing.
func (View) Reset(float64) {}

// Merged is the Collector of what several of one kind have gathered, so that a job is recorded
// once, in its class. Observations are pooled, and time averages and rates add up.
type Merged []Collector

// Total implements [Collector].
func (m Merged) Total(now float64) (sum Total) {
	for _, c := range m {
		t := c.Total(now)
		if sum = sum.Plus(t); t.Kind == PerTime {
			sum.Weight = t.Weight
		}
	}
	return sum
}

// Reset implements [Collector].
func (m Merged) Reset(now float64) {
	for _, c := range m {
		c.Reset(now)
	}
}

// A Mean averages observations.
type Mean struct {
	sum   float64
	count int64
	byWindow
}

// Add records one observation.
func (m *Mean) Add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

// Total implements [Collector].
func (m *Mean) Total(float64) Total {
	return Total{Kind: Average, Sum: m.sum, Weight: float64(m.count)}
}

// Reset implements [Collector].
func (m *Mean) Reset(float64) { m.sum, m.count = 0, 0 }

// A Proportion is the share of trials that are hits.
type Proportion struct {
	hits, trials int64
	byWindow
}

// Add records one trial.
func (p *Proportion) Add(hit bool) {
	p.hits += vector.One(hit)
	p.trials++
}

// Total implements [Collector].
func (p *Proportion) Total(float64) Total {
	return Total{Kind: Probability, Sum: float64(p.hits), Weight: float64(p.trials)}
}

// Reset implements [Collector].
func (p *Proportion) Reset(float64) { p.hits, p.trials = 0, 0 }
