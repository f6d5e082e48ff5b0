package station

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
)

// Lines are identical stations that serve each job to its end: FCFS, LCFS, or a
// delay. As a [Station] they are their first line.
//
// All lines keep their jobs in one slab, as linked lists. A ring for each would
// scatter a fleet of 10,000 over more memory than the cache holds.
type Lines struct {
	base        // its count of jobs is not used
	newestFirst bool
	lines       []line
	present     store.Slab[lined]
}

// A line's first and last are slots of waiting jobs, and mean nothing while none waits.
type line struct{ jobs, first, last int32 }

type lined struct {
	id         int
	size       float64
	time       float64 // when its wait began; once it is in service, how long that was
	line, next int32
}

// NewLines returns n empty stations, whose discipline must not be PS or SRPT.
func NewLines(e *engine.Engine, c Config, n int) *Lines {
	s := &Lines{base: newBase(e, c), newestFirst: c.Discipline == LCFS, lines: make([]line, n)}
	s.finish = s.onFinish
	return s
}

// Arrive implements [Station].
func (s *Lines) Arrive(id int, size float64) { s.Join(0, id, size, 0) }

// Len implements [Station].
func (s *Lines) Len() int { return int(s.lines[0].jobs) }

// Join takes a job into a line. What it has already waited elsewhere counts in its wait.
func (s *Lines) Join(index, id int, size, waited float64) {
	l, now := &s.lines[index], s.engine.Now()
	slot, job := s.present.New()
	job.id, job.size, job.line, job.next = id, size, int32(index), l.first
	l.jobs++
	waiting := int(l.jobs) - s.servers
	if waiting <= 0 {
		job.time = waited
		s.engine.At(now+size, s.finish, slot)
		s.gauge.Add(now, 1, 1)
		return
	}
	job.time = now - waited
	if waiting == 1 || s.newestFirst {
		l.first = int32(slot)
	} else {
		s.present.At(int(l.last)).next = int32(slot)
	}
	l.last = int32(slot)
	s.gauge.Jobs.Add(now, 1)
}

func (s *Lines) onFinish(slot int) {
	job, now := s.present.At(slot), s.engine.Now()
	id, wait, size, l := job.id, job.time, job.size, &s.lines[job.line]
	s.present.Free(slot)
	s.gauge.Jobs.Add(now, -1)
	if l.jobs--; int(l.jobs) < s.servers {
		s.gauge.Busy.Add(now, -1)
		s.done(id, wait, wait+size)
		return
	}
	first := int(l.first)
	next := s.present.At(first)
	next.time, l.first = now-next.time, next.next
	end := now + next.size
	s.done(id, wait, wait+size)
	s.engine.At(end, s.finish, first) // last, as its branch is the one that mispredicts
}
