package occ

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// SolveOpen solves the open system. The approximations go through the paper's
// aggregation, and the exact method through a quasi-birth-death process.
//
// The system is stable when arrivals are slower than both the dispatcher and the
// closed box with every CPU in use; fewer CPUs may well do more. Each method judges
// that by its own throughput of the box. When it finds the system overloaded, the
// error wraps analytic.ErrUnstable and the solution holds only the capacity.
func SolveOpen(ctx context.Context, system Open, method Method, progress Progress) (Solution, error) {
	if err := cmp.Or(checkSize(method, system.CPUs, "CPUs", MaxExactOpen), system.check(method)); err != nil {
		return Solution{}, err
	}
	full, err := SolveClosed(ctx, Closed{system.Box, system.CPUs}, method, progress.part(0, 0.1))
	if err != nil {
		return Solution{}, err
	}
	capacity, bottleneck := full.Throughput, fmt.Sprintf("%d CPUs, by %s", system.CPUs, method)
	if system.Dispatch*capacity > 1 {
		capacity, bottleneck = 1/system.Dispatch, "the dispatcher"
	}
	// Nearer than this, the queue's length is all rounding error.
	if system.ArrivalRate >= capacity*(1-1e-12) {
		return Solution{Capacity: capacity}, analytic.Overloaded("the arrival rate %.7g is not below the capacity %.6g of %s",
			analytic.Rate(system.ArrivalRate), analytic.Rate(capacity), bottleneck)
	}

	var box occupancy
	var tail func(float64) float64
	switch {
	case method != Exact:
		closed, err := system.smallerBoxes(ctx, method, progress.part(0.1, 1))
		if err != nil {
			return Solution{}, err
		}
		closed = append(closed, full)
		if box = system.birthDeath(closed); method == Method2 {
			tail = system.responseTime(closed).tail
		}
	case system.CPUs <= maxDense:
		box, err = system.exactByMatrices(ctx)
	default:
		box, err = system.exactBySweeps(ctx, progress.part(0.1, 1))
	}
	if err != nil {
		return Solution{}, err
	}
	// The dispatcher is an M/M/1 queue, so by Burke's theorem it passes the Poisson
	// stream on unchanged.
	load := system.ArrivalRate * system.Dispatch
	waiting := box.waiting + load*load/(1-load)
	return Solution{
		ResponseTime:         system.Dispatch + (waiting+box.inside)/system.ArrivalRate,
		Throughput:           system.ArrivalRate,
		SuccessProbability:   min(1, system.ArrivalRate*system.Validate/box.validating),
		ValidatorUtilization: min(1, box.validating),
		InBox:                box.inside,
		Waiting:              waiting,
		Capacity:             capacity,
		Tail:                 tail,
	}, nil
}

func (o Open) check(method Method) error {
	if !(o.ArrivalRate > 0) || math.IsInf(o.ArrivalRate, 0) {
		return analytic.Invalid("the arrival rate is %g; it must be positive and finite", o.ArrivalRate)
	}
	if !(o.Dispatch >= 0) || math.IsInf(o.Dispatch, 0) {
		return analytic.Invalid("the mean dispatch time is %g; it must be finite, and 0 or more", o.Dispatch)
	}
	if err := o.Box.check(method); err != nil {
		return err
	}
	if o.ArrivalRate*o.Execute < 1e-100 {
		return fmt.Errorf("%w: the arrival rate %g is below the limit of 1e-100 arrivals in one execution time",
			analytic.ErrTooLarge, o.ArrivalRate)
	}
	return nil
}

// occupancy holds the mean numbers that wait for a CPU, hold one, and validate.
type occupancy struct{ waiting, inside, validating float64 }

// present treats the box as one exponential server, given what it does with 1, 2, … n present.
// The last of those holds for all greater numbers too. It returns the chances of 0, 1, … and of n or more.
func (o Open) present(given []Solution) []float64 {
	chances := make([]float64, len(given)+1) // at first the logarithms of their weights
	for i, box := range given {
		chances[i+1] = chances[i] + math.Log(o.ArrivalRate/box.Throughput)
	}
	chances[len(given)] -= math.Log1p(-o.ArrivalRate / given[len(given)-1].Throughput)
	total := floats.LogSumExp(chances)
	for i, weight := range chances {
		chances[i] = math.Exp(weight - total)
	}
	return chances
}

// birthDeath averages over the number [Open.present].
func (o Open) birthDeath(given []Solution) (sum occupancy) {
	chances := o.present(given)[1:]
	for i, box := range given {
		sum.waiting += chances[i] * (float64(i+1) - box.InBox)
		sum.inside += chances[i] * box.InBox
		sum.validating += chances[i] * box.ValidatorUtilization
	}
	last := len(given) - 1
	sum.waiting += chances[last] * o.ArrivalRate / (given[last].Throughput - o.ArrivalRate)
	return sum
}

// smallerBoxes solves the closed system for populations 1 to N−1.
func (o Open) smallerBoxes(ctx context.Context, method Method, progress Progress) (closed []Solution, err error) {
	if !method.IsChain() && o.CPUs > 1 {
		return method2(ctx, o.Box, o.CPUs-1, method == Method2Basic, progress)
	}
	done := func(k int) float64 { return math.Pow(float64(k)/float64(o.CPUs-1), 5) } // as the chains grow
	closed = make([]Solution, o.CPUs-1)
	for k := 1; k < o.CPUs && err == nil; k++ {
		closed[k-1], err = chains[method](ctx, o.Box, k, progress.part(done(k-1), done(k)))
	}
	return closed, err
}
