// Package optimize finds the best of a model's configurations: the batch size with
// the most throughput, or the fewest servers that meet a limit on latency.
//
// It assumes nothing about the shape of the objective. Simulated candidates are
// selected by successive elimination: each gets a short run, which is extended only
// while it may still be the answer. docs/reference/optimize.md gives the rules.
package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

// Simulation is the value of the setting "method" that rules out the analytic methods.
const Simulation = "simulation"

// Run searches as a Spec asks. Its settings are those of the command solve and of
// [Flags]; [experiment.Parse] reads them from a command line.
//
// If no candidate will do, the error wraps [ErrInfeasible]. If ctx ends during the
// search, Run returns the result so far, marked as partial, with the context's error.
func Run(ctx context.Context, spec experiment.Spec, env experiment.Env) (*Result, error) {
	searches, err := newSearches(ctx, spec, env, func(*experiment.Case) {})
	if err != nil {
		return nil, err
	}
	if plan := searches[0].plan; len(plan.Varied()) > len(plan.Spec.Sweeps) { // it has a table
		return runRows(ctx, searches)
	}
	return searches[0].run()
}

// Each reads a Spec and visits every valid candidate as [Run] does, and evaluates none.
func Each(ctx context.Context, spec experiment.Spec, env experiment.Env, visit func(*experiment.Case)) error {
	_, err := newSearches(ctx, spec, env, visit)
	return err
}

// A search is the state of one call of Run, or of one row of its table.
type search struct {
	ctx context.Context
	env experiment.Env
	request
	plan      *experiment.Plan
	first     *experiment.Case // has the controls, which all candidates share
	exactOnly bool
	floors    []float64 // for each requirement, the least that the service time alone gives

	candidates []*candidate // in the order of --over
	live       []*candidate // those that hold their replications
	tried      int
	invalid    int
	whyInvalid error // the first

	budget, used int64 // events in one run, and in all but the first looks
	jobs         int64
}

// newSearches returns a search for each row of the Spec's table, or one if it has none.
func newSearches(ctx context.Context, spec experiment.Spec, env experiment.Env, visit func(*experiment.Case)) ([]*search, error) {
	r, err := readRequest(spec)
	if err != nil {
		return nil, err
	}
	plan, err := experiment.New(r.sweep, env)
	if err != nil {
		return nil, err
	}
	var searches []*search
	each := plan.Len() / plan.Rows()
	for row := range plan.Rows() {
		s := &search{ctx: ctx, env: env, request: r, plan: plan}
		if err := s.readCandidates(row*each, (row+1)*each, visit); err != nil {
			return nil, err
		}
		s.budget = min(s.first.Options.Run.BudgetFor(s.first.System.Simulation), 1<<60)
		searches = append(searches, s)
	}
	return searches, nil
}

// readCandidates reads a range of points, so that bad input is refused before any work.
func (s *search) readCandidates(from, to int, visit func(*experiment.Case)) error {
	for i := from; i < to; i++ {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		one, err := s.read(i)
		if err != nil && !s.impossible(i) {
			return err
		}
		if err != nil {
			s.invalid, s.whyInvalid = s.invalid+1, cmp.Or(s.whyInvalid, err)
			continue
		}
		if s.first == nil {
			s.first, s.floors = one, slices.Repeat([]float64{math.Inf(1)}, len(one.Goal.Limits))
		}
		for k, l := range one.Goal.Limits {
			s.floors[k] = min(s.floors[k], serviceAlone(one, l.Metric))
		}
		visit(one)
		c := &candidate{index: i, value: one.Params[s.sweep.Sweeps[0].Name]}
		if s.ofParameter() {
			// Where a formula has no value, the candidate comes first, so that trying it shows why.
			c.cost = goal.Exactly(math.Inf(-1))
			if r, err := one.Goal.Read(nil, one.Goal.Objective, one.Goal.Confidence()); err == nil {
				c.cost = s.objective.cost(r.Estimate)
			}
			c.interimCost = c.cost
		}
		s.candidates = append(s.candidates, c)
	}
	if s.first == nil {
		return s.whyInvalid
	}
	return nil
}

// read reads point i, and gives its goal the objective.
func (s *search) read(i int) (*experiment.Case, error) {
	one, err := s.plan.Case(i)
	if err != nil {
		return nil, err
	}
	name, g := s.objective.Name, one.Goal
	value, given := one.Params[name]
	if experiment.Sets(s.sweep.Sweeps, name) {
		x, ok := value.Number()
		if len(value.Dists) == 1 {
			x, ok = value.Dists[0].Mean(), true
		}
		if g.Objective = goal.Constant(name, x); !ok {
			return nil, model.Errorf(s.flag, "%s is not a number; choose a metric as the objective", s.label(i))
		}
		return one, nil
	}
	g.Objective, err = g.Parse(name)
	switch {
	case (err != nil || given && !g.Objective.IsMetric()) && s.plan.Model.Flags().Lookup(name) != nil:
		return nil, model.Errorf(s.flag, "%s is a parameter, not a metric; give its range as --over %[1]s=VALUES", name)
	case err != nil:
		return nil, model.Errorf(s.flag, "%w", err)
	case g.Objective.IsNumber:
		return nil, model.Errorf(s.flag, "%s is the same for every candidate; name a metric or a parameter", name)
	}
	one.Options.Run.Metrics = goal.Union(one.Options.Run.Metrics, g.Objective.Metrics)
	return one, nil
}

// impossible reports whether each of a point's values is well formed, but the model
// refuses them together. Such a point is passed over; a mistyped value never is.
func (s *search) impossible(i int) bool {
	_, settings := experiment.Split(experiment.Controls(experiment.Solve), slices.Concat(s.plan.Spec.Settings, s.plan.Swept(i)))
	if _, err := s.plan.Model.Flags().Read(s.env.Reader(), settings); err != nil {
		return false
	}
	_, _, err := s.plan.Model.Build(s.env.Reader(), settings)
	return err != nil
}

// ofParameter reports whether the objective follows from the parameters, and so is known unrun.
func (s *search) ofParameter() bool { return len(s.first.Goal.Objective.Metrics) == 0 }

func (s *search) run() (*Result, error) {
	if err := s.beyondService(); err != nil {
		return nil, err
	}
	err := s.eliminate()
	s.release(func(*candidate) bool { return true })
	if err != nil && s.ctx.Err() == nil {
		return nil, err
	}
	best := s.leader()
	if best == nil && s.ctx.Err() == nil {
		return nil, s.failure()
	}
	result := s.result(best)
	if s.ctx.Err() == nil {
		s.addLoss(result, best)
		s.addSampling(result, best)
	}
	result.Partial = s.ctx.Err() != nil
	return result, s.ctx.Err()
}

// label names a point by its values as they were typed.
func (s *search) label(index int) string {
	var parts []string
	for _, setting := range s.plan.Swept(index) {
		parts = append(parts, setting.Name+"="+setting.Text)
	}
	return strings.Join(parts, " ")
}
