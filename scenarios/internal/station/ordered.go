package station

import "github.com/sojourn-sim/sojourn/scenarios/internal/store"

// An ordered station serves each job to its end: FCFS, LCFS, or a delay.
type ordered struct {
	base
	newestFirst bool
	waiting     store.Ring[queued]
	serving     store.Slab[started]
}

type queued struct {
	id            int
	arrived, size float64
}

type started struct {
	id         int
	wait, size float64
}

func (s *ordered) Arrive(id int, size float64) {
	if s.enter() {
		s.engine.After(size, s.finish, s.serving.Add(started{id, 0, size}))
		return
	}
	s.waiting.PushBack(queued{id, s.engine.Now(), size})
}

func (s *ordered) onFinish(server int) {
	job := *s.serving.At(server)
	if s.leave() {
		var next queued
		if s.newestFirst {
			next = s.waiting.PopBack()
		} else {
			next = s.waiting.PopFront()
		}
		*s.serving.At(server) = started{next.id, s.engine.Now() - next.arrived, next.size}
		s.engine.After(next.size, s.finish, server)
	} else {
		s.serving.Take(server)
	}
	s.done(job.id, job.wait, job.wait+job.size)
}
