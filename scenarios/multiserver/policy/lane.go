package policy

import (
	"cmp"
	"math"
	"slices"
)

// A ticket is a job's place in the order of arrival.
type ticket struct {
	order int64
	id    int
}

// nobody is the ticket of no job, and later than all others.
var nobody = ticket{order: math.MaxInt64}

func older(a, b ticket) ticket {
	if b.order < a.order {
		return b
	}
	return a
}

// anyKey is a limit that every job's key is within.
const anyKey = math.MaxFloat64

// A lane is a queue that finds its oldest job with a key within a limit, in
// O(log n). A job that leaves is only marked, until the lane runs out of room.
type lane struct {
	tickets []ticket // its capacity is a power of two
	// least is a binary tree of minima, whose leaves are the keys. A place with no job has +Inf.
	least []float64
	jobs  int
}

// first returns the oldest job whose key is at most limit.
func (l *lane) first(limit float64) ticket {
	if l.jobs == 0 || l.least[1] > limit {
		return nobody
	}
	i, room := 1, cap(l.tickets)
	for i < room {
		if i *= 2; l.least[i] > limit {
			i++
		}
	}
	return l.tickets[i-room]
}

// push adds a job that is younger than all the others.
func (l *lane) push(t ticket, key float64) {
	if len(l.tickets) == cap(l.tickets) {
		l.compact()
	}
	l.tickets = append(l.tickets, t)
	l.jobs++
	for i := cap(l.tickets) + len(l.tickets) - 1; i > 0 && l.least[i] > key; i /= 2 {
		l.least[i] = key
	}
}

func (l *lane) remove(order int64) {
	place, _ := slices.BinarySearchFunc(l.tickets, order, func(t ticket, order int64) int { return cmp.Compare(t.order, order) })
	for i, least := cap(l.tickets)+place, math.Inf(1); i > 0 && l.least[i] != least; i /= 2 {
		l.least[i] = least
		least = min(least, l.least[i^1])
	}
	if l.jobs--; l.jobs == 0 {
		l.tickets = l.tickets[:0]
	}
}

// compact closes the gaps, and doubles the room if less than a quarter would be free.
func (l *lane) compact() {
	tickets, keys, room := l.tickets, l.least[cap(l.tickets):], cap(l.tickets)
	if l.tickets = l.tickets[:0]; 4*l.jobs >= 3*room {
		room = max(2, 2*room)
		l.tickets, l.least = make([]ticket, 0, room), make([]float64, 2*room)
	}
	for i, t := range tickets {
		if keys[i] <= anyKey {
			l.least[room+len(l.tickets)] = keys[i]
			l.tickets = append(l.tickets, t)
		}
	}
	for i := room + l.jobs; i < 2*room; i++ {
		l.least[i] = math.Inf(1)
	}
	for i := room - 1; i > 0; i-- {
		l.least[i] = min(l.least[2*i], l.least[2*i+1])
	}
}
