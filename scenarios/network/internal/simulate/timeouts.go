package simulate

import "github.com/sojourn-sim/sojourn/engine"

// A timeoutQueue holds the tasks that wait for one fixed timeout. They run out in the
// order in which they were set, so one event, for the first, does for all. Most are
// called off, which then costs the engine nothing.
type timeoutQueue struct {
	engine      *engine.Engine
	timeOut     engine.Handler
	first, last *task
	armed       bool // an event is pending, no later than the first deadline
	ring        engine.Handler
}

// A timed is a task's place in a timeoutQueue.
type timed struct {
	line          *timeoutQueue // nil if it is in none
	deadline      float64
	sooner, later *task
}

func newTimeoutQueue(e *engine.Engine, timeOut engine.Handler) *timeoutQueue {
	l := &timeoutQueue{engine: e, timeOut: timeOut}
	l.ring = l.onRing
	return l
}

func (l *timeoutQueue) add(t *task, deadline float64) {
	t.timed = timed{line: l, deadline: deadline, sooner: l.last}
	if l.last == nil {
		l.first = t
	} else {
		l.last.timed.later = t
	}
	l.last = t
	if !l.armed {
		l.arm()
	}
}

func (l *timeoutQueue) arm() {
	l.armed = true
	l.engine.AtIn(engine.Timeout, l.first.timed.deadline, l.ring, 0)
}

func (l *timeoutQueue) remove(t *task) {
	sooner, later := t.timed.sooner, t.timed.later
	t.timed.line = nil
	if sooner == nil {
		l.first = later
	} else {
		sooner.timed.later = later
	}
	if later == nil {
		l.last = sooner
	} else {
		later.timed.sooner = sooner
	}
}

func (l *timeoutQueue) onRing(int) {
	for l.first != nil && l.first.timed.deadline <= l.engine.Now() {
		t := l.first
		l.remove(t)
		l.timeOut(t.id)
	}
	l.armed = false
	if l.first != nil {
		l.arm()
	}
}

// stopTimer calls off whatever a task has set.
func (s *simulation) stopTimer(t *task) {
	if t.timed.line != nil {
		t.timed.line.remove(t)
		return
	}
	s.engine.Cancel(t.timer)
	t.timer = engine.Event{}
}

// hasTimer reports whether anything that a task has set is yet to run out.
func (t *task) hasTimer() bool { return t.timed.line != nil || t.timer != engine.Event{} }
