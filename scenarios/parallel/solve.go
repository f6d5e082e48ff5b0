package parallel

import (
	"cmp"
	"context"

	theory "github.com/sojourn-sim/sojourn/analytic/parallel"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// quickPairArrivals is the most arrivals at a server over which pair follows a path unasked.
const quickPairArrivals = 25

func (p Params) methods() []model.Method {
	means := theory.System{Servers: p.Servers, Degree: p.Degree, Load: p.Load, MeanSize: p.Service.Mean()}
	needs := func(holds bool, what string) string {
		if holds {
			return ""
		}
		return "needs " + what
	}
	equal, exponential := needs(p.Sharing == Equal, "--sharing equal"), needs(p.Service.IsExponential(), "exponential service")
	pair := model.Method{Name: "pair", Kind: model.Approximation,
		Unfit: cmp.Or(needs(p.Degree > 1, "a degree of 2 or more"), equal, exponential)}
	if p.At > 0 {
		pair.Solve = p.path(means, theory.PairPath)
		if p.Load*float64(p.Degree)*p.At > quickPairArrivals*p.Service.Mean() {
			pair.Costly = "its equations are slow to follow so far"
		}
		field := model.Method{Name: "mean-field", Kind: model.Approximation, Unfit: cmp.Or(equal, exponential),
			Solve: p.path(means, theory.Path)}
		return []model.Method{field, pair}
	}
	pair.Solve = func(ctx context.Context, _ model.Query) (model.Solution, error) {
		metrics, err := p.steady(theory.Pair(ctx, means))
		return model.Solution{Metrics: metrics}, err
	}
	solveExactly := theory.Exact
	exact := model.Formula("exact", model.Exact, func() (map[string]float64, error) { return p.steady(solveExactly(means)) })
	field := model.Formula("mean-field", model.Approximation,
		func() (map[string]float64, error) { return p.steady(theory.MeanField(means)) })
	bound := model.Formula("bound", model.Bound, func() (map[string]float64, error) {
		serverJobs, responseTime, err := theory.Bound(means)
		return map[string]float64{"server_jobs": serverJobs, "response_time": responseTime}, err
	})
	field.Unfit, bound.Unfit = equal, equal
	switch {
	case p.Sharing == Oldest:
		solveExactly, exact.Unfit = theory.Oldest, exponential
	case p.Sharing == Shortest:
		exact.Unfit = "needs --sharing equal or oldest"
	case p.Degree != 1 && p.Degree != p.Servers:
		exact.Unfit, bound.Unfit = "needs a degree of 1, or of all the servers", exponential
	}
	return []model.Method{exact, field, pair, bound}
}

// steady names the figures of a solver's answer.
func (p Params) steady(s theory.Solution, err error) (map[string]float64, error) {
	if err != nil {
		return nil, err
	}
	m := p.occupancy(s.ServerJobs, p.Load, s.AtLeast)
	m["response_time"], m["throughput"] = s.ResponseTime, p.arrivalRate()
	return m, nil
}

// path solves for the state at the time At.
func (p Params) path(means theory.System, solve func(context.Context, theory.System, float64) (theory.Tail, error),
) func(context.Context, model.Query) (model.Solution, error) {
	return func(ctx context.Context, _ model.Query) (model.Solution, error) {
		law, err := solve(ctx, means, p.At)
		return model.Solution{Metrics: p.occupancy(law.Mean(), law.AtLeast(1), law.AtLeast)}, err
	}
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
