package process

import "slices"

// A Signal is something that processes wait for. It has no memory: one that nobody awaits is
// lost. The zero Signal is ready to use, in one World.
type Signal struct{ waiting []*Process }

// Await waits until the signal wakes this process.
func (p *Process) Await(s *Signal) {
	s.waiting, p.awaits = append(s.waiting, p), s
	p.sleep()
}

// Notify wakes the process that has waited longest, and reports whether there was one.
// It runs at this instant, once the caller waits.
func (s *Signal) Notify() bool {
	if len(s.waiting) == 0 {
		return false
	}
	p := s.waiting[0]
	s.waiting, p.awaits = dropFirst(s.waiting), nil
	p.alarm = p.world.engine.After(0, p.world.onWake, p.id)
	return true
}

// Broadcast wakes all that wait, in their order.
func (s *Signal) Broadcast() {
	for s.Notify() {
	}
}

func (p *Process) stopAwaiting() {
	if s := p.awaits; s != nil {
		i := slices.Index(s.waiting, p)
		s.waiting, p.awaits = slices.Delete(s.waiting, i, i+1), nil
	}
}

// dropFirst keeps the room of a short queue, and does not move a long one.
func dropFirst[T any](queue []T) []T {
	if len(queue) <= 16 {
		return slices.Delete(queue, 0, 1)
	}
	return queue[1:]
}
