package simulate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/meter"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A source starts the jobs of one class, and sees them end.
type source struct {
	*simulation
	class   *compile.Class
	number  int
	first   action
	entry   *routing      // if its only step is a visit that can be booked at once
	gap     *draw.Time    // between arrivals, or between a client's jobs
	gaps    *dist.Sampler // of those; nil if clients do not think
	timed   bool          // arrivals come singly, by a timer of the engine and not as events
	timer   int           // the number of that
	due     float64       // and its time
	skips   bool          // its jobs seldom need an event, so it goes on for as long as its arrivals are the next
	closed  bool
	batches *stream.Stream // of their sizes
	keys    *stream.Stream // of the jobs' own streams
	arrival engine.Handler
	meter   meter.Jobs

	waited, waiting float64 // all the waits of its jobs: those that have ended, and those under way

	expected []expectation // kept only for splitting
}

func (s *simulation) newSource(number int) *source {
	c := s.Classes[number]
	from := &source{simulation: s, class: c, number: number, closed: c.Closed()}
	from.arrival = from.arrive
	of := ""
	if s.HasClasses {
		of = " of " + c.Name
	}
	from.keys, from.batches = s.run.Stream("jobs"+of), s.run.Stream("batches"+of)
	switch {
	case c.Open():
		from.gaps, from.gap = s.run.Sampler("arrival"+of, c.Interarrival), draw.NewTime(c.Interarrival)
		from.timer = s.addTimer(nil, from.timedArriver())
		from.timed = !s.run.EventsOnly() && !c.Interarrival.CanTie() && c.Batch.Single()
	case c.Think.Mean() > 0:
		from.gaps, from.gap = s.run.Sampler("think"+of, c.Think), draw.NewTime(c.Think)
	}
	return from
}

// start schedules the first arrival, or the first job of each client.
func (from *source) start() {
	if i, ok := from.Entry(from.number); ok && from.nodes[i].booked && from.nodes[i].isDirect() && from.NamedSteps == nil {
		from.entry = from.nodes[i].routings[from.number]
		from.skips = !slices.ContainsFunc(from.entry.routes, func(way route) bool { return !way.actsAtOnce() })
	}
	if from.class.Open() {
		from.expect(from.gaps.Next())
	}
	for range from.class.Population {
		from.think()
	}
}

// think schedules a client's next job.
func (from *source) think() {
	gap := 0.0
	if from.gaps != nil {
		if gap = from.gaps.Next(); from.gap.Input != nil {
			from.gap.Input.Add(gap)
		}
	}
	from.expect(gap)
}

// expect schedules the next job.
func (from *source) expect(gap float64) {
	s := from.simulation
	if from.due = s.engine.Now() + gap; from.timed && from.due <= math.MaxFloat64 {
		s.timers.Set(from.timer, from.due)
		return
	}
	event := s.engine.AfterIn(engine.Arrival, gap, from.arrival, 0)
	if s.splits && from.gaps != nil {
		from.remember(expectation{countdown{from.gap, s.engine.Now(), gap}, event})
	}
}

// arrive starts a client's job, or a batch from outside.
func (from *source) arrive(int) {
	gap := 0.0
	if !from.closed {
		gap = from.gaps.Next()
		from.expect(gap)
	}
	for range from.batchSize() {
		t := from.newTask(from.keys.Key())
		from.enter(t)
		from.arriving = true
		from.proceed(t, from.first)
	}
	if !from.closed && from.gap.Input != nil { // the gap meets the work that these jobs have brought
		from.gap.Input.Add(gap)
	}
}

// timedArriver returns arrive for a source that is timed, and has no batches.
//
//go:noinline
func (from *source) timedArriver() func() {
	s := from.simulation
	return func() {
		s.engine.Reach(from.due)
		gap := from.gaps.Next()
		if from.skips {
			s.timers.Set(from.timer, math.Inf(1))
		} else {
			from.expect(gap)
		}
		for {
			t := s.newTask(from.keys.Key())
			from.enter(t)
			if r := from.entry; r != nil {
				t.visit.then = s.succeed
				s.book(t, r.queue, r, r.service)
			} else {
				s.arriving = true
				s.proceed(t, from.first)
			}
			if input := from.gap.Input; input != nil {
				input.Add(gap)
			}
			if !from.skips {
				return
			}
			if !s.engine.SkipTo(s.engine.Now() + gap) {
				from.expect(gap)
				return
			}
			gap = from.gaps.Next()
		}
	}
}

func (from *source) batchSize() int {
	b := from.class.Batch
	if b.Geometric && b.Mean > 1 {
		return 1 + int(math.Log(from.batches.Float64())/math.Log1p(-1/b.Mean))
	}
	return max(1, int(b.Mean))
}

// enter makes a task a new job.
func (from *source) enter(t *task) {
	s := from.simulation
	now := s.engine.Now()
	t.source, t.class, t.began, t.fromOutside = from, from.number, now, !from.closed
	t.job = s.run.Enter(from.class.Name)
	t.measured = s.run.Measures(t.job)
	from.meter.Present.Add(now, 1)
}

// last returns the action after the class's steps. On a ring that is the move to the entry, which can block.
func (from *source) last() action {
	station, _ := from.Entry(from.number)
	if !from.class.Ring || !from.nodes[station].blocks {
		return from.succeed
	}
	return func(t *task) action {
		t.goesRound = true
		return from.nodes[station].arrive
	}
}

// beginAnew ends the job of a task that has gone round its ring, and makes it the client's next.
func (from *source) beginAnew(t *task) {
	from.end(t, true)
	t.taskState, t.key = taskState{state: running}, from.keys.Key()
	t.random.Restart(t.key)
	from.enter(t)
}

// end sees a job out.
func (from *source) end(t *task, succeeded bool) {
	s, now := from.simulation, from.engine.Now()
	if succeeded {
		t.outcome = sim.Completed
	}
	if s.deadline > 0 && math.Abs(t.elapsed-s.deadline) <= max(s.engine.Slack(), s.deadline*engine.Resolution) {
		t.elapsed = s.deadline // a sum of fixed times that meets it, but for rounding
	}
	if t.outcome != sim.Completed || !s.run.TryLeaveFast(t.job) {
		s.run.Leave(t.job, t.outcome, t.wait)
	}
	from.meter.Record(now, succeeded, t.measured, t.began, t.wait, t.elapsed)
	if s.health.watched {
		s.checkHealth(succeeded)
	}
	if from.closed && !t.goesRound {
		from.think()
	}
}
