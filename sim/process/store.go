package process

import "slices"

// A Store passes items from one process to another, first in, first out. The zero Store is
// empty, has no limit, and is ready to use in one World.
type Store[T any] struct {
	// Capacity is the most items that it holds, or 0 for any number. Set it before use.
	Capacity int

	items            []T
	takers, givers   Signal
	promised, booked int // items and places kept for processes that have been woken
}

// Len returns the number of items that can be taken at once.
func (s *Store[T]) Len() int { return len(s.items) - s.promised }

// Put adds an item. The process first waits for room, if the store is full.
func (s *Store[T]) Put(p *Process, item T) {
	if s.Capacity > 0 && len(s.items)+s.booked >= s.Capacity {
		p.Await(&s.givers)
		s.booked--
	}
	s.items = append(s.items, item)
	if s.takers.Notify() {
		s.promised++
	}
}

// Get takes the oldest item. The process first waits for one, if there is none.
func (s *Store[T]) Get(p *Process) T {
	first := s.promised
	if s.Len() == 0 {
		p.Await(&s.takers)
		s.promised--
		first = 0
	}
	item := s.items[first]
	if first == 0 {
		s.items = dropFirst(s.items)
	} else {
		s.items = slices.Delete(s.items, first, first+1)
	}
	if s.givers.Notify() {
		s.booked++
	}
	return item
}
