package multiserver

import (
	"errors"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/multiserver/policy"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

// idle never starts a job.
type idle struct{}

func (idle) Arrived(int)   {}
func (idle) Completed(int) {}
func (idle) Decide()       {}

var own = WithPolicies(Policies{"copy": policy.EASY, "idle": func(*policy.Cluster) policy.Scheduler { return idle{} }})

func TestAnOwnPolicySeesTheSameJobs(t *testing.T) {
	o := sim.Options{Seed: 1, Replications: 2, Jobs: 2000, Warmup: 100}
	easy := trial.Run(t, trial.Build(t, own, tableI+" --arrival-rate 1.2 --policy easy"), o)
	copied := trial.Run(t, trial.Build(t, own, tableI+" --arrival-rate 1.2 --policy copy"), o)
	if a, b := easy.Metrics["class2.wait_time"], copied.Metrics["class2.wait_time"]; a != b || a.Value == 0 {
		t.Errorf("easy gives %v, and its copy %v", a, b)
	}
}

// With equal needs under a light load, a built-in policy would be stable, and solved as FCFS.
func TestTheoryAssumesNothingOfAnOwnPolicy(t *testing.T) {
	s := trial.Build(t, own, "--servers 4 --need 1 --service 1 --arrival-rate 1 --policy idle")
	if proven, err := s.Stability(t.Context()); proven || err != nil || s.Methods[0].Unfit == "" {
		t.Errorf("stable: %t, %v; unfit: %q", proven, err, s.Methods[0].Unfit)
	}
	if _, err := sim.Run(t.Context(), s.Simulation, sim.Options{Replications: 2}); !errors.Is(err, sim.ErrUnstable) {
		t.Errorf("the run gave %v", err)
	}
}

func TestAnOwnPolicyNeedsANewName(t *testing.T) {
	for _, bad := range []Policies{{"easy": policy.FCFS}, {"Mine": policy.FCFS}, {"mine": nil}} {
		if _, _, err := WithPolicies(bad).Build(new(notation.Reader), trial.Settings(tableI)); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestHigherMomentsAgreeWithTheExactOnes(t *testing.T) {
	s := trial.Build(t, Model, tableI+" --arrival-rate 1 --moments 4")
	exact, truth := trial.Solve(t, s, "exact"), map[string]float64{}
	for time, k := range higherMoments(4) {
		truth[moment(time, k)] = exact[moment(time, k)]
	}
	for _, events := range []bool{false, true} {
		trial.Covers(t, "moments", trial.Run(t, s, sim.Options{Seed: 1, Replications: 16, Jobs: 20_000, Warmup: 500, EventsOnly: events}),
			truth)
	}
}
