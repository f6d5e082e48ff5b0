package occ

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// An openRun is one replication, with all that lies before the CPUs.
type openRun struct {
	*simulation
	gaps, dispatch *dist.Sampler
	arrival        engine.Handler
	dispatcher     *resource.Station
	cpus           *resource.Pool
	waiting        store.Ring[transaction] // for a CPU, in the pool's order
}

func (p Params) start(r *sim.Replication) {
	e := new(openRun)
	e.gaps = r.Sampler("arrival", dist.Exponential(1/p.ArrivalRate))
	e.simulation = p.simulate(r, e.freeCPU)
	if p.Dispatch.Mean() > 0 {
		e.dispatch = r.Sampler("dispatch", p.Dispatch)
		e.dispatcher = resource.NewStation(&r.Engine, resource.Config{Observer: &e.atDispatcher, Done: e.seekCPU})
	}
	e.cpus = resource.NewPool(&r.Engine, resource.PoolConfig{Size: p.CPUs, Observer: &e.atCPUs, Granted: e.takeCPU})
	r.Report("utilization", collect.Share(&e.atCPUs.Busy, float64(p.CPUs)))
	e.arrival = e.arrive
	r.Engine.AfterIn(engine.Arrival, e.gaps.Next(), e.arrival, 0)
}

func (e *openRun) arrive(int) {
	e.run.Engine.AfterIn(engine.Arrival, e.gaps.Next(), e.arrival, 0)
	e.present.Add(e.run.Engine.Now(), 1)
	job := e.run.Enter("")
	if e.dispatcher == nil {
		e.seekCPU(job, 0, 0)
	} else {
		e.dispatcher.Arrive(job, e.dispatch.Next())
	}
}

func (e *openRun) seekCPU(job int, wait, response float64) {
	ticket, granted := e.cpus.Acquire(job, 0)
	t := transaction{job: job, cpu: ticket, wait: wait, spent: response}
	if granted {
		e.admit(t)
	} else {
		e.waiting.PushBack(t)
	}
}

func (e *openRun) takeCPU(_ int, wait float64) {
	t := e.waiting.PopFront()
	t.add(wait, wait)
	e.admit(t)
}

func (e *openRun) freeCPU(cpu resource.Ticket) {
	e.present.Add(e.run.Engine.Now(), -1)
	e.cpus.Release(cpu)
}
