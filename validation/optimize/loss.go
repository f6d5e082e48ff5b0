package optimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
)

// The exact optimum gets a fixed amount of work when it is only for comparison: some
// seconds' worth, but counted in multiply-adds, so that a busy machine changes nothing.
const (
	workOfTheLoss    = 2e10
	workOfACandidate = 2e5 // reading it, and a closed form
)

// A Loss is what the choice of an approximation is worth by an exact method.
type Loss struct {
	// Chosen is the best point, solved exactly.
	Chosen validation.Point `json:"chosen"`
	// Feasible says that it meets the requirements then too.
	Feasible bool `json:"feasible"`
	// Optimum is the exact best point, or nil if none is feasible.
	Optimum *validation.Point `json:"optimum,omitempty"`
	// Share is how much worse the objective is than at the optimum, relative to it.
	// It is 0 unless the choice is Feasible and the optimum's objective is not 0.
	Share float64 `json:"share"`
}

// addLoss repeats the search by exact methods, if another kind chose the best.
func (s *search) addLoss(r *Result, best *candidate) {
	if best.run != nil || best.point.Solutions[0].Kind == model.Exact {
		return
	}
	ctx, cancel := analytic.WithAllowance(s.ctx, workOfTheLoss)
	defer cancel()
	exact := *s
	exact.ctx, exact.method, exact.exactOnly, exact.tried, exact.candidates = ctx, "", true, 0, nil
	for _, c := range s.candidates {
		exact.candidates = append(exact.candidates, &candidate{index: c.index, cost: c.cost, interimCost: c.cost})
	}
	err := exact.eliminate()
	uncovered := slices.ContainsFunc(exact.candidates, func(c *candidate) bool { return c.err != nil && !validation.Unstable(c.err) })
	chosen := exact.candidates[slices.Index(s.candidates, best)]
	if err == nil && !chosen.tried {
		err = exact.try(chosen)
	}
	switch {
	case errors.Is(context.Cause(ctx), analytic.ErrAllowance):
		r.Notes = append(r.Notes, "The exact optimum takes too much work to compare with; leave out --method to find it.")
	case err != nil:
	case uncovered || chosen.err != nil && !validation.Unstable(chosen.err):
		r.Notes = append(r.Notes, "No exact method covers every candidate, so what this choice loses is unknown.")
	default:
		r.Loss = &Loss{Chosen: chosen.point, Feasible: chosen.verdict() == validation.Meets}
		if optimum := exact.leader(); optimum != nil {
			r.Loss.Optimum = &optimum.point
			if least := optimum.cost.Value; r.Loss.Feasible && least != 0 {
				r.Loss.Share = max(0, chosen.cost.Value-least) / math.Abs(least)
			}
		}
	}
}
