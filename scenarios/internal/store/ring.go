// Package store holds the containers that simulations keep jobs in. Once grown they
// allocate nothing, and but for a Tournament their zero values are ready.
package store

// A Ring is a first-in, first-out queue.
type Ring[T any] struct {
	items      []T // its length is a power of two
	head, tail uint
}

// Len returns the number of items.
func (r *Ring[T]) Len() int { return int(r.tail - r.head) }

// At returns the i-th item from the front. It is valid until the next push.
func (r *Ring[T]) At(i int) *T { return &r.items[(r.head+uint(i))&uint(len(r.items)-1)] }

// PushBack adds an item at the back.
func (r *Ring[T]) PushBack(x T) {
	if int(r.tail-r.head) == len(r.items) {
		r.grow()
	}
	r.items[r.tail&uint(len(r.items)-1)] = x
	r.tail++
}

// PopFront removes the first item, which must exist.
func (r *Ring[T]) PopFront() T {
	r.head++
	return r.items[(r.head-1)&uint(len(r.items)-1)]
}

func (r *Ring[T]) grow() {
	n := r.Len()
	items := make([]T, max(2, 2*n))
	for i := range n {
		items[i] = *r.At(i)
	}
	r.items, r.head, r.tail = items, 0, uint(n)
}
