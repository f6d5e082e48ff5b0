package chart

import (
	"cmp"
	"math"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// largest bounds the values that are drawn, so that no range overflows.
const largest = 1e300

// A scale maps the values of one axis to shares of its length.
type scale struct {
	figure.Axis
	low, high float64 // the range; logarithms on a log axis
	whole     bool    // the data are integers, so the ticks are too
	values    []float64
	factor    float64 // a tick shows its value times this, in Axis.Unit
}

// shows reports whether v has a place on the axis, within its range or not.
func (s scale) shows(v float64) bool {
	return math.Abs(v) <= largest && (!s.Log || v >= 1/largest)
}

// share returns 0 at the low end of the axis and 1 at the high end. Values
// far outside, zero on a log axis among them, are held at a finite distance.
func (s scale) share(v float64) float64 {
	if s.Log {
		v = math.Log10(max(v, 0))
	}
	return min(max((v-s.low)/(s.high-s.low), -1e4), 1e4)
}

// newScale fits an axis to a demand. With fromZero, a linear axis starts at zero when
// that costs little of its length.
func newScale(d demand, fromZero bool) scale {
	axis, values := d.axis, d.values
	s := scale{Axis: axis, whole: true, factor: cmp.Or(axis.Factor, 1)}
	if n := len(axis.Categories); n > 0 {
		s.Log, s.low, s.high = false, -0.5, float64(n)-0.5
		return s
	}
	low, high := s.extent(values)
	if low > high && s.Log && len(values) > 0 {
		s.Log = false // nothing is positive
		low, high = s.extent(values)
	}
	for _, v := range values {
		if s.shows(v) {
			s.whole = s.whole && v == math.Trunc(v)
			s.values = append(s.values, v)
		}
	}
	// An interval may stretch a log axis by a decade, and no further: one that
	// nearly reaches zero would squeeze all the data into a corner.
	endLow, endHigh := s.extent(d.ends)
	if s.Log {
		endLow = max(endLow, low/10)
	}
	low, high = min(low, endLow), max(high, endHigh)

	fixed := axis.Min < axis.Max && s.shows(axis.Min) && s.shows(axis.Max)
	switch {
	case fixed:
		low, high = axis.Min, axis.Max
	case low > high:
		low, high = 1, 10
	}
	if axis.Unit == "s" {
		s.Unit, s.factor = timeUnit(max(math.Abs(low), math.Abs(high)))
	}
	s.whole = s.whole && high-low >= 1 && s.factor == 1
	s.setRange(low, high, fixed, fromZero)
	return s
}

func (s scale) extent(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if s.shows(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// setRange leaves a margin around the data, so that no marker meets the frame.
func (s *scale) setRange(low, high float64, fixed, fromZero bool) {
	if s.Log {
		low, high = math.Log10(low), math.Log10(high)
	}
	margin := 0.04 * (high - low)
	switch size := max(math.Abs(low), math.Abs(high)); {
	case s.Log && high-low < 1e-6:
		margin = 0.5
	case size < 1/largest:
		low, high, margin = 0, 1, 0
	case high-low < 1e-9*size:
		margin = 0.1 * size
	case fixed:
		margin = 0
	}
	s.low, s.high = low-margin, high+margin
	if !s.Log && !fixed && low >= 0 && (low == 0 && fromZero || low > 0 && (s.low < 0 || fromZero && low < 0.3*high)) {
		s.low = 0
	}
}

// timeUnit returns a unit that suits times up to the given number of seconds,
// and how many of it make a second.
func timeUnit(seconds float64) (string, float64) {
	switch {
	case seconds == 0:
		return "s", 1
	case seconds < 1e-3:
		return "µs", 1e6
	case seconds < 1:
		return "ms", 1e3
	case seconds > 5*3600:
		return "h", 1.0 / 3600
	case seconds > 1200:
		return "min", 1.0 / 60
	}
	return "s", 1
}
