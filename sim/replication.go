package sim

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Replication is one independent run of a model: its clock, its random streams and its metrics.
// A model takes a Sampler or a Stream for each purpose, names its metrics with Report, and
// calls Enter and Leave for each job.
type Replication struct {
	// Engine is where the model schedules its events. Run advances it; the model
	// may end the run with its Fail method.
	Engine engine.Engine
	// Hooks has all that only some models need.
	Hooks
}

// Stream returns this replication's random stream for a purpose, such as "service". Each purpose
// may be asked for once. A job that draws all it needs on arrival, from a stream a purpose, is the
// same job in every configuration: the method of common random numbers.
func (r *Replication) Stream(purpose string) *stream.Stream {
	r.inputs.Random = true
	return r.stream(purpose)
}

func (r *Replication) stream(purpose string) *stream.Stream {
	r.take("stream", purpose)
	return stream.New(r.plan.Seed, r.index, purpose)
}

// Sampler returns a sampler of d on the stream for a purpose.
func (r *Replication) Sampler(purpose string, d dist.Dist) *dist.Sampler {
	if err := d.Err(); err != nil {
		r.Engine.Fail(fmt.Errorf("%s: %w", purpose, err))
		d = dist.Deterministic(0)
	}
	r.DeclareInput(d)
	return dist.NewSampler(d, r.stream(purpose))
}

// Report names a metric, whose [Kind] follows from its collector: a distribution is a
// Time, a [collect.Rate] a Rate, a share or proportion a Share, and any other a Count.
// A [collect.Distribution] gives all of its [Figures].
//
// Every replication must report the same metrics in the same order. Put those of the
// whole system before those of its parts.
func (r *Replication) Report(name string, c collect.Collector) { r.ReportAs(name, kindOf(c), c) }

// Deadline returns the response time above which a job counts as late, or 0 if
// the run has none.
func (r *Replication) Deadline() float64 { return r.plan.Deadline }

// An Outcome is how a job left.
type Outcome uint8

// The outcomes.
const (
	Completed  Outcome = iota
	Dropped            // there was no room for it
	Abandoned          // it ran out of patience
	Failed             // it was lost in any other way
	Unfinished         // it was still there when the run ended; only in records
)

var outcomeNames = [...]string{"completed", "dropped", "abandoned", "failed", "unfinished"}

func (o Outcome) String() string { return outcomeNames[min(o, Unfinished)] }

// Enter counts a job that arrives, and returns its number: 0, 1, 2 and so on. Every job enters,
// even one that is dropped at once, and leaves by [Replication.Leave]. The class is only for
// records, and may be empty.
func (r *Replication) Enter(class string) (job int) {
	job = r.entered
	r.entered++
	r.arrived++
	if c := r.records; c != nil { // it only takes a note, so that Enter inlines
		c.entering = append(c.entering, entrant{job, class, r.Engine.Now()})
	}
	return job
}

// Leave counts out a job that has waited so long in all, and reports whether it is measured. If
// so, record its times and its outcome next. Rates and time averages count every job.
//
// Under [Options.Jobs] the jobs measured are the first to arrive after the warm-up, and under
// [Options.Horizon] all that arrive before it. The run follows each of them to its end.
func (r *Replication) Leave(job int, outcome Outcome, wait float64) (measured bool) {
	if r.records != nil {
		r.records.leave(job, outcome, wait)
	}
	if r.windows != nil {
		r.windows.Leave(job)
	}
	// A fixed length counts arrivals, and so must count those that are lost too.
	if outcome == Completed || r.fixedLength {
		r.Depart()
	} else {
		r.Abandon()
	}
	if !r.Measures(job) {
		return false
	}
	r.cohort.left++
	r.cohort.plain = r.records == nil && r.windows == nil
	return true
}
