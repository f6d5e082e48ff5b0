package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Run simulates a model. If ctx ends first, it returns what is known so far,
// marked as partial, together with the context's error.
func Run(ctx context.Context, m Model, o Options) (*Result, error) {
	s, err := Start(ctx, m, o)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.Run(ctx)
}

// A Simulation is a run that can be extended. It holds its replications until it is closed.
// The methods of a [Result] serve until the simulation that gave it goes on.
type Simulation struct {
	run    *run
	method method
}

// A method is a way to run replications. Those that seek a steady state run side by side,
// unless their length is fixed. All others run one after another, from start to end.
type method interface {
	// firstRound runs as far as the options say, or else far enough to see how much more is needed.
	firstRound() error
	// extend is [Simulation.Extend].
	extend(n int64) error
}

// Start checks the options, and sets up the first replication.
func Start(ctx context.Context, m Model, o Options) (*Simulation, error) {
	p, first, err := newPlan(ctx, m, o)
	r := &run{plan: p, own: map[string]Values{}}
	if err == nil {
		r.timeline, err = p.newTimeline()
	}
	switch {
	case err != nil:
		p.closeAll()
		return nil, err
	case p.steady() && o.Jobs == 0:
		return &Simulation{r, &steadyRun{run: r, live: []*Replication{first}}}, nil
	}
	return &Simulation{r, &separateRun{run: r, started: []*Replication{first}}}, nil
}

// Run goes on until the precision or the length that the options ask for.
func (s *Simulation) Run(ctx context.Context) (*Result, error) {
	r := s.run
	r.ctx = ctx
	err := s.method.firstRound()
	for before := int64(-1); err == nil && r.sequential && s.Length() > before; {
		before = s.Length()
		if factor := r.nextRound(); factor > 1 {
			err = s.method.extend(int64(math.Ceil(factor * float64(before))))
		}
	}
	if err == nil && r.sequential && r.unsettled {
		err = fmt.Errorf("%w in %.3g events: the system is near or over its capacity, or slow to forget its start; raise %s, or give %s",
			ErrUnsettled, float64(r.events), r.spell(OptionBudget), r.spell(OptionHorizon))
	}
	return r.finish(err)
}

// Extend goes on until each replication has measured n jobs or, if replications end by themselves
// or at a horizon, until there are n. It stops short of that at the budget. The search for the
// warm-up takes at most about 2n jobs, and if the result is Unsettled, a later call resumes it.
// A replay and a run of [Options.Jobs] have just one length.
func (s *Simulation) Extend(ctx context.Context, n int64) (*Result, error) {
	if s.run.Jobs > 0 || s.run.model.Ending == Replay {
		return s.Run(ctx)
	}
	s.run.ctx, s.run.short = ctx, gap{}
	return s.run.finish(s.method.extend(n))
}

// Length returns how far the simulation has come, in the unit of [Simulation.Extend].
func (s *Simulation) Length() int64 {
	if s.run.steady() {
		return s.run.length()
	}
	return int64(s.run.replications)
}

func (r *run) finish(err error) (*Result, error) {
	if err == nil {
		err = r.writeRecords()
	}
	if err != nil && !errors.Is(err, r.ctx.Err()) {
		return nil, r.countCollapses(err)
	}
	return r.result(err != nil), err
}

// Close ends the replications. It may be called on nil.
func (s *Simulation) Close() {
	if s != nil {
		s.run.closeAll()
	}
}

// Figures returns the names of the standard figures of every metric that the model reports.
func (s *Simulation) Figures() []string { return s.run.metrics.names() }

// Estimable says why no run, however long, makes a figure precise. The error is an
// [UnknownMetricError], or wraps [ErrHeavyTail].
func (s *Simulation) Estimable(figure string) error {
	f, ok := s.run.metrics.find(figure)
	switch {
	case !ok:
		return &UnknownMetricError{figure, s.run.metrics.names()}
	case s.run.metrics[f.Metric].TailOf(f) <= 2:
		return fmt.Errorf("the tail of %s is %w", figure, ErrHeavyTail)
	}
	return nil
}

// KindOf returns the kind of a metric, which it learns by setting up one replication.
// It reports false if the model gives no such metric under these options.
func KindOf(m Model, o Options, metric string) (Kind, bool) {
	p, _, _ := newPlan(context.Background(), m, o) // it knows the metrics even if it objects to the headline
	p.closeAll()
	f, ok := p.metrics.find(metric)
	if !ok || f.Square {
		return 0, false
	}
	return p.metrics[f.Metric].Kind, true
}
