// Package engine is a clock and an event heap: schedule, cancel, run.
//
// Events are callbacks. Their order is total: by time, then by order of
// scheduling. A model in which events can coincide calls [Engine.OrderTies], which
// puts each event's [Phase] between the two. Once its slices have grown, an Engine
// allocates nothing.
//
// Two shortcuts are for a model's innermost loop: [Engine.UseTimers] for events that are set
// again and again, and [Engine.Reserve] for those that are mostly called off.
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
	residue float64 // where ties are ordered, the event's true time less the rounded one
}

// An Engine runs events in order. The zero value is ready, at time 0.
// It is not safe for concurrent use.
type Engine struct {
	now       float64
	residue   float64 // where ties are ordered, the true time less the clock's
	slots     []slot
	free      int    // 1 + the first free slot, or 0
	sequence  uint64 // of the latest event, shifted into place
	fired     int64
	goal      int64   // Advance returns when fired reaches this
	pause     int64   // and the event loop returns to Advance at this
	end       uint64  // the bits of the time up to which Advance runs
	stallMark float64 // the time stallEvents events ago
	err       error
	ties      *ties // nil unless OrderTies was called
	due       int   // events that have their turn at this instant

	// Events wait in the table until there are more slots than it has places, and from
	// then on in the heap.
	heap  heap
	table table

	timers  Tournament
	onTimer Handler
}

// Now returns the current time.
func (e *Engine) Now() float64 { return e.now }

// Pending returns the number of events that are yet to fire.
func (e *Engine) Pending() int {
	pending := e.heap.len() - e.heap.stale + e.timers.finite()
	for range e.table.all {
		pending++
	}
	return pending + e.due
}

// Fired returns the number of events that have fired.
func (e *Engine) Fired() int64 { return e.fired }

// After schedules h(arg) for delay from now, as a [Completion].
func (e *Engine) After(delay float64, h Handler, arg int) Event {
	return e.schedule(e.now+delay, delay, Completion, h, arg)
}

// At schedules h(arg) for time t, as a [Completion]. A time that is past, infinite
// or NaN ends the run with [ErrBadTime].
func (e *Engine) At(t float64, h Handler, arg int) Event {
	return e.schedule(t, absolute, Completion, h, arg)
}

// AfterIn is After for an event of any phase.
func (e *Engine) AfterIn(phase Phase, delay float64, h Handler, arg int) Event {
	return e.schedule(e.now+delay, delay, phase, h, arg)
}

// AtIn is At for an event of any phase.
func (e *Engine) AtIn(phase Phase, t float64, h Handler, arg int) Event {
	return e.schedule(t, absolute, phase, h, arg)
}

// absolute stands for the delay of an event that was given by its time.
const absolute = -1

// schedule adds an event for time t, which is delay from now.
func (e *Engine) schedule(t, delay float64, phase Phase, h Handler, arg int) Event {
	// Floats from 0 up order as their bits do. The bits of NaN and of negative ones are past those of infinity.
	time := math.Float64bits(t)
	if time < math.Float64bits(e.now) || time >= infinity || uint(e.free-1) >= uint(len(e.slots)) || e.sequence == lastSequence {
		return e.scheduleRarely(t, delay, phase, h, arg)
	}
	e.sequence += 1 << slotBits
	x := entry{time, e.occupy(e.sequence, h, arg)}
	switch {
	case e.ties != nil:
		t, residue := e.compensate(t, delay)
		e.placeTied(x.key, t, residue, phase)
	case e.table.width > 0:
		e.table.push(x)
	default:
		e.heap.push(x)
	}
	return Event{x.key}
}

// infinity is the bits of +Inf.
const infinity = 0x7ff << 52

// occupy puts an event into the first free slot, and returns its key.
func (e *Engine) occupy(sequence uint64, h Handler, arg int) (key uint64) {
	s := &e.slots[e.free-1]
	key = sequence | uint64(e.free-1)
	e.free = s.arg
	s.key, s.arg, s.handler = key, arg, h
	return key
}

// scheduleRarely is schedule when the event is at fault, is just past, or needs a new slot.
func (e *Engine) scheduleRarely(t, delay float64, phase Phase, h Handler, arg int) Event {
	if !e.makeRoom(t) {
		return Event{}
	}
	return e.schedule(max(t, e.now), delay, phase, h, arg)
}

// makeRoom makes sure of a free slot for an event at time t. If it cannot, it ends the run and returns false.
func (e *Engine) makeRoom(t float64) bool {
	switch {
	case !(t >= e.now-e.Slack() && t <= math.MaxFloat64):
		e.Fail(fmt.Errorf("%w: %g, at time %g", ErrBadTime, t, e.now))
		return false
	case e.sequence == lastSequence || e.free == 0 && len(e.slots) > slotMask:
		e.Fail(ErrOverflow)
		return false
	case e.free == 0:
		e.addSlot()
	}
	return true
}

func (e *Engine) addSlot() {
	e.slots = append(e.slots, slot{})
	e.free = len(e.slots)
	if e.ties != nil {
		e.ties.marks = append(e.ties.marks, mark{})
	}
	switch n := len(e.slots); {
	case n > e.table.width && n <= tableSize:
		e.table.widen()
		e.pause = 0
	case n == tableSize+1:
		for x := range e.table.all {
			e.heap.push(x)
		}
		e.table, e.pause = table{}, 0
	}
}

// IsPending reports whether an event is yet to fire.
func (e *Engine) IsPending(ev Event) bool {
	i := int(ev.key & slotMask)
	return ev.key != 0 && i < len(e.slots) && e.slots[i].key == ev.key
}

// Cancel removes an event, and reports whether it was still pending.
//
// In the heap the entry stays, and is passed over when it surfaces. Such
// entries are swept out once they are the majority, so the cost is O(1) amortised.
func (e *Engine) Cancel(ev Event) bool {
	if !e.IsPending(ev) {
		return false
	}
	i := int(ev.key & slotMask)
	e.release(i)
	switch {
	case e.ties != nil && e.ties.marks[i].due:
		e.due--
	case e.table.width > 0:
		e.table.remove(ev.key)
	default:
		e.heap.stale++
		if 2*e.heap.stale > e.heap.len() {
			e.heap.sweep(e.slots)
		}
	}
	return true
}

func (e *Engine) release(i int) {
	s := &e.slots[i]
	s.key, s.arg = 0, e.free
	e.free = i + 1
}
