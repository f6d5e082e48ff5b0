package engine

import "math"

// A Reservation is the time of an event and its place in the order of scheduling. It is for an event
// that is likely to be called off before its time is near, and then costs the engine nothing.
type Reservation struct {
	time, residue float64
	sequence      uint64
}

// Reserve returns the reservation of an event a delay from now.
func (e *Engine) Reserve(delay float64) Reservation {
	e.sequence = min(e.sequence, lastSequence-1<<slotBits) + 1<<slotBits
	r := Reservation{time: e.now + delay, sequence: e.sequence}
	if e.ties != nil {
		r.time, r.residue = e.compensate(r.time, delay)
	}
	return r
}

// Confirm schedules h(arg) as AfterIn would have, when the reservation was made. Confirm each at most once.
func (e *Engine) Confirm(r Reservation, phase Phase, h Handler, arg int) {
	if r.time = max(r.time, e.now); !e.makeRoom(r.time) {
		return
	}
	key := e.occupy(r.sequence, h, arg)
	if e.ties != nil {
		e.placeTied(key, r.time, r.residue, phase)
	} else {
		e.push(entry{math.Float64bits(r.time), key})
	}
}
