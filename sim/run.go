package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// Run simulates a model. If ctx ends first, it returns what is known so far,
// marked as partial, together with the context's error.
func Run(ctx context.Context, m Model, o Options) (*Result, error) {
	o, err := o.resolve(m)
	if err != nil {
		return nil, err
	}
	r := &run{ctx: ctx, model: m, Options: o}
	r.recording = o.Records != nil && m.Ending == Replay
	defer r.closeAll()
	if err := r.prepare(); err != nil {
		return nil, err
	}
	switch {
	case !r.steady():
		err = r.terminating()
	case o.Jobs > 0:
		err = r.fixed()
	default:
		err = r.toPrecision()
	}
	if err == nil {
		err = r.writeRecords()
	}
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, r.countCollapses(err)
	}
	return r.result(err != nil), err
}

// A run is the state of one call of Run.
type run struct {
	ctx   context.Context
	model Model
	Options

	live   []*Replication // started and not finished, by index
	inputs variability
	unclosed
	recording bool // its first replication writes records
	recorder  *recorder

	headlineAsked bool
	controls      int // terms in the regression, or 0 for none
	batches       int // in each section, for that regression

	metrics      metrics
	sections     sections
	own          ownValues
	timeline     *timeline // nil unless one was asked for
	endings      []float64 // each replication's backlog at the horizon
	widen        float64   // factor on every standard error, or 0
	replications int
	warmup       int64
	jobs, events int64
	elapsed      float64 // simulated time, over all replications
	unsettled    bool
	warnings     []string

	stage       string
	done, total atomic.Int64
}

func (r *run) steady() bool { return r.model.Ending == Steady && r.Horizon == 0 }

// unfinished is the metric that a run to a horizon adds.
const unfinished = "unfinished"

// prepare starts the first replication, to learn what the model reports.
func (r *run) prepare() error {
	first, err := r.start(0)
	if err != nil {
		return err
	}
	r.live, r.inputs = []*Replication{first}, first.inputs
	r.metrics = r.describe(first)
	if r.timeline, err = r.newTimeline(); err != nil {
		return err
	}
	if r.periodic() {
		if err := r.fitToPeriod(); err != nil {
			return err
		}
	}
	if r.suitsControls(first) {
		r.controls = first.control.size()
	}
	return r.chooseHeadline()
}

// start builds a replication.
func (r *run) start(index int) (*Replication, error) {
	p := &Replication{
		ctx: r.ctx, seed: r.Seed, index: index, deadline: r.Deadline,
		target: math.MaxInt64, taken: map[string]bool{},
		cohort: everyJob, fixedLength: r.Jobs > 0, everyEvent: r.everyEvent,
	}
	p.unproven = r.steady() && !r.model.Stable && !r.fromEmpty()
	p.controlled = r.wantsControls() && (r.metrics == nil || r.controls > 0)
	p.starves = r.periodic() // whole periods are measured, not a cohort
	r.opened(p)
	if r.recording {
		r.recorder = &recorder{replication: p, write: r.Records, warmup: int(r.warmup), present: map[int]Record{}}
		p.records = r.recorder
	}
	if r.EventsOnly {
		r.model.Start(p)
	} else {
		p.recursion = r.model.Recursion(p)
	}
	if r.Horizon > 0 {
		p.Report(unfinished, collect.View(func(float64) collect.Total {
			return collect.Total{Sum: float64(p.backlog()), Weight: 1}
		}))
	}
	for _, c := range p.collectors {
		ratio := c.Total(0).Kind
		p.overTime = append(p.overTime, ratio == collect.PerTime || ratio == collect.TimeShare)
	}
	if r.model.Ending != Terminating { // it may end by stopping the engine, which single steps would not notice
		p.counters = p.countersFor(r.Counts)
	}
	same := func(name string, m metric) bool { return name == m.name }
	if r.metrics != nil && !slices.EqualFunc(p.names, r.metrics, same) {
		return nil, errors.New("the model's replications report different metrics")
	}
	return p, p.Engine.Advance(0, 0) // fires nothing, and returns any failure
}

// keep makes sure that the first n replications are live.
func (r *run) keep(n int) error {
	have := len(r.live)
	r.live = append(r.live, make([]*Replication, max(0, n-have))...)
	return each(r.Workers, n, func(i int) (err error) {
		if i >= have {
			r.live[i], err = r.start(i)
		}
		return err
	})
}

// errBudget ends a replication that has used its share of the budget.
var errBudget = errors.New("out of budget")

// advance runs a replication until it has completed jobs in all, or has reached
// its end. It may use events in all.
func (r *run) advance(p *Replication, jobs, events int64) error {
	until := math.Inf(1)
	if r.Horizon > 0 {
		until = r.Horizon
	}
	err := r.advanceUntil(p, jobs, until, events)
	if err == nil && jobs > 0 && r.periodic() {
		return r.endPeriod(p, events)
	}
	return err
}

// advanceUntil is advance that stops at a time too.
func (r *run) advanceUntil(p *Replication, jobs int64, until float64, events int64) error {
	for p.target = jobs; p.departed < jobs; {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		if p.events() >= events {
			return errBudget
		}
		before := p.departed
		more, err := p.step(until)
		if err != nil {
			return err
		}
		if err := r.checkBacklog(p); err != nil {
			return err
		}
		if r.steady() || r.model.Ending == Replay {
			r.report(p.departed - before)
		}
		if !more && r.steady() && math.IsInf(until, 1) {
			return fmt.Errorf("no event is left at time %g, after %d jobs: the system has deadlocked", p.now(), p.departed)
		}
		if !more {
			break
		}
	}
	return nil
}

// plan tells Progress of the stage that follows and the total it will reach.
func (r *run) plan(stage string, total int64) {
	r.stage = stage
	r.total.Store(total)
}

func (r *run) report(done int64) {
	if r.Progress != nil {
		r.Progress(r.stage, r.done.Add(done), r.total.Load())
	}
}
