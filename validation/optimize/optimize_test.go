package optimize_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

func search(ctx context.Context, line string, env experiment.Env) (*optimize.Result, error) {
	spec, err := experiment.Parse("optimize " + line)
	if err != nil {
		return nil, err
	}
	return optimize.Run(ctx, spec, env)
}

func must(t *testing.T, line string) *optimize.Result {
	t.Helper()
	r, err := search(t.Context(), line, experiment.Env{})
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return r
}

// with returns the values of the first --over parameter that have the outcomes.
func with(r *optimize.Result, outcomes ...optimize.Outcome) (values []string) {
	for i, p := range r.Points {
		if slices.Contains(outcomes, r.Outcomes[i]) {
			values = append(values, p.Params[r.Swept[0]].String())
		}
	}
	return values
}

const (
	batches = "batching --servers 4 --think 1 --batch-time linear:0.05:1 --maximize throughput "
	calls   = "queue --arrival-rate 10 --service 1 "
)

func TestBest(t *testing.T) {
	for _, c := range []struct{ line, best, counts string }{
		{batches + "--clients 100 --over batch-size=1..110", "16", "map[best:1 invalid:10 worse:99]"},
		{batches + "--clients 1000 --over batch-size=1..1000 --method mean-field", "231", "map[best:1 worse:999]"},
		{calls + "--over servers=1..100 --minimize servers --require wait_probability<=5%", "17",
			"map[best:1 infeasible:6 unstable:10 untried:83]"},
		{calls + "--over servers=20,40,17,16 --minimize servers --require wait_probability<=5%", "17",
			"map[best:1 infeasible:1 untried:2]"},
		{calls + "--over servers=11..30 --maximize utilization --require wait_probability<=5%", "17", "map[best:1 infeasible:6 worse:13]"},
		// M/M/1: the response time is 1/(1/S - λ).
		{"queue --service 10ms --over arrival-rate=10/s..120/s --maximize arrival-rate --require response_time<=50ms", "80", ""},
		{"queue --service 10ms --over arrival-rate=10/s..120/s --maximize arrival-rate --require response_time<50ms", "79", ""},
		{"queue --arrival-rate 50/s --over service=1ms..30ms --maximize service --require response_time<=20ms", "exp:0.01", ""},
		{"queue --service 1 --arrival-rate 0.5 --over deadline=1..20 --minimize deadline --require deadline_miss<=1%", "10", ""},
		{calls + "--over servers=13,12,11 --maximize throughput", "13", "map[best:1 tie:2]"},
		{calls + "--over servers=10..11 --over limit=10..12 --minimize servers --require loss_probability<=0.2", "10",
			"map[best:1 infeasible:1 invalid:1 tie:1 untried:2]"},
		{"multiserver --need 2,3 --share 0.5,0.5 --service 1,1 --over servers=1..20 --minimize servers --require capacity>=2", "6", ""},
		// The mean wait is infinite at a shape of 2 or less.
		{"queue --arrival-rate 0.5 --over service=pareto:1:shape=1.5,pareto:1:shape=3 --minimize wait_time", "pareto:1:shape=3",
			"map[best:1 unanswered:1]"},
	} {
		r := must(t, c.line)
		if got := r.Best.Params[r.Swept[0]].String(); got != c.best || r.Jobs > 0 {
			t.Errorf("%s: best %s after %d jobs, want %s by a method", c.line, got, r.Jobs, c.best)
		}
		if got := fmt.Sprint(r.Counts); c.counts != "" && got != c.counts {
			t.Errorf("%s: counts %s, want %s", c.line, got, c.counts)
		}
	}
}

