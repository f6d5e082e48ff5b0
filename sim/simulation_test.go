package sim

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func extended(t *testing.T, m Model, o Options, lengths ...int64) (r *Result) {
	t.Helper()
	s, err := Start(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, n := range lengths {
		if r, err = s.Extend(t.Context(), n); err != nil || s.Length() < n {
			t.Fatalf("at length %d of %d: %v", s.Length(), n, err)
		}
	}
	return r
}

func TestAnExtendedRunIsTheLongerRun(t *testing.T) {
	for _, m := range []Model{mm1(0.5), draw} {
		whole, inSteps := extended(t, m, Options{}, 3000), extended(t, m, Options{}, 600, 1500, 3000)
		a, b := whole.Metrics[whole.Headline], inSteps.Metrics[whole.Headline]
		if whole.Events != inSteps.Events || math.Abs(a.Value/b.Value-1) > 1e-9 || math.Abs(a.High/b.High-1) > 1e-9 {
			t.Errorf("%v in %d events at once, and %v in %d in steps", a, whole.Events, b, inSteps.Events)
		}
	}
}

func TestExtendResumesTheSearchForTheWarmup(t *testing.T) {
	o := Options{Replications: 8}
	if short, long := extended(t, mm1(0.96), o, 512), extended(t, mm1(0.96), o, 512, 1<<16); !short.Unsettled || long.Unsettled {
		t.Errorf("unsettled is %v after %d jobs, and %v after %d", short.Unsettled, short.Jobs, long.Unsettled, long.Jobs)
	}
}

// slowLast has a quick headline and nine quick metrics, and then one that takes so many jobs to rise from 0 to 1.
func slowLast(memory float64) Model {
	return ticking(func(r *Replication) func() {
		var quick, slow collect.Mean
		for i := range 10 {
			r.ReportAs(fmt.Sprint("quick", i), Time, &quick)
		}
		r.Report("slow", &slow)
		noise, level := r.Stream("noise"), 0.0
		return func() {
			level += (1 + noise.Normal() - level) / memory
			quick.Add(noise.Exponential())
			slow.Add(level)
		}
	})
}

func TestEveryFigureSettlesOrIsLeftOut(t *testing.T) {
	o := Options{Precision: 0.1, Replications: 8, Budget: 1e6}
	covers(t, mustRun(t, slowLast(300), o), "slow", 1)
	r := mustRun(t, slowLast(1e5), o)
	if _, err := r.Metric("slow"); err == nil || r.Warnings[0].Cause != Unsettled || r.Events > o.Budget/4 {
		t.Errorf("%v after %d events, with the warnings %v", r.Metrics["slow"], r.Events, r.Warnings)
	}
	o.Metrics = []string{"slow"}
	if _, err := Run(t.Context(), slowLast(1e5), o); !errors.Is(err, ErrUnsettled) {
		t.Errorf("a named figure that does not settle gives %v", err)
	}
}

func TestAModelThatCountsNoJobFailsEarly(t *testing.T) {
	var events int64
	machine := Model{Start: func(r *Replication) {
		r.Report("up", new(collect.Level))
		var tick engine.Handler
		tick = func(int) {
			events++
			r.Engine.After(1, tick, 0)
		}
		tick(0)
	}}
	if _, err := Run(t.Context(), machine, Options{Workers: 1}); err == nil || !strings.Contains(err.Error(), "Depart") || events > 3e6 {
		t.Errorf("after %d events: %v", events, err)
	}
}

func TestMetricFindsAnyQuantileAndRefusesATypo(t *testing.T) {
	r := mustRun(t, timing(dist.Exponential(1)), brief)
	if e, err := r.Metric("latency_p75"); err != nil || math.Abs(e.Value-math.Log(4)) > 2*e.HalfWidth() {
		t.Errorf("%v, %v", e, err)
	}
	if _, err := r.Metric("latncy"); !errors.As(err, new(*UnknownMetricError)) {
		t.Error(err)
	}
}

func TestAnEstimatePrintsToTheDigitsThatItHas(t *testing.T) {
	for want, e := range map[string]Estimate{
		"10.02 ± 0.11": {10.0234, 9.9134, 10.1334}, "0.40 (0.31 to 0.93)": {0.4, 0.312, 0.931}, "2.5": {2.5, math.NaN(), math.NaN()},
		"0.0000 (0.0000 to 0.0018)": {0, 0, 0.00184}, "1235 ± 120": {1234.6, 1114.6, 1354.6}, "12.00 ± 0.10": {12, 11.8999, 12.1001},
	} {
		if got := e.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// One job in a million starts an outage of 1,000, in which as many jobs arrive: a thousandth of all.
func TestAnOutageThatWasNotMetCouldBreakOnlySomeLimits(t *testing.T) {
	m := timing(dist.Exponential(1))
	m.Parts = []Part{{"an outage", 1e-6, 1000}}
	r := mustRun(t, m, brief)
	for _, c := range []struct {
		figure string
		margin float64
		want   bool
	}{{"latency", 0.5, true}, {"latency", 100, false}, {"latency_p50", 0.5, false}, {"latency_p999", 100, true}} {
		if _, got := r.Unmet(c.figure, c.margin); got != c.want {
			t.Errorf("%s by %g: %v", c.figure, c.margin, got)
		}
	}
}

// One job in a thousand stays for 20,000 jobs' time, and until the first returns, nothing shows of them.
func TestAWarmupOutlastsALongPart(t *testing.T) {
	m := timing(dist.Exponential(1))
	m.Parts = []Part{{"a long delay", 1e-3, 20_000}}
	if r := mustRun(t, m, Options{Jobs: 1, Replications: 4}); r.Warmup < 100_000 {
		t.Errorf("the warm-up is %d", r.Warmup)
	}
}

func TestTheStretchThatPassedTheWarmupTestIsNotMeasured(t *testing.T) {
	r := mustRun(t, timing(dist.Exponential(1)), Options{Precision: 0.5, Metrics: []string{"latency"}})
	if r.Warmup != 1024 || r.Jobs != 32*(1024+1024) {
		t.Errorf("%d jobs after a warm-up of %d", r.Jobs, r.Warmup)
	}
}

func TestANamedQuantileIsRunUntilItHasAnInterval(t *testing.T) {
	m, o := mm1(0.7), Options{Precision: 0.5}
	if r := mustRun(t, m, o); r.Metrics["response_time_p999"].HasInterval() || r.Withheld["response_time_p999"] == "" {
		t.Errorf("%d jobs give %v", r.Jobs, r.Metrics["response_time_p999"])
	}
	o.Metrics = []string{"response_time_p999"}
	if r := mustRun(t, m, o); !r.Metrics["response_time_p999"].HasInterval() {
		t.Errorf("%d jobs give no interval", r.Jobs)
	}
}
