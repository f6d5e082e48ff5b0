package engine

import "math"

// UseTimers gives the engine n timers, which are events that are set again and again. They are the players of
// the tournament that it returns. When one is due the engine calls h with its number. The tournament has only
// ranks, so h must give its time to [Engine.Reach], and then set it anew.
//
// Timers are quicker than events, but come in the order of their ranks, so they are for times that do not tie. Call it once.
func (e *Engine) UseTimers(n int, h Handler) *Tournament {
	e.timers, e.onTimer = newTournament(n), h
	e.makeRoom(e.now) // the event loop is quicker on the table, which is not in use before there is a slot
	return &e.timers
}

// Reach moves the clock to the time of the timer that is due, unless it is some roundings past that.
func (e *Engine) Reach(time float64) {
	e.now, e.residue = math.Float64frombits(max(math.Float64bits(time), math.Float64bits(e.now))), 0
}

// SkipTo does at once what a timer would, if it was set for a time from now on and nothing came before it: it moves
// the clock there, and counts an event. It reports whether it could. Call it last in a handler.
func (e *Engine) SkipTo(time float64) bool {
	if math.Float64bits(time) >= min(^e.timers.winner, e.table.least&^placeMask, e.end) || e.fired >= e.pause {
		return false
	}
	e.now, e.residue = time, 0
	e.fired++
	return true
}

// NextTimer spares a handler of timers its return and a call. If a timer comes next, it counts
// an event and returns the number, for the handler to go on with. Otherwise it returns -1.
func (e *Engine) NextTimer() int {
	rank := ^e.timers.winner
	if rank > e.end || rank|placeMask >= e.table.least || e.fired >= e.pause {
		return -1
	}
	e.fired++
	return int(rank & e.timers.mask)
}

// fireTimer fires the first timer, unless that is after the end.
func (e *Engine) fireTimer() (drained bool) {
	rank := ^e.timers.winner
	if rank <= e.end {
		e.fired++
		e.onTimer(int(rank & e.timers.mask))
	}
	return rank > e.end
}
