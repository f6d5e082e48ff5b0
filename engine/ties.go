package engine

import (
	"math"
	"slices"
)

// A Phase is an event's place among those at one instant. It counts only after
// [Engine.OrderTies].
type Phase uint8

// The phases, in order. So a reply at exactly its timeout counts, and a place that is
// freed at an instant can be taken at it.
const (
	Completion Phase = iota // the end of a service or a delay
	Capacity                // servers come, go, break or are repaired
	Timeout                 // a timeout, or the end of a job's patience
	Arrival                 // an arrival, a move between stations, or a retry
	Last                    // what must see all the rest first, such as the forming of a batch
	phases
)

// Resolution is the share of their size by which two times may differ and still be
// one instant: a few dozen roundings.
const Resolution = 0x1p-47

// ties holds the present instant of an Engine that orders its ties.
type ties struct {
	due     [phases]turns // the events of this instant
	pending int           // how many of those are not cancelled
	marks   []mark        // by slot
	residue float64       // the true time less the clock's
}

// A mark is what an event needs for its place in an instant.
type mark struct {
	residue float64 // its true time less the rounded one
	phase   Phase
	due     bool // it has left the table or the heap for the present instant
}

// turns is a queue of the keys of events.
type turns struct {
	keys []uint64
	next int
}

// OrderTies makes the order of events independent of the unit of time, at some cost
// in speed. Call it before scheduling, in a model whose events can coincide: one with
// fixed times, or times from a list.
//
// Times within [Resolution] of each other are then one instant, and the clock stands
// still through it. Its events fire by [Phase], and then in order of scheduling. The
// clock also carries what rounding takes from each delay, so that a million delays of
// 0.1 end at the same instant as one of 100000.
func (e *Engine) OrderTies() {
	if e.ties != nil {
		return
	}
	e.ties = &ties{marks: make([]mark, len(e.slots))}
	e.pause = 0 // ends the plain loop, if a handler is calling
}

// Slack returns how far from now a time may be and still be now. It is 0 unless ties
// are ordered. Allow it when comparing spans that were read from the clock.
func (e *Engine) Slack() float64 {
	if e.ties == nil {
		return 0
	}
	return e.now * Resolution
}

// Due reports whether an event of this phase or an earlier one is yet to fire at this
// instant. If not, work of that phase may be done at once, without an event. It is
// always false unless ties are ordered.
func (e *Engine) Due(phase Phase) bool {
	return e.ties != nil && e.ties.pending > 0 && e.firstDue() <= phase
}

// Then calls h(arg) at this instant, in its phase: at once, unless other events are
// due first. It returns the event if it had to schedule one.
func (e *Engine) Then(phase Phase, h Handler, arg int) Event {
	if e.Due(phase) {
		return e.AfterIn(phase, 0, h, arg)
	}
	h(arg)
	return Event{}
}

// scheduleTied finds the place of an event that has its slot.
func (e *Engine) scheduleTied(x entry, delay float64, phase Phase) Event {
	ties, t, residue := e.ties, math.Float64frombits(x.time), 0.0
	if delay > 0 {
		// Knuth's two-sum gives what the addition lost.
		added := t - e.now
		lost := (e.now - (t - added)) + (delay - added) + ties.residue
		rounded := t + lost
		t, residue = rounded, lost-(rounded-t)
	}
	x.time = math.Float64bits(t)
	ties.marks[x.key&slotMask] = mark{residue: residue, phase: min(phase, Last)}
	switch {
	case t <= e.now+e.now*Resolution:
		ties.admit(x.key)
	case e.table.width > 0:
		e.table.push(x)
	default:
		e.heap.push(x)
	}
	return Event{x.key}
}

// admit adds an event to the present instant.
func (t *ties) admit(key uint64) {
	m := &t.marks[key&slotMask]
	m.due = true
	q := &t.due[m.phase]
	if q.next > len(q.keys)/2 { // so that an endless instant needs no endless memory
		q.keys, q.next = q.keys[:copy(q.keys, q.keys[q.next:])], 0
	}
	q.keys = append(q.keys, key)
	t.pending++
}

