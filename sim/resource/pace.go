package resource

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/engine"
)

// pace is the state of a station whose work goes at a rate that changes: under PS, or with a Speed.
//
// All jobs in service advance at one rate, so one virtual clock counts their work. A job ends
// when that clock has gained its size, and an event costs O(log n), not a visit to each.
// A visit's work is the virtual time of its end. Under PS its wait is the lag less all that
// it has waited, and jobs wait in the line only while no server works.
type pace struct {
	finishing ranking
	next      engine.Event // the end of the first of those
	first     ranked       // as it was when that was scheduled

	updated float64 // the time up to which the next two are counted
	virtual float64 // work done for a job in service all along
	lag     float64 // time that such a job has lost to sharing

	share float64 // of a server, for each job in service since then
	speed float64
	busy  int // under PS, the servers at work
}

// workClock returns the clock by which work is counted, which is the time unless work is paced.
func (s *Station) workClock() float64 {
	now := s.engine.Now()
	if !s.paced {
		return now
	}
	p := &s.extra.pace
	if len(p.finishing.nodes) > 0 && now > p.updated {
		elapsed := now - p.updated
		service := elapsed * p.share
		p.virtual += service * p.speed
		p.lag += elapsed - service
	}
	p.updated = now
	return p.virtual
}

// repace follows each change of the jobs or the servers.
func (s *Station) repace() {
	if s.paced {
		s.scheduleFirstEnd()
	}
}

// scheduleFirstEnd sets the rate of work, and replaces the event of the next job to finish.
func (s *Station) scheduleFirstEnd() {
	now, p := s.workClock(), &s.extra.pace
	serving := p.finishing.nodes
	if s.config.Speed == nil && p.share == 1 && p.busy == len(serving) && p.busy > 0 && serving[0] == p.first {
		return // it has a server to itself, as it had
	}
	s.engine.Cancel(p.next)
	p.share, p.speed = 1, 1
	if s.config.Speed != nil && s.jobs > 0 {
		p.speed = s.config.Speed(s.Len())
	}
	if s.shares {
		p.share = float64(p.busy) / float64(max(1, len(serving)))
	}
	switch {
	case !(p.speed > 0 && p.speed <= math.MaxFloat64):
		s.engine.Fail(fmt.Errorf("%w: a speed of %g with %d jobs present", ErrConfig, p.speed, s.jobs))
	case len(serving) == 0:
		p.virtual, p.lag = 0, 0 // keeps their digits
	case p.share > 0:
		left := serving[0].key - now
		if left <= s.engine.Slack()*p.speed {
			left = 0
		}
		p.first = serving[0]
		p.next = s.engine.After(left/(p.share*p.speed), s.finish, int(serving[0].slot))
	}
}
