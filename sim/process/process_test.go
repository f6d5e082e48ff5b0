package process_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/process"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// mm1 is M/M/1 with a mean service time of 1. Its job is given the time that it needs.
func mm1(rate float64, job func(w *process.World) func(p *process.Process, size float64)) sim.Model {
	return sim.Model{Start: func(r *sim.Replication) {
		w := process.New(r)
		sizes, serve := r.Sampler("service", dist.Exponential(1)), job(w)
		w.Arrivals(r.Sampler("arrival", dist.Exponential(1/rate)), func(p *process.Process) { serve(p, sizes.Next()) })
	}}
}

func atStation(w *process.World) func(*process.Process, float64) {
	desk := w.Station("desk", resource.Config{})
	return func(p *process.Process, size float64) { p.Visit(desk, size) }
}

func atPool(w *process.World) func(*process.Process, float64) {
	desk := w.Pool("desk", resource.PoolConfig{})
	return func(p *process.Process, size float64) {
		p.Acquire(desk)
		defer p.Release(desk)
		p.Wait(size)
	}
}

func covers(t *testing.T, m sim.Model, truth map[string]float64) {
	t.Helper()
	result, err := sim.Run(t.Context(), m, sim.Options{Jobs: 5000, Warmup: 200, Confidence: 0.9999})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range truth {
		if got := result.Metrics[name]; !(got.Low <= want && want <= got.High) {
			t.Errorf("%s is %+v, want %g", name, got, want)
		}
	}
}

func TestAStationAndAPoolAreMM1(t *testing.T) {
	truth := map[string]float64{
		"response_time": 2, "wait_time": 1, "jobs": 1, "throughput": 0.5,
		"desk.utilization": 0.5, "desk.wait_time": 1, "desk.queue_length": 0.5,
	}
	covers(t, mm1(0.5, atStation), truth)
	covers(t, mm1(0.5, atPool), truth)
}

// With patience as long as service, and just as forgetful, the jobs present are Poisson.
func TestTimeoutsGiveErlangA(t *testing.T) {
	m := sim.Model{Start: func(r *sim.Replication) {
		w := process.New(r)
		desk, times := w.Pool("desk", resource.PoolConfig{}), r.Sampler("times", dist.Exponential(1))
		w.Arrivals(r.Sampler("arrival", dist.Exponential(0.5)), func(p *process.Process) {
			if p.Within(times.Next(), func() { p.Acquire(desk) }) {
				p.Wait(times.Next())
			} else {
				p.Fail()
			}
		})
	}}
	busy := 1 - math.Exp(-2)
	covers(t, m, map[string]float64{"jobs": 2, "throughput": busy, "loss_probability": 1 - busy/2})
}

func TestClientsAreTheRepairmanModel(t *testing.T) {
	covers(t, sim.Model{Start: func(r *sim.Replication) {
		w := process.New(r)
		serve, sizes := atStation(w), r.Sampler("service", dist.Exponential(1))
		w.Clients(2, r.Sampler("think", dist.Exponential(1)), func(p *process.Process) { serve(p, sizes.Next()) })
	}}, map[string]float64{"throughput": 0.8, "response_time": 1.5})
}

func TestATimeoutUndoesOnlyItsOwnSteps(t *testing.T) {
	var log []string
	m := sim.Model{Ending: sim.Replay, Start: func(r *sim.Replication) {
		w := process.New(r)
		outer, inner := w.Pool("outer", resource.PoolConfig{}), w.Pool("inner", resource.PoolConfig{})
		desk := w.Station("desk", resource.Config{})
		note := func(p *process.Process, what ...any) { log = append(log, fmt.Sprintf("%.6g %v", p.Now(), what)) }
		w.Go(func(p *process.Process) {
			note(p, p.Within(0.3, func() { p.Wait(0.1); p.Visit(desk, 0.2) }))
			p.Acquire(outer)
			note(p, p.Within(1, func() {
				defer note(p, "deferred")
				p.Acquire(inner)
				p.Within(5, func() { p.Visit(desk, 9) })
				note(p, "not reached")
			}))
			p.Wait(1)
		})
		w.Go(func(p *process.Process) {
			p.Wait(1)
			p.Acquire(inner)
			note(p, "inner", desk.Len())
			p.Acquire(outer)
			note(p, "outer")
		})
	}}
	_, err := sim.Run(t.Context(), m, sim.Options{})
	want := []string{"0.3 [true]", "1.3 [deferred]", "1.3 [false]", "1.3 [inner 0]", "2.3 [outer]"}
	if err != nil || !slices.Equal(log, want) {
		t.Errorf("got %q, %v; want %q", log, err, want)
	}
}

func TestNoGoroutineIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		rate      float64
		options   sim.Options
		interrupt bool
		err       error
	}{
		"precision":   {rate: 0.5, options: sim.Options{Precision: 0.1}},
		"fixed":       {rate: 0.5, options: sim.Options{Jobs: 100, Records: func(sim.Record) error { return nil }}},
		"horizon":     {rate: 2, options: sim.Options{Horizon: 50, Replications: 100}},
		"unstable":    {rate: 3, options: sim.Options{Replications: 4}, err: sim.ErrUnstable},
		"interrupted": {rate: 0.5, interrupt: true, err: context.Canceled},
	} {
		before := runtime.NumGoroutine()
		ctx, cancel := context.WithCancel(t.Context())
		if c.interrupt {
			c.options.Progress = func(string, int64, int64) { cancel() }
		}
		c.options.Workers = 2
		_, err := sim.Run(ctx, mm1(c.rate, atPool), c.options)
		cancel()
		if !errors.Is(err, c.err) {
			t.Errorf("%s: %v", name, err)
		}
		for try := 0; runtime.NumGoroutine() > before && try < 1e6; try++ {
			runtime.Gosched() // a worker that has signalled its end may be yet to exit
		}
		if left := runtime.NumGoroutine() - before; left > 0 {
			t.Errorf("%s: %d goroutines are left", name, left)
		}
	}
}

func TestNothingIsAllocatedForAJob(t *testing.T) {
	allocations := func(jobs int64) float64 {
		return testing.AllocsPerRun(1, func() {
			o := sim.Options{Replications: 2, Jobs: jobs, Warmup: sim.NoWarmup, Workers: 1}
			if _, err := sim.Run(t.Context(), mm1(0.5, atPool), o); err != nil {
				t.Fatal(err)
			}
		})
	}
	if short, long := allocations(10_000), allocations(50_000); long > short+500 {
		t.Errorf("%g allocations became %g in a run five times as long", short, long)
	}
}

// BenchmarkMM1 runs one queue as callbacks and as processes.
func BenchmarkMM1(b *testing.B) {
	callbacks := sim.Model{Start: func(r *sim.Replication) {
		gaps, sizes := r.Sampler("arrival", dist.Exponential(1/0.9)), r.Sampler("service", dist.Exponential(1))
		responses := new(collect.Tally)
		r.Report("response_time", responses)
		desk := resource.NewStation(&r.Engine, resource.Config{Done: func(_ int, _, response float64) {
			responses.Add(response)
			r.Depart()
		}})
		var arrive engine.Handler
		arrive = func(int) {
			r.Arrive()
			desk.Arrive(0, sizes.Next())
			r.Engine.After(gaps.Next(), arrive, 0)
		}
		arrive(0)
	}}
	for name, m := range map[string]sim.Model{"callbacks": callbacks, "processes": mm1(0.9, atStation)} {
		b.Run(name, func(b *testing.B) {
			if _, err := sim.Run(b.Context(), m, sim.Options{Replications: 1, Jobs: int64(b.N), Warmup: sim.NoWarmup}); err != nil {
				b.Fatal(err)
			}
		})
	}
}

// The later of two exponential helpers takes 1.5 on average.
func TestJoinWaitsForTheLastHelper(t *testing.T) {
	covers(t, sim.Model{Start: func(r *sim.Replication) {
		w, times := process.New(r), r.Sampler("times", dist.Exponential(1))
		help := func(p *process.Process) { p.Wait(times.Next()) }
		w.Arrivals(r.Sampler("arrival", dist.Exponential(0.5)), func(p *process.Process) { p.Join(w.Go(help), w.Go(help)) })
	}}, map[string]float64{"response_time": 1.5})
}

// A worker that takes orders from a store is M/M/1, whether they wait in it or for room.
func TestAWorkerBehindAStoreIsMM1(t *testing.T) {
	for _, capacity := range []int{0, 1} {
		covers(t, mm1(0.5, func(w *process.World) func(*process.Process, float64) {
			type order struct {
				size float64
				done process.Signal
			}
			orders := process.Store[*order]{Capacity: capacity}
			w.Go(func(worker *process.Process) {
				for {
					o := orders.Get(worker)
					worker.Wait(o.size)
					o.done.Notify()
				}
			})
			return func(p *process.Process, size float64) {
				o := &order{size: size}
				orders.Put(p, o)
				p.Await(&o.done)
			}
		}), map[string]float64{"response_time": 2, "response_time_p90": 2 * math.Ln10})
	}
}

// Jobs wait for a bell that rings at rate 1, but for no longer than ln 2, so half miss it.
func TestATimeoutLeavesASignal(t *testing.T) {
	covers(t, sim.Model{Start: func(r *sim.Replication) {
		w, rings := process.New(r), r.Sampler("rings", dist.Exponential(1))
		var bell process.Signal
		w.Go(func(p *process.Process) {
			for {
				p.Wait(rings.Next())
				bell.Broadcast()
			}
		})
		w.Arrivals(r.Sampler("arrival", dist.Exponential(0.5)), func(p *process.Process) {
			if !p.Within(math.Ln2, func() { p.Await(&bell) }) {
				p.Fail()
			}
		})
	}}, map[string]float64{"loss_probability": 0.5, "jobs": 1})
}
