package lab

import (
	"math"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Value is a number and what is known of its error: none if it was solved
// for, sampling noise if it was simulated, rounding if it was printed. One that
// does not exist is NaN: charts leave it out, and any test of it fails.
type Value struct {
	Mean     float64
	noise    noise
	samples  []float64 // by replication, for Paired
	rounding float64
	printed  string
	place    int // among its item's printed numbers, from 1
}

// Exact returns a value that has no error.
func Exact(v float64) Value { return Value{Mean: v} }

// Missing returns the value that does not exist.
func Missing() Value { return Exact(math.NaN()) }

// Sampled returns the mean of independent values.
func Sampled(values []float64) Value {
	v := Paired(Value{samples: values}, Value{samples: make([]float64, len(values))})
	v.samples = values
	return v
}

// Paired returns a − b for two values simulated with one seed and one number of
// replications. They saw the same jobs, so its noise is less than [Value.Minus] allows.
func Paired(a, b Value) Value {
	if a.samples == nil || b.samples == nil {
		return a.Minus(b)
	}
	at := func(confidence float64) sim.Estimate { return sim.Difference(a.samples, b.samples, confidence) }
	return Value{Mean: at(0.5).Value, noise: noiseOf(at)}
}

func parsePrinted(text string) Value {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return Missing()
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return Value{Mean: v, rounding: 0.5 * math.Pow10(power-len(decimals)), printed: text}
}

// Noisy gives a printed value the noise of the source's own simulation, which
// sources seldom state. It is inferred from ours, a simulation of the same
// quantity that was the given number of times as long as the source's.
func (v Value) Noisy(ours Value, times float64) Value {
	v.noise = ours.noise.times(math.Sqrt(times))
	return v
}

// Exists reports whether there is a number.
func (v Value) Exists() bool { return !math.IsNaN(v.Mean) && !math.IsInf(v.Mean, 0) }

// Plus returns v + w.
func (v Value) Plus(w Value) Value { return combine(v.Mean+w.Mean, v, 1, w, 1) }

// Minus returns v − w.
func (v Value) Minus(w Value) Value { return combine(v.Mean-w.Mean, v, 1, w, -1) }

// Over returns v / w.
func (v Value) Over(w Value) Value {
	return combine(v.Mean/w.Mean, v, 1/w.Mean, w, -v.Mean/w.Mean/w.Mean)
}

// Times returns v multiplied by a constant.
func (v Value) Times(k float64) Value { return combine(k*v.Mean, v, k, Value{}, 0) }

// Error returns (v − reference) / reference.
func (v Value) Error(reference Value) Value { return v.Over(reference).Minus(Exact(1)) }

// combine carries errors through a function with the given slopes, to first
// order. It takes v and w as independent, which overstates the error of a
// difference or a ratio of two runs that share a seed.
func combine(mean float64, v Value, byV float64, w Value, byW float64) Value {
	return Value{
		Mean:     mean,
		noise:    v.noise.times(byV).plus(w.noise.times(byW)),
		rounding: math.Abs(byV)*v.rounding + math.Abs(byW)*w.rounding,
	}
}

// At returns the value as a point of a chart, with its 95% interval.
func (v Value) At(x float64) figure.Point {
	if a := v.noise[shown]; a != (arms{}) && !math.IsInf(a.above, 0) && v.printed == "" {
		return figure.Point{X: x, Y: v.Mean, Low: v.Mean - a.below, High: v.Mean + a.above}
	}
	return figure.Point{X: x, Y: v.Mean}
}

// Cell returns the value as a cell of a table, with its 95% interval.
func (v Value) Cell() figure.Cell {
	p := v.At(0)
	c := figure.Interval(p.Y, p.Low, p.High)
	if v.printed != "" {
		c.Text = v.printed
	}
	return c
}

// String returns the value as its cell shows it.
func (v Value) String() string {
	if !v.Exists() {
		return "none"
	}
	return v.Cell().Text
}

// Percent returns a share as a percentage, such as "1.52 ± 0.08%".
func (v Value) Percent() Text {
	if v = v.Times(100); !v.noise.none() || !v.Exists() {
		return Text(v.String() + "%")
	}
	decimals := 2 - int(math.Floor(math.Log10(max(math.Abs(v.Mean), 0.01))))
	return Text(figure.Fixed(v.Mean, decimals).Text + "%")
}
