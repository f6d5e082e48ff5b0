package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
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
	gaps    *dist.Sampler // between arrivals, or between a client's jobs
	input   *sim.Input    // their control, or nil
	batches *stream.Stream
	keys    *stream.Stream
	arrival engine.Handler
	meter   *jobMeter // nil in a network without classes

	waited, waiting float64 // all the waits of its jobs: those that have ended, and those under way

	expected []expectation // kept only for splitting
	redrawn  *draw.Time    // the same as gaps
}

func (s *simulation) newSource(number int) *source {
	c := s.Classes[number]
	from := &source{simulation: s, class: c, number: number}
	from.arrival = from.arrive
	of := ""
	if s.HasClasses {
		of, from.meter = " of "+c.Name, new(jobMeter)
	}
	from.keys, from.batches = s.run.Stream("jobs"+of), s.run.Stream("batches"+of)
	switch {
	case c.Open():
		from.gaps, from.redrawn = s.run.Sampler("arrival"+of, c.Interarrival), draw.NewTime(c.Interarrival)
	case c.Think.Mean() > 0:
		from.gaps, from.redrawn = s.run.Sampler("think"+of, c.Think), draw.NewTime(c.Think)
	}
	return from
}

// start schedules the first arrival, or the first job of each client.
func (from *source) start() {
	if from.class.Open() {
		from.expect()
	}
	for range from.class.Population {
		from.expect()
	}
}

// expect schedules the next job: from outside, or from a client that starts to think.
func (from *source) expect() {
	gap := 0.0
	if from.gaps != nil {
		gap = from.gaps.Next()
	}
	if from.input != nil {
		from.control.update(from.engine.Now())
		from.input.AddAmongFew(gap)
	}
	event := from.engine.AfterIn(engine.Arrival, gap, from.arrival, 0)
	if from.splits && from.gaps != nil {
		from.remember(expectation{countdown{from.redrawn, from.engine.Now(), gap}, event})
	}
}

func (from *source) arrive(int) {
	if !from.class.Closed() {
		from.expect()
	}
	for range draw.Batch(&from.class.Batch, from.batches) {
		from.begin()
	}
}

func (from *source) begin() {
	s := from.simulation
	t := s.newTask(from.keys.Key())
	from.enter(t)
	s.arriving = true
	s.proceed(t, from.first)
}

// enter makes a task a new job.
func (from *source) enter(t *task) {
	s, now := from.simulation, from.engine.Now()
	t.source, t.class, t.began = from, from.number, now
	t.fromOutside = !from.class.Closed()
	t.job = s.run.Enter(from.class.Name)
	t.measured = s.run.Measures(t.job)
	s.whole.present.Add(now, 1)
	if from.meter != nil {
		from.meter.present.Add(now, 1)
	}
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
	s.whole.record(now, t)
	if from.meter != nil {
		from.meter.record(now, t)
	}
	if s.health.watched {
		s.checkHealth(succeeded)
	}
	if from.class.Closed() && !t.goesRound {
		from.expect()
	}
}
