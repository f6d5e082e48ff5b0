package fanout_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/fanout"
)

func Example() {
	query := fanout.Query{Leaves: 125, Work: fanout.Work{Mean: 100}, Merge: 0.1}
	flat, _ := query.Solve()
	query.Fanin = 5
	tree, _ := query.Solve()
	fmt.Printf("flat %.1f, tree %.1f\n", flat.Mean, tree.Mean)
	// Output: flat 13.3, tree 2.3
}

func moments(t *testing.T, q fanout.Query, mean, m2 float64) {
	t.Helper()
	got, err := q.Solve()
	same := func(got, want float64) bool { return got == want || math.Abs(got/want-1) < 1e-9 }
	if err != nil || !same(got.Mean, mean) || !same(got.M2, m2) {
		t.Errorf("%+v: moments %.12g and %.12g (%v), want %.12g and %.12g", q, got.Mean, got.M2, err, mean, m2)
	}
}

func TestExponentialWorkGivesHarmonicNumbers(t *testing.T) {
	for _, leaves := range []int{1, 16, 1_000_000} {
		for _, work := range []float64{1e-9, 100, 1e12} {
			var mean, variance float64
			for k := 1; k <= leaves; k++ {
				stage := work / float64(leaves) / float64(k)
				mean, variance = mean+stage, variance+stage*stage
			}
			moments(t, fanout.Query{Leaves: leaves, Work: exponential(work)}, mean, variance+mean*mean)
		}
	}
}

func TestUniformAndParetoWork(t *testing.T) {
	const n = 20.0
	uniform := fanout.Work{Mean: 1.5, Tail: func(x float64) float64 { return min(1, max(0, 2-x)) }}
	moments(t, fanout.Query{Leaves: n, Work: uniform}, (1+n/(n+1))/n, (1+2*n/(n+1)+n/(n+2))/n/n)
	for _, a := range []float64{1.01, 2, 2.01, 50} {
		pareto := fanout.Work{Mean: a / (a - 1), TailIndex: a, Tail: func(x float64) float64 { return min(1, math.Pow(x, -a)) }}
		moment := func(k float64) float64 {
			return math.Gamma(n+1) * math.Gamma(max(0, 1-k/a)) / math.Gamma(n+1-k/a) / math.Pow(n, k)
		}
		moments(t, fanout.Query{Leaves: n, Work: pareto}, moment(1), moment(2))
	}
}

// gather merges finish times level by level, as the model is described.
func gather(done []float64, fanin int, merge float64) float64 {
	var next []float64
	for children := range slices.Chunk(done, fanin) {
		next = append(next, slices.Max(children)+merge*float64(len(children)))
	}
	if len(next) == 1 {
		return next[0]
	}
	return gather(next, fanin, merge)
}

func TestEveryTreeAgainstEveryOutcome(t *testing.T) {
	samples := []float64{9, 2}
	for leaves := 1; leaves <= 11; leaves++ {
		for fanin := 2; fanin <= leaves+1; fanin++ {
			var mean, m2 float64
			for outcome := range 1 << leaves {
				done := make([]float64, leaves)
				for i := range done {
					done[i] = samples[outcome>>i&1] / float64(leaves)
				}
				time := gather(done, fanin, 0.3)
				mean += math.Ldexp(time, -leaves)
				m2 += math.Ldexp(time*time, -leaves)
			}
			moments(t, fanout.Query{Leaves: leaves, Work: fanout.Work{Samples: samples}, Merge: 0.3, Fanin: fanin}, mean, m2)
		}
	}
}

func TestQuantiles(t *testing.T) {
	constant, _ := fanout.Query{Leaves: 64, Work: fanout.Work{Mean: 100}, Merge: 0.1}.Solve()
	random, _ := fanout.Query{Leaves: 16, Work: exponential(16), Merge: 0.1}.Solve()
	for _, c := range [][2]float64{
		{constant.Quantile(0.5), 7.9625},
		{random.Quantile(0.99), 1.6 - math.Log(1-math.Pow(0.99, 1.0/16))},
	} {
		if math.Abs(c[0]-c[1]) > 1e-9 {
			t.Errorf("got %.12g, want %.12g", c[0], c[1])
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, q := range []fanout.Query{
		{}, {Leaves: 2, Fanin: 1}, {Leaves: 2, Merge: -1}, {Leaves: 2, Work: fanout.Work{Mean: math.NaN()}},
		{Leaves: 2, Work: fanout.Work{Samples: []float64{1, -1}}}, {Leaves: 2, Work: fanout.Work{Mean: 1, TailIndex: 1}},
	} {
		if _, err := q.Solve(); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("%+v: got %v", q, err)
		}
	}
	if _, err := (fanout.Query{Leaves: fanout.MaxLeaves + 1}).Solve(); !errors.Is(err, analytic.ErrTooLarge) {
		t.Errorf("too many leaves: got %v", err)
	}
}

func exponential(mean float64) fanout.Work {
	return fanout.Work{Mean: mean, Tail: func(x float64) float64 { return math.Exp(-x / mean) }}
}
