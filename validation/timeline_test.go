package validation_test

import (
	"context"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/schedule"
	"github.com/sojourn-sim/sojourn/validation"
)

// steps returns the schedule of a time, its value, the next time and so on.
func steps(numbers ...float64) schedule.Schedule {
	var points []schedule.Point
	for i := 0; i < len(numbers); i += 2 {
		points = append(points, schedule.Point{Time: numbers[i], Value: numbers[i+1]})
	}
	return schedule.New(points...)
}

type transientCase struct {
	name           string
	params         queue.Params
	horizon, every float64
}

func transientCases() []transientCase {
	spike := queue.Params{Service: dist.Exponential(1), Servers: 4}
	spike.ArrivalSchedule = steps(0, 2, 20, 6, 40, 2)
	ramp := queue.Params{Service: dist.Exponential(1), Servers: 3, Limit: 10}
	ramp.ArrivalSchedule, ramp.Ramp = steps(0, 2, 30, 5, 45, 2), true
	outage := queue.Params{ArrivalRate: 3, Service: dist.Exponential(1), Patience: dist.Exponential(2)}
	outage.ServerSchedule = steps(0, 4, 10, 0, 15, 1, 20, 5)
	return []transientCase{{"spike", spike, 80, 10}, {"ramp", ramp, 60, 10}, {"outage", outage, 40, 5}}
}

// windowCoverage returns the share of the windows' intervals that hold the forward method's figure.
func windowCoverage(tb testing.TB, c transientCase, run sim.Options, seeds uint64) float64 {
	system, err := queue.New(c.params)
	if err != nil {
		tb.Fatal(err)
	}
	run.Horizon, run.Every = c.horizon, c.every
	exact, err := validation.Solve(context.Background(), system, validation.Options{Run: run})
	if err != nil {
		tb.Fatal(err)
	}
	var covered, all float64
	for run.Seed = 1; run.Seed <= seeds; run.Seed++ {
		p, err := validation.Simulate(context.Background(), system, validation.Options{Run: run})
		if err != nil {
			tb.Fatal(err)
		}
		for i, w := range exact.Solution("forward").Timeline {
			for _, name := range []string{"jobs", "queue_length", "throughput", "loss_probability"} {
				want, ok := w.Metrics[name]
				if e := p.Simulation.Timeline[i].Metrics[name]; ok && e.Low <= want && want <= e.High {
					covered++
				}
				if ok {
					all++
				}
			}
		}
	}
	return covered / all
}

func TestTheWindowsIntervalsHoldTheForwardFigures(t *testing.T) {
	for _, c := range transientCases() {
		if share := windowCoverage(t, c, sim.Options{Replications: 32}, 25); share < 0.92 || share > 0.995 {
			t.Errorf("%s: %.1f%% of the 95%% intervals cover", c.name, 100*share)
		}
	}
}

// The values are from a separate integration of the forward equations.
func TestForwardGivesKnownFigures(t *testing.T) {
	system, err := queue.New(transientCases()[0].params)
	if err != nil {
		t.Fatal(err)
	}
	p, err := validation.Solve(t.Context(), system, validation.Options{Run: sim.Options{Horizon: 80, Every: 10}})
	if err != nil {
		t.Fatal(err)
	}
	windows := p.Solution("forward").Timeline
	for _, pair := range [][2]float64{
		{windows[3].Metrics["jobs"], 34.03296272}, {windows[4].Metrics["throughput"], 3.947969707},
		{windows[2].Metrics["queue_length"], 9.927266676},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 1e-7 {
			t.Errorf("got %.10g, want %.10g", pair[0], pair[1])
		}
	}
}

func TestCheckRefutesAWrongWindow(t *testing.T) {
	c := transientCases()[0]
	system, err := queue.New(c.params)
	if err != nil {
		t.Fatal(err)
	}
	late := c.params
	late.ArrivalSchedule = steps(0, 2, 22, 6, 42, 2)
	other, err := queue.New(late)
	if err != nil {
		t.Fatal(err)
	}
	system.Methods = other.Methods
	p, err := validation.Check(t.Context(), system, validation.Options{Run: sim.Options{Horizon: 80, Every: 10, Replications: 500}})
	if err != nil {
		t.Fatal(err)
	}
	windows := p.Timeline()
	if before, during := windows[1].Judgement("forward", "jobs"), windows[2].Judgement("forward", "jobs"); before.Verdict.Refutes() ||
		!during.Verdict.Refutes() {
		t.Errorf("a spike that is 2 late: before it %s, and in it %s", before.Verdict, during.Verdict)
	}
}

// A queue's length is the difference of two areas, whose rounding must not pass for jobs that wait.
func TestAWindowInWhichNoJobWaitsHasNoQueue(t *testing.T) {
	p := queue.Params{ArrivalRate: 20, Service: dist.Exponential(1)}
	p.ServerSchedule = steps(0, 0, 1, 100)
	system, err := queue.New(p)
	if err != nil {
		t.Fatal(err)
	}
	run, err := sim.Run(t.Context(), system.Simulation, sim.Options{Seed: 1, Replications: 32, Horizon: 10, Every: 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range run.Timeline[1:] {
		if e := w.Metrics["queue_length"]; e.Value != 0 {
			t.Errorf("from time %v the queue is %v", w.Start, e)
		}
	}
}
