package sim

import (
	"errors"
	"math"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
	"github.com/sojourn-sim/sojourn/sim/internal/timeline"
)

// maxSections is how many groups the replications are summed into. More would
// narrow no interval, and memory would grow with their number.
const maxSections = 64

// measured is what a run has gathered so far.
type measured struct {
	sections     []estimate.Section
	timeline     *timeline.Timeline // nil unless one was asked for
	own          ownValues
	replications int
	warmup       int64
	jobs, events int64
	elapsed      float64 // simulated time, over all replications

	sequential bool  // the intervals have decided the length
	short      gap   // what the run lacks of its precision
	unsettled  bool  // the headline or a named figure has not forgotten the start
	drifting   []int // other metrics that have not

	arrivals            int64     // that were measured, in separate replications
	stranded, lingering bool      // some of those never left; something that outlasts its job never ended
	backlogs            []float64 // of each replication at the horizon
}

// length returns the jobs that a replication has measured, on average.
func (m *measured) length() int64 { return estimate.Jobs(m.sections) / int64(max(1, m.replications)) }

// throughput returns the jobs completed in a unit of time so far.
func (m *measured) throughput() float64 {
	if m.elapsed == 0 {
		return 0
	}
	return float64(m.jobs) / m.elapsed
}

// sample returns the measurements as they stand, with what their intervals depend on.
func (p *plan) sample(m *measured) *estimate.Sample {
	s := &estimate.Sample{
		Metrics: p.metrics, Inputs: p.inputs, Replications: m.replications, Scale: p.model.Scale, Controlled: p.controlled,
		Queues: p.steady() && !p.model.Independent, Sequential: m.sequential, NoThreshold: p.model.NoThreshold,
	}
	for _, section := range m.sections {
		if section.Totals != nil { // an interrupted run may not have reached it
			s.Sections = append(s.Sections, section)
		}
	}
	for _, i := range m.drifting {
		s.LeaveOut(i, estimate.Unsettled)
	}
	s.Censor(m.arrivals, m.stranded, m.lingering)
	return s
}

// batchesFor returns how many batches each of so many sections is cut into for the regression:
// enough for 16 to each control variate, or none.
func (p *plan) batchesFor(sections int) int {
	if p.controls == 0 || sections < threshold.Folds {
		return 0
	}
	return min(max(threshold.Batches, 16*p.controls/min(sections, maxSections)), 128)
}

// measure takes a replication, whose collectors have just been reset, to a length, and adds so many
// batches to the section on its way.
func (r *Replication) measure(s *estimate.Section, length int64, batches int, advance func(jobs int64) error) (err error) {
	if batches == 0 {
		return advance(length)
	}
	s.Batches = append(s.Batches, make([]estimate.Batch, batches-len(s.Batches))...)
	from, before := r.departed, make([]collect.Total, len(r.plan.controlled))
	r.control.take()
	for i := range s.Batches {
		if err == nil {
			err = advance(from + (length-from)*int64(i+1)/int64(batches))
		}
		s.Batches[i].Add(r.takeBatch(before))
	}
	return err
}

// takeBatch returns the controls and the controlled metrics' totals since those before, which it updates.
func (r *Replication) takeBatch(before []collect.Total) estimate.Batch {
	b := estimate.Batch{Controls: r.control.take(), Sums: make([]float64, len(before)), Weights: make([]float64, len(before))}
	for i, metric := range r.plan.controlled {
		total := r.collectors[metric].Total(r.now())
		b.Sums[i], b.Weights[i], before[i] = total.Sum-before[i].Sum, total.Weight-before[i].Weight, total
	}
	return b
}

// harvest moves what a replication has gathered into a section.
func (r *Replication) harvest(s *estimate.Section) {
	r.gather(s, true)
	r.gather(s, false)
	r.reset()
}

// gather adds to a section the metrics that are weighed by time, or else the others.
func (r *Replication) gather(s *estimate.Section, overTime bool) {
	if s.Totals == nil {
		s.Totals, s.Histograms = make([]collect.Total, len(r.collectors)), make([]collect.Histogram, len(r.collectors))
	}
	if overTime {
		s.Jobs += r.departed - r.measured
		for _, c := range r.counters {
			s.AddCensus(c.metric, c.spent)
		}
	}
	for i, c := range r.collectors {
		if r.overTime[i] != overTime {
			continue
		}
		s.Totals[i] = s.Totals[i].Plus(c.Total(r.now()))
		if d, ok := c.(collect.Distribution); ok {
			d.AddTo(&s.Histograms[i])
		}
	}
}

// reset starts a new stretch of measurement. Rates come second, as they may read the other collectors.
func (h *Hooks) reset() {
	h.resetSome(false)
	h.resetSome(true)
}

func (h *Hooks) resetSome(overTime bool) {
	if overTime {
		h.measured = h.departed
		for _, c := range h.counters {
			clear(c.spent)
		}
	}
	for i, c := range h.collectors {
		if h.overTime[i] == overTime {
			c.Reset(h.now())
		}
	}
}

// A cohort is the jobs whose own figures are measured, by their numbers.
//
// A run of W warm-up and N measured jobs takes its rates and time averages from the W-th departure to
// the (W+N)-th. Its cohort is the arrivals after the W-th, up to the (W+N)-th, which may leave before
// or after that span. The cohort of a run to a horizon is the arrivals before it.
type cohort struct {
	from, to int
	left     int  // how many of them have
	open     bool // the figures of the warm-up's jobs have been cleared
	plain    bool // it is open, and its jobs need only be counted
}

// openCohort forgets the observations so far, unless it has done so before.
func (h *Hooks) openCohort() {
	if !h.cohort.open {
		h.cohort.open = true
		h.resetSome(false)
	}
}

// owed returns how many jobs of a cohort that has an end are yet to leave.
func (h *Hooks) owed() int64 {
	if h.entered == 0 || h.cohort.to == math.MaxInt {
		return 0
	}
	return int64(h.cohort.to - h.cohort.from - h.cohort.left)
}

// oldestUnderWay returns when the oldest thing began that the model times besides its jobs.
func (h *Hooks) oldestUnderWay() float64 {
	if h.oldest == nil {
		return math.Inf(1)
	}
	return h.oldest()
}

// await runs a replication on, with jobs that are not measured, until owed gives 0 and all that began
// before the horizon has ended. It gives up when none of that has ended for a long time, or at a
// limit. The replication's length and backlog stay as they were.
func (r *Replication) await(owed func() int64) error {
	departed, arrived, start := r.departed, r.arrived, r.events()
	defer func() { r.departed, r.arrived = departed, arrived }()
	patience := max(threshold.StrandedEvents, threshold.StrandedFactor*start)
	if r.plan.steady() { // a steady state that is not known to starve any job lets each go in the end
		patience += 4 * telling
	}
	type progress struct {
		owed   int64
		oldest float64
	}
	r.target, r.counters = math.MaxInt64, nil
	for last, since := (progress{}), start; ; {
		now := progress{owed(), math.Inf(1)}
		if r.plan.Horizon > 0 && now.owed == 0 {
			now.oldest = r.oldestUnderWay()
		}
		if now != last {
			last, since = now, r.events()
		}
		if now.owed == 0 && now.oldest >= r.plan.Horizon || r.events() > min(since+patience, start+r.plan.Budget) {
			return nil
		}
		more, err := r.step(math.Inf(1), min(1+now.owed+(r.events()-start)/4, slice))
		if r.plan.Horizon > 0 && errors.Is(err, ErrTooLarge) {
			return nil
		}
		if err != nil || !more {
			return err
		}
	}
}
