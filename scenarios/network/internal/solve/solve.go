// Package solve gives a compiled network to the analytic solvers, and names what they find.
package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/multiclass"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
)

// freeStates is the largest chain that is built unasked when there is an approximation: about a second's work.
const freeStates = 50_000

// A solver computes a method's figures.
type solver = func(context.Context, model.Query) (model.Solution, error)

// A layout is a compiled network, as this package reads it.
type layout struct{ *compile.Graph }

// Methods returns the analytic methods. Each that does not cover the network says why.
func Methods(g *compile.Graph) []model.Method {
	n := &layout{g}
	exact := model.Method{Name: "exact", Kind: model.Exact}
	markov := model.Method{Name: "markov", Kind: model.Exact}
	linearizer := model.Method{Name: "linearizer", Kind: model.Approximation}
	qna := model.Method{Name: "qna", Kind: model.Approximation}

	if n.Policy != "" {
		unfit := "does not cover " + n.Policy
		exact.Unfit, markov.Unfit, linearizer.Unfit, qna.Unfit = unfit, unfit, unfit, unfit
		return []model.Method{exact, markov, linearizer, qna}
	}
	r, unfit := n.asRouting()
	if n.Rebalances && unfit == "" {
		unfit = "does not cover two steps in a row to a station that has copies"
	}
	if n.Varies {
		unfit = varying.Unfit
	}
	if unfit != "" {
		exact.Unfit, markov.Unfit, linearizer.Unfit, qna.Unfit = unfit, unfit, unfit, unfit
		if solve, why, known := n.stepFormula(); known && !n.Varies && !n.Rebalances {
			exact.Solve, exact.Unfit = solve, why
		}
		return []model.Method{exact, markov, linearizer, qna}
	}

	exact.Solve, exact.Unfit = r.exact()
	answered := exact.Unfit == "" && r.Size() == nil

	markov.Unfit, markov.NamedOnly = reason(r.Markovian()), answered
	markov.Solve = func(ctx context.Context, ask model.Query) (model.Solution, error) {
		return r.named(r.Markov(ctx, ask.Progress))
	}
	linearizer.Solve, linearizer.Unfit, linearizer.NamedOnly = r.solver(r.Linearizer), reason(r.Linearizable()), answered
	qna.Solve, qna.Unfit = r.solver(r.QNA), cmp.Or(n.bursts(), reason(r.Decomposable()))
	if markov.Unfit == "" && !answered {
		switch states := r.States(multiclass.MaxStates); {
		case states > multiclass.MaxStates:
			markov.Unfit = fmt.Sprintf("its chain has more than the limit of %d states", multiclass.MaxStates)
		case states > freeStates && (linearizer.Unfit == "" || qna.Unfit == ""):
			markov.Costly = fmt.Sprintf("its chain has about %.0f states or more", states)
		}
	}

	methods := []model.Method{exact, markov, linearizer, qna}
	if Plain(g) && n.Classes[0].Closed() {
		methods = append(methods, n.lowerBound(exact.Unfit == ""))
	}
	return methods
}

// reason returns why a solver's error says that it does not apply, or "" for no error.
func reason(err error) string {
	if err == nil {
		return ""
	}
	for _, kind := range []error{analytic.ErrNotApplicable, analytic.ErrTooLarge, analytic.ErrInput} {
		if errors.Is(err, kind) {
			return strings.TrimPrefix(err.Error(), kind.Error()+": ")
		}
	}
	return err.Error()
}

// bursts says why a method that needs independent times between arrivals is unfit, if it is.
func (n *layout) bursts() string {
	if slices.ContainsFunc(n.Classes, func(c *compile.Class) bool { return c.Open() && c.Interarrival.IsCorrelated() }) {
		return theory.NeedsRenewal
	}
	return ""
}

// exact prefers the theory of a single queue, which knows more, to a product form.
func (r *routing) exact() (solve solver, unfit string) {
	solve, unfit = r.oneQueue()
	if solve != nil {
		return solve, ""
	}
	if why := reason(r.ProductForm()); why != "" {
		return nil, cmp.Or(unfit, why)
	}
	return r.solver(r.BCMP), ""
}

func (r *routing) solver(solve func(context.Context) (multiclass.Solution, error)) solver {
	return func(ctx context.Context, _ model.Query) (model.Solution, error) { return r.named(solve(ctx)) }
}

// lowerBound returns the asymptotic bound of a plain closed network.
func (n *layout) lowerBound(needless bool) model.Method {
	bound := model.Method{Name: "lower-bound", Kind: model.Bound, Lower: true}
	bound.Solve = func(context.Context, model.Query) (model.Solution, error) {
		entry, _ := n.Entry(0)
		class := n.Classes[0]
		closed := network.Closed{Population: class.Population, Think: class.Think.Mean(), Entry: entry, Stations: n.plainStations()}
		least, err := closed.LeastResponseTime()
		return model.Solution{Metrics: map[string]float64{"response_time": least}}, err
	}
	if needless {
		bound.Unfit = "adds nothing to an exact answer"
	}
	return bound
}
