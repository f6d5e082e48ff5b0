package policy

import (
	"cmp"
	"math"
	"slices"
)

// A position is a job's place in the order of arrival.
type position struct {
	order int64
	id    int
}

// nobody is the position of no job, and later than all others.
var nobody = position{order: math.MaxInt64}

func older(a, b position) position {
	if b.order < a.order {
		return b
	}
	return a
}

// anyKey is a limit that every job's key is within.
const anyKey = math.MaxFloat64

// A minQueue is a queue that finds its oldest job with a key within a limit, in
// O(log n). A job that leaves is only marked, until the minQueue runs out of room.
type minQueue struct {
	positions []position // its capacity is a power of two
	// least is a binary tree of minima, whose leaves are the keys. A place with no job has +Inf.
	least []float64
	jobs  int
}

// first returns the oldest job whose key is at most limit.
func (l *minQueue) first(limit float64) position {
	if l.jobs == 0 || l.least[1] > limit {
		return nobody
	}
	i, room := 1, cap(l.positions)
	for i < room {
		if i *= 2; l.least[i] > limit {
			i++
		}
	}
	return l.positions[i-room]
}

// push adds a job that is younger than all the others.
func (l *minQueue) push(t position, key float64) {
	if len(l.positions) == cap(l.positions) {
		l.compact()
	}
	l.positions = append(l.positions, t)
	l.jobs++
	for i := cap(l.positions) + len(l.positions) - 1; i > 0 && l.least[i] > key; i /= 2 {
		l.least[i] = key
	}
}

func (l *minQueue) remove(order int64) {
	place, _ := slices.BinarySearchFunc(l.positions, order, func(t position, order int64) int { return cmp.Compare(t.order, order) })
	for i, least := cap(l.positions)+place, math.Inf(1); i > 0 && l.least[i] != least; i /= 2 {
		l.least[i] = least
		least = min(least, l.least[i^1])
	}
	if l.jobs--; l.jobs == 0 {
		l.positions = l.positions[:0]
	}
}

// compact closes the gaps, and doubles the room if less than a quarter would be free.
func (l *minQueue) compact() {
	positions, keys, room := l.positions, l.least[cap(l.positions):], cap(l.positions)
	if l.positions = l.positions[:0]; 4*l.jobs >= 3*room {
		room = max(2, 2*room)
		l.positions, l.least = make([]position, 0, room), make([]float64, 2*room)
	}
	for i, t := range positions {
		if keys[i] <= anyKey {
			l.least[room+len(l.positions)] = keys[i]
			l.positions = append(l.positions, t)
		}
	}
	for i := room + l.jobs; i < 2*room; i++ {
		l.least[i] = math.Inf(1)
	}
	for i := room - 1; i > 0; i-- {
		l.least[i] = min(l.least[2*i], l.least[2*i+1])
	}
}
