package optimize

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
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

// A Span is the range of the best candidate, given only so many measurements behind an
// empirical distribution.
type Span struct {
	Measurements int     `json:"measurements"`
	Confidence   float64 `json:"confidence"`
	// Optimistic is the candidate with the best objective that may meet the requirements.
	Optimistic map[string]notation.Value `json:"boldest"`
	// Conservative is the first that meets them at the stated confidence, or nil if none does.
	Conservative map[string]notation.Value `json:"safest,omitempty"`
}

// addSampling gives the best candidate the uncertainty of its measurements. If the objective
// is the one parameter of --over, it also finds the Span, taking each candidate with a worse
// objective to have more room.
func (s *search) addSampling(r *Result, best *candidate) {
	b, err := s.plan.Resample(s.ctx, best.index, s.first, r.Best)
	if b != nil && s.ofParameter() && len(s.sweep.Sweeps) == 1 && len(s.first.Goal.Limits) > 0 {
		r.Span, err = s.span(b, best)
	}
	if err != nil && s.ctx.Err() == nil {
		r.Warnings = append(r.Warnings, experiment.NoSampling+err.Error())
	}
}

func (s *search) span(b *experiment.Bootstrap, best *candidate) (*Span, error) {
	ranked := s.ranked()
	at := slices.Index(ranked, best)
	var failure error
	// often reports whether candidate i meets the requirements, or fails to, under as many resamples as a range leaves out.
	often := func(i int, want bool) bool {
		count := 0
		for k := 0; k < b.Resamples && count < b.Tail && failure == nil; k++ {
			var got bool
			if got, failure = b.Meets(s.ctx, ranked[i].index, k); got == want {
				count++
			}
		}
		return count == b.Tail
	}
	optimistic := at - firstStep(at, func(step int) bool { return !often(at-1-step, true) })
	conservative := at + firstStep(len(ranked)-at, func(step int) bool { return !often(at+step, false) })
	if failure != nil {
		return nil, failure
	}
	params := func(i int) map[string]notation.Value {
		return map[string]notation.Value{s.sweep.Sweeps[0].Name: ranked[i].value}
	}
	span := &Span{Measurements: b.Measurements, Confidence: b.Confidence, Optimistic: params(optimistic)}
	if conservative < len(ranked) {
		span.Conservative = params(conservative)
	}
	return span, nil
}

// firstStep returns the least step below n from which holds is true, or n. It looks at the
// near steps first, where the answer mostly is.
func firstStep(n int, holds func(step int) bool) int {
	from, to := 0, 0
	for to < n && !holds(to) {
		from, to = to+1, 2*to+1
	}
	return from + sort.Search(min(to, n)-from, func(i int) bool { return holds(from + i) })
}
