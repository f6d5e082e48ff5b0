package fleet_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/fleet"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func Example() {
	for _, policy := range []fleet.Policy{fleet.Random, fleet.Choices, fleet.LeastBusy} {
		system, _ := fleet.New(fleet.Params{Servers: 50, Load: 0.5, Service: dist.Exponential(1), Policy: policy})
		result, _ := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
		fmt.Printf("%s: %.1f\n", policy, result.Metrics["response_time"].Value)
	}
	// Output:
	// random: 2.0
	// choices: 1.3
	// least-busy: 1.0
}

var fixed = sim.Options{Seed: 1, Replications: 16, Warmup: 2000, Jobs: 15_000}

func build(t testing.TB, p fleet.Params) *model.System {
	t.Helper()
	s, err := fleet.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func simulate(t *testing.T, p fleet.Params) *sim.Result {
	t.Helper()
	return trial.Run(t, build(t, p), fixed)
}

// Each server is an M/M/1 queue at load 0.8, which relaxes in 1/(1 − √0.8)² = 90 service
// times. The fleet completes 3,600 jobs meanwhile.
func TestWarmupOutlastsTheServersMemory(t *testing.T) {
	s := build(t, fleet.Params{Servers: 50, Load: 0.8, Service: dist.Exponential(1), Policy: fleet.Random})
	for _, events := range []bool{false, true} {
		result := trial.Run(t, s, sim.Options{Seed: 1, Precision: 0.05, EventsOnly: events})
		if result.Warmup < 2*3600 {
			t.Errorf("the %s kernel warmed up for %d jobs", result.Kernel, result.Warmup)
		}
		trial.Covers(t, result.Kernel, result, map[string]float64{"response_time": 5})
	}
}

func TestAgreesWithExactAnswers(t *testing.T) {
	for _, p := range []fleet.Params{
		{Policy: fleet.Random}, {Policy: fleet.RoundRobin}, {Policy: fleet.LeastWork}, {Policy: fleet.Central},
		{Policy: fleet.Choices, Choices: 1}, {Policy: fleet.Random, Service: dist.Deterministic(1)},
	} {
		if p.Servers, p.Load = 5, 0.7; p.Service.IsZero() {
			p.Service = dist.Exponential(1)
		}
		exact := trial.Solve(t, build(t, p), "exact")
		maps.DeleteFunc(exact, func(_ string, x float64) bool { return math.IsNaN(x) })
		trial.Covers(t, string(p.Policy), simulate(t, p), exact)
	}
}

func TestTheRecursionAndTheEventsSeeTheSameJobs(t *testing.T) {
	for _, policy := range []fleet.Policy{fleet.Random, fleet.RoundRobin} {
		s, o := build(t, fleet.Params{Servers: 12, Load: 0.6, Service: dist.Gamma(1, 2), Policy: policy}), fixed
		o.NoControls = true // the two kernels have different ones
		recursion := trial.Run(t, s, o)
		o.EventsOnly = true
		events := trial.Run(t, s, o)
		if recursion.Kernel == events.Kernel || len(recursion.Metrics) != len(events.Metrics) {
			t.Fatalf("%s: got %v and %v", policy, recursion, events)
		}
		// They differ only by the jobs present at the two ends, and by the census's sampling.
		for name, e := range events.Metrics {
			if got := recursion.Metrics[name]; got.Value != e.Value && !(math.Abs(got.Value-e.Value) <= got.HalfWidth()) {
				t.Errorf("%s: %s is %v by recursion and %v on events", policy, name, got, e)
			}
		}
	}
}

func TestLeastWorkIsTheCentralQueueJobForJob(t *testing.T) {
	p := fleet.Params{Servers: 7, Load: 0.9, Service: dist.Lognormal(1, 3), DispatchCost: 0.1, Policy: fleet.Central}
	central := simulate(t, p)
	p.Policy = fleet.LeastWork
	leastWork := simulate(t, p)
	for _, name := range []string{"response_time", "wait_time_m2", "jobs", "server_jobs"} {
		if a, b := central.Metrics[name].Value, leastWork.Metrics[name].Value; math.Abs(a/b-1) > 1e-9 {
			t.Errorf("%s is %v under central and %v under least-work", name, a, b)
		}
	}
}

func TestChoosingAmongAllIsLeastBusy(t *testing.T) {
	p := fleet.Params{Servers: 6, Load: 0.8, Service: dist.Exponential(1), Policy: fleet.Choices, Choices: 6}
	all, _ := simulate(t, p).At("response_time", 0.999)
	p.Policy = fleet.LeastBusy
	least, _ := simulate(t, p).At("response_time", 0.999)
	if all.Low > least.High || least.Low > all.High {
		t.Errorf("six choices give %v, and least-busy %v", all, least)
	}
}

// The reference, 2.8003 jobs a server, is from the runs of Nicolas Gast's rmf_tool.
func TestTwoChoicesOnTenServers(t *testing.T) {
	r := simulate(t, fleet.Params{Servers: 10, Load: 0.9, Service: dist.Exponential(1), Policy: fleet.Choices, Replacement: true})
	trial.Covers(t, "two choices", r, map[string]float64{"server_jobs": 2.8003})
}

// Servers this idle never queue a job that is placed with care, so only the M/D/1 dispatcher delays it.
func TestTheDispatcherPaysForEachProbe(t *testing.T) {
	for policy, time := range map[fleet.Policy]float64{
		fleet.Central: 0.2, fleet.Choices: 0.22, fleet.LeastBusy: 0.6, fleet.LeastWork: 0.6,
	} {
		r := simulate(t, fleet.Params{
			Servers: 40, ArrivalRate: 1, Service: dist.Deterministic(0.1), Policy: policy, DispatchCost: 0.2, ProbeCost: 0.01,
		})
		response := 0.1 + time + time*time/(2*(1-time))
		trial.Covers(t, string(policy), r, map[string]float64{
			"response_time": response, "jobs": response, "dispatcher.utilization": time, "server_jobs": 0.1 / 40,
		})
	}
}

func TestRefusals(t *testing.T) {
	p := fleet.Params{Servers: 500, Load: 0.9, Service: dist.Exponential(1), Policy: fleet.LeastBusy, ProbeCost: 1e-5}
	_, err := build(t, p).Stability(t.Context())
	if !errors.Is(err, analytic.ErrUnstable) || !strings.Contains(err.Error(), "dispatcher") ||
		!strings.Contains(err.Error(), "capacity is 200,") {
		t.Errorf("a slow dispatcher: got %v", err)
	}
	p.Policy, p.Choices = fleet.Choices, 501
	if _, err := fleet.New(p); !errors.Is(err, analytic.ErrInput) {
		t.Errorf("more choices than servers: got %v", err)
	}
	p.Servers = 1e9
	if _, err := sim.Run(t.Context(), build(t, p).Simulation, fixed); !errors.Is(err, sim.ErrTooLarge) {
		t.Errorf("too many servers: got %v", err)
	}
}

func TestAHeavyTailHurtsOnlyThePoliciesThatCannotAvoidIt(t *testing.T) {
	for policy, want := range map[fleet.Policy]float64{
		fleet.Random: 0.75, fleet.RoundRobin: 0.75, fleet.Choices: 1.5, fleet.LeastBusy: 1.75,
	} {
		s := build(t, fleet.Params{Servers: 20, Load: 0.5, Service: dist.Pareto(1, 1.75), Policy: policy})
		if got := s.Simulation.Tail("wait_time"); got != want {
			t.Errorf("%s: the wait's moments end at %v, want %v", policy, got, want)
		}
	}
}

func TestNoAllocationForAJob(t *testing.T) {
	for _, policy := range policies {
		trial.Steady(t, build(t, fleet.Params{Servers: 20, Load: 0.7, Service: dist.Exponential(1), Policy: policy, DispatchCost: 0.01}))
	}
}
