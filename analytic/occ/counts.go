package occ

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// counts are a state of a chain that keeps only numbers of transactions: those that execute, those at
// the validator, and a number from 0 that says how many of them are red. The others commit.
type counts struct{ executing, queued, colours int }

// method1 solves the chain of the red and green transactions that execute (r1, g1) and that are at the
// validator (r2, g2), which serves one picked at random and not the one that has waited longest.
func method1(ctx context.Context, b Box, k int, progress Progress) (Solution, error) {
	// A commit marks the queue, and then those that execute. That takes g1 + g2 transitions where one
	// step takes g1·g2, and leaving the instants between out of the averages gives the same law.
	const marked, halfMarked = 0, 1
	at := func(r1, g1, r2, g2, step int) counts {
		return counts{r1 + g1, r2 + g2, (step*(r2+g2+1)+g2)*(r1+g1+1) + g1}
	}
	colourings := func(executing, queued int) int {
		steps := min(2, k-executing-queued+1) // the transaction that marks is in neither count
		return steps * (queued + 1) * (executing + 1)
	}
	mu, marks := b.rates(), markings(k, b.Conflict)
	return solveCounts(ctx, b, k, progress, colourings, func(s counts, move func(counts, float64)) shares {
		g1, rest := s.colours%(s.executing+1), s.colours/(s.executing+1)
		g2, step := rest%(s.queued+1), rest/(s.queued+1)
		r1, r2 := s.executing-g1, s.queued-g2
		if step == halfMarked {
			for m := range g1 + 1 {
				move(at(r1+m, g1-m, r2, g2, marked), mu.validate*marks[g1][m])
			}
			return shares{}
		}
		move(at(r1-1, g1, r2+1, g2, marked), float64(r1)*mu.execute)
		move(at(r1, g1-1, r2, g2+1, marked), float64(g1)*mu.execute)
		move(at(r1, g1+1, r2, g2, marked), float64(k-s.executing-s.queued)*mu.commit)
		if s.queued == 0 {
			return shares{time: 1}
		}
		success := float64(g2) / float64(s.queued)
		move(at(r1, g1+1, r2-1, g2, marked), mu.validate*(1-success))
		for m := range g2 {
			move(at(r1, g1, r2+m, g2-1-m, halfMarked), mu.validate*success*marks[g2-1][m])
		}
		return shares{1, 1, success}
	})
}

// method3 solves the chain in which a validation fails with the share of red transactions at both stations.
func method3(ctx context.Context, b Box, k int, progress Progress) (Solution, error) {
	colourings := func(executing, queued int) int { return executing + queued + 1 }
	mu, marks := b.rates(), markings(k, b.Conflict)
	return solveCounts(ctx, b, k, progress, colourings, func(s counts, move func(counts, float64)) shares {
		red, green := s.colours, s.executing+s.queued-s.colours
		move(counts{s.executing - 1, s.queued + 1, red}, float64(s.executing)*mu.execute)
		move(counts{s.executing + 1, s.queued, red}, float64(k-s.executing-s.queued)*mu.commit)
		if s.queued == 0 {
			return shares{time: 1}
		}
		success := float64(green) / float64(red+green)
		move(counts{s.executing + 1, s.queued - 1, red - 1}, mu.validate*(1-success))
		for m := range green {
			move(counts{s.executing, s.queued - 1, red + m}, mu.validate*success*marks[green-1][m])
		}
		return shares{1, 1, success}
	})
}

// shares are how much of a state counts as time, as time of the validator, and as its time on runs that commit.
type shares struct{ time, validating, succeeding float64 }

// solveCounts solves the chain whose moves describe gives. One at the rate 0 may lead to no state. The
// states in which all are red are never reached, and keep the numbering regular.
func solveCounts(ctx context.Context, b Box, k int, progress Progress,
	colourings func(executing, queued int) int, describe func(s counts, move func(to counts, rate float64)) shares,
) (Solution, error) {
	// Most flow runs forwards in this order, within which the colours count down.
	var last [MaxMethod1 + 1][MaxMethod1 + 1]int
	states := 0
	for queued := range k + 1 {
		for executing := range k - queued + 1 {
			states += colourings(executing, queued)
			last[executing][queued] = states - 1
		}
	}
	number := func(s counts) int { return last[s.executing][s.queued] - s.colours }
	var chain markov.Builder
	var from counts
	each, move := make([]shares, states), func(to counts, rate float64) {
		if rate > 0 {
			chain.Add(number(from), number(to), rate)
		}
	}
	for from.queued = 0; from.queued <= k && ctx.Err() == nil; from.queued++ {
		for from.executing = range k - from.queued + 1 {
			for from.colours = range colourings(from.executing, from.queued) {
				each[number(from)] = describe(from, move)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	law, err := chain.Stationary(ctx, markov.Options{Tolerance: tolerance, Progress: progress})
	var sum shares
	for i, p := range law {
		sum = shares{sum.time + p*each[i].time, sum.validating + p*each[i].validating, sum.succeeding + p*each[i].succeeding}
	}
	return b.closedSolution(k, sum.validating/sum.time, sum.succeeding/sum.validating), err
}
