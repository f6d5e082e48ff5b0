package station

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
)

// A shared station divides its servers equally among its jobs.
//
// All jobs get service at one rate, so one virtual clock counts it. A job ends when
// that clock has gained its size, and an event costs O(log n), not a visit to each.
type shared struct {
	base
	updated float64 // the time up to which the next two are counted
	virtual float64 // service given to a job present all along
	lag     float64 // real time less virtual; it stands still while nobody shares
	present store.Slab[sharer]
	ends    store.Heap // by virtual time
	next    engine.Event
}

type sharer struct {
	id        int
	size, lag float64
}

func (s *shared) Arrive(id int, size float64) {
	s.update()
	s.enter()
	s.ends.Set(s.present.Add(sharer{id, size, s.lag}), s.virtual+size)
	s.engine.Cancel(s.next)
	s.schedule()
}

func (s *shared) onFinish(slot int) {
	s.update()
	s.leave()
	s.ends.Remove(slot)
	job := s.present.Take(slot)
	wait := s.lag - job.lag
	if s.jobs > 0 {
		s.schedule()
	} else {
		s.virtual, s.lag = 0, 0 // keeps their digits
	}
	s.done(job.id, wait, wait+job.size)
}

// slowdown is the real time that a unit of service takes.
func (s *shared) slowdown() float64 {
	return float64(max(s.jobs, s.servers)) / float64(s.servers)
}

func (s *shared) update() {
	if s.jobs > 0 {
		elapsed := s.engine.Now() - s.updated
		service := elapsed / s.slowdown()
		s.virtual += service
		s.lag += elapsed - service
	}
	s.updated = s.engine.Now()
}

func (s *shared) schedule() {
	slot, end := s.ends.Min()
	s.next = s.engine.After(max(0, end-s.virtual)*s.slowdown(), s.finish, slot)
}
