package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

const (
	defaultBudget = 1_000_000_000 // events in one run
	// searchBudget is how many such runs a search may spend beyond its first looks.
	searchBudget = 4
	// firstReplications is the count in a candidate's first run, which only has to
	// tell the hopeless from the rest.
	firstReplications = 8
	// looks is about how many runs a close candidate gets. They share the chance of
	// an error.
	looks = 5
	// An interval of a quantile includes a bucket of the histogram, 0.4% wide.
	finestQuantile = 0.005
	// maxReplications is the largest power of two that sim.Run takes.
	maxReplications = 1 << 19
)

// runs is the state of a simulated candidate. Runs have fixed lengths that are
// powers of two, so that rivals see the same jobs. Each starts afresh, which wastes
// a third of the work but holds no replication in memory between runs.
type runs struct {
	of *experiment.Case
	// length is the latest run's jobs in a replication, or its replications if they
	// end by themselves. It is 0 for the first, short run.
	length       int64
	events       int64 // in the latest run
	eventsPerJob float64
	headline     reading
	unsettled    bool // the figures are still biased by the empty start
	spent        bool // no longer run is allowed
}

func (r *runs) terminating() bool {
	return r.of.System.Simulation.Ending != sim.Steady || r.of.Options.Run.Horizon > 0
}

// fixed reports whether the user, or a trace, has settled the length of a run.
func (r *runs) fixed() bool {
	o := r.of.Options.Run
	return o.Jobs > 0 || r.of.System.Simulation.Ending == sim.Replay || r.terminating() && o.Replications > 0
}

// shortest returns the least length of a run after the first.
func (r *runs) shortest() int64 {
	if r.terminating() {
		return 32
	}
	m := r.of.System.Simulation
	return 1 << int(math.Ceil(math.Log2(min(max(2048, 16*m.Scale, m.Warmup), 1<<40))))
}

// options returns the controls of a run of the given length.
func (r *runs) options(length int64) sim.Options {
	o := r.of.Options.Run
	switch {
	case r.fixed():
	case r.terminating():
		o.Replications = int(max(length, firstReplications))
	default:
		o.Jobs = max(length, r.shortest())
		if length == 0 && o.Replications == 0 && r.of.System.Simulation.Scale < 5000 { // a larger system has no more
			o.Replications = firstReplications
		}
		// The budget bounds only the search for the warm-up, here to about twice the
		// measured length. A candidate near its capacity so stays cheap, and unsettled.
		o.Budget = int64(min(5*r.eventsPerJob*float64(o.Jobs)*float64(cmp.Or(o.Replications, 32)), 1<<60))
	}
	return o
}

// simulate runs a candidate at a length, in place of its earlier runs.
func (s *search) simulate(c *candidate, length int64) error {
	run := *c.of
	run.Command, run.Options.Run = experiment.Simulate, c.options(length)
	if length > 0 || c.fixed() {
		label := s.label(c.index)
		run.Options.Run.Progress = func(stage string, done, total int64) { s.tell(label+", "+stage, done, total) }
	}
	point, err := run.Run(s.ctx)
	if s.ctx.Err() != nil {
		return s.ctx.Err() // the earlier run stands
	}
	defer point.Compact()
	if c.point = point; err != nil {
		return err
	}
	result := point.Simulation
	s.jobs += result.Jobs
	c.length, c.events, c.unsettled, c.spent = length, result.Events, result.Unsettled, c.fixed()
	c.eventsPerJob = max(2, float64(result.Events)/float64(max(1, result.Jobs)))
	for _, name := range s.metrics {
		if e, ok := result.Metrics[name]; !ok || !e.HasInterval() && !c.replay() {
			if err := s.estimable(c, name); err != nil {
				return err
			}
		}
	}
	if err := s.record(c, c.of, func(metric string) reading { return s.read(c, metric) }); err != nil {
		return err
	}
	c.headline = known(0)
	if e, ok := result.Metrics[result.Headline]; ok && e.HasInterval() {
		c.headline = reading{Estimate: e}
	}
	return nil
}

func (r *runs) replay() bool { return r.of.System.Simulation.Ending == sim.Replay }

