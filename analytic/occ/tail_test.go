package occ

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

func TestOneTransactionTakesThreeExponentialTimes(t *testing.T) {
	tail := expect.Must(SolveClosed(t.Context(), Closed{box(1, 1, 1, 0.5), 1}, Method2, nil)).Tail
	for _, x := range []float64{1e-3, 1, 3, 10, 20, 1e3} {
		if got, want := tail(x), math.Exp(-x)*(1+x+x*x/2); math.Abs(got-want) > 2e-7 {
			t.Errorf("P(T > %g) is %g, want %g", x, got, want)
		}
	}
}

// Behind a long queue every run takes nearly the same time, so the tail falls in steps.
func TestATailOfSteps(t *testing.T) {
	s := expect.Must(SolveClosed(t.Context(), Closed{box(1, 0.2, 1.0/15, 1e-4), 3000}, Method2, nil))
	run := s.ResponseTime * s.SuccessProbability
	for failures := range 7 {
		want := math.Pow(1-s.SuccessProbability, float64(failures))
		expect.Near(t, "between two steps", s.Tail((float64(failures)+0.5)*run), want, 1e-3)
	}
	tail := expect.Must(SolveClosed(t.Context(), Closed{box(1, 0.2, 1.0/15, 0.01), 93}, Method2, nil)).Tail
	for x := 20.0; x < 250; x += 2 {
		if !(tail(x+2) < tail(x)) {
			t.Errorf("the tail rises from %g at %g to %g", tail(x), x, tail(x+2))
		}
	}
}

// Alone in the box, a transaction takes its constant execution time and two exponential ones.
func TestATailOfOneSharpStep(t *testing.T) {
	alone := func(execute float64) func(float64) float64 {
		b := box(execute, 1, 1, 0)
		b.Shapes.Execute = func(s complex128) complex128 { return cmplx.Exp(-s * complex(execute, 0)) }
		return expect.Must(SolveClosed(t.Context(), Closed{b, 1}, Method2, nil)).Tail
	}
	for _, x := range []float64{2, 5, 9} {
		if got, want := alone(100)(100+x), math.Exp(-x)*(1+x); !(math.Abs(got-want) < 0.02*want+1e-4) {
			t.Errorf("%g past the step the tail is %g, want %g", x, got, want)
		}
	}
	if tail := alone(1e6); tail(0.98e6) < 0.9999 || tail(1.02e6) > 1e-4 {
		t.Errorf("around a step too sharp to follow, the tail is %g and %g", tail(0.98e6), tail(1.02e6))
	}
}

func TestTheTailHasMethod2sMean(t *testing.T) {
	slow := caseC
	slow.Backoff = 3
	for name, s := range map[string]Solution{
		"closed":  expect.Must(SolveClosed(t.Context(), Closed{caseC, 12}, Method2, nil)),
		"backoff": expect.Must(SolveClosed(t.Context(), Closed{slow, 12}, Method2, nil)),
		"open":    expect.Must(SolveOpen(t.Context(), Open{caseC, 6, 2.4, 0.3}, Method2, nil)),
		"wide":    expect.Must(SolveOpen(t.Context(), Open{box(1, 1e-3, 0.1, 1e-3), 300, 200, 0}, Method2, nil)),
	} {
		area, step := 0.0, s.ResponseTime/10
		for x := step / 2; x < 30*s.ResponseTime; x += step {
			area += step * s.Tail(x)
		}
		expect.Near(t, name, area, s.ResponseTime, 0.01)
	}
}

// Where no transaction is marked, forgetting the colours loses nothing.
func TestMethod3IsExactWithoutConflictsAndOtherwiseTooHopeful(t *testing.T) {
	throughput := func(p float64, m Method) float64 {
		return expect.Must(SolveClosed(t.Context(), Closed{box(1, 0.2, 0.1, p), 7}, m, nil)).Throughput
	}
	expect.Near(t, "no conflicts", throughput(0, Method3), throughput(0, Exact), 1e-9)
	if third, first := throughput(0.2, Method3), throughput(0.2, Method1); third <= first {
		t.Errorf("Method III gives %g, and Method I %g", third, first)
	}
	expect.Near(t, "the paper's count", ClosedStates(Method3, 20), 3290, 0)
}

// setChances returns the chance of each set, as a bit mask, when items are drawn in turn.
func setChances(items, size int, skew float64) map[int]float64 {
	sets := map[int]float64{0: 1}
	for range size {
		next := map[int]float64{}
		for set, chance := range sets {
			weights, left := make([]float64, items), 0.0
			for i := range items {
				if set>>i&1 == 0 {
					weights[i] = math.Pow(float64(i+1), -skew)
					left += weights[i]
				}
			}
			for i, w := range weights {
				if w > 0 {
					next[set|1<<i] += chance * w / left
				}
			}
		}
		sets = next
	}
	return sets
}

func TestConflictAgainstEveryPairOfSets(t *testing.T) {
	const items = 16
	for skew, tolerance := range map[float64]float64{0: 1e-10, 1e-9: 0.01, 0.5: 0.01, 1: 0.02, 2: 0.11, 10: 0.01} {
		for _, d := range []Database{
			{items, []int{1}, []float64{1}, skew}, {items, []int{2}, []float64{1}, skew}, {items, []int{1, 3}, []float64{0.7, 0.3}, skew},
		} {
			sets, want := map[int]float64{}, 0.0
			for i, size := range d.Touched {
				for set, chance := range setChances(items, size, skew) {
					sets[set] += d.Share[i] * chance
				}
			}
			for a, p := range sets {
				for b, q := range sets {
					if a&b != 0 {
						want += p * q
					}
				}
			}
			got, _, _ := d.Conflict()
			if len(d.Touched) == 1 && d.Touched[0] == 1 {
				expect.Near(t, "one item each", got, want, 1e-12)
			}
			expect.Near(t, fmt.Sprint(d), got, want, tolerance)
		}
	}
}

func TestNearbyTimesShareTheirTransforms(t *testing.T) {
	calls := 0
	tail := law{func(s complex128) complex128 { calls++; return exponential(s, 1) }, 1}.tail()
	for x := 0.5; x < 8; x += 1.0 / 64 {
		if got, want := tail(x), math.Exp(-x); !(math.Abs(got-want) < 1e-8) {
			t.Errorf("P(T > %g) is %g, want %g", x, got, want)
		}
	}
	if calls > 4*30 {
		t.Errorf("four octaves took %d values of the transform", calls)
	}
}
