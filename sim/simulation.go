package sim

import (
	"context"
	"fmt"
	"slices"
)

// A Simulation is a run that can be extended. It holds its replications until it is closed.
type Simulation struct {
	model   Model
	options Options
	metrics metrics
}

// Start checks the options, and sets up the first replication.
func Start(m Model, o Options) (*Simulation, error) {
	resolved, err := o.resolve(m)
	if err != nil {
		return nil, err
	}
	r := &run{ctx: context.Background(), model: m, Options: resolved}
	defer r.closeAll()
	err = r.prepare()
	return &Simulation{m, o, r.metrics}, err
}

// Extend goes on until each replication has measured n jobs, or if replications end by
// themselves or at a horizon, until there are n.
func (s *Simulation) Extend(ctx context.Context, n int64) (*Result, error) {
	o := s.options
	if s.model.Ending == Steady && o.Horizon == 0 {
		o.Jobs = n
	} else if s.model.Ending != Replay {
		o.Replications = int(n)
	}
	return Run(ctx, s.model, o)
}

// Close ends the replications.
func (s *Simulation) Close() {}

// Estimable says why no run, however long, gives a figure an interval. The error is an
// [UnknownMetricError], or wraps [ErrHeavyTail].
func (s *Simulation) Estimable(figure string) error {
	i, f, ok := s.metrics.find(figure)
	switch {
	case !ok:
		return &UnknownMetricError{figure, s.metrics.names()}
	case s.metrics[i].tailOf(f) <= 2:
		return fmt.Errorf("the tail of %s is %w", figure, ErrHeavyTail)
	}
	return nil
}

// Unmet returns a rare part of the model that the run has hardly met, and that could move
// a figure by more than a margin.
func (r *Result) Unmet(figure string, margin float64) (Part, bool) {
	if r.data == nil {
		return Part{}, false
	}
	i, f, ok := r.data.metrics.find(figure)
	if !ok {
		return Part{}, false
	}
	at := slices.IndexFunc(r.rare, func(p Part) bool {
		delayed := 4 * p.Share * (1 + r.throughput*p.Time)
		switch kind := r.data.metrics[i].kind; {
		case f.Quantile > 0:
			now, _ := r.data.figure(i, f, r.Confidence)
			f := Figure{Quantile: f.Quantile + delayed}
			then, _ := r.data.figure(i, f, r.Confidence)
			return f.Quantile >= 1 && p.Time > margin || min(p.Time, then.Value-now.Value) > margin
		case kind == Time:
			return delayed*p.Time > margin
		case kind == Count:
			return delayed*r.throughput*p.Time > margin
		case kind == Rate:
			return delayed*r.throughput > margin
		}
		return delayed > margin
	})
	if at < 0 {
		return Part{}, false
	}
	return r.rare[at], true
}
