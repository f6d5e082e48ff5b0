package markov

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Options tune [Chain.Stationary]. The zero value suits most chains.
type Options struct {
	// Tolerance bounds the estimated sum of absolute errors; 0 means 1e-11.
	Tolerance float64
	// Start is a guess at the answer, in any scale; nil means uniform.
	Start []float64
	// Progress, if not nil, is told now and then the share of the work done.
	Progress func(done float64)
}

// Work is counted in multiply-adds of a dense loop.
const (
	cheapWork     = 2e8  // below this, eliminate without trying to iterate
	maxDirectWork = 4e11 // above this, never eliminate
	maxDirectSize = 2e8  // numbers that an elimination may store
	maxSweepWork  = 1e12 // iteration gives up here
	sweepCost     = 8    // of one transition in a sweep, which reads memory at random
)

// Stationary returns the stationary law. Transient states are allowed, but the
// chain must have just one closed class.
//
// Elimination is exact however stiff the chain, and its cost is known
// beforehand. So iteration gets a part of that cost as its budget, and
// elimination takes over if it runs out. Iteration is quickest when most flow
// runs from lower to higher state numbers.
func (c *Chain) Stationary(ctx context.Context, opt Options) ([]float64, error) {
	root, ok := c.recurrent()
	if !ok {
		return nil, fmt.Errorf("%w: the chain has several closed classes, so its long run depends on its start", analytic.ErrNotApplicable)
	}
	if c.exit[root] == 0 {
		law := make([]float64, c.States())
		law[root] = 1
		return law, nil
	}
	if opt.Tolerance == 0 {
		opt.Tolerance = 1e-11
	}
	if opt.Progress == nil {
		opt.Progress = func(float64) {}
	}
	direct := c.band()
	feasible := direct.work <= maxDirectWork && direct.size <= maxDirectSize
	if !feasible || direct.work > cheapWork {
		budget := maxSweepWork
		if feasible {
			budget = direct.work / 2
		}
		law, err := c.iterate(ctx, opt, budget)
		if law != nil || err != nil {
			return law, err
		}
		if !feasible {
			return nil, fmt.Errorf("%w: the chain of %d states mixes too slowly for its iteration to converge",
				analytic.ErrNotApplicable, c.States())
		}
	}
	return direct.solve(ctx, c, opt.Progress)
}
