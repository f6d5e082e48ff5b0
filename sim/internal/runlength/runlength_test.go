package runlength

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// noisy returns 32 replications of 8 batches about a level, with a lag-1 correlation.
func noisy(purpose string, level, correlation float64) BatchMeans {
	s, w := stream.New(1, 0, purpose), make(BatchMeans, 32)
	for i := range w {
		x := s.Normal()
		for range 8 {
			x = correlation*x + math.Sqrt(1-correlation*correlation)*s.Normal()
			w[i] = append(w[i], level+x)
		}
	}
	return w
}

func TestSettled(t *testing.T) {
	earlier := noisy("earlier", 10, 0)
	for name, c := range map[string]struct {
		now  BatchMeans
		want bool
	}{
		"independent batches": {noisy("now", 10, 0), true},
		"a long memory":       {noisy("now", 10, 0.9), false},
		// Too slow to show within the window, as when a system fills by a little each time.
		"a drift": {noisy("now", 11, 0), false},
	} {
		if got := c.now.Settled(earlier, 1000, 1); got != c.want {
			t.Errorf("%s: settled is %v", name, got)
		}
	}
}

func TestWavesAreNoDrift(t *testing.T) {
	waves := func(high float64) BatchMeans { return BatchMeans{{1, high}, {1, high}, {1, high}, {1, high}} }
	if !Drifts(waves(3).means(), waves(2).means(), 1) || !waves(2).Settled(waves(3), 1000, 1) {
		t.Error("replications that all cut a cycle at one point count as drifting")
	}
}

func TestOverloadDoublesTheBacklog(t *testing.T) {
	for factor, want := range map[float64]bool{2: true, math.Sqrt2: false} {
		var g Growth
		size := 5000.0
		for range 5 {
			size *= factor
			g = g.Next([]float64{size, 1.1 * size, 0.9 * size, size}, 2000)
		}
		if g.Overloaded != want {
			t.Errorf("growth by %.2f a doubling: overloaded is %v", factor, !want)
		}
	}
}

func TestOneAmongManyTestsMayBeSomewhatCorrelated(t *testing.T) {
	b := noisy("now", 10, 0.68)
	if b.uncorrelated(1) || !b.uncorrelated(5000) || noisy("now", 10, 0.9).uncorrelated(5000) {
		t.Error("a correlation of 0.68 should fail alone and pass among 5,000, and one of 0.9 fail in both")
	}
}

func TestTheLeastWarmupSeesTheLongJobs(t *testing.T) {
	for _, c := range []struct {
		service dist.Dist
		scale   float64
		want    int64
	}{
		{dist.Exponential(1), 1, 512},
		{dist.Exponential(1), 1000, 16384},  // 16 for each server
		{dist.Lognormal(1, 10), 100, 65536}, // the second moment comes from jobs of 121 means
		{dist.Hyperexponential(1, 1000), 0, 32768},
		{dist.Pareto(1, 2.5), 1, 16384},
	} {
		var in estimate.Inputs
		in.Include(c.service)
		if got := LeastWarmup(in, c.scale, 0); got != c.want {
			t.Errorf("%v on %g servers: %d jobs, want %d", c.service, c.scale, got, c.want)
		}
	}
}

func TestARoundAimsPastItsGoalWithinLimits(t *testing.T) {
	for _, c := range []struct{ shortfall, room, least, most float64 }{
		{1, 100, 1, 1}, {1.01, 100, 1.1, 1.3}, {10, 100, 4, 4}, {10, 1.5, 1.5, 1.5}, {10, 1.01, 1, 1},
	} {
		if got := Lengthen(c.shortfall, c.room); got < c.least || got > c.most {
			t.Errorf("%+v: %g", c, got)
		}
	}
}

func TestALoneBacklogMustDoubleMoreOften(t *testing.T) {
	var g Growth
	for i, size := range []float64{3000, 6000, 12_000, 24_000} {
		if g = g.Next([]float64{size}, 2000); g.Overloaded != (i == 3) {
			t.Errorf("after %d doublings, overloaded is %v", i+1, g.Overloaded)
		}
	}
}

func TestASmallBacklogMayDoubleAsASystemFills(t *testing.T) {
	var g Growth
	for size := 100.0; size < 5000; size *= 2 {
		if g = g.Next([]float64{size, size, size, size}, OrdinaryBacklog(1000, 1)); g.Streak > 0 {
			t.Errorf("%g jobs on 1,000 servers look like overload", size)
		}
	}
}
