package sim

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func warns(r *Result, words string) bool {
	return strings.Contains(fmt.Sprint(r.Warnings), words)
}

func TestEveryKindOfRunFindsTheTruthForAnyWorkers(t *testing.T) {
	for name, o := range map[string]Options{
		"to precision":     {Precision: 0.02},
		"one replication":  {Precision: 0.02, Replications: 1},
		"two replications": {Precision: 0.02, Replications: 2},
		"given warm-up":    {Precision: 0.02, Warmup: 500},
		"fixed":            {Replications: 10, Jobs: 20_000},
		"fixed, one":       {Replications: 1, Jobs: 200_000},
		"fixed, many":      {Replications: 150, Jobs: 1000, Warmup: 300},
		"horizon":          {Precision: 0.02, Horizon: 20_000},
	} {
		t.Run(name, func(t *testing.T) {
			var first *Result
			for _, o.Workers = range []int{1, 2, 7} {
				r := mustRun(t, mm1(0.6), o)
				if first == nil {
					first = r
				}
				if !same(r.Metrics, first.Metrics) || r.Jobs != first.Jobs {
					t.Errorf("%d workers change the result", o.Workers)
				}
			}
			covers(t, first, "response_time", 2.5)
			covers(t, first, "response_time_m2", 12.5)
			covers(t, first, "response_time_p99", 2.5*math.Log(100))
			covers(t, first, "jobs", 1.5)
			if e := first.Metrics["response_time"]; o.Jobs == 0 && e.HalfWidth() > o.Precision*e.Value {
				t.Errorf("%+v is short of the precision", e)
			}
			if want := int64(o.Replications) * (o.Jobs + first.Warmup); o.Jobs > 0 && first.Jobs != want {
				t.Errorf("%d jobs, want %d", first.Jobs, want)
			}
			if len(first.Warnings) > 0 {
				t.Error(first.Warnings)
			}
		})
	}
}

func TestWarmupGrowsWithTheCorrelationTime(t *testing.T) {
	for _, load := range []float64{0.5, 0.9, 0.97} {
		memory := load / (1 - load) / (1 - load) // the integral of the waits' autocorrelation
		if r := mustRun(t, mm1(load), Options{Jobs: 1}); float64(r.Warmup) < 10*memory || float64(r.Warmup) > max(2048, 100*memory) {
			t.Errorf("load %g remembers %.0f jobs, and the warm-up is %d", load, memory, r.Warmup)
		}
	}
}

// The noise of many servers' service times must not hide a queue's slow memory.
func TestWarmupHeedsTheWait(t *testing.T) {
	hidden := Model{Stable: true, Start: func(r *Replication) {
		var response, wait collect.Mean
		r.Report("response_time", &response)
		r.Report("wait_time", &wait)
		noise, w := r.Stream("noise"), 0.0
		var next func(int)
		next = func(int) {
			w += (1 + 30*noise.Normal() - w) / 2000 // remembers 2,000 jobs
			wait.Add(w)
			response.Add(w + 1000*noise.Exponential())
			r.Depart()
			r.Engine.After(1, next, 0)
		}
		next(0)
	}}
	if r := mustRun(t, hidden, Options{Jobs: 1}); r.Warmup < 20_000 {
		t.Errorf("the warm-up is %d", r.Warmup)
	}
}

func TestTerminatingRunAddsReplications(t *testing.T) {
	r := mustRun(t, draw, Options{Precision: 0.05})
	if covers(t, r, "x", 2); r.Replications < 1200 || r.Replications > 4000 { // (1.96/0.05)² are needed
		t.Errorf("%d replications", r.Replications)
	}
}

func TestReplayHasNoIntervals(t *testing.T) {
	m := draw
	m.Ending = Replay
	data, err := json.Marshal(mustRun(t, m, Options{}).Metrics["x"])
	var back Estimate
	if err != nil || strings.Contains(string(data), "low") || json.Unmarshal(data, &back) != nil || back.HasInterval() || back.Value <= 0 {
		t.Errorf("%s, %v", data, err)
	}
}

func TestReplayedQuantileIsNotAboveTheLargestValue(t *testing.T) {
	m := Model{Ending: Replay, Start: func(r *Replication) {
		var times collect.Tally
		r.Report("response_time", &times)
		r.Engine.At(0, func(int) { times.AddAll([]float64{3, 9, 17}) }, 0)
	}}
	if got := mustRun(t, m, Options{}).Metrics; got["response_time_p50"].Value != 9 || got["response_time_p99"].Value != 17 {
		t.Errorf("the quantiles of 3, 9 and 17 are %v", got)
	}
}

func TestUnseenEventGetsAnUpperLimit(t *testing.T) {
	e := mustRun(t, mm1(0.5), Options{Precision: 0.05, Deadline: 40}).Metrics["deadline_miss"]
	if e.Value != 0 || e.Low != 0 || e.High < math.Exp(-20) || e.High > 0.01 {
		t.Errorf("%+v", e)
	}
}

func TestHeavyTailsGetNoFalseFigure(t *testing.T) {
	m := single(0.3, dist.Pareto(1, 2.5))
	m.Tail = func(metric string) float64 {
		return map[string]float64{"response_time": 1.5, "jobs": 1.5, "deadline_miss": math.Inf(1)}[metric]
	}
	r := mustRun(t, m, Options{Precision: 0.05, Deadline: 3})
	_, square := r.Metrics["response_time_m2"]
	if square || r.Metrics["response_time"].HasInterval() || !r.Metrics["response_time_p90"].HasInterval() ||
		!warns(r, "infinite variance") {
		t.Errorf("%v, warnings %q", r.Metrics, r.Warnings)
	}
}

