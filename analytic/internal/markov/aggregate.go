package markov

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// strong is the least share of a state's largest inflow along which it may be paired.
	strong = 0.25
	// directCost is the most work for each transition at which a lumped chain is eliminated.
	directCost = 64
	// relaxCost is the work of one level of a cycle, in sweeps.
	relaxCost = 3
	// none stands for no state, group or transition.
	none = -1
)

// An aggregation lumps the states of a chain into fewer, and those again, until few enough
// are left to eliminate. This is the multilevel method of Horton and Leutenegger.
//
// A sweep moves mass only between neighbours, and only at the pace of the fastest rates.
// States are lumped where much flow joins them, so whatever is slow (a long queue, a rare
// event, a pass between two regimes) is a quick move in one of the lumped chains.
type aggregation struct {
	fine, coarse *Chain
	group        []int32   // of each fine state
	link         []int32   // of each fine transition: the coarse one that it is part of, or none within a group
	mass, law    []float64 // of the groups, before and after the coarse chain is solved
	next         *aggregation
}

// aggregate groups the states of c by their flows under x, about four to a group.
func (c *Chain) aggregate(x []float64) *aggregation {
	group, within := c.pair(x, make([]float64, len(x)))
	pairs := newAggregation(c, group, len(within), x)
	pairOfPairs, within := pairs.coarse.pair(pairs.mass, within)
	a := newAggregation(pairs.coarse, pairOfPairs, len(within), pairs.mass)
	a.fine, a.group, a.link = c, compose(pairs.group, a.group), compose(pairs.link, a.link)
	if len(within) < c.States() && a.coarse.band().work > directCost*float64(len(a.coarse.from)) {
		a.next = a.coarse.aggregate(a.mass)
	}
	return a
}

// compose overwrites each index of first with what second holds there.
func compose(first, second []int32) []int32 {
	for i, index := range first {
		if index != none {
			first[i] = second[index]
		}
	}
	return first
}

// pair puts each state with a free one that feeds it strongly or, failing that, in the group
// of the one that feeds it most. It also returns the largest flow within each group.
//
// A state that is itself a group, with far more flow inside it than into it, stays alone. No
// sweep has yet moved it as a whole, and none would if it were lumped further.
func (c *Chain) pair(x, inside []float64) (group []int32, within []float64) {
	group = slices.Repeat([]int32{none}, c.States())
	for j := range group {
		if group[j] != none {
			continue
		}
		var most, mostFree float64
		feeder, freeFeeder := int32(j), int32(j)
		from, rate := c.into(j)
		for k, i := range from {
			flow := x[i] * rate[k]
			if flow > most {
				most, feeder = flow, i
			}
			if flow > mostFree && group[i] == none {
				mostFree, freeFeeder = flow, i
			}
		}
		switch {
		case most == 0 && j > 0: // nothing leads here, so it has no mass and would never find a pair
			group[j] = group[j-1]
		case most < strong*inside[j]:
			group[j], within = int32(len(within)), append(within, inside[j])
		case mostFree < strong*most:
			group[j] = group[feeder]
			within[group[j]] = max(within[group[j]], most)
		default:
			group[j], group[freeFeeder] = int32(len(within)), int32(len(within))
			within = append(within, mostFree)
		}
	}
	return group, within
}

func newAggregation(c *Chain, group []int32, groups int, x []float64) *aggregation {
	start, from, link := make([]int, groups+1), make([]int32, 0, len(c.from)/2), slices.Repeat([]int32{none}, len(c.from))
	first, next := slices.Repeat([]int32{none}, groups), make([]int32, len(group)) // a list of each group's states
	for i, g := range slices.Backward(group) {
		first[g], next[i] = int32(i), first[g]
	}
	latest := slices.Repeat([]int32{none}, groups) // of the coarse transitions out of each group
	for g := range int32(groups) {
		for j := first[g]; j != none; j = next[j] {
			for k := c.start[j]; k < c.start[j+1]; k++ {
				if feeder := group[c.from[k]]; feeder != g {
					if int(latest[feeder]) < start[g] {
						latest[feeder], from = int32(len(from)), append(from, feeder)
					}
					link[k] = latest[feeder]
				}
			}
		}
		start[g+1] = len(from)
	}
	coarse := &Chain{start: start, from: from, rate: make([]float64, len(from)), exit: make([]float64, groups)}
	a := &aggregation{fine: c, coarse: coarse, group: group, link: link, mass: make([]float64, groups), law: make([]float64, groups)}
	a.lump(x)
	return a
}

// lump sets the rates between the groups, taking the law within each from x.
func (a *aggregation) lump(x []float64) {
	clear(a.mass)
	clear(a.coarse.exit)
	clear(a.coarse.rate)
	for i, g := range a.group {
		a.mass[g] += x[i]
	}
	for k, link := range a.link {
		if link != none {
			a.coarse.rate[link] += x[a.fine.from[k]] * a.fine.rate[k]
		}
	}
	for k, feeder := range a.coarse.from {
		a.coarse.rate[k] /= a.mass[feeder]
		a.coarse.exit[feeder] += a.coarse.rate[k]
	}
}

// relax improves x by one W-cycle: it rescales each group so that the flows between groups
// balance, and smooths the steps that this leaves.
func (a *aggregation) relax(ctx context.Context, x []float64) (err error) {
	if err := analytic.Spend(ctx, relaxCost*a.fine.sweepWork()); err != nil {
		return err
	}
	a.fine.sweep(x, len(x)-1, -1, damping)
	a.lump(x)
	if a.next == nil {
		a.law, err = a.coarse.band().solve(ctx, func(float64) {})
	} else {
		copy(a.law, a.mass)
		if err = a.next.relax(ctx, a.law); err == nil && 2*len(a.coarse.from) < len(a.fine.from) {
			err = a.next.relax(ctx, a.law)
		}
	}
	if err != nil {
		return err
	}
	for i, g := range a.group {
		x[i] = max(x[i]/a.mass[g]*a.law[g], floor)
	}
	a.fine.sweep(x, 0, 1, damping)
	return nil
}
