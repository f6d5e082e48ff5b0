package optimize

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
)

// cheap is how long the exact optimum may take when it is only for comparison.
// Solvers state no cost beforehand, so only the clock can tell.
const cheap = 3 * time.Second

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
	if s.ctx.Err() != nil || best.runs != nil || best.point.Solutions[0].Kind == model.Exact {
		return
	}
	ctx, cancel := context.WithTimeout(s.ctx, cheap)
	defer cancel()
	exact := *s
	exact.ctx, exact.method, exact.exactOnly, exact.tried, exact.candidates = ctx, "", true, 0, nil
	for _, c := range s.candidates {
		exact.candidates = append(exact.candidates, &candidate{index: c.index, objective: c.objective})
	}
	err := exact.race()
	uncovered := slices.ContainsFunc(exact.candidates, func(c *candidate) bool { return c.err != nil && !validation.Unstable(c.err) })
	chosen := exact.candidates[slices.Index(s.candidates, best)]
	if err == nil && !chosen.tried {
		err = exact.try(chosen)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		r.Notes = append(r.Notes, "The exact optimum takes too long to compare with; leave out --method to find it.")
	case err != nil:
	case uncovered || chosen.err != nil && !validation.Unstable(chosen.err):
		r.Notes = append(r.Notes, "No exact method covers every candidate, so what this choice loses is unknown.")
	default:
		r.Loss = &Loss{Chosen: chosen.point, Feasible: exact.judge(chosen) == meets}
		if optimum := exact.leader(); optimum != nil {
			r.Loss.Optimum = &optimum.point
			if least := s.cost(optimum).Value; r.Loss.Feasible && least != 0 {
				r.Loss.Share = max(0, s.cost(chosen).Value-least) / math.Abs(least)
			}
		}
	}
}
