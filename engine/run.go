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
	e.end = math.Float64bits(min(math.Abs(until), math.MaxFloat64))
	drained := false
	for e.fired < e.goal && !drained {
		check := e.fired - e.fired%stallEvents + stallEvents
		e.pause = min(e.goal, check)
		switch { // a handler that changes the case ends the loop
		case e.due > 0:
			e.fireDue(check)
		case e.table.width > 0:
			drained = e.fireTable()
		default:
			drained = e.fireHeap()
		}
		if e.fired == check {
			e.checkProgress()
		}
	}
	if drained && until <= math.MaxFloat64 && until > e.now {
		e.now, e.residue = until, 0
	}
	return e.err
}

// moveTo sets the clock to the time of an event.
func (e *Engine) moveTo(x entry) {
	e.now, e.residue = math.Float64frombits(x.time), e.slots[x.key&slotMask].residue
}

// vacate empties the slot of an event that is to fire, and returns what to call.
func (e *Engine) vacate(key uint64) (h Handler, arg int) {
	i := int(key & slotMask)
	h, arg = e.slots[i].handler, e.slots[i].arg
	e.release(i)
	e.fired++
	return h, arg
}

// fireTable is the event loop on the table. It reports whether it ran out of events up to the end.
func (e *Engine) fireTable() (drained bool) {
	for t := &e.table; e.fired < e.pause; {
		rank := t.least
		if ^e.timers.winner|placeMask < rank { // so a timer never takes the clock past an event
			if e.fireTimer() {
				return true
			}
			continue
		}
		if rank == noRank {
			return true
		}
		x := t.entries[rank&placeMask]
		t.ranks[rank&placeMask] = noRank
		if t.least = t.scan(); t.least-rank < closeRanks || x.time > e.end {
			t.push(x)
			return e.fireClose()
		}
		e.moveTo(x)
		h, arg := e.vacate(x.key)
		h(arg)
	}
	return false
}

// fireHeap is fireTable on the heap.
func (e *Engine) fireHeap() (drained bool) {
	for q := &e.heap; e.fired < e.pause; {
		if q.vacant {
			q.fill()
		}
		x := entry{time: noRank}
		if len(q.entries) > 0 {
			x = q.entries[0]
		}
		if ^e.timers.winner < x.time {
			if e.fireTimer() {
				return true
			}
			continue
		}
		if x.time != noRank && e.slots[x.key&slotMask].key != x.key {
			q.vacant = true
			q.stale--
			continue
		}
		if x.time > e.end || e.ties != nil && q.secondTime()-x.time < closeRanks {
			return e.fireClose()
		}
		q.vacant = true
		if len(q.entries) > cached {
			for _, soon := range q.entries[1:5] { // their slots are far apart
				q.warmed += e.slots[soon.key&slotMask].key
			}
		}
		e.moveTo(x)
		h, arg := e.vacate(x.key)
		h(arg)
	}
	return false
}

// fireClose takes the next step when the earliest event is close to another, or is after the end.
func (e *Engine) fireClose() (drained bool) {
	if e.ties != nil {
		return !e.nextInstant()
	}
	x, ok := e.take(e.end)
	if ok {
		e.moveTo(x)
		h, arg := e.vacate(x.key)
		h(arg)
	}
	return !ok
}

// push adds an entry to the table or the heap.
func (e *Engine) push(x entry) {
	if e.table.width > 0 {
		e.table.push(x)
	} else {
		e.heap.push(x)
	}
}

// take removes and returns the earliest event, if there is one up to time end.
func (e *Engine) take(end uint64) (x entry, ok bool) {
	if t := &e.table; t.width > 0 {
		if t.least == noRank || t.least&^placeMask > end {
			return x, false
		}
		if x = t.first(); x.time <= end {
			t.remove(x.key)
		}
		return x, x.time <= end
	}
	for q := &e.heap; ; q.stale-- {
		if q.vacant {
			q.fill()
		}
		if len(q.entries) == 0 || q.entries[0].time > end {
			return x, false
		}
		x, q.vacant = q.entries[0], true
		if e.slots[x.key&slotMask].key == x.key {
			return x, true
		}
	}
}

func (e *Engine) checkProgress() {
	if e.now == e.stallMark {
		e.Fail(fmt.Errorf("%w: %d events at time %g", ErrStalled, stallEvents, e.now))
	}
	e.stallMark = e.now
}
