package parallel_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
	"github.com/sojourn-sim/sojourn/analytic/parallel"
)

func ExampleMeanField() {
	for degree := 1; degree <= 3; degree++ {
		s, _ := parallel.MeanField(parallel.System{Servers: 1000, Degree: degree, Load: 0.9, MeanSize: 1})
		fmt.Printf("degree %d: response time %.2f, P(10 jobs or more) %.4f\n", degree, s.ResponseTime, s.AtLeast(10))
	}
	// Output:
	// degree 1: response time 10.00, P(10 jobs or more) 0.3487
	// degree 2: response time 1.85, P(10 jobs or more) 0.0121
	// degree 3: response time 1.07, P(10 jobs or more) 0.0029
}

func system(degree int, load float64) parallel.System {
	return parallel.System{Servers: 1e9, Degree: degree, Load: load, MeanSize: 1}
}

func meanField(t *testing.T, s parallel.System) parallel.Solution {
	t.Helper()
	sol, err := parallel.MeanField(s)
	if err != nil {
		t.Fatalf("%+v: %v", s, err)
	}
	return sol
}

func TestMeanFieldMatchesASeparateImplementation(t *testing.T) {
	for s, want := range map[parallel.System]float64{
		system(2, 0.01): 0.01006718951, system(2, 0.9): 3.337652045, system(2, 0.999999): 36.17409272,
		system(3, 0.95): 3.992602572, system(5, 0.123): 0.1322144827, system(100, 0.9): 2.316584188,
	} {
		expect.Near(t, fmt.Sprint(s), meanField(t, s).ServerJobs, want, 1e-9)
	}
}

func TestMeanFieldIsBalancedAndWithinTheBound(t *testing.T) {
	for _, d := range []int{1, 2, 3, 40, 1e9} {
		for _, load := range []float64{1e-100, 1e-12, 0.3, 0.99, 1 - 1e-15} {
			s := system(d, load)
			sol, name := meanField(t, s), fmt.Sprint(s)
			expect.Near(t, name+" busy", sol.AtLeast(1), load, 1e-12)
			if bound, _, _ := parallel.Bound(s); sol.ServerJobs > bound*(1+1e-12) {
				t.Errorf("%s: %g jobs pass the bound %g", name, sol.ServerJobs, bound)
			}
			if load < 1-1e-6 {
				down := 1 + float64(d-1)*load/sol.ServerJobs
				expect.Near(t, name+" flow", (sol.AtLeast(1)-sol.AtLeast(2))*down, (1-load)*load*float64(d), 1e-9)
			}
		}
	}
	expect.Near(t, "a huge degree", meanField(t, system(1e9, 0.99)).ServerJobs, math.Log(100), 1e-8)
}

func TestExactCases(t *testing.T) {
	pooled, _ := parallel.Exact(parallel.System{Servers: 5, Degree: 5, Load: 0.9, MeanSize: 3})
	expect.Near(t, "pooled response time", pooled.ResponseTime, 6, 1e-12)
	expect.Near(t, "pooled tail", pooled.AtLeast(2), 0.81, 1e-12)
	for s, want := range map[parallel.System]error{
		system(2, 0.5): analytic.ErrNotApplicable, system(1, 1): analytic.ErrUnstable,
		system(2e9, 0.5): analytic.ErrInput, system(1, math.NaN()): analytic.ErrInput,
	} {
		if _, err := parallel.Exact(s); !errors.Is(err, want) {
			t.Errorf("%+v: got %v, want %v", s, err, want)
		}
	}
}

func TestPathRisesToTheFixedPoint(t *testing.T) {
	s := system(2, 0.9)
	s.MeanSize = 2
	at := func(time float64) parallel.Tail { return expect.Must(parallel.Path(t.Context(), s, time)) }
	end := at(1000)
	expect.Near(t, "at the start", at(0).Mean(), 0, 0)
	expect.Near(t, "after ten mean sizes", at(20).Mean(), 2.7279, 2e-5)
	for k := range 12 {
		expect.Near(t, fmt.Sprint("in the end, at least ", k), end.AtLeast(k), meanField(t, s).AtLeast(k), 1e-6)
	}
}

// Once no server idles, copies pile up at the rate d(λ − 1).
func TestPathUnderOverload(t *testing.T) {
	at := func(time float64) parallel.Tail { return expect.Must(parallel.Path(t.Context(), system(3, 2), time)) }
	expect.Near(t, "growth", at(40).Mean()-at(30).Mean(), 30, 1e-6)
}
