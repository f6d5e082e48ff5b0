package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
)

// ErrInfeasible says that no candidate was shown to meet the requirements.
var ErrInfeasible = errors.New("nothing is feasible")

// failure says why there is no best, and which candidate came nearest.
func (s *search) failure() error {
	answered := slices.DeleteFunc(slices.Clone(s.candidates), func(c *candidate) bool { return c.err != nil })
	if len(answered) == 0 {
		if i := slices.IndexFunc(s.candidates, func(c *candidate) bool { return !validation.Unstable(c.err) }); i >= 0 {
			return s.candidates[i].err
		}
		first, last := s.candidates[0], s.candidates[len(s.candidates)-1]
		err := fmt.Errorf("%w: every candidate is unstable; at %s: %w", ErrInfeasible, s.label(first.index), first.err)
		if last != first {
			err = fmt.Errorf("%w; at %s: %w", err, s.label(last.index), last.err)
		}
		return err
	}
	nearest := slices.MinFunc(answered, func(a, b *candidate) int {
		_, x := s.worstMiss(a)
		_, y := s.worstMiss(b)
		return cmp.Or(cmp.Compare(s.judge(a), s.judge(b)), cmp.Compare(x, y))
	})
	label, advice := s.label(nearest.index), "widen --over or relax --require"
	if s.judge(nearest) != fails {
		advice = "it is undecided, so run longer with a finer --precision, a larger --budget or more --jobs"
	}
	r, _ := s.worstMiss(nearest)
	if r.Metric == "" || nearest.runs != nil && nearest.unsettled && s.judge(nearest) != fails {
		return fmt.Errorf("%w: the runs of %s were too short to judge it; raise --budget, --jobs or --replications", ErrInfeasible, label)
	}
	x, unit := nearest.readings[r.Metric], s.unitOf(r.Metric)
	has := fmt.Sprintf("%.5g%s", x.Value, unit)
	if half := x.HalfWidth(); half > 0 && !math.IsInf(half, 1) {
		has = fmt.Sprintf("%.4g ± %.2g%s", x.Value, half, unit)
	} else if half > 0 {
		has = "at least " + has
	}
	return fmt.Errorf("%w: no candidate meets the requirements; the nearest, %s, has %s against %s; %s", ErrInfeasible, label, has, r, advice)
}

// worstMiss returns the requirement that a candidate is relatively furthest from.
func (s *search) worstMiss(c *candidate) (worst Requirement, by float64) {
	by = math.Inf(-1)
	for _, r := range s.requirements {
		if miss := r.excess(c.readings[r.Metric].Value) / cmp.Or(math.Abs(r.Limit), 1); miss > by && s.against(c, r) != meets {
			worst, by = r, miss
		}
	}
	return worst, by
}

func (s *search) unitOf(metric string) string {
	if !s.first.Reader.Seconds() {
		return ""
	}
	return map[model.Unit]string{model.Time: " s", model.Rate: "/s", model.SquaredTime: " s²"}[s.plan.Model.UnitOf(metric)]
}
