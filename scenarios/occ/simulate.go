package occ

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/occ/internal/conflict"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A transaction carries the times that it needs, and those that it has used.
type transaction struct {
	job                       int             // its number in the replication
	cpu                       resource.Ticket // in an open system
	execute, validate, commit float64         // of its present run
	wait, spent               float64         // so far, in queues and in all
}

func (t *transaction) add(wait, spent float64) {
	t.wait += wait
	t.spent += spent
}

// draws gives transactions their times. Reruns have streams of their own, so that the
// n-th transaction has the same first run however many others have failed.
type draws struct {
	execute, validate, commit *dist.Sampler
	reexecute, revalidate     *dist.Sampler
	backoff                   *dist.Sampler // nil if there is none
	same                      bool
	control                   *controlVariates // nil if the run uses none
}

// The controlVariates tell the run of the times drawn. They give no backlog, since a transaction's
// work is not known until it commits.
type controlVariates struct{ execute, validate, commit *sim.Input }

func (b Box) newControl(r *sim.Replication) *controlVariates {
	c := r.Control(0)
	if c == nil {
		return nil
	}
	input := func(d dist.Dist) *sim.Input { return c.Input(d.Mean(), d.Moment(2)) }
	return &controlVariates{input(b.Execute), input(b.Validate), input(b.Commit)}
}

func (b Box) draws(r *sim.Replication) draws {
	d := draws{
		execute: r.Sampler("execute", b.Execute), validate: r.Sampler("validate", b.Validate), commit: r.Sampler("commit", b.Commit),
		reexecute: r.Sampler("execute again", b.Execute), revalidate: r.Sampler("validate again", b.Validate), same: b.Restart == Same,
		control: b.newControl(r),
	}
	if b.Backoff.Mean() > 0 {
		d.backoff = r.Sampler("backoff", b.Backoff)
	}
	return d
}

func (d *draws) first(t *transaction) {
	t.execute, t.validate, t.commit = d.execute.Next(), d.validate.Next(), d.commit.Next()
	if c := d.control; c != nil {
		c.execute.Add(t.execute)
		c.validate.Add(t.validate)
		c.commit.Add(t.commit)
	}
}

// again draws a rerun, and returns the backoff before it.
func (d *draws) again(t *transaction) (backoff float64) {
	t.validate = d.revalidate.Next()
	if !d.same {
		t.execute = d.reexecute.Next()
	}
	if c := d.control; c != nil {
		c.validate.Add(t.validate)
		if !d.same {
			c.execute.Add(t.execute)
		}
	}
	if d.backoff != nil {
		backoff = d.backoff.Next()
		t.spent += backoff
	}
	return backoff
}

// A simulation is one replication of the box, on events. A transaction's number in
// onCPU is that of its CPU.
type simulation struct {
	run   *sim.Replication
	onCPU store.Slab[transaction]
	left  func(cpu resource.Ticket) // called when a transaction has given up its CPU

	// Nothing queues to execute or to commit, so each of those is one event.
	executed, committed engine.Handler
	begin, beginAgain   engine.Handler
	validator           *resource.Station

	draws
	rule      conflict.Rule
	realItems int64 // touched by a run, on average

	times     station.Times
	present   collect.Level
	successes collect.Proportion

	atDispatcher, atCPUs, atValidator resource.Gauge
}

func (b Box) simulate(r *sim.Replication, left func(resource.Ticket)) *simulation {
	s := &simulation{run: r, left: left, draws: b.draws(r)}
	if random := r.Stream("conflict"); b.Conflicts == Items {
		s.rule = conflict.Items(conflict.Database{Items: b.Items, Touched: b.Touched, Share: b.Share, Skew: b.Skew}, random,
			r.Stream("size"))
		for i, size := range b.Touched {
			s.realItems += int64(math.Ceil(b.Share[i] * float64(size)))
		}
	} else {
		s.rule = conflict.Colours(b.Conflict, random)
	}
	s.executed, s.committed = s.endExecution, s.endCommit
	s.begin = func(cpu int) { s.beginRun(cpu, false) }
	s.beginAgain = func(cpu int) { s.beginRun(cpu, s.same) }
	s.validator = resource.NewStation(&r.Engine, resource.Config{Observer: &s.atValidator, Done: s.endValidation})
	s.report(r)
	return s
}

// admit gives a transaction a CPU. Transactions are admitted in order of arrival,
// so drawing their times here is the same as drawing them on arrival.
func (s *simulation) admit(t transaction) {
	cpu, held := s.onCPU.New()
	*held = t
	s.first(held)
	s.run.Started(t.job)
	s.run.Engine.Then(engine.Arrival, s.begin, cpu)
}

// beginRun comes after the validations that end at its instant, whose commits it sees.
func (s *simulation) beginRun(cpu int, sameItems bool) {
	s.run.Spend(s.realItems)
	if s.realItems > 100 && s.run.Interrupted() {
		return
	}
	s.rule.Begin(cpu, sameItems)
	s.run.Engine.After(s.onCPU.At(cpu).execute, s.executed, cpu)
}

func (s *simulation) endExecution(cpu int) {
	t := s.onCPU.At(cpu)
	t.spent += t.execute
	s.validator.Arrive(cpu, t.validate)
}

// endValidation is when a commit dooms others, the next in line included.
func (s *simulation) endValidation(cpu int, wait, spent float64) {
	t := s.onCPU.At(cpu)
	t.add(wait, spent)
	commits := s.rule.Validate(cpu)
	s.successes.AddAt(s.run.Engine.Now()-spent, commits)
	if commits {
		s.run.Engine.After(t.commit, s.committed, cpu)
		return
	}
	if backoff := s.again(t); backoff > 0 {
		s.run.Engine.AfterIn(engine.Arrival, backoff, s.beginAgain, cpu)
	} else {
		s.run.Engine.Then(engine.Arrival, s.beginAgain, cpu)
	}
}

func (s *simulation) endCommit(cpu int) {
	t := s.onCPU.At(cpu)
	s.times.Leave(s.run, t.job, t.wait, t.spent+t.commit)
	s.onCPU.Free(cpu)
	s.left(t.cpu)
}

func (s *simulation) report(r *sim.Replication) {
	station.ReportTimes(r, "", &s.times)
	r.Report("jobs", &s.present)
	r.Report("queue_length", station.Sum{s.atDispatcher.QueueLength(), s.atCPUs.QueueLength(), s.atValidator.QueueLength()})
	reportValidations(r, &s.successes, &s.atValidator.Busy)
}

func reportValidations(r *sim.Replication, successes *collect.Proportion, busy collect.Collector) {
	r.Report("success_probability", successes)
	r.Report("runs_per_transaction", collect.View(func(now float64) collect.Total {
		t := successes.Total(now)
		return collect.Total{Sum: t.Weight, Weight: t.Sum}
	}))
	r.Report("validator_utilization", collect.Share(busy, 1))
}
