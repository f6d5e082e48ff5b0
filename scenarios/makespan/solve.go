package makespan

import (
	"math"

	theory "github.com/sojourn-sim/sojourn/analytic/makespan"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func (p Params) methods() []model.Method {
	exact := model.Formula("exact", model.Exact, func() (map[string]float64, error) {
		return map[string]float64{"makespan": p.load(), "core": p.jobs()}, nil
	})
	cores := model.Formula("cores", model.Approximation, p.cores)
	upper := model.Formula("bound", model.Bound, func() (map[string]float64, error) {
		limit, err := theory.Solve(p.Degree, p.load())
		return map[string]float64{"makespan": limit.Upper}, err
	})
	lower := model.Formula("lower-bound", model.Bound, func() (map[string]float64, error) {
		return map[string]float64{"makespan": p.least()}, nil
	})
	lower.Lower = true
	if p.Degree != p.Servers {
		exact.Unfit = "needs a degree of all the servers"
	}
	if p.Degree == 1 {
		const unfit = "needs a degree of 2 or more"
		cores.Unfit, upper.Unfit = unfit, unfit
	}
	return []model.Method{exact, cores, upper, lower}
}

// load is the jobs for each server, after their number is rounded.
func (p Params) load() float64 { return p.jobs() / float64(p.Servers) }

func (p Params) cores() (map[string]float64, error) {
	limit, err := theory.Solve(p.Degree, p.load())
	if err != nil {
		return nil, err
	}
	m := map[string]float64{"core": float64(limit.Core), "core_threshold": 0}
	if limit.Core > 1 {
		if m["core_threshold"], err = theory.CoreThreshold(p.Degree, limit.Core); err != nil {
			return nil, err
		}
	}
	m["next_threshold"], err = theory.CoreThreshold(p.Degree, limit.Core+1)
	return m, err
}

// least returns a lower bound. No schedule beats an even split of all the work, or
// of one job. Those imply the paper's k/d in all cases but one: with a degree of 2
// and a load above 1/2 the jobs form a cycle, which needs a time of 1. That is all
// but certain only outside the critical window, where n(2λ−1)³ is large.
func (p Params) least() float64 {
	least := max(p.load(), 1/float64(p.Degree))
	if p.Degree == 2 && float64(p.Servers)*math.Pow(2*p.load()-1, 3) >= 100 {
		return max(least, 1)
	}
	return least
}
