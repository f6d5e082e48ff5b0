package occ

import (
	"cmp"
	"context"
)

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
		s.Tail = system.boxTime([]run{system.runAmong(closed[:system.Population-1])}, []float64{1}).tail
	}
	return s, nil
}

var chains = map[Method]func(ctx context.Context, b Box, k int, progress Progress) (Solution, error){
	Exact: exact, Method1: method1, Method3: method3,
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
