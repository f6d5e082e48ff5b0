package engine

import (
	"math"
	"math/bits"
)

// MaxTimers is the most timers that an Engine can have.
const MaxTimers = 1 << 12

// timers are events that are set again and again, in a tournament of eight players a match.
// Setting one takes no branch and no slot. As in the table, a timer's rank is its time with
// its number in the last bits, so that times which differ only in those go by number.
type timers struct {
	soonest uint64 // the complement of the least rank, so that the zero value has none
	final   [8]uint64
	matches [][8]uint64 // before the final: player p plays in match p/8, whose winner is the player p/8
	first   uint        // the player that is timer 0; those from 8 to 15 are in the final
	times   []uint64
	mask    uint64 // of the bits of a number
	handler Handler
}

// UseTimers gives the engine n timers, none of them set. Each calls h with its number, which
// must set it anew. They are quicker than events, but are in order only to within n roundings,
// so they are for times that do not tie. Call it once.
func (e *Engine) UseTimers(n int, h Handler) {
	t := &e.timers
	t.first, t.mask, t.handler = 8, 1<<bits.Len(uint(n-1))-1, h
	for int(t.first) < n {
		t.first *= 8
	}
	t.matches, t.times = make([][8]uint64, t.first/4), make([]uint64, n)
	t.final = [8]uint64{noRank, noRank, noRank, noRank, noRank, noRank, noRank, noRank}
	for m := range t.matches {
		t.matches[m] = t.final
	}
	for i := range t.times {
		t.times[i] = infinity
	}
}

// SetTimer sets a timer for a time from now on, or for +Inf to stop it.
func (e *Engine) SetTimer(timer int, time float64) {
	t := &e.timers
	t.times[timer] = math.Float64bits(time)
	rank := math.Float64bits(time)&^t.mask | uint64(timer)
	player := t.first + uint(timer)
	for ; player >= 16; player /= 8 {
		t.matches[player/8][player%8] = rank
		rank = winner(&t.matches[player/8])
	}
	t.final[player%8] = rank
	t.soonest = ^winner(&t.final)
}

func winner(m *[8]uint64) uint64 {
	return min(min(m[0], m[1], m[2], m[3]), min(m[4], m[5], m[6], m[7]))
}

// HastenTimer is SetTimer, unless the timer is set for an earlier time. It is quicker.
func (e *Engine) HastenTimer(timer int, time float64) {
	t := &e.timers
	t.times[timer] = min(t.times[timer], math.Float64bits(time))
	rank := math.Float64bits(time)&^t.mask | uint64(timer)
	player := t.first + uint(timer)
	for ; player >= 16; player /= 8 {
		m := &t.matches[player/8][player%8]
		*m = min(*m, rank)
	}
	t.final[player%8] = min(t.final[player%8], rank)
	t.soonest = max(t.soonest, ^rank)
}

func (t *timers) pending() (set int) {
	for _, time := range t.times {
		if time < infinity {
			set++
		}
	}
	return set
}

// timerIsNext reports whether a timer comes before all the events in the table or the heap.
func (e *Engine) timerIsNext() bool {
	next := min(e.table.least, infinity)
	if e.table.width == 0 {
		next = e.heap.firstTime()
	}
	return ^e.timers.soonest < next
}

// fireTimers fires timers for as long as one is next. It reports whether that one is after time end.
func (e *Engine) fireTimers(end uint64) (drained bool) {
	for t := &e.timers; ; {
		timer := ^t.soonest & t.mask
		time := t.times[timer]
		if time > end {
			return true
		}
		e.now = math.Float64frombits(max(time, math.Float64bits(e.now)))
		e.fired++
		t.handler(int(timer))
		if e.fired >= e.pause || e.ties != nil || e.table.width == 0 || ^t.soonest >= min(e.table.least, infinity) {
			return false
		}
	}
}
