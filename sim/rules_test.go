package sim

import (
	"errors"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func TestAFewReplicationsAreCutIntoBatchesIfTheyAreLongEnough(t *testing.T) {
	for _, c := range []struct {
		o        Options
		sections int
	}{
		{Options{Replications: 2, Jobs: 2048}, 16},
		{Options{Replications: 2, Jobs: 2000}, 2}, // under twice the warm-up of 1,024
		{Options{Replications: 2, Jobs: 2048, Warmup: 10}, 2},
		{Options{Replications: 1, Jobs: 100}, 8},
		{Options{Replications: 3, Precision: 0.5}, 24},
		{Options{Replications: 8, Jobs: 2048}, 8},
	} {
		if got := len(mustRun(t, timing(dist.Exponential(1)), c.o).Samples("latency")); got != c.sections {
			t.Errorf("%d replications of %d jobs give %d sections, want %d", c.o.Replications, c.o.Jobs, got, c.sections)
		}
	}
}

func TestBatchesPairWithTheirOwnReplications(t *testing.T) {
	cut := mustRun(t, timing(dist.Exponential(1)), Options{Replications: 3, Jobs: 2048})
	whole := mustRun(t, timing(dist.Exponential(1)), Options{Replications: 3, Jobs: 2048, Warmup: cut.Warmup})
	if d := Difference(cut.Samples("latency"), whole.Samples("latency"), 0.95); !(d.HalfWidth() < 1e-9) {
		t.Errorf("the same jobs differ by %v", d)
	}
}

func TestALargeSystemOrAQuickMeanGetsFewerReplications(t *testing.T) {
	large := timing(dist.Exponential(1))
	large.Scale = 200
	mean := Options{Precision: 0.5, Metrics: []string{"response_time"}}
	for i, r := range []*Result{mustRun(t, large, Options{Jobs: 1, Warmup: 1}), mustRun(t, mg1(0.5, dist.Exponential(1)), mean)} {
		if r.Replications != 16 {
			t.Errorf("run %d has %d", i, r.Replications)
		}
	}
}

func TestARunWaitsForTheLongDrawsThatMakeUpAVariance(t *testing.T) {
	if r := mustRun(t, timing(dist.Lognormal(1, 10)), Options{Precision: 0.2, PrecisionOf: "latency"}); r.Jobs < 250_000 {
		t.Errorf("%d jobs, of which one in 1,300 is long", r.Jobs)
	}
}

// Seven jobs end at each tick. Every replication stops at the same point of a wave, and so makes the same error.
func TestARateAllowsForJobsThatEndInWaves(t *testing.T) {
	r := mustRun(t, inWaves(7, 1), Options{Jobs: 100, Warmup: 7})
	if covers(t, r, "throughput", 7); r.Metrics["throughput"].Value == 7 {
		t.Error("the run is a whole number of waves, and so tests nothing")
	}
}

func TestAHugeSystemFirstMeasuresForLessThanItsWarmup(t *testing.T) {
	m := timing(dist.Exponential(1))
	m.Scale = 2000
	if r := mustRun(t, m, Options{Precision: 0.5}); r.Replications != 8 || r.Jobs != 8*r.Warmup*3/2 {
		t.Errorf("%d jobs in %d replications, after a warm-up of %d", r.Jobs, r.Replications, r.Warmup)
	}
}

func TestAHorizonThatWouldOverflowIsRefusedEarly(t *testing.T) {
	var jobs int64
	flood := ticking(func(r *Replication) func() {
		r.Report("jobs", new(collect.Level))
		return func() {
			jobs++
			r.Arrive()
			r.Arrive()
		}
	})
	if _, err := Run(t.Context(), flood, Options{Horizon: 1e8, Workers: 1}); !errors.Is(err, ErrTooLarge) || jobs > 3e6 {
		t.Errorf("after %d jobs: %v", jobs, err)
	}
}

func TestIndependentJobsFirstRunForLess(t *testing.T) {
	m := timing(dist.Exponential(1))
	m.Independent = true
	if r := mustRun(t, m, Options{Precision: 0.5}); r.Jobs != 4096 {
		t.Errorf("%d jobs", r.Jobs)
	}
}
