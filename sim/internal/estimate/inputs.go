package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Inputs holds the largest of each measure over the distributions that a model draws from.
type Inputs struct {
	Random     bool // anything is drawn that varies
	Correlated bool // some draws depend on earlier ones
	SCV        float64
	// Span is how many means long the jobs are that make up the second moment. While one
	// lasts, a system completes that many times its size in other jobs.
	Span float64
	// Heaviest is the distribution with the heaviest power tail, or the zero Dist.
	Heaviest dist.Dist

	// sigma is that of the lognormal distribution whose higher moments grow as fast.
	sigma float64
}

// Include adds a distribution.
func (in *Inputs) Include(d dist.Dist) {
	if d.IsConstant() {
		return
	}
	in.Random, in.Correlated = true, in.Correlated || d.IsCorrelated()
	// A run must see many bursts, as it must see many of a variable time's long draws.
	in.SCV = max(in.SCV, d.SCV(), d.DrawsInACycle()/4)
	if d.TailIndex() < in.Tail() {
		in.Heaviest = d
	}
	if math.IsInf(d.TailIndex(), 1) {
		unit := d.WithMean(1)
		span := unit.Moment(3) / unit.Moment(2)
		in.Span = max(in.Span, span)
		in.sigma = max(in.sigma, math.Sqrt(math.Log(max(1, unit.Moment(4)/unit.Moment(3)/span))))
	}
}

// Tail returns the order from which an input's moments are infinite, or +Inf.
func (in *Inputs) Tail() float64 {
	if in.Heaviest.IsZero() {
		return math.Inf(1)
	}
	return in.Heaviest.TailIndex()
}

// missed returns the share of an input's third moment that comes from values too rare for n draws to
// meet, beyond what an exponential tail has there. The second moment of a wait rests on it, and so does
// the spread of its mean. A run that has not met those values reads low, and shows no sign of that.
func (in *Inputs) missed(n float64) float64 {
	n = max(2, n)
	beyond := func(sigma float64) float64 { return distuv.UnitNormal.CDF(3*sigma + distuv.UnitNormal.Quantile(1/n)) }
	exponential := math.Sqrt(math.Log(4.0 / 3))
	power := 0.0
	if !in.Heaviest.IsZero() {
		power = min(1, math.Pow(n, 3/in.Tail()-1))
	}
	return max(beyond(in.sigma)-beyond(exponential), power)
}
