package experiment

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// mostResampled is the largest sample that is resampled. Its mean is good to a few
// parts in a thousand.
const mostResampled = 250_000

// A sample is the measurements of one file, ready to be resampled.
type sample struct {
	notation.Durations
	// sorted has the measurements from the least, each with its place in the file. It is nil
	// if their number is not known, or is too large to matter.
	sorted []measurement
	block  int
}

type measurement struct {
	value float64
	place int
}

// newSample takes blocks of neighbours, since slow requests often come together. Sorted
// measurements have lost their order, and are taken singly.
func newSample(d notation.Durations) *sample {
	s := &sample{Durations: d, block: int(math.Cbrt(float64(len(d.Values))))}
	if d.Measured != len(d.Values) || d.Measured < 2 || d.Measured > mostResampled {
		return s
	}
	if slices.IsSorted(d.Values) || slices.IsSortedFunc(d.Values, func(a, b float64) int { return cmp.Compare(b, a) }) {
		s.block = 1
	}
	s.sorted = make([]measurement, len(d.Values))
	for i, x := range d.Values {
		s.sorted[i] = measurement{x, i}
	}
	slices.SortFunc(s.sorted, func(a, b measurement) int { return cmp.Compare(a.value, b.value) })
	return s
}

// draw returns resample k by the circular block bootstrap, or the sample itself for a negative k.
// It counts how often each measurement is drawn, so that the values come out in order, and need no sorting.
func (s *sample) draw(seed uint64, k int) notation.Durations {
	d, n := s.Durations, len(s.sorted)
	if n == 0 {
		return d
	}
	// The purpose differs from file to file, and does not depend on where a file lies.
	random := stream.New(seed^math.Float64bits(d.Values[0]+d.Values[n/2]), max(0, k), "resample")
	for {
		counts := make([]uint8, n+s.block) // a block may pass the end, and so wraps
		for drawn := 0; drawn < n; drawn += s.block {
			from := drawn
			if k >= 0 {
				from = random.IntN(n)
			}
			for i := range min(s.block, n-drawn) {
				counts[from+i]++
			}
		}
		for i, count := range counts[n:] {
			counts[i] += count
		}
		d.Values = make([]float64, 0, n)
		for _, m := range s.sorted {
			for range counts[m.place] {
				d.Values = append(d.Values, m.value)
			}
		}
		if d.Values[n-1] > 0 { // zeros alone make no distribution
			return d
		}
	}
}
