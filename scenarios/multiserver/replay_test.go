package multiserver

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

// traceOf makes a trace from rows of arrival, duration, need and requested time.
func traceOf(servers float64, rows ...[4]float64) model.Replay {
	return model.Replay{Trace: &model.Trace{Servers: servers, Jobs: func(yield func(model.TraceJob, error) bool) {
		for i, r := range rows {
			if !yield(model.TraceJob{Arrival: r[0], Duration: r[1], Need: r[2], Requested: r[3], Line: i + 1}, nil) {
				return
			}
		}
	}}}
}

func TestReplaysWorkedOnPaper(t *testing.T) {
	mixed := traceOf(4, [][4]float64{{100, 10, 2}, {101, 5, 4}, {102, 20, 1}, {103, 6, 1}, {104, 3, 3}}...)
	faster, floored := mixed, mixed
	faster.LoadFactor, floored.SlowdownFloor = 2, 1
	sixth := [4]float64{0, 1, 1.0 / 6}
	for name, c := range map[string]struct {
		p    Params
		want map[string]float64
	}{
		"fcfs": {Params{Replay: mixed}, map[string]float64{ // the waits are 0, 9, 13, 12 and 17
			"wait_time": 51.0 / 5, "response_time": 19, "wait_probability": 0.8, "deadline_miss": 0.4, "longest_wait": 17, "makespan": 35,
			"utilization": 75.0 / 140, "throughput": 5.0 / 35, "jobs": 95.0 / 35, "queue_length": 51.0 / 35,
			"bounded_slowdown": (1 + 1.4 + 1.65 + 1.8 + 2) / 5,
		}},
		"easy":         {Params{Replay: mixed, Policy: EASY}, map[string]float64{"wait_time": 33.0 / 5}},
		"load factor":  {Params{Replay: faster}, map[string]float64{"wait_time": 56.0 / 5}},
		"floor":        {Params{Replay: floored}, map[string]float64{"bounded_slowdown": (1 + 2.8 + 1.65 + 3 + 20.0/3) / 5}},
		"more servers": {Params{Replay: mixed, Servers: 11}, map[string]float64{"wait_time": 0}},
		"requested": {Params{
			Replay: traceOf(2, [][4]float64{{0, 10, 1}, {1, 1, 2}, {2, 1, 1, 9}}...), Policy: EASY,
		}, map[string]float64{"wait_time": 6}},
		"decimal tie": {Params{Replay: traceOf(1, [][4]float64{{0, 0.1, 1}, {0.1, 0.2, 1}, {0.3, 1, 1}}...)},
			map[string]float64{"wait_probability": 0}},
		"tenths fit": {Params{Replay: traceOf(0.3, [][4]float64{{0, 1, 0.1}, {0, 1, 0.2}}...)},
			map[string]float64{"wait_time": 0, "utilization": 1}},
		"sixths fit": {
			Params{Replay: traceOf(1, sixth, sixth, sixth, sixth, sixth, sixth, sixth)}, map[string]float64{"wait_probability": 1.0 / 7},
		},
	} {
		got := runOf(t, c.p, sim.Options{Deadline: 18}).Metrics
		for metric, want := range c.want {
			if e, ok := got[metric]; !ok || e.HasInterval() || math.Abs(e.Value-want) > 1e-12*want {
				t.Errorf("%s: %s is %v, want %v", name, metric, e, want)
			}
		}
	}
}

func TestReplayRefusals(t *testing.T) {
	good := traceOf(4, [4]float64{0, 1, 1})
	unused := twoClasses(FCFS, 4, 1, 2, 0.5, 1)
	unused.LoadFactor = 2
	broken := &model.Trace{Servers: 1, Jobs: func(yield func(model.TraceJob, error) bool) {
		yield(model.TraceJob{}, model.Errorf("trace", "cut short"))
	}}
	for says, p := range map[string]Params{
		"Servers: is required":            {Replay: traceOf(0, [4]float64{0, 1, 1})},
		"ArrivalRate: cannot":             {Replay: good, ArrivalRate: 1},
		"Need: cannot":                    {Replay: good, Need: []float64{1}},
		"LoadFactor: applies only":        unused,
		"has no jobs":                     {Replay: traceOf(4)},
		"cut short":                       {Replay: model.Replay{Trace: broken}},
		"line 2: this job needs 5":        {Replay: traceOf(4, [][4]float64{{0, 1, 1}, {1, 1, 5}}...)},
		"line 2: this job arrives before": {Replay: traceOf(4, [][4]float64{{1, 1, 1}, {0, 1, 1}}...)},
		"line 1: times must":              {Replay: traceOf(4, [4]float64{0, math.NaN(), 1})},
	} {
		s, err := New(p)
		if err == nil {
			_, err = sim.Run(t.Context(), s.Simulation, sim.Options{})
		}
		if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want bad input that says %q", err, says)
		}
	}
}

// BenchmarkReplay streams ten million jobs. Its B/op is all the memory that takes.
func BenchmarkReplay(b *testing.B) {
	const jobs = 10_000_000
	trace := &model.Trace{Servers: 128, Jobs: func(yield func(model.TraceJob, error) bool) {
		r, job := rand.New(rand.NewPCG(1, 1)), model.TraceJob{}
		for i := 0; i < jobs && yield(job, nil); i++ {
			job = model.TraceJob{Arrival: job.Arrival + 0.2*r.ExpFloat64(), Duration: r.ExpFloat64(), Need: float64(int(1) << r.IntN(7))}
		}
	}}
	for _, policy := range append([]Policy{FCFS}, passingPolicies...) {
		b.Run(string(policy), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				s, err := New(Params{Policy: policy, Replay: model.Replay{Trace: trace}})
				if err == nil {
					_, err = sim.Run(b.Context(), s.Simulation, sim.Options{})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/jobs, "ns/job")
		})
	}
}
