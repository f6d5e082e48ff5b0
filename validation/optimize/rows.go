package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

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
			all.addRow(s.unanswered(err))
			all.Warnings = append(all.Warnings, fmt.Sprintf("row %d: %v", row+1, err))
			continue
		}
		all.addRow(*found.Best, Best)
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

func (r *Result) addRow(p validation.Point, o Outcome) {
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
