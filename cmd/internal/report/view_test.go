package report

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/queue"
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
		err := viewOf(t, line).Failure(false)
		if errors.Is(err, ErrFailed) != (want != "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestANamedMetricThatNothingGivesIsAnError(t *testing.T) {
	err := viewOf(t, "solve queue --service 1 --load 0.5", "jobs", "loss_probability").Failure(false)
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
