package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Replication is one independent run of a model: its clock, its random streams
// and its metrics.
type Replication struct {
	// Engine is where the model schedules its events. Run advances it; the model
	// may end the run with its Fail method.
	Engine engine.Engine

	arrived, departed int64
	target            int64 // the engine stops when departed reaches this
	spent             int64 // work that the engine did not count

	entered     int // the number of the next job
	cohort      cohort
	records     *recorder // nil unless they are written
	fixedLength bool
	everyEvent  bool
	starves     bool
	cleanups    []func()
	cutter      *cutter        // nil unless there is a timeline
	oldest      func() float64 // see Track
	fullest     func() string  // see Locate

	ctx      context.Context
	seed     uint64
	index    int
	unproven bool
	deadline float64
	taken    map[string]bool // purposes and metrics
	inputs   variability

	names      []string
	kinds      []Kind
	collectors []collect.Collector
	overTime   []bool // whether each is weighed by time, and not by observations

	controlled bool // the run can use a control
	control    *Control
	counters   []counter // nil unless the distribution of a count is kept

	recursion Recursion
	clock     float64 // of the recursion
	measured  int64   // departed at the last reset
}

// Stream returns this replication's random stream for a purpose, such as
// "service". Each purpose may be asked for once. A job that draws all it needs on
// arrival, from a stream a purpose, is the same job in every configuration.
func (r *Replication) Stream(purpose string) *stream.Stream {
	r.inputs.random = true
	return r.stream(purpose)
}

func (r *Replication) stream(purpose string) *stream.Stream {
	r.take("stream " + purpose)
	return stream.New(r.seed, r.index, purpose)
}

// Sampler returns a sampler of d on the stream for a purpose.
func (r *Replication) Sampler(purpose string, d dist.Dist) *dist.Sampler {
	if err := d.Err(); err != nil {
		r.Engine.Fail(fmt.Errorf("%s: %w", purpose, err))
		d = dist.Deterministic(0)
	}
	r.Expect(d)
	return dist.NewSampler(d, r.stream(purpose))
}

// Expect tells the run of a valid distribution that the model draws from without a
// Sampler. The run allows for its variability, and orders the engine's ties if it can
// give one value twice.
func (r *Replication) Expect(d dist.Dist) {
	r.inputs.include(d)
	if d.Repeats() {
		r.Engine.OrderTies()
	}
}

// Report names a metric, whose [Kind] follows from its collector: a distribution is a
// Time, a [collect.Rate] a Rate, a share or proportion a Share, and any other a Count.
// A [collect.Distribution] gives all of its [Figures].
//
// Every replication must report the same metrics in the same order. Put those of the
// whole system before those of its parts: the first few decide the warm-up.
func (r *Replication) Report(name string, c collect.Collector) { r.ReportAs(name, kindOf(c), c) }

// ReportAs is Report for a metric of another kind, such as a [collect.Mean] of times.
func (r *Replication) ReportAs(name string, kind Kind, c collect.Collector) {
	r.take("metric " + name)
	r.names = append(r.names, name)
	r.kinds = append(r.kinds, kind)
	r.collectors = append(r.collectors, c)
}

func (r *Replication) take(what string) {
	if r.taken[what] {
		r.Engine.Fail(fmt.Errorf("the model asks for the %s twice", what))
	}
	r.taken[what] = true
}

// EventsOnly reports whether each change of state must be an event of its own, because
// the run reads the state between events or is to check a model's shortcuts.
func (r *Replication) EventsOnly() bool { return r.everyEvent || r.Recording() }

// Deadline returns the response time above which a job counts as late, or 0 if
// the run has none.
func (r *Replication) Deadline() float64 { return r.deadline }

// Arrive counts a job that enters the system. Arrivals less departures are the
// backlog, which Run watches for overload and reports at a horizon.
func (r *Replication) Arrive() { r.arrived++ }

// Depart counts a completed job. Warm-ups and run lengths are counted in these.
func (r *Replication) Depart() {
	r.departed++
	if r.departed >= r.target {
		r.Engine.Stop()
	}
}

// Abandon counts a job that arrived and leaves without completing.
func (r *Replication) Abandon() { r.arrived-- }

// Spend charges the run's budget with work done outside the engine, in events.
func (r *Replication) Spend(events int64) { r.spent += events }

// MayOverload reports whether the run seeks a steady state that is not known to
// exist. A model that then sees a part of it starve should fail with [ErrUnstable].
func (r *Replication) MayOverload() bool { return r.unproven }

// Interrupted reports whether the run's context has ended. A handler that takes long
// should then return; its replication is dropped.
func (r *Replication) Interrupted() bool { return r.ctx.Err() != nil }

func (r *Replication) backlog() int64 { return max(0, r.arrived-r.departed) }

func (r *Replication) events() int64 { return r.Engine.Fired() + r.spent }

func (r *Replication) now() float64 { return max(r.clock, r.Engine.Now()) }

// reset starts a new stretch of measurement.
func (r *Replication) reset() {
	r.resetObserved()
	r.resetOverTime()
}

func (r *Replication) resetObserved() {
	for i, c := range r.collectors {
		if !r.overTime[i] {
			c.Reset(r.now())
		}
	}
}

// resetOverTime comes second, as a rate may read the other collectors.
func (r *Replication) resetOverTime() {
	r.measured = r.departed
	for _, c := range r.counters {
		clear(c.spent)
	}
	for i, c := range r.collectors {
		if r.overTime[i] {
			c.Reset(r.now())
		}
	}
}

// slice is how many events run between looks at the context and the limits.
const slice = 1 << 15

// step runs one slice towards the target, and reports whether events are left
// before the time until.
func (r *Replication) step(until float64) (more bool, err error) {
	if r.recursion != nil {
		n := min(slice, r.target-r.departed)
		departed := r.departed + n // whether or not the recursion calls Leave
		now, backlog := r.recursion(int(n))
		r.departed = departed
		r.clock, r.arrived = now, r.departed+int64(min(backlog, maxJobs))
		r.spent += 2 * n // each job's arrival and departure
		if !(r.clock <= math.MaxFloat64) {
			return false, engine.ErrBadTime
		}
		return true, nil
	}
	before := r.Engine.Fired()
	if r.counters == nil {
		err = r.Engine.Advance(until, slice)
	} else {
		err = r.advanceCounting(until)
	}
	return r.Engine.Fired()-before == slice || r.departed >= r.target, err
}
