package parallel_test

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/parallel"
)

func TestPairMatchesIndependentValues(t *testing.T) {
	for load, want := range map[float64]float64{0.5: 0.7814238, 0.9: 3.3875183} {
		got, err := parallel.Pair(t.Context(), parallel.System{Servers: 1000, Degree: 2, Load: load, MeanSize: 3})
		if err != nil || math.Abs(got.ServerJobs/want-1) > 1e-5 {
			t.Errorf("load %g: got %v, %v; want %v", load, got.ServerJobs, err, want)
		}
	}
}

// The path does not scale its rates, so it also shows that the equations conserve work.
func TestPairPathEndsAtTheFixedPoint(t *testing.T) {
	for degree := 2; degree <= 4; degree++ {
		s := parallel.System{Servers: 1000, Degree: degree, Load: 0.6, MeanSize: 0.5}
		steady, err := parallel.Pair(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		path, err := parallel.PairPath(t.Context(), s, 30)
		if err != nil {
			t.Fatal(err)
		}
		for k := 1; k <= 5; k++ {
			if got, want := path.AtLeast(k), steady.AtLeast(k); math.Abs(got-want) > 1e-7 {
				t.Errorf("degree %d, %d jobs or more: %v on the path, %v in the steady state", degree, k, got, want)
			}
		}
	}
}

func TestPairLiesBetweenTheMeanFieldAndTheBound(t *testing.T) {
	for _, degree := range []int{1, 2, 3, 10, 1000} {
		for _, load := range []float64{1e-100, 1e-6, 0.3, 0.99, 0.99999} {
			s := parallel.System{Servers: 1e6, Degree: degree, Load: load, MeanSize: 1}
			pair, err := parallel.Pair(t.Context(), s)
			field, _ := parallel.MeanField(s)
			bound, _, _ := parallel.Bound(s)
			if m := pair.ServerJobs; err != nil || !(m >= field.ServerJobs*(1-1e-9) && m <= bound*(1+1e-9)) {
				t.Errorf("%+v: got %v, %v; want from %v to %v", s, m, err, field.ServerJobs, bound)
			}
		}
	}
}
