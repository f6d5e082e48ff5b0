package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/timeline"
)

// Hooks are the part of a [Replication] by which a model tells the run more about itself, or
// asks more of it. A first model needs none of them.
type Hooks struct {
	arrived, departed int64
	target            int64 // the engine stops when departed reaches this
	entered           int   // the number of the next job
	cohort            cohort
	engine            *engine.Engine
	records           *recorder          // nil unless they are written
	windows           *timeline.Recorder // nil unless there is a timeline
	fixedLength       bool
	starves           bool
	spent             int64 // work that the engine did not count

	plan       *plan
	index      int
	taken      map[[2]string]bool
	reported   metrics // these three only in the first replication
	inputs     estimate.Inputs
	longDraws  []Part
	cleanups   []func()
	oldest     func() float64
	bottleneck func() string

	collectors []collect.Collector
	control    *Control
	counters   []counter // nil unless the distribution of a count is kept

	recursion Recursion
	clock     float64 // of the recursion
	measured  int64   // departed at the last reset
	drained   int64   // events when the windows were last drained
}

// take notes something that a model may ask for only once. The first replication speaks for all.
func (h *Hooks) take(what, name string) {
	if key := [2]string{what, name}; h.taken[key] {
		h.engine.Fail(fmt.Errorf("the model asks for the %s %s twice", what, name))
	} else if h.taken != nil {
		h.taken[key] = true
	}
}

var errOtherMetrics = errors.New("the model's replications report different metrics")

// ReportAs is [Replication.Report] for a metric of another kind, such as a [collect.Mean] of times.
func (h *Hooks) ReportAs(name string, kind Kind, c collect.Collector) {
	if i, known := len(h.collectors), h.plan.metrics; known == nil {
		h.take("metric", name)
		h.reported = append(h.reported, h.plan.describe(name, kind, c))
	} else if i >= len(known) || known[i].Name != name {
		h.engine.Fail(errOtherMetrics)
	}
	h.collectors = append(h.collectors, c)
}

// DeclareInput tells the run of a valid distribution that the model draws from without a
// Sampler. The run allows for its variability, and orders the engine's ties if it can
// give one value twice.
func (h *Hooks) DeclareInput(d dist.Dist) {
	if h.plan.metrics == nil {
		h.inputs.Include(d)
		h.longDraws = appendLongDraws(h.longDraws, d)
	}
	if d.Repeats() {
		h.engine.OrderTies()
	}
}

// Arrive is [Replication.Enter] for a model that does not tell its jobs apart. It then has no
// records, and its figures describe the first jobs to finish, which may be the short ones.
// Arrivals less departures are the backlog, which Run watches for overload.
func (h *Hooks) Arrive() { h.arrived++ }

// Depart counts a completed job of such a model. Warm-ups and run lengths are counted in these.
func (h *Hooks) Depart() {
	h.departed++
	if h.departed >= h.target {
		h.engine.Stop()
	}
}

// Abandon counts a job of such a model that leaves without completing.
func (h *Hooks) Abandon() { h.arrived-- }

// TryLeaveFast is a shortcut for a model's innermost loop, which inlines. It does Leave for
// a completed job if that comes down to counting it: the job is measured, and there are no
// records, timeline or ties. If it returns false, it has done nothing.
func (h *Hooks) TryLeaveFast(job int) bool {
	c := &h.cohort
	if !c.plain || job < c.from || job >= c.to || h.departed+1 >= h.target || h.engine.Slack() > 0 {
		return false
	}
	c.left++
	h.departed++
	return true
}

// Measures reports what Leave will for a job, for a figure that is known before it leaves.
func (h *Hooks) Measures(job int) bool {
	if job < h.cohort.from || job >= h.cohort.to {
		return false
	}
	h.openCohort()
	return true
}

// MayStarve says that some jobs may never leave, so that a steady state must not wait for them.
// It reports whether the run seeks one; all that leave are then measured. Call it in Start.
func (h *Hooks) MayStarve() (steady bool) {
	h.starves = h.plan.steady()
	return h.starves
}

// MayOverload reports whether the run seeks a steady state that is not known to
// exist. A model that then sees a part of it starve should fail with [ErrUnstable].
func (h *Hooks) MayOverload() bool {
	return h.plan.steady() && !h.plan.model.Stable && !h.plan.fromEmpty()
}

// Stagger is for a model whose jobs may leave in waves of up to so many, such as clients that keep their order through
// several visits. Replications of one length would all cut a wave at the same point, and agree on a wrong rate.
// So each warms up for a different part of a wave longer.
func (h *Hooks) Stagger(wave int) {
	if h.plan.steady() && h.plan.Warmup != NoWarmup {
		_, part := math.Modf(float64(h.index) * math.Phi) // any number of replications are spread evenly
		extra := int64(part * float64(wave))
		h.arrived, h.departed = h.arrived-extra, h.departed-extra
	}
}

// EventsOnly reports whether each change of state must be an event of its own, because
// the run reads the state between events or is to check a model's shortcuts.
func (h *Hooks) EventsOnly() bool { return h.plan.everyEvent || h.Recording() }

// MayRunAhead reports whether a job may be counted out as soon as its end is known, as a [Recursion] does:
// the run seeks a steady state, and does not read it between events.
func (h *Hooks) MayRunAhead() bool {
	return h.plan.steady() && !h.plan.periodic() && h.plan.Warmup != NoWarmup && !h.EventsOnly()
}

// Spend charges the run's budget with work done outside the engine, in events.
func (h *Hooks) Spend(events int64) { h.spent += events }

// Interrupted reports whether the run's context has ended. A handler that takes long
// should then return; its replication is dropped.
func (h *Hooks) Interrupted() bool { return h.plan.ctx.Err() != nil }

// SetOldestFunc is for a model that times more than its jobs, such as visits that outlast them.
// The function gives when the oldest of those under way began, or +Inf if none is. A run
// calls it now and then after its horizon, and goes on until all that began before has ended.
func (h *Hooks) SetOldestFunc(oldest func() (began float64)) { h.oldest = oldest }

// SetBottleneckFunc is for a model of several parts. The function names the one that holds the
// most jobs, as in "station db", for the message of an overload.
func (h *Hooks) SetBottleneckFunc(fullest func() string) { h.bottleneck = fullest }

// Cleanup registers f to be called once the replication is over, however it ends, and
// before [Run] returns. The last registered is called first.
func (h *Hooks) Cleanup(f func()) {
	h.cleanups = append(h.cleanups, f)
	h.plan.open.Store(h, true)
}

func (h *Hooks) close() {
	h.plan.open.Delete(h)
	for _, f := range slices.Backward(h.cleanups) {
		f()
	}
	h.cleanups = nil
}
