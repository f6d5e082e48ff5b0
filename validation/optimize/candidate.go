package optimize

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

// The prefixes under which a point has a figure as the search judged it.
const (
	WorstWindow = "worst_window." // a requirement's, in the window that is furthest from meeting it
	AllJobs     = "all_jobs."     // a quantile that is the objective, with lost jobs counted as late
)

// A candidate is one valid point of the plan, and the latest that is known of it.
type candidate struct {
	index int
	value notation.Value // of the first --over
	tried bool
	point validation.Point
	err   error // why it has no answer

	look              goal.Look
	looks             int
	cost, interimCost sim.Estimate // the objective, of which less is better, at the user's confidence and at the look's
	samples           []float64    // of the objective, for paired differences

	*run // nil unless it is simulated
}

// errInfinite marks an objective that does not exist, which no simulation can mend.
var errInfinite = errors.New("infinite")

// try gives a candidate its first evaluation: by a method, or by a short run.
func (s *search) try(c *candidate) error {
	one, err := s.read(c.index)
	if err != nil {
		return err
	}
	s.env.Tell(0, s.label(c.index), int64(s.tried), int64(len(s.candidates)))
	one.Options.Run.Progress = nil
	if err := analytic.Spend(s.ctx, workOfACandidate); err != nil {
		return err
	}
	methods, simulable, err := s.methodsFor(one)
	if err != nil {
		return err
	}
	why := fmt.Errorf("an exact method %w", analytic.ErrNotApplicable)
	c.point = validation.Point{Params: one.Params, Stable: true, Warnings: []string{}}
	for _, name := range methods {
		why = s.solve(c, one, name)
		isFinal := validation.Unstable(why) || validation.BadInput(why) || errors.Is(why, errInfinite) || errors.Is(why, goal.ErrUndefined)
		if why == nil || isFinal || s.ctx.Err() != nil {
			simulable = false
			break
		}
	}
	if simulable {
		c.run = &run{of: one}
		why = s.extend(c, c.firstLength())
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	c.tried, s.tried = true, s.tried+1
	return s.giveUp(c, why)
}

// giveUp notes why a candidate has no answer, if it has none, unless that must end the search.
// A metric that one candidate lacks is bad input only if all do.
func (s *search) giveUp(c *candidate, why error) error {
	switch {
	case why == nil:
	case s.ctx.Err() != nil:
		return s.ctx.Err()
	case validation.BadInput(why) && !errors.As(why, new(goal.MissingError)):
		return why
	default:
		s.release(func(other *candidate) bool { return other == c })
		c.err, c.run, c.point.Error = why, nil, why.Error()
		c.point.Warnings = append(c.point.Warnings, why.Error())
	}
	return nil
}

// methodsFor returns the methods to try, and whether to simulate if none answers.
func (s *search) methodsFor(one *experiment.Case) (names []string, simulable bool, err error) {
	o, methods := one.Options.Run, one.System.Methods
	switch {
	case s.method == Simulation:
		return nil, true, nil
	case s.method == "":
	case o.Horizon > 0 && !slices.ContainsFunc(methods, func(m model.Method) bool { return m.Transient && m.Name == s.method }):
		return nil, false, model.Errorf("horizon", "the methods describe the steady state, not a run from empty; leave out --method")
	default:
		return []string{s.method}, false, nil
	}
	isFormula := one.System.Simulation.Start == nil && !s.exactOnly
	for _, anyLoad := range []bool{true, false} { // an overload ends the list, but a capacity survives it
		for _, m := range methods {
			trusted := m.Kind == model.Exact && m.Costly == "" || isFormula && m.Kind != model.Bound
			fits := m.Unfit == "" && (!m.NeedsDeadline || o.Deadline > 0)
			followsRun := o.Horizon > 0 && m.Transient || o.Horizon == 0 && !m.NeedsHorizon
			if trusted && fits && followsRun && m.AnyLoad == anyLoad {
				names = append(names, m.Name)
			}
		}
	}
	return names, !s.exactOnly && (!isFormula || names == nil), nil
}

// solve evaluates a candidate by one method, if that gives every figure needed.
func (s *search) solve(c *candidate, one *experiment.Case, method string) error {
	o := one.Options
	o.Methods = []string{method}
	point, err := validation.Solve(s.ctx, one.System, o)
	if err = s.record(c, one, point, err); err != nil {
		return err
	}
	isUndecided := func(f goal.Finding) bool { return f.Outcome == validation.Undecided }
	if i := slices.IndexFunc(c.look.Findings, isUndecided); i >= 0 {
		return fmt.Errorf("method %s %w: it gives no %s of all jobs", method, analytic.ErrNotApplicable, c.look.Findings[i].Metric)
	}
	return nil
}

// record judges a candidate anew by a point, which came with an error or none. The value of
// each formula joins the point's figures, under the formula's text.
func (s *search) record(c *candidate, one *experiment.Case, point validation.Point, err error) error {
	p, g := &c.point, one.Goal
	defer p.Compact()
	if *p, err = one.Describe(point, err); err != nil {
		return err
	}
	if c.look, err = g.Look(p, c.looks); err != nil {
		return err
	}
	objective, err := g.Read(p, g.Objective, g.Confidence())
	if err != nil {
		return err
	}
	interim := objective
	if c.run != nil {
		interim, _ = g.Read(p, g.Objective, g.Interim(c.looks, len(s.candidates))) // it has just been read
		c.samples, c.look.Last = objective.Samples(p.Simulation), c.fixed()
		if objective.Absent != "" && !p.Unsettled() && (c.looks >= goal.Patience || c.fixed()) {
			return fmt.Errorf("the runs gave no figure for %s", objective.Absent)
		}
	}
	c.cost, c.interimCost = s.objective.cost(objective.Estimate), s.objective.cost(interim.Estimate)
	for _, f := range c.look.Findings {
		if f.InWindows {
			c.add(WorstWindow+f.Metric, f.Figure)
		} else if _, isParameter := p.Params[f.Metric]; !isParameter && !f.Implied {
			c.add(f.Metric, f.Figure)
		}
	}
	if _, isParameter := p.Params[s.objective.Name]; !isParameter {
		c.add(s.objective.Name, goal.Finite(objective.Estimate))
	}
	if g.Objective.IsMetric() && g.CountsLost(p, s.objective.Name) {
		c.add(AllJobs+s.objective.Name, goal.Finite(objective.Estimate))
	}
	if c.interimCost.Low == c.interimCost.High && math.IsInf(c.cost.Value, 0) || math.IsInf(c.interimCost.Low, 1) {
		return fmt.Errorf("%s is %w, for its heavy tail or for lost jobs", s.objective.Name, errInfinite)
	}
	return nil
}

// add gives a candidate's point a figure that it lacks.
func (c *candidate) add(name string, e *sim.Estimate) {
	switch {
	case e == nil || c.point.Has(name):
	case c.point.Simulation != nil:
		c.point.Simulation.Metrics[name] = *e
	default:
		c.point.Solutions[0].Metrics[name] = e.Value
	}
}

const (
	// searchBudget is how many budgets of one run a search may spend beyond its first looks.
	searchBudget = 4
	// mostLive is the most candidates that hold their replications between looks. Any other
	// starts afresh, and sees the same jobs again.
	mostLive = 16
	// mostReplications is the largest power of two that a run takes.
	mostReplications = 1 << 19
)

// A run is the state of a simulated candidate. Its lengths are powers of two, so that
// rivals can be compared on the same jobs.
type run struct {
	of         *experiment.Case
	simulation *validation.Simulation // nil unless it is live
	// length is the jobs measured in each replication, or the replications if they end by themselves.
	length int64
}

func (r *run) terminating() bool { return r.of.Options.EndsByItself(r.of.System) }

func (r *run) fixed() bool { return r.of.Options.Fixed(r.of.System) }

// firstLength only has to tell the hopeless from the rest.
func (r *run) firstLength() int64 {
	if r.terminating() {
		return 16
	}
	m := r.of.System.Simulation
	return 1 << int(math.Ceil(math.Log2(min(max(1024, 16*m.Scale, m.Warmup), 1<<40))))
}

// extend brings a candidate's run to a length, and looks at it.
func (s *search) extend(c *candidate, length int64) (err error) {
	var before sim.Result
	if c.simulation != nil {
		before = *c.point.Simulation
	} else if err := s.start(c); err != nil {
		return err
	}
	var point validation.Point
	if c.fixed() {
		point, err = c.simulation.Run(s.ctx)
	} else {
		point, err = c.simulation.Extend(s.ctx, length)
	}
	if s.ctx.Err() != nil {
		return s.ctx.Err() // the earlier look stands
	}
	if c.looks, c.length = c.looks+1, length; err == nil {
		s.jobs += point.Simulation.Jobs - before.Jobs
		if c.looks > 1 {
			s.used += point.Simulation.Events - before.Events
		}
	}
	err = s.record(c, c.of, point, err)
	s.release(func(other *candidate) bool {
		return other == c && (c.look.Last || len(s.live) > mostLive)
	})
	return err
}

// start sets up a candidate's simulation, unless no length of it could judge the candidate.
func (s *search) start(c *candidate) (err error) {
	o, label := c.of.Options, s.label(c.index)
	o.Run.Progress = func(stage string, done, total int64) {
		if c.looks > 0 || c.fixed() {
			s.env.Tell(0, label+", "+stage, done, total)
		}
	}
	c.of.Goal.Ask(&o.Rare) // now that it has the objective
	c.simulation, err = validation.Start(s.ctx, c.of.System, o)
	if s.live = append(s.live, c); err != nil {
		c.point, err = c.of.Describe(validation.Point{Stable: !validation.Unstable(err), Warnings: []string{}}, err)
		return err
	}
	for _, name := range c.of.Goal.Metrics() {
		if err := c.simulation.Estimable(name); errors.Is(err, sim.ErrHeavyTail) {
			return fmt.Errorf("simulation %w: %v; use a quantile", analytic.ErrNotApplicable, err) //nolint:errorlint // it is no bad input
		}
	}
	return nil
}

// release frees the replications of the candidates that are done with.
func (s *search) release(done func(*candidate) bool) {
	s.live = slices.DeleteFunc(s.live, func(c *candidate) bool {
		if !done(c) {
			return false
		}
		c.simulation.Close()
		c.simulation = nil
		return true
	})
}

// room returns how many times longer the budget lets a candidate's run become.
func (s *search) room(c *candidate) float64 {
	events := c.point.Simulation.Events
	room := float64(min(s.budget, events+searchBudget*s.budget-s.used)) / float64(max(1, events))
	if c.terminating() {
		room = min(room, mostReplications/float64(c.length))
	}
	return room
}

// advance tries a candidate, or else extends its run twofold, or fourfold if it needs more growth than
// that and the budget allows. If the budget allows neither, its latest look is its last.
func (s *search) advance(c *candidate, growth float64) error {
	if !c.tried {
		return s.try(c)
	}
	length, room := 2*c.length, s.room(c)
	if growth > 3 && room >= 4 {
		length *= 2
	}
	if c.look.Last = room < 2; c.look.Last {
		return nil
	}
	return s.giveUp(c, s.extend(c, length))
}
