package parallel

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func TestSimulationMatchesTheExactCases(t *testing.T) {
	for _, flags := range []string{
		"--servers 10 --degree 1 --load 0.6 --levels 4",
		"--servers 4 --degree 4 --load 0.6 --levels 4",
		"--servers 3 --degree 3 --load 0.5 --service uniform:3:spread=1 --levels 2",
		"--servers 1e9 --degree 1e9 --load 0.5 --levels 2",
		"--servers 1000 --degree 1 --load 1e-6",
		"--servers 30000 --degree 1 --load 0.02 --levels 2",
		"--servers 30000 --degree 1 --load 0.02 --levels 2 --service det:1",
	} {
		s := trial.Build(t, Model, flags)
		trial.Covers(t, flags, trial.Run(t, s, sim.Options{}), trial.Solve(t, s, "exact"))
	}
}

// The values are from a separate solution of the chain on the jobs of each pair of servers.
func TestBothSchemesMatchTheChain(t *testing.T) {
	for _, scheme := range []string{"false", "true"} {
		for flags, want := range map[string]map[string]float64{
			"--servers 3 --load 0.5": {"response_time": 0.8921215829, "server_jobs": 0.8921215829, "idle_probability": 0.5},
			"--servers 4 --load 0.2": {"response_time": 0.5945547072, "server_jobs": 0.2378218829, "idle_probability": 0.8},
		} {
			flags += " --degree 2 --track-work " + scheme
			trial.Covers(t, flags, trial.Run(t, trial.Build(t, Model, flags), sim.Options{Precision: 0.005}), want)
		}
	}
}

// The uniformization draws no sizes, yet must give the whole law of the response time.
func TestSchemesAgreeOnDistributions(t *testing.T) {
	const flags = "--servers 30 --degree 3 --load 0.7 --levels 4 --track-work "
	quick := trial.Run(t, trial.Build(t, Model, flags+"false"), sim.Options{Seed: 1})
	tracked := trial.Run(t, trial.Build(t, Model, flags+"true"), sim.Options{Seed: 2})
	for name := range quick.Metrics {
		if d := sim.Difference(quick.Samples(name), tracked.Samples(name), 0.9999); !(d.Low <= 0 && 0 <= d.High) {
			t.Errorf("%s differs by %+v", name, d)
		}
	}
}

// The mean field is an approximation: a separate simulation puts it 1.7% low here.
func TestMeanFieldIsBelowTheSimulation(t *testing.T) {
	s := trial.Build(t, Model, "--servers 1000 --degree 2 --load 0.9")
	result := trial.Run(t, s, sim.Options{Replications: 16, Warmup: 100_000, Jobs: 400_000})
	got, _ := result.At("server_jobs", 0.999)
	if theory := trial.Solve(t, s, "mean-field")["server_jobs"]; !(theory < got.Low && got.High < 1.035*theory) {
		t.Errorf("the mean field has %g, and the simulation %+v", theory, got)
	}
}

// With a degree of 1 the servers are independent, so the mean field's path is exact.
func TestStateAtATime(t *testing.T) {
	for _, flags := range []string{"--load 0.8 --at 3", "--load 2 --at 4 --service 2 --track-work true"} {
		s := trial.Build(t, Model, "--servers 100 --degree 1 --levels 3 "+flags)
		trial.Covers(t, flags, trial.Run(t, s, sim.Options{}), trial.Solve(t, s, "mean-field"))
	}
}

func TestRefusals(t *testing.T) {
	_, _, err := Model.Build(new(notation.Reader), trial.Settings("--servers 3 --degree 4 --load 0.5"))
	if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), "--degree") {
		t.Errorf("a degree above the servers: got %v", err)
	}
	if _, err := trial.Build(t, Model, "--servers 3 --degree 2 --load 1").Stability(t.Context()); !errors.Is(err, analytic.ErrUnstable) {
		t.Errorf("a load of 1: got %v", err)
	}
	for _, flags := range []string{"--servers 1e12 --degree 2", "--servers 1e6 --degree 1e5"} {
		if _, err := sim.Run(t.Context(), trial.Build(t, Model, flags+" --load 0.5").Simulation, sim.Options{}); !errors.Is(err,
			sim.ErrTooLarge) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}

// A deal leaves a fraction of the last, so their number hardly grows with the queues.
func TestDealsStayFewUnderHeavyLoad(t *testing.T) {
	for flags, most := range map[string]float64{"--degree 1 --load 0.99": 1, "--degree 2 --load 0.99": 6} {
		s := trial.Build(t, Model, "--servers 20 --service det:1 "+flags)
		result := trial.Run(t, s, sim.Options{Replications: 1, Jobs: 100_000, Warmup: sim.NoWarmup})
		if deals := float64(result.Events)/float64(result.Jobs) - 1; math.Round(deals) > most {
			t.Errorf("%s: %.1f deals a job", flags, deals)
		}
	}
}

// From this size the schemes read ahead, which must change nothing.
func TestLargeSystemsAgreeAcrossSchemes(t *testing.T) {
	p := Params{Sharing: Equal, Servers: uncached, Degree: 2, Load: 0.7, Service: dist.Hyperexponential(1, 4)}
	response := func(newScheme func(*cluster, Params) scheme) float64 {
		m := sim.Model{Start: func(r *sim.Replication) { p.start(r, newScheme) }}
		return trial.Run(t, &model.System{Simulation: m}, sim.Options{Replications: 1, Horizon: 5}).Metrics["response_time"].Value
	}
	got, want := response(quickestScheme), response(func(c *cluster, p Params) scheme { return newQuotas(c, p) })
	if !(math.Abs(got-want) < 1e-9*want) {
		t.Errorf("virtual time gives %.12g, and quotas %.12g", got, want)
	}
}

func TestNoAllocationPerJob(t *testing.T) {
	for _, service := range []string{"exp:1 --load 0.7", "det:1 --load 0.7", "det:1 --load 0.97"} {
		trial.Steady(t, trial.Build(t, Model, "--servers 20 --degree 3 --levels 3 --service "+service))
	}
}

// The time should grow with the degree, and with the servers
// only as the caches miss.
func BenchmarkSimulate(b *testing.B) {
	for _, service := range []string{"exp:1", "erlang:1:k=2"} {
		for _, c := range [][2]int{{100, 2}, {1000, 2}, {10_000, 2}, {100_000, 2}, {1000, 8}, {1000, 32}} {
			b.Run(fmt.Sprintf("service=%s/servers=%d/degree=%d", service, c[0], c[1]), func(b *testing.B) {
				trial.Time(b, trial.Build(b, Model, fmt.Sprintf("--servers %d --degree %d --load 0.9 --service %s", c[0], c[1], service)))
			})
		}
	}
}

// On all the servers, jobs of one size under either rule make M/D/1.
func TestUnequalSharingWhereItIsKnown(t *testing.T) {
	o := sim.Options{Seed: 1, Replications: 16, Jobs: 5000, Warmup: 500}
	for flags, want := range map[string]float64{
		"--servers 3 --degree 3 --load 0.6 --service det:1 --sharing shortest":  1.0/3 + 0.25,
		"--servers 30 --degree 30 --load 0.6 --service det:10 --sharing oldest": 1.0/3 + 0.25,
	} {
		trial.Covers(t, flags, trial.Run(t, trial.Build(t, Model, flags), o), map[string]float64{"response_time": want})
	}
	s := trial.Build(t, Model, "--servers 7 --degree 3 --load 0.7 --service 2 --sharing oldest")
	trial.Covers(t, "redundancy-d", trial.Run(t, s, o), trial.Solve(t, s, "exact"))
}
