package experiment

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/validation"
)

const spike = " queue --arrival-schedule 0=2,20=6,40=2 --service 1 --servers 4 --every 5 --require queue_length<=1"

// The forward equations and the simulation find the recovery apart.
func TestRecoveryIsTheEndOfTheLastWindowThatMisses(t *testing.T) {
	solved := mustRun(t, "solve"+spike+" --horizon 100", Env{}).Points[0]
	exact := solved.Requirements[0]
	if len(exact.Missed) != 1 || exact.Missed[0] != (validation.Span{Start: 20, End: exact.Recovery.Value}) {
		t.Fatalf("%+v", exact)
	}
	for _, w := range solved.Timeline() {
		x := w.Solutions[0].Metrics["queue_length"]
		if missed := w.Start >= 20 && w.End <= exact.Recovery.Value; missed != (x > 1) {
			t.Errorf("the window from %g has %g", w.Start, x)
		}
	}
	simulated := mustRun(t, "simulate"+spike+" --horizon 100 --replications 300 --confidence 99.9%", Env{}).Points[0].Requirements[0]
	if e := simulated.Recovery; e == nil || e.Low > exact.Recovery.Value || e.High < exact.Recovery.Value {
		t.Errorf("simulated %v, exact %g", e, exact.Recovery.Value)
	}
	if cut := mustRun(t, "solve"+spike+" --horizon 45", Env{}).Points[0].Requirements[0]; cut.Recovery != nil || cut.Outcome != "misses" {
		t.Errorf("a run that ends in the backlog has %+v", cut)
	}
}

// outcomes words how the first point fares against each of its requirements.
func outcomes(t *testing.T, line string) string {
	t.Helper()
	var words []string
	for _, r := range mustRun(t, line, Env{}).Points[0].Requirements {
		words = append(words, r.Text+" "+string(r.Outcome))
	}
	return strings.Join(words, ", ")
}

func TestEveryJobCounts(t *testing.T) {
	// M/M/8/13 at this load turns 2.3% away, and serves the rest quickly.
	const lossy = " queue --arrival-rate 300/s --service 20ms --servers 8 --waiting-room 5 --precision 3% --require "
	for limits, want := range map[string]string{
		"response_time_p99<=1s":                                "response_time_p99<=1s misses",
		"response_time_p90<=1s":                                "response_time_p90<=1s meets",
		"response_time<=1s":                                    "response_time<=1s meets, loss_probability<=1% misses",
		"wait_probability<=90%":                                "wait_probability<=90% meets, loss_probability<=1% misses",
		"wait_time/response_time<=1":                           "wait_time/response_time<=1 meets, loss_probability<=1% misses",
		"response_time>=1ms":                                   "response_time>=1ms meets",
		"response_time<=1s --require loss_probability<=5%":     "response_time<=1s meets, loss_probability<=5% meets",
		"response_time_p99<=1s --require loss_probability<=5%": "response_time_p99<=1s meets, loss_probability<=5% meets",
		"response_time<=1s --patience 5ms --require loss_probability<=5%": "response_time<=1s meets, loss_probability<=5% meets, " +
			"abandon_probability<=1% misses",
	} {
		for _, command := range []string{Solve, Simulate} {
			if got := outcomes(t, command+lossy+limits); got != want {
				t.Errorf("%s %s: got %s, want %s", command, limits, got, want)
			}
		}
	}
}

// M/M/1/1 loses a share 0.2 of its jobs, and the others take an exponential time.
// Of all jobs, 0.8(1 - exp(-t)) end by t, so their median is ln(8/3).
func TestAQuantileIsOfAllJobs(t *testing.T) {
	for _, command := range []string{Solve, Simulate} {
		line := command + " queue --arrival-rate 0.25 --service 1 --limit 1 --confidence 99.9% --precision 3% " +
			"--require response_time_p50<=5"
		e, want := mustRun(t, line, Env{}).Points[0].Requirements[0].Figure, math.Log(8.0/3)
		if e.Low > want+1e-9 || e.High < want-1e-9 || e.High-e.Low > 0.2 {
			t.Errorf("%s: got %v, want %g", command, e, want)
		}
	}
}

func TestAVerdictNeedsEvidence(t *testing.T) {
	for line, want := range map[string]string{
		"simulate queue --arrival-rate 0.5 --service 1 --horizon 50 --replications 1 --require jobs<=99": "jobs<=99 undecided",
		"solve queue --arrival-rate 2 --service 1 --require jobs<=99":                                    "jobs<=99 misses",
		"simulate queue --arrival-rate 2 --service 1 --jobs 20 --warmup 0 --require jobs<=99":            "jobs<=99 misses",
		"solve queue --arrival-rate 0.5 --service pareto:1:shape=1.5 --require wait_time<=99":            "wait_time<=99 misses",
	} {
		if got := outcomes(t, line); got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}

func TestAnEventThatWasHardlyMetLeavesALimitUndecided(t *testing.T) {
	file := filepath.Join(t.TempDir(), "failover.yaml")
	network := "arrival-rate: 1000/s\nstations:\n  db: {service: 400us, breakdown: {every: 24h, repair: \"det:30s\"}}\nsteps: [db]\n"
	if err := os.WriteFile(file, []byte(network), 0o600); err != nil {
		t.Fatal(err)
	}
	const limits = " --require deadline_miss<=0.05% --require deadline_miss<=20%"
	got := outcomes(t, "simulate network --jobs 5000 --deadline 1s --file "+file+limits)
	if want := "deadline_miss<=0.05% undecided, deadline_miss<=20% meets"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestALimitOnAMetricThatNothingGivesIsAnError(t *testing.T) {
	for line, isBadInput := range map[string]bool{
		"solve queue --service lognormal:1:scv=2 --servers 3 --require response_time_p99<=9": false,
		"simulate queue --service 1 --jobs 100 --require class2.wait_time<=9":                true,
		"solve queue --service 1 --require deadline_miss<=1%":                                true,
	} {
		if _, err := Run(t.Context(), line+" --load 0.5", Env{}); err == nil || validation.BadInput(err) != isBadInput {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestANamedFigureThatIsFarLessPreciseSaysSo(t *testing.T) {
	const line = "simulate queue --arrival-rate 0.5 --service 1 --limit 10 --metrics throughput,loss_probability"
	warnings := mustRun(t, line, Env{}).Points[0].Warnings
	if len(warnings) != 1 || !strings.Contains(warnings[0], "--precision-of loss_probability") {
		t.Errorf("%q", warnings)
	}
}

func TestNoRunIsSpentOnAMeanThatCanHaveNoInterval(t *testing.T) {
	const line = "simulate queue --arrival-rate 0.3 --service pareto:1:shape=2.5 --precision 20%"
	plain, gated := mustRun(t, line, Env{}).Points[0], mustRun(t, line+" --require wait_time<=99", Env{}).Points[0]
	if r := gated.Requirements[0]; r.Outcome != validation.Undecided || gated.Simulation.Jobs > plain.Simulation.Jobs {
		t.Errorf("%+v after %d jobs", r, gated.Simulation.Jobs)
	}
}

func TestARunGoesOnWhileALimitIsUndecided(t *testing.T) {
	const line = "simulate queue --arrival-rate 0.5 --service 1 --limit 100 --precision 20%"
	loss := mustRun(t, line, Env{}).Points[0].Simulation.Metrics["loss_probability"]
	limit := fmt.Sprintf("loss_probability<=%.2g", loss.High/5)
	if got := outcomes(t, line+" --require "+limit); got != limit+" meets" {
		t.Error(got)
	}
}
