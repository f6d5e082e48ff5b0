package transient_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/analytic/transient"
)

var forever = math.Inf(1)

func solve(t *testing.T, q transient.Queue, stretches []transient.Stretch, ends ...float64) []transient.Window {
	t.Helper()
	q.Stretches = slices.Values(stretches)
	windows, err := q.Solve(t.Context(), ends, nil)
	if err != nil {
		t.Fatal(err)
	}
	return windows
}

// With rate a·t and a server for every job, there are a·(t - 1 + exp(-t)) jobs.
func TestARampIntoAmpleServers(t *testing.T) {
	w := solve(t, transient.Queue{Service: 1}, []transient.Stretch{{End: 10, Slope: 7, Servers: 1000}}, 10)[0]
	expect.Near(t, "jobs at the end", w.JobsAtEnd, 7*(9+math.Exp(-10)), 1e-8)
	expect.Near(t, "job time", w.JobTime, 7*(50-10+1-math.Exp(-10)), 1e-8)
	expect.Near(t, "arrivals", w.Arrivals, 350, 1e-8)
}

// Where patience equals service, every job leaves at one rate whatever the servers do.
func TestPatienceLikeServiceHidesTheServers(t *testing.T) {
	stretches := []transient.Stretch{{End: 1, Rate: 6, Servers: 5}, {End: 2, Rate: 6}, {End: forever, Rate: 6, Servers: 2}}
	w := solve(t, transient.Queue{Service: 2, Patience: 2}, stretches, 3)[0]
	expect.Near(t, "jobs at the end", w.JobsAtEnd, 12*(1-math.Exp(-1.5)), 1e-8)
}

func TestJobsInServiceFinishWhenServersGo(t *testing.T) {
	stretches := []transient.Stretch{{End: 200, Rate: 1, Servers: 4}, {End: forever}}
	w := solve(t, transient.Queue{Service: 2}, stretches, 200, 203)[1]
	expect.Near(t, "busy time", w.BusyTime, 2*2*(1-math.Exp(-1.5)), 1e-8)
}

func TestTheLongRunIsTheSteadyState(t *testing.T) {
	want, err := queue.MMc{ArrivalRate: 3, Service: 1, Servers: 3, Limit: 9}.Solve()
	if err != nil {
		t.Fatal(err)
	}
	q := transient.Queue{Service: 1, Limit: 9, Stretches: slices.Values([]transient.Stretch{{End: forever, Rate: 3, Servers: 3}})}
	w, err := q.Periodic(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "jobs", w.JobTime/2, want.Jobs, 1e-8)
	expect.Near(t, "queue length", w.WaitingTime/2, want.QueueLength, 1e-8)
	expect.Near(t, "loss", w.Lost/w.Arrivals, want.LossProbability, 1e-8)
}

func TestADayOfSteadyLoadIsLittleWork(t *testing.T) {
	want, _ := queue.MMc{ArrivalRate: 11, Service: 1, Servers: 12}.Solve()
	ctx, stop := analytic.WithAllowance(t.Context(), 2e7)
	defer stop()
	q := transient.Queue{Service: 1, Stretches: slices.Values([]transient.Stretch{{End: forever, Rate: 11, Servers: 12}})}
	windows, err := q.Solve(ctx, []float64{43200, 86400}, nil)
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "jobs", windows[1].JobTime/43200, want.Jobs, 1e-8)
}

func TestTooMuchWorkIsRefusedAtOnce(t *testing.T) {
	q := transient.Queue{Service: 1, Stretches: slices.Values([]transient.Stretch{{End: forever, Rate: 1e6, Servers: 1.1e6}})}
	if _, err := q.Solve(t.Context(), []float64{86400}, nil); !errors.Is(err, analytic.ErrTooLarge) {
		t.Error(err)
	}
}

func TestALargeCutInServersIsLittleWork(t *testing.T) {
	ctx, stop := analytic.WithAllowance(t.Context(), 8e7)
	defer stop()
	stretches := []transient.Stretch{{End: 10, Rate: 90, Servers: 120}, {End: forever, Rate: 90, Servers: 70}}
	w, err := transient.Queue{Service: 1, Stretches: slices.Values(stretches)}.Solve(ctx, []float64{20}, nil)
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "jobs served or present", w[0].BusyTime+w[0].JobsAtEnd, 90*20, 1e-8)
}

// Three servers work for 5 in every 10, and each then finishes its job: they serve at most 1.8 in a unit of time.
func TestServersThatComeAndGoHaveACapacity(t *testing.T) {
	for rate, want := range map[float64]error{1.55: nil, 2.2: analytic.ErrUnstable} {
		_, err := transient.Queue{Service: 1, Stretches: func(yield func(transient.Stretch) bool) {
			for i := 1; yield(transient.Stretch{End: 5 * float64(i), Rate: rate, Servers: 3 * (i % 2)}); i++ {
			}
		}}.Periodic(t.Context(), 10)
		if !errors.Is(err, want) {
			t.Errorf("at the rate %g: %v", rate, err)
		}
	}
}
