package sim_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// stays returns a system in which nothing waits: each job stays as long as its time of
// arrival says.
func stays(gap dist.Dist, stay func(r *sim.Replication) func(now float64) float64) sim.Model {
	return sim.Model{Stable: true, Start: func(r *sim.Replication) {
		e, gaps, length := &r.Engine, r.Sampler("arrival", gap), stay(r)
		var response collect.Tally
		var jobs collect.Level
		r.Report("response_time", &response)
		r.Report("jobs", &jobs)
		began := map[int]float64{}
		leave := func(job int) {
			jobs.Add(e.Now(), -1)
			if r.Leave(job, sim.Completed, 0) {
				response.AddAt(began[job], e.Now()-began[job])
			}
			delete(began, job)
		}
		var arrive engine.Handler
		arrive = func(int) {
			job := r.Enter("")
			began[job] = e.Now()
			jobs.Add(e.Now(), 1)
			e.After(length(e.Now()), leave, job)
			e.AfterIn(engine.Arrival, gaps.Next(), arrive, 0)
		}
		e.AfterIn(engine.Arrival, gaps.Next(), arrive, 0)
	}}
}

func lasting(stay func(now float64) float64) func(*sim.Replication) func(float64) float64 {
	return func(*sim.Replication) func(float64) float64 { return stay }
}

