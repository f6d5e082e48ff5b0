package store

// A Slab names items by small integers, which it reuses. Such a number is what an
// event's argument, or a station's job ID, carries.
type Slab[T any] struct {
	items []T
	free  []int
}

// Add stores an item and returns its number.
func (s *Slab[T]) Add(x T) int {
	if n := len(s.free) - 1; n >= 0 {
		id := s.free[n]
		s.items[id], s.free = x, s.free[:n]
		return id
	}
	s.items = append(s.items, x)
	return len(s.items) - 1
}

// At returns an item. The pointer is valid until the next Add.
func (s *Slab[T]) At(id int) *T { return &s.items[id] }

// Take removes an item and returns it.
func (s *Slab[T]) Take(id int) T {
	s.free = append(s.free, id)
	return s.items[id]
}

// Len returns the number of items.
func (s *Slab[T]) Len() int { return len(s.items) - len(s.free) }
