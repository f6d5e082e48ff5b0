// Package simulate runs one replication of a compiled network.
//
// A source starts jobs, and each job is a task that runs through its class's steps (step*.go). A station is a
// node, which serves its visits in one of three ways: booked (booking.go), timed (sharing.go), or else by
// the events of a [resource.Station] (visit.go). All three give a job the same times.
package simulate

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/meter"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A simulation is one replication of the network.
//
// The steps of each class are compiled to actions, and a job runs through them as a
// task. No task is run from inside another: one that is set free waits in the
// ready list until the present one has stopped.
type simulation struct {
	*compile.Graph
	run      *sim.Replication
	engine   *engine.Engine
	timers   *engine.Tournament
	deadline float64

	sources  []*source        // of each class
	nodes    []*node          // of each station
	pools    []*pool          // of each pool
	routings []*routing       // of each class at each station that it comes to
	retries  []*retry         // of each try
	buckets  []*tokenBucket   // of each throttle
	turns    []*int           // of each visit to a list
	alarms   []*alarm         // of each pause and timeout
	queues   []*bookedQueue   // of each timer of the engine, or nil
	handlers []func()         // of each timer that has no queue
	whole    meter.JobFigures // of all classes
	rooms    resource.Gauge   // of the room at all stations that block
	// countedTwice is negative: it takes from the stations' queues all but one place of each job that waits in several.
	countedTwice collect.Level

	tasks     []*task // by id
	free      *task   // the first of a list of those that are unused
	children  int     // tasks that are not a whole job
	abandoned int     // those of them that nobody waits for
	ready     []readyTask
	// arriving says that the present event is itself an arrival, and so may make others at once.
	arriving   bool
	splits     bool // see rare.go
	controlled bool // see control.go
	// atStake counts the units whose holders have yet to get others. A deadlock of pools needs many of those.
	atStake    int
	outerUnits int // held around the step that is being compiled

	onTimer, onMove, onDelayEnd engine.Handler // each is given the id of a task
	succeed, fail               action         // the last of a task

	addedUp moment
	scratch stream.Stream // for draws that are not a task's own
	search  deadlockSearch
	health  health
}

// An action is one move of a task. It returns the next, or nil if the task must wait or has ended.
type action func(t *task) action

// A readyTask can go on, unless it has been withdrawn and its serial has moved on.
type readyTask struct {
	*task
	serial uint32
}

// Model returns the simulation of a network.
func Model(g *compile.Graph) sim.Model {
	m := sim.Model{Start: func(r *sim.Replication) { start(g, r) }, Scale: plan.Scale(g), Parts: plan.Parts(g), Tail: plan.Tail(g)}
	m.NoThreshold = plan.NoThreshold(g)
	if !g.Scheduled {
		m.RareEvents = func() []sim.RareEvent { return rareEvents(g) }
	}
	return m
}

func start(g *compile.Graph, r *sim.Replication) *simulation { return startAs(g, r, false) }

func startAs(g *compile.Graph, r *sim.Replication, splits bool) *simulation {
	if clients := g.Population; clients > network.MaxPopulation {
		r.Engine.Fail(fmt.Errorf("%w: the population is %d, and the limit is %d", sim.ErrTooLarge, clients, network.MaxPopulation))
		return nil
	}
	s := &simulation{Graph: g, run: r, engine: &r.Engine, deadline: r.Deadline(), splits: splits}
	s.succeed, s.fail = s.ending(true), s.ending(false)
	s.onTimer = func(id int) { s.resume(s.tasks[id], false) }
	s.onMove = func(id int) { s.resume(s.tasks[id], true) }
	s.onDelayEnd = func(id int) { s.endBooking(s.tasks[id]) }
	s.health = s.newHealth()
	s.declareInputs()
	s.buildNodes()
	for class := range g.Classes {
		s.sources = append(s.sources, s.newSource(class))
	}
	if !r.EventsOnly() {
		s.timers = s.engine.UseTimers(len(s.queues), s.timerHandler())
	}
	for _, def := range g.Pools {
		s.pools = append(s.pools, s.newPool(def))
	}
	s.report()
	s.followDraws()
	r.SetOldestFunc(s.oldest)
	r.SetBottleneckFunc(s.fullest)
	if g.HasSteps || g.HasClasses { // a job may then make a fixed number of visits to one station
		r.Stagger(g.Population)
	}
	for class, source := range s.sources {
		source.first = s.compile(g.Classes[class].Steps, source.last())
		source.start()
	}
	return s
}

// declareInputs tells the run of every distribution, before any event is scheduled. It leaves out
// fixed times that cannot tie, for which the engine would order its ties.
func (s *simulation) declareInputs() {
	s.EachTime(func(d dist.Dist) {
		if !s.NeverTies || !d.IsConstant() {
			s.run.DeclareInput(d)
		}
	})
}

// resume runs a task whose timer has fired.
func (s *simulation) resume(t *task, arriving bool) {
	t.timer = engine.Event{}
	s.arriving = arriving
	s.proceed(t, t.next)
}

// proceed runs a task from an action until it stops, and then all that this has set free.
func (s *simulation) proceed(t *task, a action) {
	t.state = running
	for a != nil {
		a = a(t)
	}
	if len(s.ready) > 0 {
		s.runReady()
	}
}

// runReady runs the tasks that have been set free, and those that they set free in turn.
func (s *simulation) runReady() {
	for i := 0; i < len(s.ready); i++ {
		t := s.ready[i].task
		if t.serial != s.ready[i].serial {
			continue
		}
		t.state = running
		for a := t.next; a != nil; {
			a = a(t)
		}
	}
	s.ready = s.ready[:0]
}

// wake lets a task go on with an action, once the present one has stopped.
func (s *simulation) wake(t *task, a action) {
	t.state, t.next = running, a
	s.ready = append(s.ready, readyTask{t, t.serial})
}

// postponed puts an arrival at a station off until the other events of this instant
// that come first, and reports whether there were any.
func (s *simulation) postponed(t *task, arrival action) bool {
	if !s.engine.Due(engine.Arrival) || s.arriving && !s.engine.Due(engine.Timeout) {
		return false
	}
	t.next, t.timer = arrival, s.engine.AfterIn(engine.Arrival, 0, s.onMove, t.id)
	return true
}
