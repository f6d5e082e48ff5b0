package markov

import (
	"cmp"
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Options tune [Chain.Stationary]. The zero value suits most chains.
type Options struct {
	// Tolerance bounds the estimated sum of absolute errors; 0 means 1e-11.
	Tolerance float64
	// Start is a guess at the answer, in any scale; nil means uniform.
	Start []float64
	// Axes, for a chain on a lattice, each give every state's place in one direction, from 0 and without
	// gaps. They let iteration cross the lattice in one step, however slow the drift along it.
	Axes [][]int32
	// Progress, if not nil, is told now and then the share of the work done.
	Progress func(done float64)
}

// Work is counted in multiply-adds of a dense loop.
const (
	cheapWork     = 2e8  // below this, eliminate without trying to iterate
	maxDirectWork = 4e11 // above this, never eliminate
	maxDirectSize = 2e8  // numbers that an elimination may store
	maxSweepWork  = 1e12 // iteration gives up here
	maxDyingWork  = 5e9  // of [Chain.Dies]
	sweepCost     = 8    // of one transition in a sweep, which reads memory at random
)

// Stationary builds the chain, and returns its stationary law.
func (b *Builder) Stationary(ctx context.Context, opt Options) ([]float64, error) {
	c, err := b.Build()
	if err != nil {
		return nil, err
	}
	return c.Stationary(ctx, opt)
}

// Stationary returns the stationary law. Transient states are allowed, but the
// chain must have just one closed class.
//
// Elimination is exact however stiff the chain, and its cost is known
// beforehand. So iteration gets about as much time, in which it does twice the work
// by our count, and elimination takes over if that runs out. Iteration is quickest
// when most flow runs from lower to higher state numbers.
func (c *Chain) Stationary(ctx context.Context, opt Options) ([]float64, error) {
	root, ok := c.recurrent()
	if !ok {
		return nil, analytic.NotApplicable("the chain has several closed classes, so its long run depends on its start")
	}
	if c.exit[root] == 0 {
		law := make([]float64, c.States())
		law[root] = 1
		return law, nil
	}
	if opt.Tolerance = cmp.Or(opt.Tolerance, 1e-11); opt.Progress == nil {
		opt.Progress = func(float64) {}
	}
	switch direct := c.band(); {
	case direct.work > maxDirectWork || direct.size > maxDirectSize:
		return c.iterate(ctx, opt, maxSweepWork)
	case direct.work > cheapWork:
		if law, err := c.iterate(ctx, opt, 2*direct.work); !errors.Is(err, analytic.ErrNotApplicable) {
			return law, err
		}
		fallthrough
	default:
		return direct.solve(ctx, opt.Progress)
	}
}

// A band is the plan of an elimination in the chain's own order of states.
type band struct {
	*Chain
	below, above int // the longest steps down and up
	work, size   float64
}

func (c *Chain) band() band {
	b := band{Chain: c}
	for j := range c.States() {
		from, _ := c.into(j)
		for _, i := range from {
			b.below, b.above = max(b.below, int(i)-j), max(b.above, j-int(i))
		}
	}
	n := float64(c.States())
	b.work, b.size = n*float64(b.below)*float64(b.above), n*float64(b.below+b.above+1)
	return b
}

// at returns the index of the rate from i to j.
func (b *band) at(i, j int) int { return i*(b.below+b.above) + b.below + j }

// eliminate takes out the states from the last down, until one's pivot is not positive. It returns that state, or
// none, and the band, in which each rate into a state that is gone has been divided by its pivot. A pivot is found
// from the state's row: its rates down to those that are left, and up from itself to those that are gone.
func (b band) eliminate(pivotOf func(state int, down, up []float64) float64) (a []float64, last int) {
	a = make([]float64, int(b.size))
	for j := range b.States() {
		from, rate := b.into(j)
		for k, i := range from {
			a[b.at(int(i), j)] += rate[k]
		}
	}
	for last = b.States() - 1; last >= 0; last-- {
		lo := max(0, last-b.below)
		down := a[b.at(last, lo):b.at(last, last)]
		pivot := pivotOf(last, down, a[b.at(last, last):][:min(b.above+1, b.States()-last)])
		if !(pivot > tiny) {
			break
		}
		for i := max(0, last-b.above); i < last; i++ {
			if into := b.at(i, last); a[into] != 0 {
				a[into] /= pivot
				floats.AddScaled(a[b.at(i, lo):into], a[into], down)
			}
		}
	}
	return a, last
}

// substitute adds to x[j] what the states before it bring, after an elimination.
func (b band) substitute(a, x []float64, j int) {
	for i := max(0, j-b.above); i < j; i++ {
		x[j] += x[i] * a[b.at(i, j)]
	}
}

// solve is the elimination of Grassmann, Taksar and Heyman (GTH). It never
// subtracts, so even tiny probabilities keep their relative accuracy.
func (b band) solve(ctx context.Context, progress func(float64)) ([]float64, error) {
	n := b.States()
	a, root := b.eliminate(func(state int, down, _ []float64) float64 { // stops at the lowest recurrent state
		if state%256 == 0 && state > 0 {
			if progress(1 - float64(state)/float64(n)); analytic.Spend(ctx, 256*b.work/float64(n)) != nil {
				return 0
			}
		}
		return floats.Sum(down)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x := make([]float64, n)
	x[root] = 1
	for j, live := root+1, root; j < n; j++ {
		if b.substitute(a, x, j); x[j] > 1e20 {
			floats.Scale(1/x[j], x[live:j+1])
			for x[live] == 0 {
				live++
			}
		}
	}
	floats.Scale(1/floats.Sum(x), x)
	return x, nil
}

// Dies reports whether a mass dies out that enters states at the chain's rates, and leaves
// each at its rate in exits, which may be more or less than their sum. That is so if an
// elimination meets only positive pivots. It also reports false if the band is too wide
// to find out.
func (c *Chain) Dies(exits []float64) bool {
	b := c.band()
	if b.work > maxDyingWork {
		return false
	}
	_, last := b.eliminate(func(state int, _, up []float64) float64 { return exits[state] - up[0] })
	return last == none
}
