// Package dist holds the distributions of times: their moments, and samplers.
//
// Every constructor takes the mean first. None panics: a parameter out of range
// gives a Dist whose Err method says so.
package dist

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A law is a distribution with mean 1.
type law interface {
	moment(k float64) float64
	survival(x float64) float64
	quantile(p float64) float64
	draw(s *stream.Stream, mean float64) float64
}

// A blockLaw is a law that is quicker to draw from in blocks.
type blockLaw interface {
	fill(s *stream.Stream, dst []float64, mean float64)
}

// A Dist is a distribution of non-negative numbers. The zero Dist stands for
// "none given". Only IsZero, Err, Name, Mean and String may be called on a Dist
// whose Err is not nil.
type Dist struct {
	name  string
	mean  float64
	key   string // the name of shape, or "" where there is none
	shape float64
	law   law
	err   error
}

// shaped returns a Dist with one parameter besides its mean, valid from low to high.
func shaped(name string, mean float64, key string, shape, low, high float64, l law) Dist {
	d := Dist{name: name, mean: mean, key: key, shape: shape, law: l}
	if !(shape >= low && shape <= high) {
		d.err = fmt.Errorf("%s needs %s from %g to %g, not %g", name, key, low, high, shape)
	}
	return d
}

// IsZero reports whether d is the zero Dist.
func (d Dist) IsZero() bool { return d.name == "" }

// Err says what is wrong with d's parameters, or returns nil.
func (d Dist) Err() error {
	switch {
	case d.IsZero():
		return errors.New("no distribution given")
	case d.err == nil && !(d.mean >= 0 && d.mean <= math.MaxFloat64):
		return fmt.Errorf("the mean of %s must be finite and not negative, not %g", d.name, d.mean)
	}
	return d.err
}

// Name returns the family, as the command line spells it: "exp", "det" and so on.
func (d Dist) Name() string { return d.name }

// Mean returns the mean.
func (d Dist) Mean() float64 { return d.mean }

// Shape returns the constructor's second argument, or 0 where it has none.
func (d Dist) Shape() float64 { return d.shape }

// WithMean returns d scaled to another mean.
func (d Dist) WithMean(mean float64) Dist {
	d.mean = mean
	return d
}

// Moment returns E[X^k], which is +Inf where the tail is too heavy.
func (d Dist) Moment(k int) float64 {
	if d.mean == 0 {
		return 0
	}
	return math.Pow(d.mean, float64(k)) * d.law.moment(float64(k))
}

// SCV returns the squared coefficient of variation, the variance over the squared mean.
func (d Dist) SCV() float64 { return max(0, d.law.moment(2)-1) }

// TailIndex returns the order from which moments are infinite, or +Inf.
func (d Dist) TailIndex() float64 {
	if p, ok := d.law.(pareto); ok {
		return float64(p)
	}
	return math.Inf(1)
}

// Survival returns P(X > x).
func (d Dist) Survival(x float64) float64 {
	switch {
	case x < 0:
		return 1
	case d.mean == 0:
		return 0
	}
	return d.law.survival(x / d.mean)
}

// Quantile returns the least x with P(X <= x) >= p, for p strictly between 0 and 1.
func (d Dist) Quantile(p float64) float64 {
	if !(p > 0 && p < 1) {
		return math.NaN()
	}
	return d.mean * d.law.quantile(p)
}

// IsExponential reports whether d is exponential, under whatever name.
func (d Dist) IsExponential() bool { return d.law == law(exponential{}) }

// IsConstant reports whether d always gives its mean.
func (d Dist) IsConstant() bool { return d.law == law(constant{}) || d.mean == 0 }

// Draw returns one value. A [Sampler] is quicker for many, need not give the same, and alone gives correlated ones.
func (d *Dist) Draw(s *stream.Stream) float64 { return d.law.draw(s, d.mean) }

// DrawExcess returns how far a value exceeds x, given that it does: the time that
// remains of one that has lasted for x.
func (d *Dist) DrawExcess(s *stream.Stream, x float64) float64 {
	if x <= 0 || d.IsExponential() {
		return d.Draw(s)
	}
	tail, leastTail := 1.0, 0.1 // from which rejection is quicker than a quantile
	switch d.law.(type) {
	case gamma, branches, unbalanced: // whose quantiles take a search
		leastTail = 0.003
	}
	for tries := 1; tail > leastTail; tries++ {
		if value := d.Draw(s); value > x {
			return value - x
		}
		if tries == 4 {
			tail = d.Survival(x)
		}
	}
	return max(0, d.Quantile(min(1-tail*s.Float64(), 1-0x1p-53))-x)
}

// Repeats reports whether d can give one value twice, so that events timed by it can
// coincide.
func (d Dist) Repeats() bool {
	_, listed := d.law.(*empirical)
	return listed || d.IsConstant() || d.SCV() == 0
}

// CanTie reports whether d repeats, or often gives a time that a clock rounds to 0. The zero Dist does neither.
func (d Dist) CanTie() bool {
	return !d.IsZero() && (d.Repeats() || d.SCV() > 2 && d.Survival(1e-11*d.Mean()) < 0.99)
}

// A speller is a law that has more to say than a mean and one shape.
type speller interface {
	spell(mean float64, time func(float64) string) string
}

// String returns d as the command line spells it.
func (d Dist) String() string { return d.Spell(given) }

// Spell is String, with each time written by a function.
func (d Dist) Spell(time func(float64) string) string {
	if l, ok := d.law.(speller); ok {
		return l.spell(d.mean, time)
	}
	text := d.name + ":" + time(d.mean)
	if d.key != "" {
		text += ":" + d.key + "=" + given(d.shape)
	}
	return text
}

// given writes a number exactly.
func given(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// computed returns a number without the last digits, which arithmetic has blurred.
func computed(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64) // what was just written
	return rounded
}
