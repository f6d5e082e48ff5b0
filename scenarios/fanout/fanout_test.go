package fanout_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/fanout"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func Example() {
	system, _ := fanout.New(fanout.Params{Leaves: 125, Work: dist.Deterministic(100), Merge: 0.1, Fanin: 5})
	result, _ := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
	fmt.Printf("%.1f\n", result.Metrics["response_time"].Value)
	// Output: 2.3
}

var fixed = sim.Options{Seed: 1, Replications: 16, Warmup: sim.NoWarmup, Jobs: 3000}

func TestAgreesWithTheExactAnswer(t *testing.T) {
	for _, flags := range []string{
		"--leaves 1 --work 3 --merge 1",
		"--leaves 1 --work 3 --merge 1 --fanin 1",
		"--leaves 16 --work exp:100 --merge 0.1",
		"--leaves 10 --work exp:100 --merge 2 --fanin 3",
		"--leaves 600 --work weibull:1ms:shape=0.7 --merge 1us --fanin 7",
		"--leaves 9 --work gamma:10:scv=5 --fanin 50",
		"--leaves 31 --work uniform:10:spread=0.5 --merge 0.05 --fanin 2",
	} {
		s := trial.Build(t, fanout.Model, flags)
		trial.Covers(t, flags, trial.Run(t, s, fixed), trial.Solve(t, s, "exact"))
	}
}

func TestMeasuredWork(t *testing.T) {
	s, err := fanout.New(fanout.Params{Leaves: 2, Work: dist.Empirical("two", []float64{2, 10}), Merge: 1})
	if err != nil {
		t.Fatal(err)
	}
	const want = 2 + 0.25*1 + 0.75*5
	if got := trial.Solve(t, s, "exact")["response_time"]; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	trial.Covers(t, "measured work", trial.Run(t, s, fixed), map[string]float64{"response_time": want})
}

func TestAConstantTimeMeetsADeadlineEqualToIt(t *testing.T) {
	s, o := trial.Build(t, fanout.Model, "--leaves 125 --work det:100 --merge 0.1 --fanin 5"), fixed
	o.Deadline, o.Jobs = 2.3, 100
	exact, _ := s.Methods[0].Solve(t.Context(), model.Query{Deadline: 2.3})
	if solved, simulated := exact.Metrics["deadline_miss"], trial.Run(t, s, o).Metrics["deadline_miss"].Value; solved != 0 ||
		simulated != 0 {
		t.Errorf("a share of %v is late by the solver, and %v by simulation", solved, simulated)
	}
}

func TestRefusals(t *testing.T) {
	if _, err := fanout.New(fanout.Params{Leaves: 2, Work: dist.Exponential(1), Fanin: 1}); !errors.Is(err, analytic.ErrInput) {
		t.Errorf("a fan-in of 1: got %v", err)
	}
	if _, err := sim.Run(t.Context(), trial.Build(t, fanout.Model, "--leaves 1e9 --work 1").Simulation, fixed); !errors.Is(err,
		sim.ErrTooLarge) {
		t.Errorf("too many leaves: got %v", err)
	}
}

func TestNoAllocationForAQuery(t *testing.T) {
	trial.Steady(t, trial.Build(t, fanout.Model, "--leaves 9 --work 1 --fanin 2"))
}

func TestAConstantQueryHasNoInterval(t *testing.T) {
	for name, e := range trial.Run(t, trial.Build(t, fanout.Model, "--leaves 8 --work det:2 --merge 0.1"), sim.Options{}).Metrics {
		if !(e.HalfWidth() <= 1e-9*e.Value) {
			t.Errorf("%s is %v", name, e)
		}
	}
}
