package occ

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

const (
	caseC = " --execute 1 --validate 1/5 --commit 1/15"
	odd   = " --execute 1/0.7 --validate 1/2.3 --commit 1/1.1"
)

var short = sim.Options{Seed: 1, Replications: 16, Jobs: 10_000, Warmup: 1000}

func modelOf(flags string) *model.Model {
	if strings.Contains(flags, "--population") {
		return ClosedModel
	}
	return Model
}

func build(t testing.TB, flags string) *model.System { return trial.Build(t, modelOf(flags), flags) }

// solved returns the exact figures that the simulation gives too.
func solved(t *testing.T, flags string) map[string]float64 {
	metrics := trial.Solve(t, build(t, flags), "exact")
	delete(metrics, "conflict_probability")
	delete(metrics, "capacity")
	return metrics
}

func covers(t *testing.T, flags string, truth map[string]float64) {
	t.Helper()
	trial.Covers(t, flags, trial.Run(t, build(t, flags), short), truth)
}

func TestSimulationAgreesWithTheExactChain(t *testing.T) {
	for _, flags := range []string{
		"--population 8 --conflict 0.1" + caseC,
		"--population 5 --conflict 1" + caseC,
		"--population 3 --conflict 0.37" + odd,
		"--cpus 3 --arrival-rate 0.45 --dispatch 1/1.7 --conflict 0.37" + odd,
		"--cpus 6 --arrival-rate 2 --conflict 0.1" + caseC,
	} {
		covers(t, flags, solved(t, flags))
	}
}

func TestWithoutConflictsOnlyTheMeansOfDelaysMatter(t *testing.T) {
	covers(t, "--population 6 --conflict 0 --execute hyperexp:1:scv=4 --validate 1/5 --commit det:1/15",
		solved(t, "--population 6 --conflict 0"+caseC))
}

func TestOneCPUIsPollaczekKhinchine(t *testing.T) {
	const rate, mean, variance = 0.4, 1.5, 1.0/4 + 0.3*0.3*2
	wait := rate * (mean*mean + variance) / (2 * (1 - rate*mean))
	covers(t, "--cpus 1 --arrival-rate 0.4 --conflict 1 --execute erlang:1:k=4 --validate det:0.2 --commit gamma:0.3:scv=2",
		map[string]float64{"wait_time": wait, "response_time": wait + mean, "utilization": rate * mean, "success_probability": 1})
}

// Two runs that always share an item are colours at p = 1. With two transactions of
// one item each, a run that has survived a commit still meets the next with chance 1/L.
func TestItemsWhereColoursAreExact(t *testing.T) {
	covers(t, "--population 5 --conflicts items --items 9 --touched 5 --skew 1"+caseC, solved(t, "--population 5 --conflict 1"+caseC))
	covers(t, "--population 2 --conflicts items --items 3 --touched 1"+caseC, solved(t, "--population 2 --conflict 1/3"+caseC))
}

func TestRestartSameChangesNothingWhenTimesAreConstant(t *testing.T) {
	const flags = "--population 6 --conflict 0.3 --execute det:1 --validate 1/5 --commit 1/15 --restart "
	o := sim.Options{Replications: 2, Jobs: 2000, Warmup: 100}
	fresh, same := trial.Run(t, build(t, flags+"fresh"), o), trial.Run(t, build(t, flags+"same"), o)
	if a, b := fresh.Metrics["response_time"], same.Metrics["response_time"]; a != b {
		t.Errorf("fresh gives %+v, and same %+v", a, b)
	}
}

// Long runs fail more often. Redrawn, they leave the mean run as it was; kept, they
// raise it.
func TestRestartSameRepeatsTheLongRuns(t *testing.T) {
	meanRun := func(restart string) float64 {
		m := trial.Run(t, build(t, "--population 8 --conflict 0.1 --restart "+restart+caseC), short).Metrics
		return (m["response_time"].Value-m["wait_time"].Value-1.0/15)/m["runs_per_transaction"].Value - 1.0/5
	}
	if fresh, same := meanRun("fresh"), meanRun("same"); math.Abs(fresh-1) > 0.01 || same < 1.1 {
		t.Errorf("the mean execution is %g when fresh, and %g when kept", fresh, same)
	}
}

