package optimize_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

func TestFormulas(t *testing.T) {
	const single = "queue --service 1 --over load=0.1..0.9:0.1 " // its response time is 1/(1-load)
	for line, want := range map[string]string{
		single + "--maximize throughput/response_time":                                                                   "0.5",
		single + "--maximize throughput/response_time --method simulation":                                               "0.5",
		single + "--maximize load --require response_time<=3*service.mean":                                               "0.6",
		single + "--maximize load --require wait_time<=0.35*response_time --method simulation --precision 3%":            "0.3",
		single + "--maximize arrival_rate^2 --require response_time_p75<=3 --require load>=0.2":                          "0.5",
		single + "--minimize 1/(load-0.1)+0*jobs":                                                                        "0.9",
		"queue --arrival-rate 6 --service 1 --over servers=7..20 --minimize servers+10*response_time":                    "9",
		"queue --arrival-rate 260/h --service 200s --over servers=1..80 --minimize servers --require wait_time_p80<=20s": "18",
	} {
		r := must(t, line)
		if got := r.Best.Params[r.Swept[0]].String(); got != want {
			t.Errorf("%s: best %s, want %s", line, got, want)
		}
	}
}

func TestASimulatedFormulaHasAnInterval(t *testing.T) {
	const power = "throughput/response_time"
	r := must(t, "queue --service 1 --over load=0.2,0.5 --method simulation --confidence 99.9% --maximize "+power)
	if e := r.Best.Simulation.Metrics[power]; !(e.Low < 0.25 && 0.25 < e.High) || e.HalfWidth() > 0.01*e.Value {
		t.Errorf("%s is %v, want 0.25 to 1%%", power, e)
	}
}

func TestALimitOnAShareIsAtMostOne(t *testing.T) {
	const fewest = calls + "--over servers=11..20 --minimize servers --deadline 9 --require "
	for _, limit := range []string{"wait_probability<=5", "utilization<80", "deadline_miss<=2"} {
		if _, err := search(t.Context(), fewest+limit, experiment.Env{}); !validation.BadInput(err) ||
			!strings.Contains(err.Error(), limit+"%") {
			t.Errorf("%s: %v", limit, err)
		}
	}
	must(t, fewest+"queue_length<=5")
}

func TestTheServiceTimeAloneCanMissALimit(t *testing.T) {
	for line, want := range map[string]string{
		"queue --service 100ms --require response_time_p99<=250ms": fmt.Sprintf("%.5gms",
			100*math.Log(100)),
		"queue --service det:300ms --deadline 250ms --require deadline_miss<=1%":                      "would be 1",
		"multiserver --need 1,2 --share 0.5,0.5 --service 1s,3s --require response_time<=1s":          "about 2s",
		"queue --service 100ms --require response_time<=100.001ms --over discipline=fcfs --load 0.99": "",
	} {
		if !strings.Contains(line, "--load") {
			line += " --arrival-rate 0.5/s"
		}
		_, err := search(t.Context(), line+" --over servers=4..8 --minimize servers", experiment.Env{})
		if !errors.Is(err, optimize.ErrInfeasible) || strings.Contains(err.Error(), "service time alone") != (want != "") ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestEachRowIsSearchedByItself(t *testing.T) {
	table := notation.Table{Columns: []string{"arrival-rate"}, Rows: []notation.Row{
		{Cells: []string{"10"}}, {Cells: []string{"90"}}, {Cells: []string{"0.01"}},
	}}
	env := experiment.Env{Files: notation.Files{Table: func(string) (notation.Table, error) { return table, nil }}}
	r, err := search(t.Context(), "queue --points day.csv --service 1 --over servers=1..30 --minimize servers "+
		"--require wait_probability<=5%", env)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(r.Outcomes, r.Points[0].Params["servers"], r.Points[2].Params["servers"]); got != "[best infeasible best] 17 1" {
		t.Error(got)
	}
}

func TestTheExactComparisonIsBoundedByWork(t *testing.T) {
	if os.Getenv("SOJOURN_TEST_SLOW") == "" {
		t.Skip("it spends the whole allowance, some seconds")
	}
	r := must(t, batches+"--clients 1e7 --over batch-size=1000..200000:1000 --method mean-field")
	if r.Loss != nil || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "too much work") {
		t.Errorf("the loss is %+v, and the notes are %q", r.Loss, r.Notes)
	}
}

func TestARequirementHoldsInEveryWindow(t *testing.T) {
	const spike = "queue --arrival-schedule 0=2,20=6,40=2 --service 1 --horizon 100 --over servers=6..9 --minimize servers " +
		"--require queue_length<=1.5"
	overall, exact := with(must(t, spike), optimize.Best)[0], with(must(t, spike+" --every 5"), optimize.Best)[0]
	// A short run may leave the true best undecided, but must neither rule it out nor take fewer.
	simulated := with(must(t, spike+" --every 5 --method simulation --replications 200"), optimize.Best, optimize.Undecided)
	if exact <= overall || simulated[0] != exact {
		t.Errorf("%s servers over the whole run; in every window %s by forward and %s by simulation", overall, exact, simulated)
	}
}

// With room for fewer than 8 to wait, over 1% are turned away, and those that are served are quick.
func TestAnObjectiveIsNotMetByLosingJobs(t *testing.T) {
	const rooms = "queue --arrival-rate 300/s --service 20ms --servers 8 --over waiting-room=0..30 --minimize "
	for objective, want := range map[string]string{
		"response_time":     "8",
		"response_time_p99": "26", // by the Erlang waits of M/M/8/K, 98.119 ms
		"response_time_p99 --require loss_probability<=50%": "0",
	} {
		if got := with(must(t, rooms+objective), optimize.Best)[0]; got != want {
			t.Errorf("%s: the best is %s, want %s", objective, got, want)
		}
	}
}
