package validation

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

func TestVerdicts(t *testing.T) {
	e := sim.Estimate{Value: 100, Low: 99, High: 101}
	exact, upper, lower := Solution{Kind: model.Exact}, Solution{Kind: model.Bound}, Solution{Kind: model.Bound, Lower: true}
	for i, c := range []struct{ got, want Verdict }{
		{strictly(exact, 99, e, rounding), Agrees},
		{strictly(exact, 98.9, e, rounding), Disagrees},
		{strictly(exact, 101.1, e, rounding), Disagrees},
		{strictly(upper, 500, e, rounding), Holds},
		{strictly(upper, 99.5, e, rounding), Holds},
		{strictly(upper, 98, e, rounding), Violated},
		{strictly(lower, 1, e, rounding), Holds},
		{strictly(lower, 102, e, rounding), Violated},
		{strictly(exact, 1e-9, sim.Estimate{High: 1e-4}, rounding), Agrees},
		{approximate(103, e, 0.05), Within}, {approximate(105, e, 0.05), Undecided}, {approximate(107, e, 0.05), Outside},
		{approximate(96, e, 0.05), Within}, {approximate(95, e, 0.05), Undecided}, {approximate(94, e, 0.05), Outside},
		{approximate(-100, e, 0.05), Outside}, {approximate(0, sim.Estimate{}, 0.05), Within},
		{approximate(1e-9, sim.Estimate{High: 1e-4}, 0.05), Undecided},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %s, want %s", i, c.got, c.want)
		}
	}
}

// The check may fail 1 time in 100, so 8 failures in 200 have a chance of 0.001.
func TestShortRunsRaiseNoMoreFalseAlarms(t *testing.T) {
	system, err := queue.New(queue.Params{ArrivalRate: 0.5, Service: dist.Exponential(1)})
	if err != nil {
		t.Fatal(err)
	}
	for _, run := range []sim.Options{{Replications: 2, Jobs: 1}, {Replications: 2, Jobs: 1000}, {Replications: 3, Jobs: 100}} {
		alarms := 0
		for run.Seed = range uint64(200) {
			p, err := Check(t.Context(), system, Options{Run: run})
			if err != nil {
				t.Fatal(err)
			}
			if slices.ContainsFunc(p.Checks, func(j Judgement) bool { return j.Verdict.Refutes() }) {
				alarms++
			}
		}
		if alarms >= 8 {
			t.Errorf("%d replications of %d jobs: %d false alarms in 200", run.Replications, run.Jobs, alarms)
		}
	}
}

// No job waits in the run, so the response time never varies. In truth one in millions does.
func TestWhatNeverVariedRaisesNoAlarm(t *testing.T) {
	for _, p := range []queue.Params{
		{ArrivalRate: 1.5, Service: dist.Deterministic(1), Servers: 10, Discipline: resource.PS},
		{ArrivalRate: 1.0 / 3600, Service: dist.Deterministic(0.001)},
	} {
		s, err := queue.New(p)
		if err != nil {
			t.Fatal(err)
		}
		point, err := Check(t.Context(), s, Options{})
		if err != nil || len(point.Checks) == 0 {
			t.Fatal(point, err)
		}
		for _, j := range point.Checks {
			if j.Verdict.Refutes() {
				t.Errorf("%+v: %s by %s %s", p, j.Metric, j.Method, j.Verdict)
			}
		}
	}
}

func TestAMisspeltFigureIsAnError(t *testing.T) {
	for name, refused := range map[string]bool{"response-time": true, "latency_p99": true, "capacity": false, "response_time_p75": false} {
		system, err := queue.New(queue.Params{ArrivalRate: 0.5, Service: dist.Exponential(1)})
		if err != nil {
			t.Fatal(err)
		}
		solve := func(context.Context, model.Query) (model.Solution, error) {
			return model.Solution{Metrics: map[string]float64{name: 1e6, "throughput": 0.5}}, nil
		}
		system.Methods = []model.Method{{Name: "mine", Kind: model.Exact, Solve: solve}}
		if _, err := Check(t.Context(), system, Options{Run: sim.Options{Precision: 0.1}}); BadInput(err) != refused {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A value that lies beyond the interval at 99.99% is refuted alone, but is to be expected among a thousand.
func TestExactFiguresShareTheChanceOfAFalseAlarm(t *testing.T) {
	system, err := queue.New(queue.Params{ArrivalRate: 0.5, Service: dist.Exponential(1)})
	if err != nil {
		t.Fatal(err)
	}
	o := Options{Run: sim.Options{Replications: 32, Jobs: 5000, NoControls: true}}
	p, err := Simulate(t.Context(), system, o)
	if err != nil {
		t.Fatal(err)
	}
	wide, _ := p.Simulation.At(model.ResponseTime, 0.9999)
	low := model.Formula("low", model.Exact, func() (map[string]float64, error) {
		return map[string]float64{model.ResponseTime: wide.Low}, nil
	})
	for figures, want := range map[int]Verdict{1: Disagrees, 1000: Agrees} {
		system.Methods = slices.Repeat([]model.Method{low}, figures)
		if p, err = Check(t.Context(), system, o); err != nil || len(p.Checks) != figures || p.Checks[0].Verdict != want {
			t.Errorf("among %d figures: %+v, %v", figures, p.Judgement("low", model.ResponseTime), err)
		}
	}
}

// A third of the jobs take 1, and the others 4.
func TestQuantilesFollowFromATailWithSteps(t *testing.T) {
	tail := func(t float64) float64 {
		return (dist.Deterministic(1).Survival(t) + 2*dist.Deterministic(4).Survival(t)) / 3
	}
	s := Solution{found: model.Solution{Metrics: map[string]float64{"response_time_p99": 4}, Tail: tail}}
	for p, want := range map[float64]float64{0.2: 1, 0.5: 4, 0.9999: 4} {
		if x, ok := s.Quantile(model.ResponseTime, p); !ok || math.Abs(x-want) > 1e-12 {
			t.Errorf("the quantile %g is %g, not %g", p, x, want)
		}
	}
}

func TestAJudgementIsFoundByItsMethodAndMetric(t *testing.T) {
	p := Point{Checks: []Judgement{
		{Method: "exact", Metric: "a"}, {Method: "exact", Metric: "c"}, {Method: "bound", Metric: "b"}, {Method: "bound", Metric: "c"},
		{Method: "bound", Metric: "a", Window: new(0.0)}, {Method: "exact", Metric: "b", Window: new(0.0)},
	}}
	for i, j := range p.Checks {
		if got := p.Judgement(j.Method, j.Metric); j.Window == nil && got != &p.Checks[i] || j.Window != nil && got != nil {
			t.Errorf("%s by %s has the judgement %v", j.Metric, j.Method, got)
		}
	}
}
