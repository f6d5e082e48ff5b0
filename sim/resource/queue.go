package resource

import "github.com/sojourn-sim/sojourn/engine"

// A visit is a request that has not left.
type visit struct {
	serial uint64 // counts arrivals, from 1; 0 in a free slot
	job    int
	size   float64
	// While it waits, the work that remains, and now less all that it has waited.
	// While it is served, the time at which it will finish, and all that it waited.
	// Where work is paced, see pace.
	work, wait float64
	timer      engine.Event // the end of its service, or of its patience
	prev, next int32        // its neighbours in a line; in a free slot, next is the next free
	station    int32
	state      State
	hold       bool
	standby    bool // it waits, unseen by observers
	isBatch    bool // it is no job, but stands for a batch of them at their server
}

// none stands for no slot. Slot 0 holds no visit, and takes the writes to a missing neighbour.
const none = 0

// A line is a list of waiting visits in order of arrival, linked through their slots.
// A ring for each line would scatter a fleet of 10,000 over more memory than the cache holds.
type line struct{ first, last int32 }

func (l *line) append(visits []visit, slot int32) {
	v, last := &visits[slot], l.last
	v.prev, v.next = last, none
	visits[last].next = slot
	l.first, l.last = ifNone(last, slot, l.first), slot
}

// ifNone returns then if a slot is none, and otherwise the other value. Whether a line is
// empty is a coin toss, so this takes no branch.
func ifNone(slot, then, otherwise int32) int32 {
	if slot == none {
		return then
	}
	return otherwise
}

// restore returns a visit to its place in the order.
func (l *line) restore(visits []visit, slot int32) {
	serial := visits[slot].serial
	if l.last == none || visits[l.last].serial < serial {
		l.append(visits, slot)
		return
	}
	// Under FCFS the place is near the front, and under LCFS near the back: look from both.
	next, fromBack := l.first, l.last
	for visits[next].serial < serial {
		if visits[visits[fromBack].prev].serial < serial {
			next = fromBack
			break
		}
		next, fromBack = visits[next].next, visits[fromBack].prev
	}
	prev := visits[next].prev
	visits[slot].prev, visits[slot].next = prev, next
	visits[prev].next, visits[next].prev = slot, slot
	if prev == none {
		l.first = slot
	}
}

func (l *line) remove(visits []visit, slot int32) {
	prev, next := visits[slot].prev, visits[slot].next
	visits[prev].next, visits[next].prev = next, prev
	l.first, l.last = ifNone(prev, next, l.first), ifNone(next, prev, l.last)
}

// The wait queue of a station or a pool is its line, or a ranking where the order is
// not that of arrival. The next methods hide which.

func (s *Station) enqueue(slot int32) {
	serial := s.visits[slot].serial
	switch {
	case s.shortest:
		s.extra.waiting.add(slot, s.rank(slot), serial, s.engine.Slack())
	case s.ranked:
		s.extra.waiting.add(slot, s.rank(slot), serial, 0)
	case s.batches && !s.visits[slot].isBatch:
		s.extra.batching.line.append(s.visits, slot)
		s.extra.batching.waiting++
	default:
		s.line.restore(s.visits, slot)
	}
}

func (s *Station) dequeue(slot int32) {
	switch {
	case s.ranked:
		s.extra.waiting.remove(slot)
	case s.batches && !s.visits[slot].isBatch:
		s.extra.batching.line.remove(s.visits, slot)
		s.extra.batching.waiting--
	default:
		s.line.remove(s.visits, slot)
	}
}

// rank returns the key by which enqueue ranks a visit.
func (s *Station) rank(slot int32) float64 {
	if s.shortest {
		return s.visits[slot].work
	}
	return s.details[slot].priority
}

// nextInQueue returns the waiting visit whose turn it is, or none.
func (s *Station) nextInQueue() int32 {
	if !s.ranked {
		if s.lastFirst {
			return s.line.last
		}
		return s.line.first
	}
	waiting := s.extra.waiting.nodes
	switch {
	case len(waiting) == 0:
		return none
	case !s.preempts && s.discipline == Random:
		return waiting[s.config.Stream.IntN(len(waiting))].slot
	}
	return waiting[0].slot
}
