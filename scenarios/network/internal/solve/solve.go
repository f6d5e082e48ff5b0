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

// A solver fills a sheet with a method's figures.
type solver func(context.Context, *sheet) error

// byStages returns the solver for a method of the whole network.
func byStages(solve func(context.Context) (network.Solution, error)) solver {
	return func(ctx context.Context, s *sheet) error { return s.addStages(solve(ctx)) }
}

// method returns a method. Unless covers is nil, it needs the network to be no more than its routing, and to pass that check.
func (r *routing) method(name string, kind model.Kind, covers func() error, solve solver) model.Method {
	m := model.Method{Name: name, Kind: kind}
	if covers != nil && r.unfit != "" {
		m.Unfit = r.unfit
	} else if covers != nil {
		m.Unfit = theory.Unfit(covers())
	}
	m.Solve = func(ctx context.Context, ask model.Query) (model.Solution, error) {
		s := &sheet{r, ask, model.Solution{Metrics: make(map[string]float64, 6*(len(r.Stages)+len(r.Stations)))}}
		if err := solve(ctx, s); err != nil {
			return model.Solution{}, err
		}
		return s.Solution, nil
	}
	return m
}

// Methods returns the analytic methods. Each that does not cover the network says why.
func Methods(g *compile.Graph) []model.Method {
	r := newRouting(g)
	exact := r.method("exact", model.Exact, r.ProductForm, byStages(r.BCMP))
	if formula, err := r.formula(); formula != nil { // it knows more than a product form
		exact = r.method("exact", model.Exact, nil, formula)
	} else if exact.Unfit != "" {
		exact.Unfit = cmp.Or(theory.Unfit(err), exact.Unfit)
	}
	markov := r.method("markov", model.Exact, r.Markovian, func(ctx context.Context, s *sheet) error {
		return s.addStages(r.Markov(ctx, s.Progress))
	})
	linearizer := r.method("linearizer", model.Approximation, r.Linearizable, byStages(r.Linearizer))
	qna := r.method("qna", model.Approximation, r.Decomposable, byStages(r.QNA))
	if r.unfit != "" {
		return append([]model.Method{exact, markov, linearizer, qna}, r.collapse()...)
	}

	answered := exact.Unfit == "" && (g.Population == 0 || !errors.Is(r.Size(), analytic.ErrTooLarge))
	markov.NamedOnly, linearizer.NamedOnly = answered, answered
	if g.Bursty {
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
	if !Plain(g) || g.AnyOpen {
		return []model.Method{exact, markov, linearizer, qna}
	}
	bound := r.method("lower-bound", model.Bound, nil, func(_ context.Context, s *sheet) error {
		s.Metrics["response_time"] = float64(g.Population)/g.Classes[0].Rate - g.Classes[0].Think.Mean()
		return nil
	})
	if bound.Lower = true; exact.Unfit == "" {
		bound.Unfit = "adds nothing to an exact answer"
	}
	return []model.Method{exact, markov, linearizer, qna, bound}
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