func TestLoss(t *testing.T) {
	loss := must(t, batches+"--clients 1000 --over batch-size=150..250 --method mean-field").Loss
	if got := loss.Optimum.Params["batch-size"].String(); got != "184" || math.Abs(loss.Share-0.06) > 0.005 {
		t.Errorf("the exact optimum is %s and the loss %v, want 184 and 6%%", got, loss.Share)
	}
	// The mean field's throughput is too high, so what it finds just enough is not.
	loss = must(t, "batching --clients 100 --think 1 --batch-size 10 --batch-time 1 --over servers=1..10 --minimize servers "+
		"--require throughput>=39.5 --method mean-field").Loss
	if loss.Feasible || loss.Optimum.Params["servers"].Numbers[0] <= loss.Chosen.Params["servers"].Numbers[0] {
		t.Errorf("the loss is %+v, want an infeasible choice below the optimum", loss)
	}
	if r := must(t, "queue --arrival-rate 1.5 --service det:1 --over servers=2..4 --minimize wait_time "+
		"--method allen-cunneen"); r.Loss != nil || len(r.Notes) != 1 {
		t.Errorf("with no exact method the loss is %+v and the notes are %q", r.Loss, r.Notes)
	}
}

func TestSimulationFindsWhatTheoryDoes(t *testing.T) {
	for _, line := range []string{
		calls + "--over servers=1..100 --minimize servers --require wait_probability<=0.045 --precision 3%",
		calls + "--over servers=11..30 --maximize utilization --require response_time_p99<=5.5 --precision 3%",
		batches + "--clients 40 --over batch-size=1..20",
	} {
		want := with(must(t, line), optimize.Best)[0]
		r := must(t, line+" --method simulation")
		if got := with(r, optimize.Best, optimize.Tie); !slices.Contains(got, want) || len(got) > 4 {
			t.Errorf("%s: the best and its ties are %v, want a few with %s", line, got, want)
		}
		for _, need := range r.Requirements {
			if e := r.Best.Simulation.Metrics[need.Metric]; e.High > need.Limit {
				t.Errorf("%s: the best has %v, not wholly within %v", line, e, need)
			}
		}
	}
}

func TestACandidateOnTheLimitIsUndecided(t *testing.T) {
	r := must(t, "queue --service 1 --over arrival-rate=0.4,0.5 --maximize arrival-rate --require response_time<=2 --method simulation "+
		"--confidence 99.9% --precision 2%")
	if got := fmt.Sprint(r.Outcomes); got != "[best undecided]" {
		t.Errorf("the outcomes are %s", got)
	}
}

func TestCommonJobsPartCloseRivals(t *testing.T) {
	r := must(t, "queue --arrival-rate 0.5 --over service=1.001,1,1.002 --minimize response_time --method simulation --precision 3%")
	if got := fmt.Sprint(r.Outcomes); got != "[worse best worse]" {
		t.Errorf("the outcomes are %s", got)
	}
	if best, next := r.Best.Simulation.Metrics["response_time"], r.Points[0].Simulation.Metrics["response_time"]; next.Low > best.High {
		t.Errorf("%v and %v lie apart, so this did not test pairing", best, next)
	}
}

func TestHopelessCandidatesAreCheap(t *testing.T) {
	for _, goal := range []string{"--maximize arrival-rate --require response_time<=3", "--minimize response_time"} {
		r := must(t, "queue --service 1 --over arrival-rate=0.5,0.999,0.9999 --method simulation "+goal)
		if got := with(r, optimize.Best)[0]; got != "0.5" || r.Jobs > 5e6 {
			t.Errorf("%s: best %s after %d jobs", goal, got, r.Jobs)
		}
	}
}

func TestExactAndSimulatedCandidatesMix(t *testing.T) {
	r := must(t, "queue --arrival-rate 0.8 --service det:1 --over servers=1,2 --minimize response_time")
	if r.Points[0].Solution("exact") == nil || r.Points[1].Simulation == nil || r.Outcomes[1] != optimize.Best {
		t.Errorf("want M/D/1 solved and M/D/2 simulated and best, got %+v", r.Points)
	}
}

func TestTheBudgetEndsASearch(t *testing.T) {
	r := must(t, calls+"--over servers=11,12 --minimize response_time --method simulation --precision 0.01% --budget 2e6")
	if r.Jobs > 5e6 || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "--budget") {
		t.Errorf("%d jobs, with warnings %q", r.Jobs, r.Warnings)
	}
}

