package transient

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The state has jobs on servers that have gone, patience, a limit and a falling rate.
func TestBothKindsOfStepAgree(t *testing.T) {
	const length, width = 0.05, 13
	s := &solver{Queue: Queue{Service: 0.8}, impatience: 0.7, most: width - 1, width: width, stretch: Stretch{Servers: 6}}
	s.law = slices.Repeat([]float64{1.0 / width}, width)
	s.begin(Stretch{Rate: 9, Slope: -20, Servers: 2})
	s.uniformize(length, s.fastest(length))
	bySeries := slices.Clone(s.table[0])
	if moved, _ := s.extrapolate(length); !moved || floats.Distance(bySeries, s.table[0], 1) > 1e-7 {
		t.Errorf("the series gives\n%.9f, and extrapolation\n%.9f", bySeries, s.table[0])
	}
}
