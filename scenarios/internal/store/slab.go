package store

// A Slab names items by small integers, which it reuses. Such a number is what an
// event's argument, or a station's job ID, carries.
type Slab[T any] struct {
	items []T
	free  []int
}

// New returns the number of an unused item, and the item, which holds stale values.
// Setting its fields in place spares a large item the stall of a copy.
func (s *Slab[T]) New() (int, *T) {
	if len(s.free) == 0 {
		s.free = append(s.free, len(s.items))
		s.items = append(s.items, *new(T))
	}
	id := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	return id, &s.items[id]
}

// Add stores an item and returns its number.
func (s *Slab[T]) Add(x T) int {
	id, item := s.New()
	*item = x
	return id
}

// At returns an item. The pointer is valid until the next New or Add.
func (s *Slab[T]) At(id int) *T { return &s.items[id] }

// Free removes an item.
func (s *Slab[T]) Free(id int) { s.free = append(s.free, id) }

// Take removes an item and returns it.
func (s *Slab[T]) Take(id int) T {
	s.Free(id)
	return s.items[id]
}

// Len returns the number of items.
func (s *Slab[T]) Len() int { return len(s.items) - len(s.free) }
