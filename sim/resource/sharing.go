package resource

import "fmt"

// This file holds what is particular to processor sharing. The work is counted as pace.go says.

// working returns the number of servers that are not broken.
func (s *Station) working() int { return int(s.servers - s.taken) }

// recount returns the change in busy servers that the present jobs and servers call for.
func (s *Station) recount() int {
	p := &s.extra.pace
	before := p.busy
	p.busy = min(len(p.finishing.nodes), s.working())
	return p.busy - before
}

func (s *Station) admitShared(slot int32, waited float64) {
	if s.visits[slot].hold {
		s.engine.Fail(fmt.Errorf("%w: under ps a job has no server of its own to hold", ErrConfig))
	}
	if s.working() == 0 {
		s.enqueue(slot)
		s.move(slot, Waiting, 0)
		return
	}
	s.startSharing(slot, waited)
}

func (s *Station) startSharing(slot int32, waited float64) {
	v, p := &s.visits[slot], &s.extra.pace
	v.work = s.workClock() + v.size
	v.wait = p.lag - waited
	p.finishing.add(slot, v.work, v.serial, s.engine.Slack())
	s.move(slot, Serving, s.recount())
	s.started(slot)
}

// stopSharing returns the change in busy servers.
func (s *Station) stopSharing(slot int32) int {
	s.workClock()
	s.extra.pace.finishing.remove(slot)
	return s.recount()
}

// dispatchShared follows a departure or a change of servers.
func (s *Station) dispatchShared() {
	if busy := s.recount(); busy != 0 {
		s.notify(Change{Busy: busy})
	}
	for s.line.first != none && s.working() > 0 {
		slot := s.line.first
		s.dequeue(slot)
		s.stopTimer(&s.visits[slot])
		s.startSharing(slot, s.engine.Now()-s.visits[slot].wait)
	}
}
