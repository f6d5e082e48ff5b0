package resource

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// PoolConfig describes a pool. Its callbacks may use the pool.
type PoolConfig struct {
	Discipline Discipline     // FCFS if empty, LCFS, Random or Priority
	Size       int            // 1 if 0; SetSize can make it 0
	Stream     *stream.Stream // for Random
	Observer   Observer       // may be nil

	// Granted is called when a job that had to wait gets its units.
	Granted func(job int, wait float64)
	// Abandoned is called when a job has left for want of patience.
	Abandoned func(job int, wait float64)
}

// A Pool is a queue for units, such as connections, that a job keeps for as long as it likes.
type Pool struct {
	units    *Station
	granted  func(job int, wait float64)
	granting bool
}

// NewPool returns a pool whose units are all free. A PoolConfig that has no meaning ends
// the engine's run with [ErrConfig].
func NewPool(e *engine.Engine, c PoolConfig) *Pool {
	switch c.Discipline {
	case PS, SRPT, Delay, Preemptive:
		e.Fail(fmt.Errorf("%w: a pool cannot use %s", ErrConfig, c.Discipline))
		c.Discipline = FCFS
	}
	p := &Pool{granted: c.Granted}
	abandoned := func(job int, wait float64) {
		p.grant() // it may have held up smaller requests
		if c.Abandoned != nil {
			c.Abandoned(job, wait)
		}
	}
	p.units = NewStation(e, Config{Discipline: c.Discipline, Servers: c.Size, Stream: c.Stream, Observer: c.Observer, Abandoned: abandoned})
	p.units.pool, p.units.plain = true, false
	return p
}

// Acquire asks for one unit, and reports whether the job has it at once. If not, it
// waits, and PoolConfig.Granted is called later.
func (p *Pool) Acquire(job, priority int) (t Ticket, granted bool) {
	return p.AcquireUnits(job, priority, 1)
}

// AcquireUnits is Acquire for several units at once. A request that does not fit holds up those behind it.
func (p *Pool) AcquireUnits(job, priority, units int) (t Ticket, granted bool) {
	s := p.units
	if units < 1 || units > MaxServers {
		s.engine.Fail(fmt.Errorf("%w: a request for %d units", ErrConfig, units))
		return Ticket{}, false
	}
	s.counts = s.counts && units == 1
	granted = p.Fits(units)
	t = s.enter(&Request{Job: job, Priority: priority})
	s.details[t.slot].units = int32(units)
	if granted {
		s.lend(t.slot)
		return t, true
	}
	s.enqueue(t.slot)
	if !p.granting && s.discipline != Random && p.nextToGrant() == t.slot { // it outranks a larger one
		s.dequeue(t.slot)
		s.lend(t.slot)
		return t, true
	}
	s.move(t.slot, Waiting, 0)
	return t, false
}

// Fits reports whether that many units are free, and no job waits.
func (p *Pool) Fits(units int) bool { return p.Waiting() == 0 && p.InUse()+units <= p.Size() }

// lend gives its units to a visit that is in no queue.
func (s *Station) lend(slot int32) {
	v := &s.visits[slot]
	s.stopTimer(v)
	v.wait = s.engine.Now() - v.wait
	s.move(slot, Serving, s.takeUnits(s.details[slot].units))
}

// takeUnits counts the units of one holder, who gives them back if they are negative.
func (s *Station) takeUnits(units int32) int {
	s.taken += units
	s.surplus += units - int32(bit(units > 0)-bit(units < 0))
	return int(units)
}

// Release gives a job's units back, or takes the job out of the queue. It returns the
// state that the job was in, and its wait.
func (p *Pool) Release(t Ticket) Progress {
	s := p.units
	if v := s.find(t); v != nil && s.observer == nil && s.surplus == 0 && s.jobs == s.taken { // each has one unit, and none waits
		now := s.engine.Now()
		s.taken--
		s.discard(t.slot)
		s.gauge.Jobs.Add(now, -1)
		s.gauge.Busy.Add(now, -1)
		return Progress{State: Serving, Wait: v.wait}
	}
	progress := s.Withdraw(t)
	p.grant()
	return progress
}

// SetPatience makes a job leave, with a call of PoolConfig.Abandoned, unless it has its
// units within the given time from now.
func (p *Pool) SetPatience(t Ticket, patience float64) { p.units.SetPatience(t, patience) }

// SetSize changes the number of units. No job loses one that it has.
func (p *Pool) SetSize(n int) {
	p.units.SetServers(n)
	p.grant()
}

// Progress returns the state of a request, and its wait.
func (p *Pool) Progress(t Ticket) Progress { return p.units.Progress(t) }

// Size returns the number of units.
func (p *Pool) Size() int { return p.units.Servers() }

// InUse returns the number of units that jobs have.
func (p *Pool) InUse() int { return int(p.units.taken) }

// Waiting returns the number of jobs that wait.
func (p *Pool) Waiting() int { return int(p.units.jobs - (p.units.taken - p.units.surplus)) }

// First returns the job at the head of the line of a pool that is FCFS. One must be waiting.
func (p *Pool) First() (job int) { return p.units.visits[p.units.line.first].job }

// grant hands out the free units. A callback that gives one back adds a turn to the loop,
// and not a frame to the stack.
func (p *Pool) grant() {
	if p.granting {
		return
	}
	p.granting = true
	for slot := p.nextToGrant(); slot != none; slot = p.nextToGrant() {
		p.units.dequeue(slot)
		p.units.lend(slot)
		if v := &p.units.visits[slot]; p.granted != nil {
			p.granted(v.job, v.wait)
		}
	}
	p.granting = false
}

// nextToGrant returns the visit whose turn it is if its units are free, and otherwise none.
func (p *Pool) nextToGrant() int32 {
	s := p.units
	if !s.Free() {
		return none
	}
	slot := s.nextInQueue()
	if p.InUse()+int(s.details[slot].units) > p.Size() {
		return none
	}
	return slot
}
