package occ

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

var (
	caseC   = box(1, 1.0/5, 1.0/15, 0.1)
	odd     = box(1/0.7, 1/2.3, 1/1.1, 0.37)
	methods = []Method{Exact, Method1, Method2, Method2Basic}
)

// The command line is parsed later, so a seed given there wins.
func init() { _ = flag.Set("rapid.seed", "1") }

// anyBox draws boxes whose times differ by up to ten orders of magnitude.
func anyBox(t *rapid.T) Box {
	time := func() float64 { return math.Pow(10, rapid.Float64Range(-5, 5).Draw(t, "log time")) }
	return box(time(), time(), time(), rapid.Float64Range(0, 1).Draw(t, "conflict"))
}

// The wanted values come from a separate implementation.
func TestKnownValues(t *testing.T) {
	for _, c := range []struct {
		method        Method
		k             int
		time, success float64
	}{
		{Exact, 12, 4.319670691, 0.558091253},
		{Exact, 16, 6.554719777, 0.4882324089},
		{Method1, 20, 8.323487287, 0.4805679984},
		{Method2, 20, 9.173494412, 0.4360390317},
		{Method2Basic, 20, 9.032367511, 0.4428519573},
	} {
		if c.k == 16 && testing.Short() {
			continue
		}
		got := expect.Must(SolveClosed(t.Context(), Closed{caseC, c.k}, c.method, nil))
		expect.Near(t, string(c.method), got.ResponseTime, c.time, 1e-8)
		expect.Near(t, string(c.method), got.SuccessProbability, c.success, 1e-8)
	}
	for _, c := range []struct {
		method Method
		system Open
		time   float64
	}{
		{Exact, Open{odd, 3, 0.45, 1 / 1.7}, 4.841783461},
		{Exact, Open{box(1, 0.2, 1.0/15, 0.01), 5, 3.2, 0.025}, 7.036280324},
		{Exact, Open{box(1, 1.0/15, 0.2, 0.2), 6, 2.6, 0.025}, 2.741871977},
		{Method1, Open{caseC, 13, 2.4, 0.025}, 3.01727769},
		{Method2, Open{caseC, 13, 2.4, 0.025}, 3.804081402},
	} {
		expect.Near(t, string(c.method), expect.Must(SolveOpen(t.Context(), c.system, c.method, nil)).ResponseTime, c.time, 1e-8)
	}
}

func TestWithoutConflictsEveryMethodIsMeanValueAnalysis(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, k := anyBox(t), rapid.IntRange(1, 5).Draw(t, "k")
		b.Conflict = 0
		var queue, throughput float64
		for n := 1; n <= k; n++ {
			atValidator := b.Validate * (1 + queue)
			throughput = float64(n) / (b.Execute + b.Commit + atValidator)
			queue = throughput * atValidator
		}
		for _, method := range methods {
			got := expect.Must(SolveClosed(t.Context(), Closed{b, k}, method, nil))
			expect.Near(t, string(method), got.Throughput, throughput, 1e-9)
			expect.Near(t, string(method), got.SuccessProbability, 1, 1e-9)
		}
	})
}

func TestOneCPUIsPollaczekKhinchine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, load := anyBox(t), rapid.Float64Range(1e-6, 0.999).Draw(t, "load")
		mean := b.Execute + b.Validate + b.Commit
		second := mean*mean + b.Execute*b.Execute + b.Validate*b.Validate + b.Commit*b.Commit
		got := expect.Must(SolveOpen(t.Context(), Open{b, 1, load / mean, 0}, Exact, nil))
		expect.Near(t, "response time", got.ResponseTime, mean+load/mean*second/(2*(1-load)), 1e-7)
		expect.Near(t, "success", got.SuccessProbability, 1, 1e-9)
	})
}

func TestAggregationOfManyCPUsIsErlangC(t *testing.T) {
	const cpus, load = 2000, 1950.0
	blocking := 1.0
	for n := 1.0; n <= cpus; n++ {
		blocking = load * blocking / (n + load*blocking)
	}
	waits := cpus * blocking / (cpus - load*(1-blocking))
	got := expect.Must(SolveOpen(t.Context(), Open{box(1, 1e-12, 1e-12, 0), cpus, load, 0}, Method2, nil))
	expect.Near(t, "waiting", got.Waiting, waits*load/(cpus-load), 1e-8)
}

func TestMethod2StopsWhereItOscillates(t *testing.T) {
	for first, b := range map[int]Box{43: box(1, 0.2, 1.0/15, 0.2), 89: caseC} {
		expect.Must(SolveClosed(t.Context(), Closed{b, first - 1}, Method2, nil))
		for _, k := range []int{first, first + 1, 5000} {
			_, closed := SolveClosed(t.Context(), Closed{b, k}, Method2, nil)
			_, open := SolveOpen(t.Context(), Open{b, k, 0.1, 0}, Method2, nil)
			for _, err := range []error{closed, open} {
				if !errors.Is(err, analytic.ErrNotApplicable) || !strings.Contains(err.Error(), fmt.Sprint("oscillates from ", first)) {
					t.Errorf("k = %d: %v", k, err)
				}
			}
		}
	}
}