func TestOverloadIsFoundQuickly(t *testing.T) {
	for _, load := range []float64{1.05, 2, 1e6} {
		for _, o := range []Options{{}, {Warmup: 100}, {Replications: 1}, {Replications: 8, Jobs: 400_000, Warmup: 1}} {
			var jobs atomic.Int64
			o.Progress = func(_ string, done, _ int64) { jobs.Store(done) }
			if _, err := Run(t.Context(), mm1(load), o); !errors.Is(err, ErrUnstable) || jobs.Load() > 2e7 {
				t.Errorf("load %g, %+v: %v after %d jobs", load, o, err, jobs.Load())
			}
		}
	}
}

func TestCriticalLoadGivesNoFigure(t *testing.T) {
	if r, err := Run(t.Context(), mm1(1), Options{Budget: 4e6}); r != nil || !errors.Is(err, ErrUnsettled) {
		t.Errorf("%+v, %v", r, err)
	}
	if r := mustRun(t, mm1(1), Options{Budget: 1e6, Jobs: 1000}); !r.Unsettled || !warns(r, "did not settle") {
		t.Errorf("a fixed length has the warnings %q", r.Warnings)
	}
}

func TestShortBudgetSaysWhatToRaise(t *testing.T) {
	if r := mustRun(t, mm1(0.5), Options{Precision: 1e-4, Budget: 2e6}); !warns(r, "raise Options.Budget") || r.Events > 3e6 {
		t.Errorf("%d events, warnings %q", r.Events, r.Warnings)
	}
}

func TestHorizonCountsUnfinishedJobs(t *testing.T) {
	// Under overload the backlog grows at λ - μ, after about one job of idleness.
	covers(t, mustRun(t, mm1(2), Options{Horizon: 1000, Replications: 200}), "unfinished", 1001)
}

func TestInterruptGivesWhatIsKnown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Run(ctx, mm1(0.5), Options{Precision: 1e-5, Progress: func(_ string, done, _ int64) {
		if done > 3e5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !r.Partial || !warns(r, "partial") {
		t.Fatalf("%+v, %v", r, err)
	}
	covers(t, r, "response_time", 2)
}

func TestFaultsAreErrors(t *testing.T) {
	twice := Model{Start: func(r *Replication) { r.Stream("a"); r.Stream("a") }}
	stuck := Model{Start: func(r *Replication) { r.Report("response_time", new(collect.Mean)) }}
	for words, c := range map[string]struct {
		m Model
		o Options
	}{
		"no Start": {}, "twice": {m: twice}, "deadlocked": {m: stuck},
		"mean of exp":  {m: single(1, dist.Exponential(-1))},
		"precision":    {mm1(0.5), Options{Precision: math.NaN()}},
		"no metric":    {mm1(0.5), Options{PrecisionOf: "jobs_p99"}},
		"histogram":    {mm1(0.5), Options{PrecisionOf: "response_time_p99", Precision: 0.001}},
		"ends by":      {draw, Options{Jobs: 5}},
		"give one":     {mm1(0.5), Options{Jobs: 5, Horizon: 1}},
		"warmup alone": {mm1(0.5), Options{Warmup: 1e9, Budget: 1e5}},
		"shorten it":   {mm1(0.5), Options{Horizon: 1e18, Budget: 1e5}},
	} {
		if _, err := Run(t.Context(), c.m, c.o); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

type shelf struct {
	sync.Map
	wants func(int) bool
}

func (s *shelf) Wants(i int) bool              { return s.wants(i) }
func (s *shelf) Save(i int, data []byte) error { s.Store(i, data); return nil }
func (s *shelf) Load(i int) []byte {
	data, _ := s.Map.Load(i)
	bytes, _ := data.([]byte)
	return bytes
}

func TestSharesOfARunJoinToTheWhole(t *testing.T) {
	o := Options{Replications: 40, Jobs: 3000}
	whole := mustRun(t, mm1(0.8), o)
	archive := &shelf{wants: func(i int) bool { return i%2 == 0 }}
	o.Archive = archive
	if _, err := Run(t.Context(), mm1(0.8), o); !errors.Is(err, ErrIncomplete) {
		t.Fatal(err)
	}
	archive.Store(2, []byte("damaged"))
	archive.wants = func(int) bool { return true }
	if joined := mustRun(t, mm1(0.8), o); !same(joined.Metrics, whole.Metrics) || joined.Jobs != whole.Jobs {
		t.Errorf("got %+v, want %+v", joined, whole)
	}
}

func TestPairingNarrowsADifference(t *testing.T) {
	o := Options{Replications: 32, Jobs: 5000, Warmup: 1000}
	slow, fast := mustRun(t, single(0.5, dist.Exponential(1.02)), o), mustRun(t, mm1(0.5), o)
	d := Difference(slow.Samples("response_time"), fast.Samples("response_time"), 0.99999)
	if want := 1.02/0.49 - 2; d.Low > want || d.High < want || d.HalfWidth() > fast.Metrics["response_time"].HalfWidth()/2 {
		t.Errorf("%+v, want %g", d, want)
	}
}

func TestQuantileBeyondTheSampleHasNoUpperEnd(t *testing.T) {
	r := mustRun(t, mm1(0.5), Options{Replications: 2, Jobs: 10})
	if e, _ := r.At("response_time_p999", 0.95); !math.IsInf(e.High, 1) || r.Metrics["response_time_p999"].HasInterval() {
		t.Errorf("20 jobs bound the 99.9th percentile to %v", e)
	}
}

// same compares results to the last bit, in a way that lets a missing interval equal itself.
func same[T any](a, b T) bool { return fmt.Sprintf("%#v", a) == fmt.Sprintf("%#v", b) }
