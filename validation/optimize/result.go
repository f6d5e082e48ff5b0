package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

// A Result is a report whose points are the candidates that were evaluated, in the
// order of --over, and what became of them.
type Result struct {
	validation.Report
	Objective Objective `json:"objective"`
	// Requirements are those given, and then those that they imply for the best.
	Requirements []validation.Requirement `json:"requirements,omitempty"`

	// Rows is the number of rows of a table of points, if there was one. Each was searched
	// by itself, and Points then holds the best of each.
	Rows int `json:"rows,omitempty"`

	// Best is nil if the result is partial, or has Rows.
	Best *validation.Point `json:"best,omitempty"`
	// Ties are the points whose outcome is Tie. Where they were simulated, their
	// Differences hold the objective less the best's.
	Ties []validation.Point `json:"ties,omitempty"`
	// Outcomes has an entry for each of Points.
	Outcomes []Outcome `json:"outcomes"`
	// Counts covers every candidate, also those that are not among Points.
	Counts map[Outcome]int `json:"counts"`
	// Loss is set if a method that is not exact chose, and an exact one is quick.
	Loss *Loss `json:"loss,omitempty"`
	// Span is set if the best rests on measurements, and the objective is the parameter of --over.
	Span *Span `json:"span,omitempty"`
	// Jobs were simulated in all runs together.
	Jobs int64 `json:"jobs,omitempty"`

	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings"`
}

// An Outcome is what became of a candidate.
type Outcome string

// The outcomes.
const (
	Best       Outcome = "best"
	Tie        Outcome = "tie"        // feasible, and not to be told from the best
	Undecided  Outcome = "undecided"  // may be as good, but was not shown to be feasible
	Worse      Outcome = "worse"      // in its objective
	Infeasible Outcome = "infeasible" // fails a requirement
	Unstable   Outcome = "unstable"
	Unanswered Outcome = "unanswered" // the point's Error says why
	Invalid    Outcome = "invalid"    // the model refuses these values together
	Untried    Outcome = "untried"    // a preferred one was feasible, or the search was interrupted
)

func (s *search) emptyResult() *Result {
	r := &Result{Report: *s.plan.Head(), Objective: s.objective, Outcomes: []Outcome{}, Counts: map[Outcome]int{}, Warnings: []string{}}
	s.first.Head(&r.Report)
	r.Command, r.Shown = experiment.Optimize, goal.Union(s.first.Goal.Metrics(), s.first.System.Shown)
	for _, l := range s.first.Goal.Limits {
		r.Requirements = append(r.Requirements, l.Requirement)
	}
	return r
}

func (s *search) result(best *candidate) *Result {
	r := s.emptyResult()
	r.Jobs = s.jobs
	if s.invalid > 0 {
		r.Counts[Invalid] = s.invalid
		r.Notes = append(r.Notes, "The first invalid candidate: "+s.whyInvalid.Error()+".")
	}
	finalists := map[*candidate]bool{}
	if best != nil {
		for _, c := range s.rivals(best) {
			finalists[c] = true
		}
	}
	var unanswered, starved []*candidate // why the best may not be the best
	for _, c := range s.candidates {
		if !c.tried {
			r.Counts[Untried]++
			continue
		}
		outcome := s.outcome(c, best, finalists)
		switch r.add(c.point, outcome); outcome {
		case Best:
			r.Best = &c.point
			for _, f := range c.look.Findings[len(r.Requirements):] {
				r.Requirements = append(r.Requirements, f.Requirement)
			}
			if c.run != nil {
				r.Warnings = append(r.Warnings, c.of.Imprecise(&c.point)...)
			}
		case Tie:
			r.Ties = append(r.Ties, c.point)
		case Unanswered:
			unanswered = append(unanswered, c)
		}
		if (outcome == Best || outcome == Tie || outcome == Undecided) && c.run != nil && c.look.Last && !c.fixed() {
			starved = append(starved, c)
		}
	}
	if unanswered != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("passed over %s, for want of an answer: %v", s.labels(unanswered), unanswered[0].err))
	}
	if starved != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the budget of %.3g events a run, and %d times that in all, ended the runs "+
			"of %s short of the precision; raise --budget or --precision", float64(s.budget), searchBudget, s.labels(starved)))
	}
	return r
}

// outcome returns that of a candidate that was tried, and gives a tie its difference from the best. The finalists
// share the chance of an error, so that the true best is among the best and its ties at the user's confidence.
func (s *search) outcome(c, best *candidate, finalists map[*candidate]bool) Outcome {
	confidence := goal.Shared(s.first.Goal.Confidence(), len(finalists))
	switch verdict := c.verdict(); {
	case c == best:
		return Best
	case validation.Unstable(c.err):
		return Unstable
	case c.err != nil:
		return Unanswered
	case verdict == validation.Misses:
		return Infeasible
	case best != nil && (!finalists[c] || s.beats(best, c, confidence)):
		return Worse
	case verdict == validation.Undecided:
		return Undecided
	}
	if d := s.difference(c, best, confidence); d.HasInterval() {
		c.point.Differences = map[string]sim.Estimate{s.objective.Name: d}
	}
	return Tie
}

// labels names the first of some candidates, and counts the others.
func (s *search) labels(all []*candidate) string {
	if len(all) == 1 {
		return s.label(all[0].index)
	}
	return fmt.Sprintf("%s and %d more", s.label(all[0].index), len(all)-1)
}

// runRows searches each row by itself. The result's points are the rows' best. A row
// with no best is marked, and it is an error only if no row has one.
func runRows(ctx context.Context, searches []*search) (*Result, error) {
	all := searches[0].emptyResult()
	all.Rows = len(searches)
	var failure error
	for row, s := range searches {
		found, err := s.run()
		if ctx.Err() != nil {
			all.Partial = true
			return all, ctx.Err()
		}
		if validation.BadInput(err) {
			return nil, err
		}
		all.Jobs += s.jobs
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("row %d: %w", row+1, err))
			all.add(s.unanswered(err))
			all.Warnings = append(all.Warnings, fmt.Sprintf("row %d: %v", row+1, err))
			continue
		}
		all.add(*found.Best, Best)
		if i := slices.Index(found.Outcomes, Undecided); i >= 0 {
			found.Warnings = append(found.Warnings, "a candidate that may be better is undecided; longer runs may decide")
		}
		for _, warning := range slices.Concat(found.Warnings, found.Best.Warnings) {
			all.Warnings = append(all.Warnings, fmt.Sprintf("row %d: %s", row+1, warning))
		}
		all.Notes = goal.Union(all.Notes, found.Best.Notes)
		searches[row] = nil // its candidates are done with
	}
	if all.Counts[Best] == 0 {
		return nil, failure
	}
	return all, nil
}

func (r *Result) add(p validation.Point, o Outcome) {
	r.Points, r.Outcomes = append(r.Points, p), append(r.Outcomes, o)
	r.Counts[o]++
}

// unanswered returns the point of a row that has no best. It has no value for --over.
func (s *search) unanswered(why error) (validation.Point, Outcome) {
	p := validation.Point{Params: s.first.Params, Stable: true, Error: why.Error(), Warnings: []string{why.Error()}}
	for _, over := range s.sweep.Sweeps {
		delete(p.Params, over.Name)
	}
	if errors.Is(why, ErrInfeasible) {
		return p, Infeasible
	}
	return p, Unanswered
}
