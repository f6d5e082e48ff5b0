package station

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
)

// A shortest station serves the jobs with the least work left. An arrival displaces
// the job in service with the most, if it has strictly less.
type shortest struct {
	base
	present store.Slab[preemptible]
	waiting store.Heap // by work left
	serving store.Heap // by the negative of the time of finishing: latest first
}

type preemptible struct {
	id          int
	size        float64
	wait, since float64 // waited so far, and when the present wait began
	end         engine.Event
}

func (s *shortest) Arrive(id int, size float64) {
	now := s.engine.Now()
	slot := s.present.Add(preemptible{id: id, size: size, since: now})
	if !s.enter() {
		longest, key := s.serving.Min()
		left := -key - now
		if left <= size {
			s.waiting.Set(slot, size)
			return
		}
		displaced := s.present.At(longest)
		displaced.since = now
		s.engine.Cancel(displaced.end)
		s.serving.Remove(longest)
		s.waiting.Set(longest, left)
	}
	s.serve(slot, size)
}

func (s *shortest) serve(slot int, left float64) {
	job, now := s.present.At(slot), s.engine.Now()
	job.wait += now - job.since
	job.end = s.engine.After(left, s.finish, slot)
	s.serving.Set(slot, -(now + left))
}

func (s *shortest) onFinish(slot int) {
	s.serving.Remove(slot)
	job := s.present.Take(slot)
	if s.leave() {
		next, left := s.waiting.Min()
		s.waiting.Remove(next)
		s.serve(next, left)
	}
	s.done(job.id, job.wait, job.wait+job.size)
}
