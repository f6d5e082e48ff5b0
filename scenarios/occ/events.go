package occ

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// An eventRun is one replication on events. A transaction's number in onCPU is that of its CPU.
type eventRun struct {
	*replication
	cpus      int
	closed    bool
	onCPU     store.Slab[transaction]
	waiting   store.Ring[waiter] // for a CPU
	validator *resource.Station
	items     *itemSets // nil if a coin decides conflicts

	// Nothing queues to execute or to commit, so each of those is one event.
	begin, beginAgain, executed, committed engine.Handler

	present, queued           collect.Level // in the system, and waiting for a CPU
	atDispatcher, atValidator resource.Gauge
}

type waiter struct {
	transaction
	since float64
}

func (p Params) start(r *sim.Replication) {
	s := &eventRun{replication: p.newReplication(r), cpus: p.CPUs, closed: p.closed()}
	if p.Conflicts == Items {
		s.items = newItemSets(p.Box, s.conflicts, r.Stream("size"))
	}
	s.begin = func(cpu int) { s.beginRun(cpu, false) }
	s.beginAgain = func(cpu int) { s.beginRun(cpu, s.same) }
	s.executed, s.committed = s.endExecution, s.endCommit
	s.validator = resource.NewStation(&r.Engine, resource.Config{Observer: &s.atValidator, Done: s.endValidation})
	p.report(s.replication, &s.present, collect.Merged{s.atDispatcher.QueueLength(), &s.queued, s.atValidator.QueueLength()},
		&s.atValidator.Busy)
	if !s.closed {
		s.startArrivals(p)
		return
	}
	s.present.Set(0, float64(p.CPUs))
	for range p.CPUs {
		s.admit(transaction{job: r.Enter("")})
	}
}

func (s *eventRun) startArrivals(p Params) {
	r, enter := s.run, func(job int) { s.seekCPU(job, 0, 0) }
	gaps := r.Sampler("arrival", dist.Exponential(1/p.ArrivalRate))
	if p.Dispatch.Mean() > 0 {
		times := r.Sampler("dispatch", p.Dispatch)
		dispatcher := resource.NewStation(&r.Engine, resource.Config{Observer: &s.atDispatcher, Done: s.seekCPU})
		enter = func(job int) { dispatcher.Arrive(job, times.Next()) }
	}
	station.Arrivals(&r.Engine, gaps, func() {
		s.present.Add(r.Engine.Now(), 1)
		enter(r.Enter(""))
	})
}

func (s *eventRun) seekCPU(job int, wait, spent float64) {
	t, now := transaction{job: job, wait: wait, spent: spent}, s.run.Engine.Now()
	if s.onCPU.Len() < s.cpus {
		s.held.Add(now, 1)
		s.admit(t)
	} else {
		s.queued.Add(now, 1)
		s.waiting.PushBack(waiter{t, now})
	}
}

// admit gives a transaction a CPU. Transactions are admitted in order of arrival,
// so drawing their times here is the same as drawing them on arrival.
func (s *eventRun) admit(t transaction) {
	cpu := s.onCPU.Add(t)
	s.first(s.onCPU.At(cpu))
	s.run.Started(t.job)
	s.run.Engine.Then(engine.Arrival, s.begin, cpu)
}

// beginRun comes after the validations that end at its instant, whose commits it sees.
func (s *eventRun) beginRun(cpu int, sameItems bool) {
	if s.items != nil {
		if s.run.Spend(s.items.meanSize); s.items.meanSize > 100 && s.run.Interrupted() {
			return
		}
		s.items.begin(cpu, sameItems)
	}
	t := s.onCPU.At(cpu)
	t.seen = s.commits
	s.run.Engine.After(t.execute, s.executed, cpu)
}

func (s *eventRun) endExecution(cpu int) {
	t := s.onCPU.At(cpu)
	t.spent += t.execute
	s.validator.Arrive(cpu, t.validate)
}

// endValidation is when a commit dooms others, the next in line included.
func (s *eventRun) endValidation(cpu int, wait, spent float64) {
	t := s.onCPU.At(cpu)
	t.add(wait, spent)
	commits := s.items == nil && s.green(t) || s.items != nil && s.items.validate(cpu)
	s.successes.AddAt(s.run.Engine.Now()-spent, commits)
	if commits {
		s.commits++
		s.run.Engine.After(t.commit, s.committed, cpu)
	} else if backoff := s.again(t); backoff > 0 {
		s.run.Engine.AfterIn(engine.Arrival, backoff, s.beginAgain, cpu)
	} else {
		s.run.Engine.Then(engine.Arrival, s.beginAgain, cpu)
	}
}

func (s *eventRun) endCommit(cpu int) {
	t, now := s.onCPU.At(cpu), s.run.Engine.Now()
	s.times.Leave(s.run, t.job, t.wait, t.spent+t.commit)
	s.onCPU.Free(cpu)
	if s.closed {
		s.admit(transaction{job: s.run.Enter("")})
		return
	}
	s.present.Add(now, -1)
	if s.waiting.Len() == 0 {
		s.held.Add(now, -1)
		return
	}
	next := s.waiting.PopFront()
	next.add(now-next.since, now-next.since)
	s.queued.Add(now, -1)
	s.admit(next.transaction)
}