func TestCapacityBoundsHoldTheExactCapacity(t *testing.T) {
	for _, box := range []string{caseC, odd, " --execute 0.1 --validate 5 --commit 1/3"} {
		for _, conflict := range []string{"0", "0.2", "1"} {
			var p Params
			f := new(model.Flags)
			p.declare(f)
			if _, err := f.Read(new(notation.Reader), trial.Settings("--cpus 5 --arrival-rate 1 --conflict "+conflict+box)); err != nil {
				t.Fatal(err)
			}
			exact := solved(t, "--population 5 --conflict "+conflict+box)["throughput"]
			if least, most := p.capacityBounds(); !(least <= exact && exact <= most) {
				t.Errorf("%s, p = %s: %g is not from %g to %g", box, conflict, exact, least, most)
			}
		}
	}
}

func TestStability(t *testing.T) {
	for flags, want := range map[string]string{
		"--cpus 8 --arrival-rate 3.02":                           "",
		"--cpus 8 --arrival-rate 3.03":                           "capacity 3.020694 of 8 CPUs",
		"--cpus 8 --arrival-rate 2 --dispatch 0.5":               "capacity 2 of the dispatcher",
		"--cpus 1 --arrival-rate 15/19 --commit det:1/15":        "of one CPU",
		"--cpus 16 --arrival-rate 2.4":                           "",
		"--cpus 17 --arrival-rate 2.4":                           "found by simulating",
		"--cpus 100 --arrival-rate 2":                            "found by simulating",
		"--cpus 8 --arrival-rate 2.95 --restart same":            "found by simulating",
		"--cpus 8 --arrival-rate 1 --execute uniform:1:spread=1": "",
	} {
		_, err := build(t, "--conflict 0.1"+caseC+" "+flags).Stability(t.Context())
		if want == "" && err != nil || want != "" && (!errors.Is(err, analytic.ErrUnstable) || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: %v, want %q", flags, err, want)
		}
	}
}

func TestAnOverloadNamesItsBottleneckInAnyUnit(t *testing.T) {
	_, err := build(t, "--cpus 8 --arrival-rate 2 --dispatch 0.5 --conflict 0.1"+caseC).Stability(t.Context())
	if err == nil || !strings.HasSuffix(analytic.WithRatesIn(err, 60, "/min").Error(), "the capacity 120/min of the dispatcher") {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for flags, want := range map[string]string{
		"":                                            "--conflict: is required",
		"--conflict 1.5":                              "--conflict: must be from 0 to 1",
		"--conflict 0 --items 9":                      "cannot be given with --items",
		"--conflict 0.1 --touched 2":                  "--touched: needs --items",
		"--items 9 --touched 1,2":                     "add --conflicts items",
		"--items 9 --touched 1,2 --share 1":           "--share: needs an entry",
		"--items 9":                                   "--touched: is required",
		"--items 9 --touched 10":                      "at most the 9",
		"--conflict 0.1 --conflicts items":            "real items need --items",
		"--items 9 --touched 2 --skew 1":              "add --conflicts items",
		"--items 1e9 --touched 1e6 --conflicts items": "too large",
	} {
		_, _, err := ClosedModel.Build(new(notation.Reader), trial.Settings("--population 4"+caseC+" "+flags))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", flags, err, want)
		}
	}
}

