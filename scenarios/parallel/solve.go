package parallel

import (
	"cmp"
	"context"

	theory "github.com/sojourn-sim/sojourn/analytic/parallel"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func (p Params) means() theory.System {
	return theory.System{Servers: p.Servers, Degree: p.Degree, Load: p.Load, MeanSize: p.Service.Mean()}
}

func (p Params) methods() []model.Method {
	exact := model.Method{Name: "exact", Kind: model.Exact, Solve: p.steady(atOnce(theory.Exact))}
	bound := model.Formula("bound", model.Bound, func() (map[string]float64, error) {
		serverJobs, responseTime, err := theory.Bound(p.means())
		return map[string]float64{"server_jobs": serverJobs, "response_time": responseTime}, err
	})
	bound.Unfit = p.notEqual()
	switch {
	case p.Sharing == Oldest:
		exact.Solve, exact.Unfit = p.steady(atOnce(theory.Oldest)), p.notExponential()
	case p.Sharing == Shortest:
		exact.Unfit = "needs --sharing equal or oldest"
	case p.Degree != 1 && p.Degree != p.Servers:
		exact.Unfit, bound.Unfit = "needs a degree of 1, or of all the servers", p.notExponential()
	}
	return []model.Method{
		exact,
		{Name: "mean-field", Kind: model.Approximation, Unfit: p.notEqual(), Solve: p.steady(atOnce(theory.MeanField))},
		{Name: "pair", Kind: model.Approximation, Unfit: p.notPaired(), Solve: p.steady(theory.Pair)},
		bound,
	}
}

type (
	solveFunc    = func(context.Context, model.Query) (model.Solution, error)
	steadySolver func(context.Context, theory.System) (theory.Solution, error)
	pathSolver   func(context.Context, theory.System, []float64) ([]theory.Tail, error)
)

// atOnce adapts a solver that is too quick to need interrupting.
func atOnce(solve func(theory.System) (theory.Solution, error)) steadySolver {
	return func(_ context.Context, s theory.System) (theory.Solution, error) { return solve(s) }
}

func (p Params) steady(solve steadySolver) solveFunc {
	return func(ctx context.Context, _ model.Query) (model.Solution, error) {
		sol, err := solve(ctx, p.means())
		if err != nil {
			return model.Solution{}, err
		}
		m := p.occupancy(sol.ServerJobs, p.Load, sol.AtLeast)
		m["response_time"], m["throughput"] = sol.ResponseTime, p.arrivalRate()
		return model.Solution{Metrics: m}, nil
	}
}

// pathMethods solve for the state at the time At.
func (p Params) pathMethods() []model.Method {
	pair := model.Method{Name: "pair", Kind: model.Approximation, Unfit: p.notPaired(), Solve: p.path(theory.PairPath)}
	if p.Load*float64(p.Degree)*p.At > quickPairArrivals*p.Service.Mean() {
		pair.Costly = "its equations are slow to follow so far"
	}
	return []model.Method{
		{Name: "mean-field", Kind: model.Approximation, Unfit: cmp.Or(p.notEqual(), p.notExponential()), Solve: p.path(theory.Path)},
		pair,
	}
}

// quickPairArrivals is the most arrivals at a server over which pair follows a path unasked.
const quickPairArrivals = 25

func (p Params) path(solve pathSolver) solveFunc {
	return func(ctx context.Context, _ model.Query) (model.Solution, error) {
		path, err := solve(ctx, p.means(), []float64{p.At})
		if err != nil {
			return model.Solution{}, err
		}
		return model.Solution{Metrics: p.occupancy(path[0].Mean(), path[0].AtLeast(1), path[0].AtLeast)}, nil
	}
}

func (p Params) notPaired() string {
	if p.Degree == 1 {
		return "needs a degree of 2 or more"
	}
	return cmp.Or(p.notEqual(), p.notExponential())
}

func (p Params) notEqual() string {
	if p.Sharing == Equal {
		return ""
	}
	return "needs --sharing equal"
}

func (p Params) notExponential() string {
	if p.Service.IsExponential() {
		return ""
	}
	return "needs exponential service"
}

// occupancy returns the metrics that follow from the law of the jobs at a server.
func (p Params) occupancy(mean, busy float64, tail func(k int) float64) map[string]float64 {
	m := map[string]float64{
		"server_jobs": mean, "jobs": mean * float64(p.Servers) / float64(p.Degree),
		"utilization": busy, "idle_probability": 1 - busy,
	}
	for k := 1; k <= p.Levels; k++ {
		m[atLeast(k)] = tail(k)
	}
	return m
}
