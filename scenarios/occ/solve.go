package occ

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	solver "github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

func (p Params) methods() (methods []model.Method) {
	// A chain is solved unasked up to about a second of work, and by name up to its limit. Past that the solver refuses at once.
	type reach struct{ quick, limit int }
	reaches := map[solver.Method]reach{solver.Exact: {10, solver.MaxExactOpen}, solver.Method1: {25, solver.MaxMethod1}}
	if p.closed() {
		reaches = map[solver.Method]reach{solver.Exact: {16, solver.MaxExactClosed}, solver.Method1: {35, solver.MaxMethod1}}
	}
	for _, name := range []solver.Method{solver.Exact, solver.Method2, solver.Method2Basic, solver.Method1, solver.Method3} {
		m := model.Method{Name: string(name), Kind: model.Approximation, Unfit: p.unfit(name), NamedOnly: name == solver.Method3}
		if name == solver.Exact {
			m.Kind = model.Exact
		}
		if r := reaches[name]; p.CPUs > r.quick && p.CPUs <= r.limit {
			m.Costly = fmt.Sprintf("its chain of %.0f states is slow to solve", solver.ClosedStates(name, p.CPUs))
		}
		m.Solve = func(ctx context.Context, q model.Query) (model.Solution, error) { return p.solve(ctx, name, q) }
		methods = append(methods, m)
	}
	return methods
}

// unfit names an assumption of a method that the system breaks. The approximations take
// real items by the probability of conflict that they imply.
func (p Params) unfit(method solver.Method) string {
	switch chain := method.IsChain(); {
	case p.Restart == Same:
		return "needs --restart fresh"
	case chain && p.Backoff.Mean() > 0:
		return "needs reruns without --backoff"
	case chain && !p.Execute.IsExponential():
		return "needs exponential --execute times"
	case !p.Validate.IsExponential():
		return "needs exponential --validate times"
	case method == solver.Exact && p.Conflicts == Items:
		return "needs --conflicts colours"
	case chain && !p.Commit.IsExponential():
		return "needs exponential --commit times"
	case p.Dispatch.Mean() > 0 && !p.Dispatch.IsExponential():
		return "needs exponential --dispatch times"
	}
	return ""
}

// solvable returns the box as the solvers take it.
func (b Box) solvable() solver.Box {
	return solver.Box{
		Execute: b.Execute.Mean(), Validate: b.Validate.Mean(), Commit: b.Commit.Mean(), Conflict: b.Conflict, Backoff: b.Backoff.Mean(),
		Sizes: b.sizes,
		Shapes: solver.Shapes{
			Execute: transform(b.Execute), Commit: transform(b.Commit), Backoff: transform(b.Backoff), Spread: spread(b.Execute),
		},
	}
}

// spread finds the narrowest eighth of a law, which for a normal one is a third of its standard deviation wide.
func spread(d dist.Dist) float64 {
	least := 1.0
	for p := 0.01; p < 0.87; p += 1.0 / 16 {
		if high := d.Quantile(p + 1.0/8); high > 0 {
			least = min(least, 3*(1-d.Quantile(p)/high))
		}
	}
	return least
}

// transform is exact on the real axis, where the means are found. Off it, where the tail is, a time that is
// not constant or gamma is taken at its quantiles, in equal steps of their log-odds.
func transform(d dist.Dist) solver.Transform {
	mean, scv := complex(d.Mean(), 0), complex(d.SCV(), 0)
	switch name := d.Name(); {
	case d.IsExponential() || mean == 0:
		return nil
	case d.IsConstant():
		return func(s complex128) complex128 { return cmplx.Exp(-s * mean) }
	case name == "erlang" || name == "gamma":
		return func(s complex128) complex128 { return cmplx.Pow(1+s*mean*scv, -1/scv) }
	}
	var times, weights []float64
	for logOdds := -10.0; logOdds <= 17; logOdds += 0.25 {
		p := 1 / (1 + math.Exp(-logOdds))
		times, weights = append(times, d.Quantile(p)), append(weights, p*(1-p))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	exact := theory.Transform(d)
	return func(s complex128) (sum complex128) {
		if imag(s) == 0 {
			value, _ := exact(real(s))
			return complex(value, 0)
		}
		for i := 0; i < len(times) && real(s)*times[i] < 40; i++ {
			sum += cmplx.Rect(weights[i]*math.Exp(-real(s)*times[i]), -imag(s)*times[i])
		}
		return sum
	}
}

func (p Params) solve(ctx context.Context, method solver.Method, q model.Query) (_ model.Solution, err error) {
	const steps = 1000
	progress, dispatch := func(done float64) { q.Progress(string(method), int64(steps*done), steps) }, p.Dispatch.Mean()
	var s solver.Solution
	if p.closed() {
		s, err = solver.SolveClosed(ctx, solver.Closed{Box: p.solvable(), Population: p.CPUs}, method, progress)
	} else {
		open := solver.Open{Box: p.solvable(), CPUs: p.CPUs, ArrivalRate: p.ArrivalRate, Dispatch: dispatch}
		s, err = solver.SolveOpen(ctx, open, method, progress)
	}
	runs := 1 / s.SuccessProbability
	m := map[string]float64{
		"response_time": s.ResponseTime, "throughput": s.Throughput, "jobs": s.InBox + s.Waiting + s.Throughput*dispatch,
		"success_probability": s.SuccessProbability, "runs_per_transaction": runs,
		"validator_utilization": s.ValidatorUtilization, "conflict_probability": p.Conflict,
	}
	if !p.closed() {
		m["utilization"], m["capacity"] = s.InBox/float64(p.CPUs), s.Capacity
	}
	// The wait is what Wald's identity leaves of the response time. As a small
	// difference it would be mostly error: an approximation's, or the solver's own.
	wait := s.ResponseTime - dispatch - runs*(p.Execute.Mean()+p.Validate.Mean()) - p.Commit.Mean()
	if method == solver.Exact && wait > 1e-5*s.ResponseTime {
		m["wait_time"], m["queue_length"] = wait, wait*s.Throughput
	}
	if s.Tail != nil {
		theory.AddTime(m, "response_time", queue.Time{Mean: s.ResponseTime, M2: math.NaN(), Tail: s.Tail})
		if q.Deadline > 0 {
			m["deadline_miss"] = s.Tail(q.Deadline)
		}
	}
	return model.Solution{Metrics: m, Tail: s.Tail}, err
}