// estimable says why no run, however long, gives an interval for a metric. It asks
// for a run to the precision of that metric, and lets it do no work.
func (s *search) estimable(c *candidate, metric string) error {
	ended, cancel := context.WithCancel(s.ctx)
	cancel()
	o := c.of.Options.Run
	_, err := sim.Run(ended, c.of.System.Simulation, sim.Options{
		PrecisionOf: metric, Replications: 1, Deadline: o.Deadline, Horizon: o.Horizon,
	})
	if unknown := new(sim.UnknownMetricError); errors.As(err, &unknown) {
		advice := hint(metric, c.of, notation.Hint(metric, unknown.Known))
		return missing{model.Errorf(s.flagOf(metric), "this system has no metric %q%s", metric, advice)}
	}
	if errors.Is(err, sim.ErrOptions) {
		return fmt.Errorf("simulation %w: the tail of %s is too heavy for an interval; use a quantile", analytic.ErrNotApplicable, metric)
	}
	return nil
}

// read takes a metric from a candidate's latest run.
func (s *search) read(c *candidate, metric string) reading {
	result := c.point.Simulation
	e, ok := result.Metrics[metric]
	if ok && c.replay() {
		return known(e.Value)
	}
	chances := looks
	if slices.Contains(s.aim.metrics, metric) {
		chances *= len(s.candidates) * len(s.aim.metrics)
	}
	for _, l := range s.limits { // a formula's metrics share its chance of an error
		if l.right != nil {
			chances = max(chances, looks*len(union(l.left.metrics, l.right.metrics)))
		}
		chances = max(chances, looks*len(l.left.metrics))
	}
	r := reading{Estimate: e}
	r.sure, _ = result.At(metric, s.shared(chances))
	for _, interval := range []*sim.Estimate{&r.Estimate, &r.sure} {
		switch {
		case !ok || !e.HasInterval() || c.unsettled && !s.congestion(metric):
			interval.Low, interval.High = math.Inf(-1), math.Inf(1)
		case c.unsettled:
			interval.High = math.Inf(1)
		}
	}
	if !c.unsettled {
		r.samples = result.Samples(metric)
	}
	if !math.IsInf(r.High-r.Low, 0) {
		r.at = func(n int) sim.Estimate {
			wide, _ := result.At(metric, s.shared(n))
			return wide
		}
	}
	return r
}

// congestion reports whether a metric grows with the backlog, so that a run that is
// still filling up shows at least how large it is.
func (s *search) congestion(metric string) bool {
	unit := s.plan.Model.UnitOf(metric)
	return unit == model.Time || unit == model.SquaredTime ||
		slices.Contains([]string{"jobs", "queue_length", "wait_probability", "loss_probability", "deadline_miss", "utilization"},
			baseOf(metric))
}

// baseOf drops a metric's class or station.
func baseOf(metric string) string {
	name := sim.ParseFigure(metric).Metric
	return name[strings.LastIndex(name, ".")+1:]
}

// shared returns the confidence at which n statements hold together at the user's.
func (s *search) shared(n int) float64 {
	return 1 - (1-cmp.Or(s.first.Options.Run.Confidence, 0.95))/float64(max(1, n))
}

// shortfall returns a reading's half-width over the one wanted. Near a limit of a
// requirement, the limit sets the scale.
func (s *search) shortfall(r reading, limit float64) float64 {
	half := r.HalfWidth()
	if r.Low == r.High {
		return 0
	}
	return half / (max(1, r.coarse) * s.precision * max(math.Abs(r.Value), math.Abs(limit)))
}

// precise reports whether a reading needs no longer run.
func (s *search) precise(c *candidate, r reading, limit float64) bool {
	return c.runs == nil || c.length > 0 && s.shortfall(r, limit) <= 1
}

// lengthen gives a candidate a longer run, of at most the given length if that is
// not 0. If the budget does not allow one, it marks the candidate as spent.
func (s *search) lengthen(c *candidate, shortfall float64, most int64) error {
	length := 4 * c.length
	if shortfall < 1.3 && most == 0 {
		length = 2 * c.length
	}
	if most > 0 {
		length = min(length, most)
	}
	growth := float64(length) / float64(c.length)
	if c.length == 0 {
		length, growth = c.shortest(), 32/firstReplications
	}
	room := float64(min(s.budget, searchBudget*s.budget-s.used)) / float64(max(1, c.events))
	if c.terminating() {
		room = min(room, maxReplications/float64(max(1, c.length)))
	}
	if growth > room && c.length > 0 {
		length, growth = 2*c.length, 2
	}
	if c.spent = growth > room; c.spent {
		return nil
	}
	err := s.simulate(c, length)
	s.used += c.events
	return s.settle(c, err)
}
