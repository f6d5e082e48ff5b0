// Package solve gives a compiled network to the analytic solvers, and names what they find.
package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// freeStates is the largest chain that is built unasked when there is an approximation: about a second's work.
const freeStates = 50_000

// A solver computes a method's figures.
type solver = func(context.Context, model.Query) (model.Solution, error)

// Methods returns the analytic methods. Each that does not cover the network says why.
func Methods(g *compile.Graph) []model.Method {
	r := newRouting(g)
	exact := model.Method{Name: "exact", Kind: model.Exact, Unfit: r.unfit}
	markov := model.Method{Name: "markov", Kind: model.Exact, Unfit: r.unfit}
	linearizer := model.Method{Name: "linearizer", Kind: model.Approximation, Unfit: r.unfit, Solve: r.solver(r.Linearizer)}
	qna := model.Method{Name: "qna", Kind: model.Approximation, Unfit: r.unfit, Solve: r.solver(r.QNA)}
	markov.Solve = func(ctx context.Context, ask model.Query) (model.Solution, error) {
		return r.named(r.Markov(ctx, ask.Progress))
	}

	// A formula for one station or one step knows more than a product form, so it comes first.
	var noFormula string
	if !g.Varies && !g.Rebalances {
		exact.Solve, noFormula = r.formula()
	}
	switch {
	case exact.Solve != nil:
		exact.Unfit = ""
	case r.unfit == "":
		exact.Solve, exact.Unfit = r.solver(r.BCMP), theory.Unfit(r.ProductForm())
	}
	if exact.Unfit != "" {
		exact.Unfit = cmp.Or(noFormula, exact.Unfit)
	}
	if r.unfit != "" {
		return []model.Method{exact, markov, linearizer, qna}
	}

	answered := exact.Unfit == "" && (g.Population == 0 || !errors.Is(r.Size(), analytic.ErrTooLarge))
	markov.Unfit, markov.NamedOnly = theory.Unfit(r.Markovian()), answered
	linearizer.Unfit, linearizer.NamedOnly = theory.Unfit(r.Linearizable()), answered
	qna.Unfit = theory.Unfit(r.Decomposable())
	if slices.ContainsFunc(g.Classes, func(c *compile.Class) bool { return c.Open() && c.Interarrival.IsCorrelated() }) {
		qna.Unfit = theory.NeedsRenewal
	}
	if markov.Unfit == "" && !answered {
		switch states := r.States(network.MaxStates); {
		case states > network.MaxStates:
			markov.Unfit = fmt.Sprintf("its chain has more than the limit of %d states", network.MaxStates)
		case states > freeStates && (linearizer.Unfit == "" || qna.Unfit == ""):
			markov.Costly = fmt.Sprintf("its chain has about %.0f states or more", states)
		}
	}
	methods := []model.Method{exact, markov, linearizer, qna}
	if Plain(g) && g.Classes[0].Closed() {
		methods = append(methods, r.lowerBound(exact.Unfit == ""))
	}
	return methods
}

func (r *routing) solver(solve func(context.Context) (network.Solution, error)) solver {
	return func(ctx context.Context, _ model.Query) (model.Solution, error) { return r.named(solve(ctx)) }
}

// lowerBound returns the asymptotic bound of a plain closed network.
func (r *routing) lowerBound(needless bool) model.Method {
	bound := model.Method{Name: "lower-bound", Kind: model.Bound, Lower: true}
	bound.Solve = func(context.Context, model.Query) (model.Solution, error) {
		cycle, err := r.LeastCycleTime()
		return model.Solution{Metrics: map[string]float64{"response_time": cycle - r.Classes[0].Think.Mean}}, err
	}
	if needless {
		bound.Unfit = "adds nothing to an exact answer"
	}
	return bound
}

// Plain reports whether the network has one class, which only follows routes, and stations with
// no more than servers, a discipline, and in an open network a limit that drops.
func Plain(g *compile.Graph) bool {
	_, byEntry := g.Entry(0)
	return len(g.Classes) == 1 && byEntry && !g.Varies && g.Classes[0].Batch.Single() &&
		!slices.ContainsFunc(g.Stations, func(s *compile.Station) bool {
			return !ordinary(s) || s.Impatient || s.Blocks() || s.Breaks() || s.Copies > 1 || s.Limit > 0 && g.Classes[0].Closed()
		})
}

// ordinary reports whether a station has none of a speed, batches, an order and weights.
func ordinary(s *compile.Station) bool {
	return !s.HasSpeed() && s.Batch.Max == 0 && s.OrderOf == nil && s.Shares == nil
}

// AllowForLosses lowers the loads behind limits to their estimates, where there are any.
// An estimate is no proof of overload, unless its times are exponential and it is far above 1.
func AllowForLosses(g *compile.Graph) {
	if !Plain(g) || !g.Classes[0].CanFail {
		return
	}
	loads, err := newRouting(g).Loads(context.Background())
	exponential := g.Classes[0].Interarrival.IsExponential()
	for i, load := range loads {
		g.Stations[i].Load = load
		exponential = exponential && g.Stations[i].Routings[0].Service.IsExponential()
	}
	if g.Overload == nil && errors.Is(err, analytic.ErrUnstable) && exponential && slices.Max(loads) >= network.Doubt {
		g.Overload = err
	}
}

// Stability is proven for clients that leave no work behind, and for one open class
// whose routes each station could serve with none lost. With classes, or with SRPT's
// order by size, loads below 1 are no proof.
func Stability(g *compile.Graph) (proven bool, err error) {
	if !g.AnyOpen {
		return !g.LeavesWork, nil
	}
	proven = Plain(g)
	for i, s := range g.Stations {
		if s.Limit == 0 && (s.Discipline == resource.SRPT || g.Classes[0].Rate*g.Classes[0].Demand.Work[i] >= s.Capacity()) {
			proven = false
		}
	}
	return proven, g.Overload
}
