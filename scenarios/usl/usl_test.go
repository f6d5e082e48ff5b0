package usl_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/usl"
)

func Example() {
	system, _ := usl.New(usl.Params{UnitThroughput: 90, Contention: 0.04, Coherency: 0.0006})
	solution, _ := system.Methods[0].Solve(context.Background(), model.Query{})
	fmt.Printf("the peak is at %.0f workers\n", solution.Metrics["peak_concurrency"])
	// Output: the peak is at 40 workers
}

func TestOnlyFiguresThatExistAreGiven(t *testing.T) {
	for flags, want := range map[string]map[string]float64{
		"--concurrency 8": {"throughput": 8, "speedup": 8, "efficiency": 1},
		"--concurrency 5 --contention 0.25 --unit-throughput 2/ms": {
			"throughput": 5000, "speedup": 2.5, "efficiency": 0.5, "ceiling": 8000,
		},
		"--coherency 0.01": {"peak_concurrency": 10, "peak_throughput": 10 / 1.9},
	} {
		got := trial.Solve(t, trial.Build(t, usl.Model, flags), "exact")
		if !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-12 }) {
			t.Errorf("%s: got %v, want %v", flags, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, p := range []usl.Params{
		{}, {Contention: 1.5}, {Contention: -0.1}, {Contention: math.NaN()}, {Coherency: -1}, {Concurrency: 0.5},
		{UnitThroughput: math.Inf(1), Contention: 1},
	} {
		if _, err := usl.New(p); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("%+v: got %v", p, err)
		}
	}
}
