package report

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func viewOf(t testing.TB, line string, metrics ...string) View {
	t.Helper()
	r, err := experiment.Run(t.Context(), line, experiment.Env{})
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return NewView(queue.Model, r, metrics)
}

func textOf(t *testing.T, v View, f Format) string {
	t.Helper()
	var out strings.Builder
	if err := v.Write(&out, io.Discard, f); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestARequirementIsAGate(t *testing.T) {
	const solve = "solve queue --service 1 --require response_time<=3 " // it is 1/(1-load)
	for line, want := range map[string]string{
		solve + "--load 0.5":                   "",
		solve + "--sweep load=0.5,0.8":         "response_time<=3 is missed at load=0.8",
		solve + "--arrival-rate 2":             "unstable",
		solve + "--sweep arrival-rate=0.5,2":   "at arrival-rate=2: the system is unstable",
		solve + "--arrival-rate 0.5 --limit 2": "loss_probability<=1% is missed",
		"simulate queue --service 1 --load 0.5 --horizon 9 --replications 1 --require jobs<=9": "jobs<=9 is undecided",
	} {
		err := viewOf(t, line).Failure()
		if errors.Is(err, ErrFailed) != (want != "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestANamedMetricThatNothingGivesIsAnError(t *testing.T) {
	err := viewOf(t, "solve queue --service 1 --load 0.5", "jobs", "loss_probability").Failure()
	if err == nil || errors.Is(err, ErrFailed) || !strings.Contains(err.Error(), "loss_probability") {
		t.Error(err)
	}
}

func TestTheLossStandsBesideTheTimes(t *testing.T) {
	const line = "solve queue --service 1 --load 0.5 --limit 3 --patience 2"
	for metric, shown := range map[string]bool{"wait_time": true, "response_time_p99": true, "utilization": false} {
		text := textOf(t, viewOf(t, line, metric), Text)
		if strings.Contains(text, "loss_probability") != shown || strings.Contains(text, "abandon_probability") != shown {
			t.Errorf("with %s:\n%s", metric, text)
		}
	}
}

func TestASweepShowsWhatItCountsAsUndecided(t *testing.T) {
	v := viewOf(t, "solve queue --service 1 --sweep load=0.3,0.5", "response_time")
	v.Points[1].Checks = []validation.Judgement{{Method: "exact", Metric: "wait_time", Verdict: validation.Undecided}}
	if text := strings.Join(strings.Fields(textOf(t, v, Text)), " "); !strings.Contains(text, "wait_time exact at load=0.5") {
		t.Error(text)
	}
}

func TestCSVHasARowForEachMetricAndMethod(t *testing.T) {
	v := viewOf(t, "solve queue --service 1 --method exact --sweep arrival-rate=0.25,0.5,2 --baseline arrival-rate=0.25", "utilization")
	want := `arrival-rate,service,servers,discipline,stable,metric,method,kind,analytic,difference,difference_low,difference_high
0.25,exp:1,1,fcfs,true,utilization,exact,exact,0.25,,,
0.5,exp:1,1,fcfs,true,utilization,exact,exact,0.5,0.25,,
2,exp:1,1,fcfs,false,,,,,,,
`
	if got := textOf(t, v, CSV); got != want {
		t.Error(got)
	}
}

func TestAllMetricsIncludeThoseThatOnlyWindowsHave(t *testing.T) {
	v := viewOf(t, "simulate queue --service 1 --load 0.5 --horizon 20 --every 10 --replications 2", "all")
	for _, format := range []Format{Text, CSV} {
		if v.Has(sim.ArrivalRate) || !strings.Contains(textOf(t, v, format), sim.ArrivalRate) {
			t.Errorf("the whole run has %s, or %s lacks it", sim.ArrivalRate, format)
		}
	}
}

func TestAnEmptyChoiceOfMetricsIsTheUsualOne(t *testing.T) {
	const line = "solve queue --service 1 --load 0.5"
	if got := textOf(t, viewOf(t, line, []string{}...), Text); got != textOf(t, viewOf(t, line), Text) {
		t.Error(got)
	}
}

func TestABoundSaysOnWhichSideTheTruthLies(t *testing.T) {
	v := viewOf(t, "solve queue --service 1 --load 0.5")
	for lower, want := range map[bool]string{true: "≥ 2", false: "≤ 2"} {
		bound := validation.Solution{Kind: model.Bound, Lower: lower, Metrics: map[string]float64{"jobs": 2}}
		if got := v.solved(&bound, "jobs").Text; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestJSONHasTheBytesOfTheStandardLibrary(t *testing.T) {
	v := viewOf(t, "check queue --service 1 --sweep load=1e-7,0.5,2 --require jobs<=9 --jobs 200 --distribution jobs")
	v.Points[0].Notes = []string{"<a> & \u2028 \x01 \xff"}
	var want strings.Builder
	encoder := json.NewEncoder(&want)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v.Report); err != nil {
		t.Fatal(err)
	}
	got := strings.Split(textOf(t, v, JSON), "\n")
	for i, line := range strings.Split(want.String(), "\n") {
		if got[i] != strings.ReplaceAll(line, `\ufffd`, "\ufffd") { // the same character, which stands for a stray byte
			t.Fatalf("got %+q, want %+q", got[i], line)
		}
	}
}

// The time for a point should be the same at each size.
func BenchmarkSweep(b *testing.B) {
	for _, points := range []int{100, 1000, 10_000} {
		b.Run(strconv.Itoa(points), func(b *testing.B) {
			for b.Loop() {
				v := viewOf(b, "solve queue --service 1 --servers 4 --arrival-rate 3 --sweep deadline=1.."+strconv.Itoa(points))
				if err := errors.Join(v.Write(io.Discard, io.Discard, Text), v.Write(io.Discard, io.Discard, CSV)); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*points), "µs/point")
		})
	}
}

// madeUp is a check of an approximation at three loads, of which the last is unstable.
func madeUp() View {
	r := &validation.Report{Command: experiment.Check, Model: "queue", TimeUnit: "s", Swept: []string{"load"}, Shown: []string{"wait_time"}}
	for _, c := range []struct {
		load, simulated, solved float64
		verdict                 validation.Verdict
	}{{0.5, 0.02, 0.0204, validation.Within}, {0.8, 0.08, 0.06, validation.Outside}} {
		relative := c.solved/c.simulated - 1
		r.Points = append(r.Points, validation.Point{
			Params: map[string]notation.Value{"load": notation.Numbers(c.load), "servers": notation.Numbers(2)}, Stable: true,
			Simulation: &sim.Result{Jobs: 1e6, Confidence: 0.95, Seed: 1, Metrics: map[string]sim.Estimate{
				"wait_time": {Value: c.simulated, Low: c.simulated - 0.0005, High: c.simulated + 0.0005},
			}},
			Solutions: []validation.Solution{
				{Method: "rough", Kind: model.Approximation, Metrics: map[string]float64{"wait_time": c.solved}},
			},
			Checks: []validation.Judgement{{Method: "rough", Metric: "wait_time", Error: &relative, Verdict: c.verdict}},
		})
	}
	r.Points = append(r.Points, validation.Point{
		Params: map[string]notation.Value{"load": notation.Numbers(1.1)}, Error: "overloaded", Warnings: []string{"overloaded"},
	})
	r.Summaries = []validation.Summary{{
		Method: "rough", Metric: "wait_time", Tolerance: 0.05, Within: 1, Outside: 1, TooLow: 1, Side: validation.Low, WorstPoint: 1,
		Worst: &sim.Estimate{Value: 0.25, Low: 0.24, High: 0.26}, Typical: &sim.Estimate{Value: 0.135, Low: 0.135, High: 0.135},
	}}
	return NewView(queue.Model, r, nil)
}

func TestAJudgedSweepAsText(t *testing.T) {
	want := `queue: servers 2

wait_time
  load   simulated         rough     verdict
  0.5    20.00 ± 0.50 ms   20.4 ms   within (+2.0%)
  0.8    80.00 ± 0.50 ms   60 ms     outside (-25.0%)
  1.1    unstable

error of wait_time over the grid
  method             rough
  worst              25.0% (24.0% to 26.0%)
  worst at           load=0.8
  typical (median)   13.5%
  side               too low at 1, never shown too high
  within 5%          1 of 2
  outside            1
  undecided          0

Simulated 2 million jobs; 95% intervals; seed 1.
Verdicts on all metrics: within 1, outside 1.
warning: at load=1.1: overloaded
`
	if got := textOf(t, madeUp(), Text); got != want {
		t.Error(got)
	}
	tolerant := madeUp()
	if tolerant.Points[1].Tolerance = 0.05; madeUp().Failure() != nil || !errors.Is(tolerant.Failure(), ErrFailed) {
		t.Error("an approximation that is outside fails if, and only if, the tolerance was given")
	}
}

func TestAJudgedSweepAsCSV(t *testing.T) {
	rows := strings.Split(textOf(t, madeUp(), CSV), "\n")
	if rows[0] != "load,servers,stable,metric,value,low,high,method,kind,analytic,error,verdict,error_low,error_high" ||
		rows[2] != "0.8,2,true,wait_time,0.08,0.0795,0.0805,rough,approximation,0.06,-0.25,outside,," ||
		rows[3] != "1.1,,false,,,,,,,,,,," {
		t.Errorf("%q", rows)
	}
}

func TestDetailsAsCSVHaveTheColumnsThatTheyFill(t *testing.T) {
	const line = "simulate queue --service det:1 --load 0.5 --jobs 100 --replications 2 --by-replication"
	for flags, want := range map[string]string{
		"":                     ",metric,replication,value",
		" --distribution jobs": ",metric,replication,function,at,value,low,high,method,analytic",
	} {
		rows, err := csv.NewReader(strings.NewReader(textOf(t, viewOf(t, line+flags, "jobs"), CSV))).ReadAll()
		if err != nil || !strings.HasSuffix(strings.Join(rows[0], ","), want) {
			t.Fatalf("%v: %q", err, rows)
		}
		for _, row := range rows[1:] {
			if row[slices.Index(rows[0], "value")] == "" {
				t.Errorf("%q has no value", row)
			}
		}
	}
}
