package occ

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

var chains = map[Method]func(ctx context.Context, b Box, k int, progress Progress) (Solution, error){
	Exact: exact, Method1: method1, Method3: method3,
}

// SolveClosed solves the closed system.
//
// Method II oscillates at large populations. From the first population at which
// it does, the error wraps analytic.ErrNotApplicable.
func SolveClosed(ctx context.Context, system Closed, method Method, progress Progress) (Solution, error) {
	if err := cmp.Or(checkSize(method, system.Population, "transactions", MaxExactClosed), system.check(method)); err != nil {
		return Solution{}, err
	}
	progress = progress.part(0, 1)
	if method.IsChain() {
		return chains[method](ctx, system.Box, system.Population, progress)
	}
	closed, err := method2(ctx, system.Box, system.Population, method == Method2Basic, progress)
	if err != nil {
		return Solution{}, err
	}
	s := closed[system.Population-1]
	if method == Method2 {
		s.Tail = system.boxTime([]run{system.runAmong(closed[:system.Population-1])}, []float64{1}).tail()
	}
	return s, nil
}

// closedSolution derives the rest from the validator's utilisation and the share
// of validations that succeed.
func (b Box) closedSolution(k int, busy, success float64) Solution {
	busy, success = min(busy, 1), min(success, 1) // against rounding
	throughput := busy * success / b.Validate
	return Solution{
		ResponseTime:         float64(k) / throughput,
		Throughput:           throughput,
		SuccessProbability:   success,
		ValidatorUtilization: busy,
		InBox:                float64(k),
	}
}

// SolveOpen solves the open system. The approximations go through the paper's
// aggregation, which takes the box with j transactions present to act as the closed system of j.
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
	rate, capacity, bottleneck := system.ArrivalRate, full.Throughput, fmt.Sprintf("%d CPUs, by %s", system.CPUs, method)
	if system.Dispatch*capacity > 1 {
		capacity, bottleneck = 1/system.Dispatch, "the dispatcher"
	}
	// Nearer than this, the queue's length is all rounding error.
	if rate >= capacity*(1-1e-12) {
		return Solution{Capacity: capacity}, analytic.Overloaded("the arrival rate %.7g is not below the capacity %.6g of %s",
			analytic.Rate(rate), analytic.Rate(capacity), bottleneck)
	}
	given, err := system.levels(ctx, method, full, progress.part(0.1, 1))
	if err != nil {
		return Solution{}, err
	}
	s := system.birthDeath(given)
	// The dispatcher is an M/M/1 queue, so by Burke's theorem it passes the Poisson stream on unchanged.
	load := rate * system.Dispatch
	s.Waiting += load * load / (1 - load)
	s.ResponseTime = system.Dispatch + (s.Waiting+s.InBox)/rate
	s.SuccessProbability = min(1, rate*system.Validate/s.ValidatorUtilization)
	s.Throughput, s.Capacity = rate, capacity
	if method == Method2 {
		s.Tail = system.responseTime(given).tail()
	}
	return s, nil
}

// levels returns what the box does with 1, 2, … transactions present, given the closed system of N.
func (o Open) levels(ctx context.Context, method Method, full Solution, progress Progress) (given []Solution, err error) {
	if method == Exact {
		return o.exactLevels(ctx, 1-o.ArrivalRate/full.Throughput, progress)
	}
	if !method.IsChain() {
		return method2(ctx, o.Box, o.CPUs, method == Method2Basic, progress)
	}
	done := func(k int) float64 { return math.Pow(float64(k)/float64(o.CPUs-1), 5) } // as the chains grow
	given = make([]Solution, o.CPUs-1)
	for k := 1; k < o.CPUs && err == nil; k++ {
		given[k-1], err = chains[method](ctx, o.Box, k, progress.part(done(k-1), done(k)))
	}
	return append(given, full), err
}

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

// birthDeath averages the numbers that wait for a CPU, hold one, and validate, over the number [Open.present].
func (o Open) birthDeath(given []Solution) (sum Solution) {
	chances := o.present(given)[1:]
	for i, box := range given {
		sum.Waiting += chances[i] * (float64(i+1) - box.InBox)
		sum.InBox += chances[i] * box.InBox
		sum.ValidatorUtilization = min(1, sum.ValidatorUtilization+chances[i]*box.ValidatorUtilization)
	}
	last := len(given) - 1
	sum.Waiting += chances[last] * o.ArrivalRate / (given[last].Throughput - o.ArrivalRate)
	return sum
}