// firstDue returns the phase of the instant's next event, which must exist. It drops
// the cancelled ones before that.
func (e *Engine) firstDue() Phase {
	for phase := Completion; ; phase++ {
		q := &e.ties.due[phase]
		for ; q.next < len(q.keys); q.next++ {
			if key := q.keys[q.next]; e.slots[key&slotMask].key == key {
				return phase
			}
		}
	}
}

// take removes and returns the earliest event, if there is one up to time end.
func (e *Engine) take(end uint64) (x entry, ok bool) {
	if t := &e.table; t.width > 0 {
		if t.least == noRank || t.least&^placeMask > end {
			return x, false
		}
		x = t.first()
		if x.time > end {
			return x, false
		}
		t.remove(x.key)
		return x, true
	}
	for q := &e.heap; ; q.stale-- {
		if x, ok = q.first(); !ok || x.time > end {
			return x, false
		}
		q.vacant = true
		if e.slots[x.key&slotMask].key == x.key {
			return x, true
		}
	}
}

// instantEnd returns the bits of the last time that is one instant with t.
func instantEnd(t float64) uint64 { return math.Float64bits(t + t*Resolution) }

// nextInstant moves the clock to the earliest event and admits all that tie with it.
// It reports whether there was one up to the given time.
func (e *Engine) nextInstant(until float64) bool {
	ties := e.ties
	for phase := range ties.due {
		ties.due[phase] = turns{keys: ties.due[phase].keys[:0]}
	}
	x, ok := e.take(instantEnd(until))
	if !ok {
		return false
	}
	e.moveTo(x)
	for end := instantEnd(e.now); ok; x, ok = e.take(end) {
		ties.admit(x.key)
	}
	if ties.pending > 1 {
		for phase := range ties.due {
			slices.Sort(ties.due[phase].keys)
		}
	}
	return true
}

// moveTo sets the clock to the time of an event.
func (e *Engine) moveTo(x entry) {
	e.now, e.ties.residue = math.Float64frombits(x.time), e.ties.marks[x.key&slotMask].residue
}

// takeAlone is take from the heap where it is plain that no other event shares the instant.
func (e *Engine) takeAlone(end uint64) (x entry, alone bool) {
	q := &e.heap
	x, ok := q.first()
	if !ok {
		return x, false
	}
	second := uint64(noRank)
	for _, child := range q.entries[1:min(5, len(q.entries))] {
		second = min(second, child.time)
	}
	q.vacant = x.time <= end && second > instantEnd(math.Float64frombits(x.time)) && e.slots[x.key&slotMask].key == x.key
	return x, q.vacant
}

// fireTied is the event loop when ties are ordered. It reports whether it ran out of
// events up to the given time.
func (e *Engine) fireTied(until float64) (drained bool) {
	for ties := e.ties; e.fired < e.pause; {
		if ties.pending == 0 {
			if e.timers.soonest != 0 && e.timerIsNext() {
				ties.residue = 0
				if e.fireTimers(math.Float64bits(until)) {
					return true
				}
				continue
			}
			// Most events have their instant to themselves, and need no turn.
			t := &e.table
			x, alone := t.entries[t.least&placeMask], false
			if t.width == 0 {
				x, alone = e.takeAlone(math.Float64bits(until))
			} else if t.least != noRank && x.time <= math.Float64bits(until) {
				t.ranks[x.key&placeMask] = noRank
				t.least = t.scan()
				if alone = t.least&^placeMask > instantEnd(math.Float64frombits(x.time)); !alone {
					t.push(x)
				}
			}
			if alone {
				e.moveTo(x)
				h, arg := e.vacate(int(x.key & slotMask))
				h(arg)
				continue
			}
			if !e.nextInstant(until) {
				return true
			}
		}
		q := &ties.due[e.firstDue()]
		q.next++
		ties.pending--
		h, arg := e.vacate(int(q.keys[q.next-1] & slotMask))
		h(arg)
	}
	return false
}
