package batching

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

func TestSimulationMatchesTheChains(t *testing.T) {
	for _, flags := range append([]string{
		"--clients 1 --think 1 --batch-size 1 --batch-time 0.5",
		"--clients 6 --think 1 --batch-size 3,4 --batch-time 1,1/2 --share 0.5,0.5",
		"--clients 60 --servers 6 --think 1 --batch-size 2,3 --batch-time 0.5,0.2 --share 0.5,0.5",
		"--clients 9 --servers 9 --think det:1 --batch-size 1 --batch-time gamma:2:scv=3 --batcher-rate 2",
		"--clients 5 --think 1 --batch-size 9,5 --batch-time 1,1 --share 0,1",
	}, Model.Cases...) {
		s := trial.Build(t, Model, flags)
		trial.Covers(t, flags, trial.Run(t, s, sim.Options{}), trial.Solve(t, s, "exact"))
	}
}

// Times that are exponential in all but name take the path with an event a client.
func TestAnEventForEachClientGivesTheSameSystem(t *testing.T) {
	const flags = "--clients 30 --servers 2 --batch-size 4 --batch-time 0.4 --think "
	result := trial.Run(t, trial.Build(t, Model, flags+"gamma:1:scv=1.000001"), sim.Options{})
	trial.Covers(t, flags, result, trial.Solve(t, trial.Build(t, Model, flags+"1"), "exact"))
}

// Both batches form at time 1 and end at 1.5 and 2. They never meet again, and end
// at 3 and 3.5; the next ends at 4.5, and its jobs count, since they came before the horizon.
func TestConstantTimes(t *testing.T) {
	s := trial.Build(t, Model, "--clients 4 --think det:1 --batch-size 2 --batch-time det:0.5")
	got := trial.Run(t, s, sim.Options{Horizon: 4.25, Replications: 1}).Metrics
	for name, want := range map[string]float64{
		"throughput": 8 / 4.25, "response_time": 6.0 / 10, "wait_time": 1.0 / 10, "wait_probability": 0.2,
		"utilization": 2.25 / 4.25, "queue_length": 1 / 4.25, "unfinished": 2,
	} {
		if !(math.Abs(got[name].Value-want) < 1e-12) {
			t.Errorf("%s: got %g, want %g", name, got[name].Value, want)
		}
	}
}

// A batch that began again after each preemption would keep the servers busier.
// The servers never idle and finish in waves, so every replication ends at the same
// point of a wave.
func TestSaturatedServersOfConstantTimeRunAtTheirRate(t *testing.T) {
	s := trial.Build(t, Model, "--clients 1000 --servers 10 --think 1 --batch-size 10 --batch-time det:1")
	result := trial.Run(t, s, sim.Options{Seed: 1})
	trial.Covers(t, "saturated", result, map[string]float64{"throughput": 100, "response_time": 9})
	if result.Warmup > 100*1000 {
		t.Errorf("the warm-up took %d jobs, over 100 for each client", result.Warmup)
	}
}

func TestPreemptedBatchesResume(t *testing.T) {
	s := trial.Build(t, Model, "--clients 20 --servers 3 --think 1 --batch-size 1,4 --batch-time det:0.3,det:2 --share 0.6,0.4")
	m := trial.Run(t, s, sim.Options{}).Metrics
	work := m["class1.throughput"].Value*0.3 + m["class2.throughput"].Value*2/4
	if busy := 3 * m["utilization"].Value; !(math.Abs(busy/work-1) < 2e-3) {
		t.Errorf("%g servers are busy with %g of work", busy, work)
	}
	for _, law := range s.Laws {
		if left, right := law.Sides(func(name string) float64 { return m[name].Value }); !(math.Abs(left/right-1) < 0.02) {
			t.Errorf("%s: %g against %g", law.Name, left, right)
		}
	}
}

// Clients with a server each and batches of one are independent, so the mean field is their mean.
func TestStateAtATime(t *testing.T) {
	s := trial.Build(t, Model, "--clients 50 --servers 50 --think 1 --batch-size 1 --batch-time 1 --at 0.7")
	want := 25 + 25*math.Exp(-1.4)
	if got := trial.Solve(t, s, "mean-field")["active_clients"]; !(math.Abs(got-want) < 1e-6) {
		t.Errorf("the mean field has %g active clients, want %g", got, want)
	}
	trial.Covers(t, "at 0.7", trial.Run(t, s, sim.Options{}), map[string]float64{"active_clients": want, "jobs": 50 - want})
}

