package sim

import (
	"context"
	"errors"
	"fmt"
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
	plan     *plan
	measured measured
	// One of these is nil. Replications that seek a steady state run side by side, unless
	// their length is fixed. All others run one after another, from start to end.
	together *steadyRun
	separate *separateRun
}

// Start checks the options, and sets up the first replication.
func Start(ctx context.Context, m Model, o Options) (*Simulation, error) {
	p, first, err := newPlan(ctx, m, o)
	if err != nil {
		return nil, err
	}
	s := &Simulation{plan: p}
	s.measured.timeline, err = p.newTimeline()
	if p.steady() && o.Jobs == 0 {
		s.together = &steadyRun{plan: p, measured: &s.measured, live: []*Replication{first}}
	} else {
		s.separate = &separateRun{plan: p, measured: &s.measured, started: []*Replication{first}}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Run goes on until the precision or the length that the options ask for.
func (s *Simulation) Run(ctx context.Context) (*Result, error) {
	s.plan.ctx = ctx
	switch {
	case s.together != nil:
		return s.finish(s.together.toPrecision())
	case s.plan.Jobs > 0:
		return s.finish(s.separate.fixed())
	}
	return s.finish(s.separate.terminating())
}

// Extend goes on until each replication has measured n jobs or, if replications end by themselves
// or at a horizon, until there are n. It stops short of that at the budget. The search for the
// warm-up takes at most about 2n jobs, and if the result is Unsettled, a later call resumes it.
// A replay and a run of [Options.Jobs] have just one length.
func (s *Simulation) Extend(ctx context.Context, n int64) (*Result, error) {
	s.plan.ctx = ctx
	switch {
	case s.together != nil:
		return s.finish(s.together.extend(n))
	case s.plan.Jobs > 0 || s.plan.model.Ending == Replay:
		return s.Run(ctx)
	}
	return s.finish(s.separate.extend(int(min(n, maxReplications))))
}

// Length returns how far the simulation has come, in the unit of [Simulation.Extend].
func (s *Simulation) Length() int64 {
	if s.plan.steady() {
		return s.measured.length()
	}
	return int64(s.measured.replications)
}

func (s *Simulation) finish(err error) (*Result, error) {
	if err == nil {
		err = s.plan.writeRecords(&s.measured)
	}
	if err != nil && !errors.Is(err, s.plan.ctx.Err()) {
		return nil, s.plan.countCollapses(err)
	}
	return s.plan.result(&s.measured, err != nil), err
}

// Close ends the replications. It may be called on nil.
func (s *Simulation) Close() {
	if s != nil {
		s.plan.closeAll()
	}
}

// Figures returns the names of the standard figures of every metric that the model reports.
func (s *Simulation) Figures() []string { return s.plan.metrics.names() }

// Estimable says why no run, however long, gives a figure an interval. The error is an
// [UnknownMetricError], or wraps [ErrHeavyTail].
func (s *Simulation) Estimable(figure string) error {
	f, ok := s.plan.metrics.find(figure)
	switch {
	case !ok:
		return &UnknownMetricError{figure, s.plan.metrics.names()}
	case s.plan.metrics[f.Metric].TailOf(f) <= 2:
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