func runTimeline(t *testing.T, m sim.Model, o sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Jobs arrive at 1, 2, 3 and so on, and the one that arrives at t stays t/2.
func TestAJobBelongsToTheWindowOfItsArrivalInAnyUnit(t *testing.T) {
	for _, unit := range []float64{1, 0.1, 3e-7} {
		m := stays(dist.Deterministic(unit), lasting(func(now float64) float64 { return now / 2 }))
		result := runTimeline(t, m, sim.Options{Horizon: 8 * unit, Every: 3 * unit, Replications: 2})
		want := []struct{ end, response, jobs, arrivals float64 }{{3, 0.75, 0.5, 2. / 3}, {6, 2, 1.5, 1}, {8, 3.25, 2.25, 1}}
		if len(result.Timeline) != len(want) {
			t.Fatalf("%d windows", len(result.Timeline))
		}
		for i, w := range result.Timeline {
			miss := math.Abs(w.End/unit-want[i].end) + math.Abs(w.Metrics["response_time"].Value/unit-want[i].response) +
				math.Abs(w.Metrics["jobs"].Value-want[i].jobs) + math.Abs(w.Metrics[sim.ArrivalRate].Value*unit-want[i].arrivals)
			if !(miss < 1e-6) || w.Incomplete {
				t.Errorf("in units of %g, window %d is %+v, want %v", unit, i, w, want[i])
			}
		}
	}
}

func exponentialStays(r *sim.Replication) func(float64) float64 {
	sizes := r.Sampler("service", dist.Exponential(1))
	return func(float64) float64 { return sizes.Next() }
}

func TestATimelineChangesNoOverallFigureAndIsOneForAnyWorkers(t *testing.T) {
	m := stays(dist.Exponential(0.1), exponentialStays)
	plain := runTimeline(t, m, sim.Options{Horizon: 6, Replications: 300})
	one := runTimeline(t, m, sim.Options{Horizon: 6, Replications: 300, Every: 2, Workers: 1})
	three := runTimeline(t, m, sim.Options{Horizon: 6, Replications: 300, Every: 2, Workers: 3})
	if !same(plain.Metrics, one.Metrics) || plain.Jobs != one.Jobs {
		t.Errorf("overall %v, and with a timeline %v", plain.Metrics, one.Metrics)
	}
	if !same(one.Timeline, three.Timeline) {
		t.Error("the timeline depends on the workers")
	}
	// The last window's jobs are followed past the horizon, so the long ones are not missed.
	for name, want := range map[string]float64{"response_time": 1, "response_time_p90": math.Ln10} {
		if e, _ := one.In(2).At(name, 0.9999); !(e.Low < want && want < e.High && e.HalfWidth() < 0.15*want) {
			t.Errorf("%s in the last window is %v, want %g", name, e, want)
		}
	}
	// Twenty jobs are expected in a window, and 80% of Poisson counts lie from 14 to 26.
	if band := one.Timeline[1].Bands[sim.ArrivalRate]; math.Abs(2*band.Low-14) > 2 || math.Abs(2*band.High-26) > 2 {
		t.Errorf("the band of the arrival rate is %v", band)
	}
}

func TestAHorizonFollowsEveryJobOrGivesNoTime(t *testing.T) {
	for stay, want := range map[float64]float64{1001: 201, 1e12: 0} { // the third of five jobs stays so long, and the others 1
		m := stays(dist.Deterministic(1), lasting(func(now float64) float64 { return max(1, map[float64]float64{3: stay}[now]) }))
		result := runTimeline(t, m, sim.Options{Horizon: 5.5, Every: 2, Replications: 2})
		w, never := result.Timeline, want == 0
		_, inWindow := w[1].Metrics["response_time"]
		if w[0].Incomplete || w[1].Incomplete != never || w[2].Incomplete || inWindow == never {
			t.Errorf("with a stay of %g: %+v", stay, w)
		}
		e, err := result.Metric("response_time")
		if e.Value != want || (err != nil) != never || result.Metrics["unfinished"].Value != 2 {
			t.Errorf("with a stay of %g: %v, %v in %v", stay, e, err, result.Metrics)
		}
	}
}

func TestLongJobsAreWaitedForOnceArrivalsHaveCeased(t *testing.T) {
	burst := dist.Scheduled(schedule.New(schedule.Point{Value: 50}, schedule.Point{Time: 1}))
	m := stays(burst, lasting(func(float64) float64 { return 30 }))
	w := runTimeline(t, m, sim.Options{Horizon: 2, Every: 1, Replications: 2}).Timeline[0]
	if w.Incomplete || math.Abs(w.Metrics["response_time"].Value-30) > 1e-9 {
		t.Errorf("%+v", w)
	}
}

func TestReplicationsThatSplitAreToldApart(t *testing.T) {
	for share, want := range map[float64]bool{0: false, 0.25: true} {
		m := stays(dist.Exponential(0.2), func(r *sim.Replication) func(float64) float64 {
			stay, collapsed := exponentialStays(r), r.Stream("fate").Float64() < share
			return func(now float64) float64 {
				if collapsed {
					return 1000
				}
				return stay(now)
			}
		})
		warnings := fmt.Sprint(runTimeline(t, m, sim.Options{Horizon: 30, Replications: 100}).Warnings)
		if strings.Contains(warnings, "collapsed") != want {
			t.Errorf("with a share of %g collapsing: %s", share, warnings)
		}
	}
}

// All of a period's jobs come in its last tenth. A run that stopped in mid-period, or
// measured less than one, would be far off.
func TestASteadyStateIsMeasuredOverWholePeriods(t *testing.T) {
	rates := schedule.New(schedule.Point{Time: 90, Value: 500}).Repeated(100)
	m := stays(dist.Scheduled(rates), exponentialStays)
	m.Period = 100
	for _, o := range []sim.Options{{Replications: 4}, {Replications: 4, Jobs: 100, Warmup: 1}} {
		if e, _ := runTimeline(t, m, o).At("jobs", 0.9999); !(e.Low < 50 && 50 < e.High && math.Abs(e.Value-50) < 2) {
			t.Errorf("%+v: %v jobs, want 50", o, e)
		}
	}
	if _, err := sim.Run(t.Context(), m, sim.Options{Budget: 1e6}); !errors.Is(err, sim.ErrTooLarge) {
		t.Errorf("a period too long for the budget: %v", err)
	}
}

func TestTooManyWindowsAreRefused(t *testing.T) {
	m := stays(dist.Exponential(1), exponentialStays)
	if _, err := sim.Run(t.Context(), m, sim.Options{Horizon: 1, Every: 1e-300}); !errors.Is(err, sim.ErrTooLarge) {
		t.Error(err)
	}
}

// same compares results to the last bit, in a way that lets a missing interval equal itself.
func same[T any](a, b T) bool { return fmt.Sprintf("%#v", a) == fmt.Sprintf("%#v", b) }

func TestARunWaitsForItsWindows(t *testing.T) {
	m, o := stays(dist.Exponential(1), exponentialStays), sim.Options{Horizon: 100, Every: 1, Precision: 0.05}
	for _, w := range runTimeline(t, m, o).Timeline {
		if e := w.Metrics["response_time"]; !(e.HalfWidth() <= 5*o.Precision*e.Value) {
			t.Fatalf("the window from %g has %v", w.Start, e)
		}
	}
	o.Every, o.Precision, o.Metrics = 50, 0.5, []string{"response_time_p999"}
	for _, w := range runTimeline(t, m, o).Timeline {
		if !w.Metrics["response_time_p999"].HasInterval() {
			t.Errorf("the window from %g has no interval for a quantile that was named", w.Start)
		}
	}
}
