// Package engine is a clock and an event heap: schedule, cancel, run.
//
// Events are callbacks. Their order is total: by time, then by order of
// scheduling. Once its slices have grown, an Engine allocates nothing.
package engine

import (
	"errors"
	"fmt"
	"math"
)

// A key packs an event's sequence number above the index of its slot. It breaks
// ties in time, and is the handle that cancels the event.
const (
	slotBits     = 24
	slotMask     = 1<<slotBits - 1
	lastSequence = math.MaxUint64 &^ slotMask
)

// stallEvents is how many events in a row at one instant count as an endless
// loop. It is twice the most that can be pending, so no real burst reaches it.
const stallEvents = 2 << slotBits

// The errors that end a run. Each is permanent for its Engine.
var (
	ErrBadTime  = errors.New("event scheduled in the past or at no finite time")
	ErrStalled  = errors.New("the clock has stopped advancing")
	ErrOverflow = errors.New("more than 2^24 events pending, or 2^40 scheduled in all")
)

// A Handler is called at an event's time, with the argument it was scheduled with.
// Make each handler once and tell events apart by arg: a new closure allocates.
type Handler func(arg int)

// An Event is the handle of a scheduled event. The zero Event is never pending.
type Event struct{ key uint64 }

type slot struct {
	key     uint64 // of the event held, or 0 when free
	arg     int    // of the handler; in a free slot, 1 + the next free slot
	handler Handler
}

// An Engine runs events in order. The zero value is ready, at time 0.
// It is not safe for concurrent use.
type Engine struct {
	now       float64
	agenda    agenda
	slots     []slot
	free      int    // 1 + the first free slot, or 0
	sequence  uint64 // of the latest event, shifted into place
	cancelled int    // entries still in the agenda whose slot has moved on
	fired     int64
	last      int64   // Advance returns when fired reaches this
	stallMark float64 // the time stallEvents events ago
	err       error
}

// Now returns the current time.
func (e *Engine) Now() float64 { return e.now }

// Pending returns the number of events that are yet to fire.
func (e *Engine) Pending() int { return e.agenda.len() - e.cancelled }

// Fired returns the number of events that have fired.
func (e *Engine) Fired() int64 { return e.fired }

// After schedules h(arg) for delay from now.
func (e *Engine) After(delay float64, h Handler, arg int) Event {
	return e.At(e.now+delay, h, arg)
}

// At schedules h(arg) for time t. A time that is past, infinite or NaN ends the
// run with [ErrBadTime].
func (e *Engine) At(t float64, h Handler, arg int) Event {
	if !(t >= e.now && t <= math.MaxFloat64) || e.free == 0 || e.sequence >= lastSequence {
		return e.atRarely(t, h, arg)
	}
	e.sequence += 1 << slotBits
	i := e.free - 1
	s, key := &e.slots[i], e.sequence|uint64(i)
	e.free = s.arg
	s.key, s.arg, s.handler = key, arg, h
	// Non-negative floats order as their bits do, once -0 has lost its sign.
	x := entry{math.Float64bits(t) &^ (1 << 63), key}
	if a := &e.agenda; len(a.heap) == 0 && a.listed < listMax {
		a.insert(x)
	} else {
		a.push(x)
	}
	return Event{key}
}

// atRarely is At when the event is at fault, or needs a new slot.
func (e *Engine) atRarely(t float64, h Handler, arg int) Event {
	switch {
	case !(t >= e.now && t <= math.MaxFloat64):
		e.Fail(fmt.Errorf("%w: %g, at time %g", ErrBadTime, t, e.now))
	case e.sequence >= lastSequence || len(e.slots) > slotMask:
		e.Fail(ErrOverflow)
	default:
		e.slots = append(e.slots, slot{})
		e.free = len(e.slots)
		return e.At(t, h, arg)
	}
	return Event{}
}

// Cancel removes an event, and reports whether it was still pending.
//
// In a large heap the entry stays, and is passed over when it surfaces. Such
// entries are swept out once they are the majority, so the cost is O(1) amortised.
func (e *Engine) Cancel(ev Event) bool {
	i := int(ev.key & slotMask)
	if ev.key == 0 || i >= len(e.slots) || e.slots[i].key != ev.key {
		return false
	}
	e.release(i)
	e.cancelled++
	if e.agenda.listed > 0 || 2*e.cancelled > e.agenda.len() {
		e.agenda.sweep(e.slots)
		e.cancelled = 0
	}
	return true
}

func (e *Engine) release(i int) {
	s := &e.slots[i]
	s.key, s.arg = 0, e.free
	e.free = i + 1
}

// Stop makes Run or Advance return when the current handler does. Either may
// then be called again.
func (e *Engine) Stop() { e.last = 0 }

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
	if !(until >= e.now) {
		e.Fail(fmt.Errorf("%w: run until %g, at time %g", ErrBadTime, until, e.now))
	}
	if e.err != nil {
		return e.err
	}
	e.last = e.fired + min(limit, math.MaxInt64-e.fired)
	if drained := e.fire(math.Float64bits(math.Abs(until))); drained && until <= math.MaxFloat64 {
		e.now = until
	}
	return e.err
}

// fire is the event loop. It reports whether it ran out of events up to time end.
func (e *Engine) fire(end uint64) (drained bool) {
	for e.fired < e.last {
		var x entry
		switch a := &e.agenda; {
		case a.listed > 0:
			if x = a.list[(a.listed-1)%listMax]; x.time > end {
				return true
			}
			a.listed--
		case a.vacant:
			a.fill()
			continue
		case len(a.heap) == 0 || a.heap[0].time > end:
			return true
		default:
			if x, a.vacant = a.heap[0], true; len(a.heap) > cached {
				for _, soon := range a.heap[1:5] { // their slots are far apart
					a.warmed += e.slots[soon.key&slotMask].key
				}
			}
		}
		i := int(x.key & slotMask)
		s := e.slots[i]
		if s.key != x.key {
			e.cancelled--
			continue
		}
		e.release(i)
		e.now = math.Float64frombits(x.time)
		e.fired++
		s.handler(s.arg)
		if e.fired%stallEvents == 0 {
			e.checkProgress()
		}
	}
	return false
}

func (e *Engine) checkProgress() {
	if e.now == e.stallMark {
		e.Fail(fmt.Errorf("%w: %d events at time %g", ErrStalled, stallEvents, e.now))
	}
	e.stallMark = e.now
}