func TestBatchTimes(t *testing.T) {
	for text, want := range map[string][2]string{ // as reported, and for a batch of 4
		"2":                       {"exp:2", "exp:2"},
		"det:20ms":                {"det:0.02", "det:0.02"},
		"Linear:1/4:1":            {"linear:0.25:1", "exp:2"},
		"linear:0:1s":             {"linear:0:1", "exp:1"},
		"power:250ms:0.5":         {"power:0.25:0.5", "exp:0.5"},
		"log:1:0":                 {"log:1:0", fmt.Sprint("exp:", math.Log(4))},
		"linear:1s:1s:det":        {"linear:1:1:det", "det:5"},
		"linear:1:1:erlang:k=10":  {"linear:1:1:erlang:k=10", "erlang:5:k=10"},
		"power:1:-1:gamma:scv=.5": {"power:1:-1:gamma:scv=0.5", "gamma:0.25:scv=0.5"},
	} {
		time, spelled, err := readBatchTime(new(notation.Reader), text)
		if err != nil || spelled != want[0] || time(4).String() != want[1] {
			t.Errorf("%s: got %q, %v; want %q", text, spelled, err, want)
		}
	}
}

func TestBadInputNamesItsFlag(t *testing.T) {
	for flags, says := range map[string]string{
		"--batch-size 7 --batch-time 1":                                      "--batch-size: a batch of 7 can never fill",
		"--batch-size 4,4 --batch-time 1,1 --share 0.5,0.5":                  "raise --clients to 7",
		"--batch-size 1,1,1 --batch-time 1,1,1":                              "--batch-size",
		"--batch-size 2 --batch-time 0,5":                                    "commas separate job types",
		"--batch-size 2,2 --batch-time 1,1":                                  "--share",
		"--batch-size 2,2 --batch-time 1,1 --share 0.5,0.5 --batcher-rate 1": "--batcher-rate",
		"--batch-size 1 --batch-time log:1:0":                                "--batch-time: the mean for a batch of 1",
		"--batch-size 6 --batch-time power:1:999":                            "--batch-time: the mean",
		"--batch-size 2 --batch-time linear:1":                               "two numbers",
		"--batch-size 2 --batch-time linear:1:1:1":                           "only a shape",
		"--batch-size 2 --batch-time linear:1ms:1ms":                         "has a unit",
		"--batch-size 2 --batch-time lin:1:1":                                "linear:a:b",
	} {
		_, _, err := Model.Build(new(notation.Reader), trial.Settings("--clients 6 --think 1 "+flags))
		if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want it to say %q", flags, err, says)
		}
	}
}

func TestExactNeedsExponentialTimes(t *testing.T) {
	for _, flags := range []string{
		"--think det:1 --batch-size 2 --batch-time 1",
		"--think 1 --batch-size 1 --batch-time det:1",
		"--think det:1 --batch-size 1,1 --batch-time 1,2 --share 0.5,0.5",
	} {
		if exact := trial.Build(t, Model, "--clients 6 "+flags).Methods[0]; exact.Unfit == "" {
			t.Errorf("%s: %s claims to apply", flags, exact.Name)
		}
	}
}

func TestAHeavyThinkTimeReachesResponsesOnlyThroughTheBatch(t *testing.T) {
	for size, want := range map[int]float64{1: math.Inf(1), 6: 3.5, 10: 1.5} {
		s := trial.Build(t, Model, fmt.Sprint("--clients 10 --think pareto:1:shape=1.5 --batch-time 1 --batch-size ", size))
		if got := s.Simulation.Tail("response_time"); got != want {
			t.Errorf("batches of %d: moments end at %g, want %g", size, got, want)
		}
	}
}

func TestTooManyClientsAreRefused(t *testing.T) {
	s := trial.Build(t, Model, "--clients 1e12 --think det:1 --batch-size 2 --batch-time 1")
	if _, err := sim.Run(t.Context(), s.Simulation, sim.Options{}); !errors.Is(err, sim.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestNoAllocationPerJob(t *testing.T) {
	for _, flags := range Model.Cases {
		trial.Steady(t, trial.Build(t, Model, flags))
	}
}

func BenchmarkSimulate(b *testing.B) {
	for _, think := range []string{"exp:1", "erlang:1:k=2"} {
		for _, clients := range []int{100, 10_000, 1_000_000} {
			b.Run(fmt.Sprintf("think=%s/clients=%d", think, clients), func(b *testing.B) {
				trial.Time(b, trial.Build(b, Model, fmt.Sprintf("--clients %d --servers %d --think %s --batch-size 10 --batch-time 1",
					clients, clients/20, think)))
			})
		}
	}
}