// At small p the start's own ripple has died away, and the one that grows is seeded
// by rounding, so only the neighbourhood of the onset is the same on every platform.
func TestMethod2OscillatesLateAtSmallConflict(t *testing.T) {
	b := box(1, 1.0/15, 1.0/15, 0.01)
	expect.Must(SolveClosed(t.Context(), Closed{b, 430}, Method2, nil))
	if _, err := SolveClosed(t.Context(), Closed{b, 480}, Method2, nil); !errors.Is(err, analytic.ErrNotApplicable) {
		t.Errorf("k = 480: %v", err)
	}
}

func TestStabilityIsJudgedWithEveryCPUInUse(t *testing.T) {
	expect.Must(SolveOpen(t.Context(), Open{caseC, 16, 2.4, 0.025}, Method2, nil))
	for _, system := range []Open{{caseC, 17, 2.4, 0.025}, {caseC, 8, 2, 0.5}, {caseC, 2, 2, 0}} {
		got, err := SolveOpen(t.Context(), system, Method2, nil)
		if !errors.Is(err, analytic.ErrUnstable) || !(got.Capacity > 0 && got.Capacity <= system.ArrivalRate) {
			t.Errorf("%+v: %+v, %v", system, got, err)
		}
	}
}

func TestStateCounts(t *testing.T) {
	for k := 1; k <= 12; k++ {
		listed := 0
		for r1 := range k {
			for r2 := range k - r1 { // not all are red
				for g1 := range k - r1 - r2 + 1 {
					listed += k - r1 - r2 - g1 + 1 // the values of g2
				}
			}
		}
		expect.Near(t, "Method I, closed", ClosedStates(Method1, k), float64(listed), 0)
		expect.Near(t, "exact", ClosedStates(Exact, k), float64(len(newExactChain(caseC, k).law)-(k+1)), 0)
	}
}

func TestRefusals(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		system Open
		method Method
		want   error
	}{
		{Open{box(0, 1, 1, 0), 2, 1, 0}, Exact, analytic.ErrInput},
		{Open{box(1, math.Inf(1), 1, 0), 2, 1, 0}, Exact, analytic.ErrInput},
		{Open{box(1, 1, 1, math.NaN()), 2, 1, 0}, Exact, analytic.ErrInput},
		{Open{box(1, 1, 1e-300, 0), 2, 1, 0}, Exact, analytic.ErrTooLarge},
		{Open{caseC, 0, 1, 0}, Method2, analytic.ErrInput},
		{Open{caseC, 2, 1, 0}, "method9", analytic.ErrInput},
		{Open{caseC, math.MaxInt, 1, 0}, Exact, analytic.ErrTooLarge},
		{Open{caseC, MaxMethod1 + 1, 1, 0}, Method1, analytic.ErrTooLarge},
		{Open{caseC, MaxMethod2 + 1, 1, 0}, Method2, analytic.ErrTooLarge},
		{Open{caseC, 9, 1, 0}, Exact, context.Canceled},
		{Open{caseC, 9, 1, 0}, Method1, context.Canceled},
	} {
		_, closed := SolveClosed(cancelled, Closed{c.system.Box, c.system.CPUs}, c.method, nil)
		_, open := SolveOpen(cancelled, c.system, c.method, nil)
		if !errors.Is(closed, c.want) || !errors.Is(open, c.want) {
			t.Errorf("%+v by %s: %v and %v, want %v", c.system, c.method, closed, open, c.want)
		}
	}
}

func TestConflictProbabilityAgainstBinomials(t *testing.T) {
	for _, c := range [][2]int64{{1, 1}, {9, 5}, {10, 5}, {100, 10}, {1e6, 1000}, {1e7, 99}, {1e7, 101}, {1e12, 1}, {1e12, 300}} {
		disjoint := new(big.Rat).SetFrac(new(big.Int).Binomial(c[0]-c[1], c[1]), new(big.Int).Binomial(c[0], c[1]))
		want, _ := disjoint.Sub(big.NewRat(1, 1), disjoint).Float64()
		expect.Near(t, fmt.Sprint(c), expect.Must(uniformConflict(c[0], c[1])), want, 1e-11)
	}
	expect.Near(t, "huge", expect.Must(uniformConflict(math.MaxInt64, 1e18)), 1, 0)
	if _, err := uniformConflict(5, 6); !errors.Is(err, analytic.ErrInput) {
		t.Errorf("6 items of 5: %v", err)
	}
}

func box(execute, validate, commit, conflict float64) Box {
	return Box{Execute: execute, Validate: validate, Commit: commit, Conflict: conflict}
}

func uniformConflict(items, touched int64) (float64, error) {
	p, _, err := Database{Items: items, Touched: []int{int(touched)}, Share: []float64{1}}.Conflict()
	return p, err
}
