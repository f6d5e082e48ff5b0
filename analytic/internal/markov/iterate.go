package markov

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// damping is the share of its old value that a state keeps in the sweeps of an aggregation. Plain
	// Gauss-Seidel can cycle for ever on a periodic chain; this cannot.
	damping = 0.05
	// cycle is the number of steps between extrapolations.
	cycle = 8
	// roundoff is a change in one step that is all rounding error.
	roundoff = 1e-14
	// floor is the least weight of a state during iteration. It leaves every state a way
	// out, and keeps products clear of subnormal numbers, which are slow.
	floor = 1e-120
	// tiny is where probabilities are cut to 0.
	tiny = 1e-280
)

func (c *Chain) sweepWork() float64 { return sweepCost * float64(len(c.from)+4*c.States()) }

// sweep makes one Gauss-Seidel pass over x from one end, in which a state keeps a share of its value, and normalises x.
func (c *Chain) sweep(x []float64, first, direction int, keep float64) {
	for j := first; j >= 0 && j < len(x); j += direction {
		if c.exit[j] == 0 {
			continue
		}
		// Only one product and one sum wait for the inflow, which waits for the state before.
		if x[j] = (keep*x[j] + floor) + (1-keep)/c.exit[j]*c.inflow(j, x); x[j] > 1e100 {
			floats.Scale(1/x[j], x)
		}
	}
	floats.Scale(1/floats.Sum(x), x)
}

// iterate improves a guess until it is the stationary law, and refuses if that takes more than some work.
//
// Sweeps, and balances along any axes, are cheapest while they gain quickly. But a slow mode hardly
// changes in those, however wrong it is, so only an [aggregation] by the flows may accept the result.
// Even then a small change is not a small error: with contraction ρ a step, the error is the change
// over 1 − ρ, and the rule uses the slowest contraction seen.
func (c *Chain) iterate(ctx context.Context, opt Options, work float64) ([]float64, error) {
	const (
		longestStride   = 16   // in sweeps
		quickGain       = 4    // the least factor by which a round of them should cut the change
		aggregationCost = 16   // of a cycle, in sweeps
		fresh           = 1e-6 // the first step of an aggregation that was made for nearly the right law
	)
	it := &iteration{x: c.guess(opt.Start), steps: mat.NewDense(cycle, c.States(), nil), progress: opt.Progress}
	var axes []*aggregation
	for _, places := range opt.Axes {
		axes = append(axes, newAggregation(c, places, int(slices.Max(places))+1, it.x))
	}
	// Longer strides spread the slow modes apart, so that few of them describe the error and extrapolation removes it.
	enough, sweeps := max(roundoff, opt.Tolerance/300), 1+len(axes)
	for stride, previous := 1.0, math.Inf(1); stride <= longestStride && previous > enough && work > 0; {
		change, _, err := it.round(enough*stride, func() (err error) {
			for range int(stride) {
				for _, a := range axes {
					err = cmp.Or(err, a.relax(ctx, it.x))
				}
				for range sweeps { // undamped, since damping would stop all but a trace of the mass on a path of hundreds of states
					c.sweep(it.x, 0, 1, 0)
				}
			}
			work -= stride * float64(sweeps+relaxCost*len(axes)) * c.sweepWork()
			return cmp.Or(err, analytic.Spend(ctx, stride*float64(sweeps)*c.sweepWork()))
		})
		if err != nil {
			return nil, err
		}
		if change /= stride; change > previous/quickGain {
			stride *= 2
		}
		previous = change
	}
	for gap := 0.1; work > 0; work -= aggregationCost * cycle * c.sweepWork() {
		enough, lumped := max(roundoff, opt.Tolerance*gap), c.aggregate(it.x)
		change, contraction, err := it.round(enough, func() error { return lumped.relax(ctx, it.x) })
		if err != nil {
			return nil, err
		}
		if change <= enough && floats.Norm(it.steps.RawRowView(0), 1) < fresh {
			// The tolerance says little of a state that is rare because it is quickly left. These give it its digits.
			c.sweep(it.x, len(it.x)-1, -1, 0)
			c.sweep(it.x, 0, 1, 0)
			opt.Progress(1)
			flush(it.x, 1e30*floor) // what may be the floor alone
			return it.x, nil
		}
		if contraction < 1 && change > 100*roundoff {
			gap = min(gap, 1-contraction)
		}
	}
	return nil, analytic.NotApplicable("the chain of %d states mixes too slowly for its iteration to converge", c.States())
}

// An iteration is the state of [Chain.iterate].
type iteration struct {
	x        []float64
	steps    *mat.Dense // the differences that led to x
	done     float64    // the share of the work
	progress func(float64)
}

// round relaxes x until a step changes it little enough, or else extrapolates from a cycle of them.
// It returns the last change, and its ratio to the one before.
func (it *iteration) round(enough float64, relax func() error) (change, contraction float64, err error) {
	for k := range cycle {
		step, before := it.steps.RawRowView(k), change
		copy(step, it.x)
		err = relax()
		change = floats.Norm(floats.SubTo(step, it.x, step), 1)
		if contraction = change / before; change <= enough || err != nil {
			return change, contraction, err
		}
	}
	extrapolate(it.x, it.steps)
	it.done = max(it.done, min(0.99, math.Log(change)/math.Log(enough)))
	it.progress(it.done)
	return change, contraction, nil
}

// guess returns a law to start from, in which every state has some weight.
func (c *Chain) guess(start []float64) []float64 {
	x := slices.Repeat([]float64{1 / float64(c.States())}, c.States())
	if len(start) == len(x) && floats.Sum(start) > 0 {
		floats.Scale(1e-30, x)
		floats.AddScaled(x, 1/floats.Sum(start), start)
	}
	return x
}

// extrapolate moves x to the affine combination of the last iterates whose own
// step would be shortest. The rows of steps are the differences that led to x.
func extrapolate(x []float64, steps *mat.Dense) {
	gram, scale := mat.NewSymDense(cycle, nil), make([]float64, cycle)
	for i := range cycle {
		row := steps.RawRowView(i)
		scale[i] = 1 / math.Sqrt(floats.Dot(row, row))
		for j := range i {
			gram.SetSym(j, i, floats.Dot(row, steps.RawRowView(j))*scale[i]*scale[j])
		}
		gram.SetSym(i, i, 1+1e-12)
	}
	var chol mat.Cholesky
	weights := make([]float64, cycle)
	if !chol.Factorize(gram) || chol.SolveVecTo(mat.NewVecDense(cycle, weights), mat.NewVecDense(cycle, scale)) != nil {
		return
	}
	floats.Mul(weights, scale)
	total, earlier := floats.Sum(weights), 0.0
	if !(total > 0 && total <= math.MaxFloat64) {
		return
	}
	for k := 1; k < cycle; k++ {
		earlier += weights[k-1] / total
		floats.AddScaled(x, -earlier, steps.RawRowView(k))
	}
	for j := range x {
		x[j] = max(math.Abs(x[j]), floor)
	}
	floats.Scale(1/floats.Sum(x), x)
}