func TestFixedAndTerminatingRuns(t *testing.T) {
	r := must(t, calls+"--over servers=12,13 --minimize wait_time --method simulation --jobs 3000 --replications 5 --warmup 2000")
	if r.Jobs != 2*5*5000 {
		t.Errorf("%d jobs, want one run of each candidate", r.Jobs)
	}
	r = must(t, calls+"--over servers=5,9 --minimize unfinished --horizon 20 --precision 5% --method simulation")
	if e := r.Best.Simulation.Metrics["unfinished"]; r.Outcomes[1] != optimize.Best || e.HalfWidth() > 0.05*e.Value {
		t.Errorf("under overload to a horizon the outcomes are %v, and the best has %v", r.Outcomes, e)
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	text := func(workers string) string {
		data, err := json.Marshal(must(t, batches+"--clients 20 --over batch-size=1..6 --method simulation --workers "+workers))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	if text("1") != text("3") {
		t.Error("the results differ")
	}
}

func TestInterruptionKeepsWhatIsKnown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := search(ctx, calls+"--over servers=11..20 --minimize response_time",
		experiment.Env{Progress: func(_ int, stage string, _, _ int64) {
			if stage == "servers=14" {
				cancel()
			}
		}})
	if !errors.Is(err, context.Canceled) || !r.Partial || !slices.Equal(with(r, optimize.Best), []string{"13"}) ||
		r.Counts[optimize.Untried] != 7 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestRefusals(t *testing.T) {
	const fewest = calls + "--minimize servers --over servers="
	for _, c := range []struct {
		line, says string
		input      bool
	}{
		{calls + "--minimize servers", "--over: is required", true},
		{calls + "--over servers=11", "--maximize: is required", true},
		{fewest + "11 --maximize throughput", "one objective", true},
		{fewest + "11,x", `"x"`, true},
		{fewest + "11 --require wait_time=1", "METRIC<=VALUE", true},
		{fewest + "11 --require wait_tme<=1", `did you mean "wait_time"`, true},
		{fewest + "11 --require wait_time<=1ms", "has a unit", true},
		{fewest + "11 --require deadline_miss<=0.1", "give --deadline", true},
		{fewest + "11 --require class2.wait_time<=1", `no metric "class2.wait_time"`, true},
		{fewest + "11 --method exakt", `did you mean "exact"`, true},
		{fewest + "11 --method exact --horizon 5", "steady state", true},
		{fewest + "11..12 --limit 5", "--limit", true},
		{fewest + "11 --sweep limit=20,30", "--over", true},
		{calls + "--over seed=1..9 --minimize jobs", "controls the run", true},
		{calls + "--over limit=20 --minimize servers", "--over servers=", true},
		{calls + "--over discipline=ps,fcfs --minimize discipline", "not a number", true},
		{fewest + "1..10", "unstable", false},
		{fewest + "11..13 --require wait_probability<=0.01", "nearest, servers=13", false},
		{fewest + "11 --require response_time_p99<=9 --method allen-cunneen", "gives no response_time_p99", false},
		{"queue --arrival-rate 0.5 --service pareto:1:shape=2.5 --over servers=1 --minimize wait_time --method simulation",
			"too heavy", false},
	} {
		_, err := search(t.Context(), c.line, experiment.Env{})
		if err == nil || !strings.Contains(err.Error(), c.says) || validation.BadInput(err) != c.input {
			t.Errorf("%s: got %v, want %q (bad input: %v)", c.line, err, c.says, c.input)
		}
	}
}

func Example() {
	spec, _ := experiment.Parse("optimize queue --arrival-rate 10 --service 1 --over servers=1..100 --minimize servers " +
		"--require wait_probability<=5%")
	result, err := optimize.Run(context.Background(), spec, experiment.Env{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v servers: %.3f wait\n", result.Best.Params["servers"], result.Best.Solution("exact").Metrics["wait_probability"])
	// Output: 17 servers: 0.031 wait
}
