package simulate

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/breaker"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A task is one line of work: a job, a branch of a fork, an attempt or a replica.
// They are used again, so that none is allocated in steady state.
type task struct {
	taskState
	id       int
	serial   uint32 // counts its uses
	key      stream.Key
	random   stream.Stream
	job      int  // its number in the run
	measured bool // the figures of its job count
	source   *source
	class    int
	began    float64 // of its job
	visit    visit
	bookings []booking // has room for the longest chain
	booked   int       // how many of those it has, while it is booked
	frames   []frame   // the steps that it is inside, the innermost last
	next     action    // where it goes on when its wait is over

	parent               *task      // see children.go
	older, younger       *task      // its neighbours in its parent's list
	awaiting, leftBehind *task      // the youngest of each kind of child
	joiner               *joiner    // the step that waits for its children
	attempts, won, lost  int        // so far: of its try, and the branches of its fork that have succeeded and failed
	openings             int        // of its breaker, when its attempt began
	childKey             stream.Key // of its latest attempt
	stepBegan            float64    // of its try

	alarmPlace alarmPlace
	countdown  countdown // of its timer, if that is a pause or a timeout

	side     stream.Stream // see sideStream
	nextFree *task
	seen     uint64 // by the search for a deadlock
}

// A taskState is the part of a task that starts from zero at each use.
type taskState struct {
	state       state
	fromOutside bool // it comes straight from an open arrival
	sideStarted bool
	goesRound   bool        // its job ends when it enters the next station, and another begins
	orphan      bool        // nobody waits for it, or for the task that it works for
	awaited     bool        // its parent waits for it
	outcome     sim.Outcome // why it failed, if it has
	timer       engine.Event
	// Its waits and its time so far. They are added up, not read from the clock, so
	// that fixed times give the same figures however long the run is.
	wait, elapsed float64
	inherited     float64 // the time that its job had taken when it started
}

// A state is what a task waits for.
type state uint8

const (
	unused      state = iota
	running           // nothing but its timer, or its turn at this instant
	isBooked          // for the end of its bookings
	atStation         // for service, or for its end
	forRoom           // at a full station
	forUnit           // of a pool
	forChildren       // in a fork, an attempt or a visit to replicas
)

// A frame is a step that a task is inside, and that needs something done on the way out.
type frame struct {
	pool  *pool // whose unit it has, or waits for
	unit  resource.Ticket
	units int
	stake int        // what its units add to atStake
	meter *stepMeter // of a named step
	// When the step began, and the time that the task had taken by then.
	began, elapsed float64
	left           int // rounds of a repeat
}

// A joiner is a step that runs children, and waits for them.
type joiner struct {
	cancels bool // the children that it stops waiting for are withdrawn
	// childEnded is told of the end of a child that the parent was waiting for.
	childEnded func(parent, child *task, succeeded bool)
	breaker    *breaker.Breaker // of a try
}

// newTask returns an unused task, which draws from the stream of a key.
func (s *simulation) newTask(key stream.Key) *task {
	t := s.free
	if t == nil {
		t = &task{id: len(s.tasks), bookings: make([]booking, 1+s.LongestChain)}
		s.tasks = append(s.tasks, t)
	}
	s.free, t.key = t.nextFree, key
	t.random.Restart(key)
	return t
}

func (s *simulation) recycle(t *task) {
	t.serial++
	t.taskState, t.parent = taskState{}, nil
	t.visit.bound, t.visit.service, t.visit.replica = nil, nil, nil
	t.nextFree, s.free = s.free, t
}

// Each task draws from the stream of its own key, and each job's key is the next
// of its class. So a job is the same in every configuration, whatever became of those
// before it. What only some configurations draw comes from variants of the key.
const (
	forStations = 1 + iota // patience, and the choice of a copy
	forTimeout
	forRetry
)

// sideStream returns the stream for what a task's stations draw besides its service.
func (t *task) sideStream() *stream.Stream {
	if !t.sideStarted {
		t.sideStarted = true
		t.side.Restart(t.key.Variant(forStations))
	}
	return &t.side
}

// push adds an empty frame, and returns it.
func (t *task) push() *frame {
	t.frames = append(t.frames, frame{})
	return t.top()
}

func (t *task) top() *frame { return &t.frames[len(t.frames)-1] }

func (t *task) pop() { t.frames = t.frames[:len(t.frames)-1] }

// ending returns the last action of a task.
func (s *simulation) ending(succeeded bool) action {
	return func(t *task) action {
		s.end(t, succeeded)
		return nil
	}
}

// end takes a task out of its steps, tells its parent or its source, and frees it.
func (s *simulation) end(t *task, succeeded bool) {
	t.stepAside()
	if len(t.frames) > 0 {
		s.unwind(t, true)
	}
	if t.orphan || t.parent != nil {
		s.endChild(t, succeeded)
	} else {
		t.source.end(t, succeeded)
	}
	for t.leftBehind != nil { // what it left behind is now its parent's
		child := t.leftBehind
		child.unlink()
		child.link(t.parent, false)
	}
	s.recycle(t)
}

// unwind takes a task that has failed, or is withdrawn, out of the steps that it is inside.
func (s *simulation) unwind(t *task, failed bool) {
	for ; len(t.frames) > 0; t.pop() {
		switch f := t.top(); {
		case f.pool != nil:
			f.pool.release(t, f)
		case f.meter != nil && failed && t.measured:
			f.meter.lost.AddAt(f.began, true)
		}
	}
}
