package occ

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/occ/internal/conflict"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A transaction carries the times that it needs, and those that it has used.
type transaction struct {
	execute, validate, commit float64 // of its present run
	wait, spent               float64 // so far, in queues and in all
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
	same                      bool
}

func (b Box) draws(r *sim.Replication) draws {
	return draws{
		execute: r.Sampler("execute", b.Execute), validate: r.Sampler("validate", b.Validate), commit: r.Sampler("commit", b.Commit),
		reexecute: r.Sampler("execute again", b.Execute), revalidate: r.Sampler("validate again", b.Validate), same: b.Restart == Same,
	}
}

func (d *draws) first(t *transaction) {
	t.execute, t.validate, t.commit = d.execute.Next(), d.validate.Next(), d.commit.Next()
}

func (d *draws) again(t *transaction) {
	if t.validate = d.revalidate.Next(); !d.same {
		t.execute = d.reexecute.Next()
	}
}

// A simulation is one replication of the box, on events. A transaction's number in
// onCPU is that of its CPU.
type simulation struct {
	run   *sim.Replication
	onCPU store.Slab[transaction]
	left  func() // called when a transaction has given up its CPU

	// Nothing queues to execute or to commit, so each of those is one event.
	executed, committed engine.Handler
	validator           station.Station

	draws
	rule      conflict.Rule
	realItems int64 // touched by each run

	times       station.Times
	present     collect.Level
	beforeCPUs  station.Gauge // at the dispatcher, or waiting for a CPU
	atValidator station.Gauge
	successes   collect.Proportion
}

func (b Box) simulate(r *sim.Replication, left func()) *simulation {
	s := &simulation{run: r, left: left, draws: b.draws(r)}
	if random := r.Stream("conflict"); b.Conflicts == Items {
		s.rule, s.realItems = conflict.Items(conflict.Database{Items: b.Items, Touched: b.Touched, Skew: b.Skew}, random), int64(b.Touched)
	} else {
		s.rule = conflict.Colours(b.Conflict, random)
	}
	s.executed, s.committed = s.endExecution, s.endCommit
	s.validator = station.New(&r.Engine, station.Config{Gauge: &s.atValidator, Done: s.endValidation})
	s.report(r)
	return s
}

// admit gives a transaction a CPU. Transactions are admitted in order of arrival,
// so drawing their times here is the same as drawing them on arrival.
func (s *simulation) admit(t transaction) {
	cpu, held := s.onCPU.New()
	held.wait, held.spent = t.wait, t.spent
	s.first(held)
	s.beginRun(cpu, false)
}

func (s *simulation) beginRun(cpu int, sameItems bool) {
	if s.run.Spend(s.realItems); s.realItems > 100 && s.run.Interrupted() {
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
	if s.successes.Add(commits); commits {
		s.run.Engine.After(t.commit, s.committed, cpu)
		return
	}
	s.again(t)
	s.beginRun(cpu, s.same)
}

func (s *simulation) endCommit(cpu int) {
	t := s.onCPU.At(cpu)
	s.times.Record(t.wait, t.spent+t.commit)
	s.onCPU.Free(cpu)
	s.run.Depart()
	s.left()
}

func (s *simulation) report(r *sim.Replication) {
	station.ReportTimes(r, "", &s.times)
	r.Report("jobs", &s.present)
	r.Report("queue_length", waiting{&s.beforeCPUs, &s.atValidator})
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

// waiting is the collector of the jobs that wait at several stations.
type waiting []*station.Gauge

func (w waiting) Total(now float64) (sum collect.Total) {
	for _, g := range w {
		t := g.Jobs.Total(now)
		t.Sum = sum.Sum + max(0, t.Sum-g.Busy.Total(now).Sum)
		sum = t
	}
	return sum
}

func (w waiting) Reset(now float64) {
	for _, g := range w {
		g.Jobs.Reset(now)
		g.Busy.Reset(now)
	}
}
