package experiment

import (
	"context"

	"github.com/sojourn-sim/sojourn/validation"
)

// A Runner runs the points of a plan, and compares each with its baseline. A command
// line and a study differ only in their Store.
type Runner struct {
	Plan *Plan
	// Store keeps finished points. If it is nil, they are kept in memory.
	Store Store
}

// A Store keeps finished points, so that none is run twice.
type Store interface {
	// Load returns what Save was given for point i, if it was kept.
	Load(i int) (Outcome, bool)
	// Save keeps a finished point.
	Save(i int, o Outcome) error
	// Attempt runs point i through [Runner.Attempt], and may keep parts of it on the way.
	// Its error is for what another try could mend, such as a full disk.
	Attempt(ctx context.Context, i int) (Outcome, error)
}

// Run validates the plan and runs its points in order.
//
// A sweep marks a point that has no answer and goes on; it fails only on bad input,
// or if no point has an answer for a reason other than overload. If ctx ends, Run
// returns the report so far, marked as partial, with the context's error.
func (r *Runner) Run(ctx context.Context) (*validation.Report, error) {
	report, err := r.Plan.validate(ctx)
	if err != nil {
		return nil, err
	}
	tally := Tally{Report: report}
	defer report.Summarise()
	for i := range r.Plan.Len() {
		outcome, err := r.Point(ctx, i)
		if ctx.Err() != nil {
			if outcome.Point.Params != nil { // it has what was measured so far
				tally.Add(outcome)
			}
			report.Partial = true
			return report, ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		tally.Add(outcome)
		if outcome.Failure == BadInput {
			break
		}
	}
	if err := tally.Err(); err != nil {
		return nil, err
	}
	return report, nil
}

// Point returns the outcome of point i. Unless the Store has it, it runs the point, and
// its baseline if need be. The error is the context's or the Store's.
func (r *Runner) Point(ctx context.Context, i int) (Outcome, error) {
	if r.Store == nil {
		r.Store = &memory{r, map[int]Outcome{}}
	}
	if kept, ok := r.Store.Load(i); ok {
		return kept, nil
	}
	own, err := r.Store.Attempt(ctx, i)
	if err == nil && r.Plan.Pairs != nil {
		err = r.compare(ctx, i, &own)
	}
	if err != nil {
		return own, err
	}
	return own, r.Store.Save(i, own)
}

// compare adds to point i its differences from its baseline.
func (r *Runner) compare(ctx context.Context, i int, own *Outcome) (err error) {
	base, isBaseline := *own, r.Plan.Pairs.Of(i) == i
	if !isBaseline && own.Failure == "" {
		base, err = r.Point(ctx, r.Plan.Pairs.Of(i))
		if err != nil {
			return err
		}
	}
	own.Point, err = r.Plan.Pairs.Compare(ctx, i, own.Sampled, base.Sampled)
	if !isBaseline {
		own.Samples = nil
	}
	return err
}

// Attempt runs point i by itself. The adjust function, if not nil, may change the case
// before it runs. Only a lone point keeps its histograms, which its chart needs.
func (r *Runner) Attempt(ctx context.Context, i int, adjust func(*Case)) Outcome {
	if progress := r.Plan.env.Progress; progress != nil {
		progress(i, "working", 0, 0)
	}
	point, err := r.Plan.Point(ctx, i, adjust)
	if r.Plan.Pairs != nil {
		return Outcome{Sample(point), FailureOf(err), err}
	}
	if r.Plan.Len() > 1 {
		point.Compact()
	}
	return Outcome{Sampled{Point: point}, FailureOf(err), err}
}

// memory is the Store of a command line. It keeps only baselines, since no other point
// is asked for twice.
type memory struct {
	runner    *Runner
	baselines map[int]Outcome
}

func (m *memory) Load(i int) (Outcome, bool) {
	o, ok := m.baselines[i]
	return o, ok
}

func (m *memory) Save(i int, o Outcome) error {
	if b := m.runner.Plan.Pairs; b != nil && b.Of(i) == i {
		m.baselines[i] = o
	}
	return nil
}

func (m *memory) Attempt(ctx context.Context, i int) (Outcome, error) {
	outcome := m.runner.Attempt(ctx, i, nil)
	return outcome, ctx.Err()
}