func TestWhichMethodsRunUnasked(t *testing.T) {
	for flags, want := range map[string]string{
		"--population 12":                                "exact method2 method2-basic method1",
		"--population 20":                                "method2 method2-basic method1",
		"--population 8 --commit det:1":                  "method2 method2-basic",
		"--population 8 --conflicts items":               "method2 method2-basic method1",
		"--population 8 --conflicts items --skew 1":      "method2 method2-basic method1",
		"--population 8 --backoff 1":                     "method2 method2-basic",
		"--population 8 --restart same":                  "",
		"--population 8 --validate det:1":                "",
		"--cpus 4 --arrival-rate 1 --dispatch det:0":     "exact method2 method2-basic method1",
		"--cpus 4 --arrival-rate 1 --dispatch det:1/100": "",
	} {
		var got []string
		for _, m := range build(t, "--items 1000 --touched 10"+caseC+" "+flags).Methods {
			if m.Unfit == "" && m.Costly == "" && !m.NamedOnly {
				got = append(got, m.Name)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %v, want %s", flags, got, want)
		}
	}
}

func TestHeavyTails(t *testing.T) {
	for flags, want := range map[string]float64{
		"--population 8": math.Inf(1),
		"--population 8 --validate pareto:0.2:shape=1.5":            1.5,
		"--cpus 8 --arrival-rate 1 --validate pareto:0.2:shape=1.5": 0.5,
		"--cpus 8 --arrival-rate 2 --restart same":                  5,
		"--population 8 --restart same --execute lognormal:1:scv=2": 2,
	} {
		if got := build(t, "--conflict 0.1"+caseC+" "+flags).Simulation.Tail("response_time"); got != want && !(math.Abs(got-want) < 1e-6) {
			t.Errorf("%s: moments are infinite from order %g, want %g", flags, got, want)
		}
	}
}

var typical = map[string]string{
	"closed": "--population 8 --conflict 0.1" + caseC,
	"open":   "--cpus 8 --arrival-rate 2.4 --dispatch 1/40 --conflict 0.1" + caseC,
	"items":  "--population 8 --conflicts items --items 1e9 --touched 2 --skew 0.5" + caseC,
}

func TestNoAllocationInSteadyState(t *testing.T) {
	for _, flags := range typical {
		trial.Steady(t, build(t, flags))
	}
}

// A few measured values have a large variance, and still make a tail of sharp steps.
func TestMethod2FollowsTheTailOfAFewValues(t *testing.T) {
	execute := dist.Empirical("", append(slices.Repeat([]float64{1}, 19), 4))
	box := Box{Execute: execute, Validate: dist.Exponential(0.02), Commit: dist.Exponential(0.01), Conflict: 0.05}
	box.Backoff = dist.Deterministic(0)
	s, err := Params{Box: box, CPUs: 6}.solve(t.Context(), "method2", model.Query{Progress: func(string, int64, int64) {}})
	for x := 1.5; x < 13; x++ {
		if err != nil || !(s.Tail(x+1) > 0 && s.Tail(x+1) < s.Tail(x)) {
			t.Fatalf("the tail goes from %g at %g to %g; %v", s.Tail(x), x, s.Tail(x+1), err)
		}
	}
}

func BenchmarkSimulation(b *testing.B) {
	for _, name := range []string{"closed", "open", "items"} {
		b.Run(name, func(b *testing.B) { trial.Time(b, build(b, typical[name])) })
	}
}

// A rerun that holds its CPU through a backoff adds just that to the time that does not count as waiting.
func TestBackoffIsSpentBeforeEachRerun(t *testing.T) {
	const flags = "--population 5 --conflict 0.3 --execute det:1 --validate det:0.2 --commit det:0.1 --backoff det:3"
	m := trial.Run(t, build(t, flags), short).Metrics
	runs := m["runs_per_transaction"].Value
	if got, want := m["response_time"].Value-m["wait_time"].Value, 1.2*runs+3*(runs-1)+0.1; math.Abs(got/want-1) > 1e-3 || runs < 1.1 {
		t.Errorf("%g runs take %g, want %g", runs, got, want)
	}
}

func TestSizesComeInTheirShares(t *testing.T) {
	// Of two transactions among 4 items, a pair of single items conflicts with the chance 1/4, and any other pair surely.
	run := func(flags string) float64 {
		o := sim.Options{Seed: 1, Replications: 4, Jobs: 5000, Warmup: 100}
		return trial.Run(t, build(t, "--population 2 --conflicts items --items 4 "+flags+caseC), o).Metrics["success_probability"].Value
	}
	small, mostly, even, large := run("--touched 1"), run("--touched 1,4 --share 0.8,0.2"), run("--touched 1,4"), run("--touched 4")
	if !(small > mostly+0.02 && mostly > even+0.02 && even > large+0.02) {
		t.Errorf("as more are large, %g, %g, %g and %g of the validations succeed", small, mostly, even, large)
	}
}

func TestMethod2QuantilesAreNearTheSimulatedOnes(t *testing.T) {
	for _, flags := range []string{
		"--population 8 --conflict 0.1" + caseC,
		"--population 8 --conflict 0.1 --backoff uniform:2:spread=1 --execute lognormal:1:scv=2 --validate 1/15 --commit det:0.2",
		"--population 8 --conflicts items --items 1000 --touched 5,15 --skew 0.5" + caseC,
		"--cpus 8 --arrival-rate 1.5 --dispatch 0.3 --conflict 0.1" + caseC,
	} {
		s := build(t, flags)
		simulated, solved := trial.Run(t, s, sim.Options{Seed: 1, Replications: 8, Jobs: 8000, Warmup: 500}), trial.Solve(t, s, "method2")
		for _, name := range []string{"response_time", "response_time_p90", "response_time_p99"} {
			if off := solved[name]/simulated.Metrics[name].Value - 1; !(math.Abs(off) < 0.1) {
				t.Errorf("%s: %s is off by %.1f%%", flags, name, 100*off)
			}
		}
	}
}
