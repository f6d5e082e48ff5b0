package engine

import (
	"fmt"
	"math"
)

// stallEvents is how many events in a row at one instant count as an endless
// loop. It is twice the most that can be pending, so no real burst reaches it.
const stallEvents = 2 << slotBits

// Stop makes Run or Advance return when the current handler does. Either may
// then be called again.
func (e *Engine) Stop() { e.goal, e.pause = 0, 0 }

// Fail stops the run for good: Run and Advance return the first error given.
func (e *Engine) Fail(err error) {
	if e.err == nil {
		e.err = err
	}
	e.Stop()
}

// Run fires events until none is left or Stop is called.
func (e *Engine) Run() error { return e.Advance(math.Inf(1), math.MaxInt64) }

// Advance is Run with two more reasons to return: limit events have fired, or no
// event is left at or before a finite until, to which the clock then moves.
func (e *Engine) Advance(until float64, limit int64) error {
	if !(until >= e.now-e.Slack()) {
		e.Fail(fmt.Errorf("%w: run until %g, at time %g", ErrBadTime, until, e.now))
	}
	if e.err != nil {
		return e.err
	}
	e.goal = e.fired + min(limit, math.MaxInt64-e.fired)
	end, drained := math.Float64bits(math.Abs(until)), false
	for e.fired < e.goal && !drained {
		check := e.fired - e.fired%stallEvents + stallEvents
		e.pause = min(e.goal, check)
		switch { // a handler that changes the case ends the loop
		case e.ties != nil:
			drained = e.fireTied(math.Abs(until))
		case e.table.width > 0:
			drained = e.fireTable(end)
		default:
			drained = e.fireHeap(end)
		}
		if e.fired == check {
			e.checkProgress()
		}
	}
	if drained && until <= math.MaxFloat64 && until > e.now {
		e.now = until
		if e.ties != nil {
			e.ties.residue = 0
		}
	}
	return e.err
}

// vacate empties the slot of an event that is to fire, and returns what to call.
func (e *Engine) vacate(i int) (h Handler, arg int) {
	h, arg = e.slots[i].handler, e.slots[i].arg
	e.release(i)
	e.fired++
	return h, arg
}

// fireTable is the event loop on the table. It reports whether it ran out of events up to time end.
func (e *Engine) fireTable(end uint64) (drained bool) {
	for t := &e.table; e.fired < e.pause; {
		rank := t.least
		if ^e.timers.soonest < min(rank, infinity) {
			if e.fireTimers(end) {
				return true
			}
			continue
		}
		if rank == noRank {
			return true
		}
		place := rank & placeMask
		time := t.entries[place].time
		t.ranks[place] = noRank
		t.least = t.scan()
		if t.least <= rank|placeMask || time > end { // the rank does not settle it
			t.push(t.entries[place])
			x := t.first()
			if x.time > end {
				return true
			}
			place, time = x.key&placeMask, x.time
			t.remove(place)
		}
		e.now = math.Float64frombits(max(time, math.Float64bits(e.now))) // a timer may have been roundings ahead
		h, arg := e.vacate(int(place))
		h(arg)
	}
	return false
}

// fireHeap is fireTable on the heap.
func (e *Engine) fireHeap(end uint64) (drained bool) {
	for q := &e.heap; e.fired < e.pause; {
		if q.vacant {
			q.fill()
		}
		if e.timers.soonest != 0 && e.timerIsNext() {
			if e.fireTimers(end) {
				return true
			}
			continue
		}
		if len(q.entries) == 0 || q.entries[0].time > end {
			return true
		}
		x := q.entries[0]
		q.vacant = true
		if len(q.entries) > cached {
			for _, soon := range q.entries[1:5] { // their slots are far apart
				q.warmed += e.slots[soon.key&slotMask].key
			}
		}
		if e.slots[x.key&slotMask].key != x.key {
			q.stale--
			continue
		}
		e.now = math.Float64frombits(max(x.time, math.Float64bits(e.now)))
		h, arg := e.vacate(int(x.key & slotMask))
		h(arg)
	}
	return false
}

func (e *Engine) checkProgress() {
	if e.now == e.stallMark {
		e.Fail(fmt.Errorf("%w: %d events at time %g", ErrStalled, stallEvents, e.now))
	}
	e.stallMark = e.now
}
