package occ

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// A level is the law of the box given the number present in it and before it.
type level struct {
	*exactChain
	law        []float64
	departures float64 // the mean rate of departure under law
}

// exactBySweeps solves the same process as exactByMatrices, at a cost that doubles
// with each CPU where that of dense matrices grows eightfold.
//
// Flow across each cut balances, so the levels' probabilities follow from their
// mean departure rates, and only the law within each level is iterated. Those laws
// converge geometrically in the level, at any load, so the top one stands for all
// above it. The depth doubles until the answer stops moving; its error is then
// about the square of the last move.
func (o Open) exactBySweeps(ctx context.Context, progress Progress) (occupancy, error) {
	const firstDepth, maxDepth = 8, 256
	var levels []level
	for k := range o.CPUs + 1 {
		box := newExactChain(o.Box, k)
		l := level{exactChain: box, law: slices.Repeat([]float64{1}, box.size())}
		l.normalise()
		levels = append(levels, l)
	}
	scratch := make([]float64, 1<<o.CPUs)
	previous := math.Inf(1)
	for depth := firstDepth; depth <= maxDepth; depth *= 2 {
		for top := levels[len(levels)-1]; len(levels) <= o.CPUs+depth; {
			levels = append(levels, level{top.exactChain, slices.Clone(top.law), top.departures})
		}
		// Work grows with the depth, and most systems stop at 32 or 64.
		share := func(depth int) float64 { return 1 - math.Exp(-float64(depth-firstDepth/2)/16) }
		opt := markov.Options{Tolerance: tolerance / 10, Progress: progress.part(share(depth/2), share(depth))}
		states := len(levels) * len(levels[len(levels)-1].law)
		if err := settle(ctx, opt, states, func(keep float64) float64 { return o.sweepLevels(levels, scratch, keep) }); err != nil {
			return occupancy{}, err
		}
		given := make([]Solution, len(levels)-1)
		for j, l := range levels[1:] {
			busy, _ := l.validator(l.law)
			given[j] = Solution{Throughput: l.departures / o.Execute, ValidatorUtilization: busy, InBox: float64(l.k)}
		}
		sum := o.birthDeath(given)
		present := sum.waiting + sum.inside
		// Near the capacity the queue magnifies the iteration's error by 1/(1 − load).
		slack := 1 - o.ArrivalRate/given[len(given)-1].Throughput
		if slack > 0 && math.Abs(present-previous) < (1e-6+min(1e-3, tolerance/slack))*present {
			progress(1)
			return sum, nil
		}
		previous = present
	}
	return occupancy{}, fmt.Errorf("%w: the exact queue did not settle; the load is too near the capacity",
		analytic.ErrNotApplicable)
}

// sweepLevels sweeps each level once, and returns the mean relative change.
func (o Open) sweepLevels(levels []level, scratch []float64, keep float64) (change float64) {
	arrivalRate := o.ArrivalRate * o.Execute
	for j := 1; j < len(levels); j++ {
		below, l, above := levels[j-1], &levels[j], levels[min(j+1, len(levels)-1)]
		// P(j−1)·λ = P(j)·departures(j) gives the neighbours' weights.
		weightAbove := arrivalRate / above.departures
		change += l.sweep(l.law, scratch, keep, arrivalRate, func(inflow []float64, s state) {
			if j <= o.CPUs {
				below.addEntries(inflow, s, l.departures, below.law, s.queued)
			} else {
				floats.AddScaled(inflow, l.departures, below.block(below.law, s.red, s.green, s.queued))
			}
			if j < o.CPUs {
				floats.AddScaled(inflow, weightAbove*above.departureRate(s), above.block(above.law, s.red, s.green, s.queued))
			} else {
				above.addReplacements(inflow, s, above.law, weightAbove)
			}
		})
		l.normalise()
	}
	return change / float64(len(levels)-1)
}

// normalise scales the law to a sum of 1, and renews the departure rate.
func (l *level) normalise() {
	floats.Scale(1/floats.Sum(l.law), l.law)
	l.departures = 0
	for queued := range l.k {
		for executing := range l.k - queued {
			s := state{red: executing, queued: queued}
			l.departures += l.departureRate(s) * floats.Sum(l.law[l.index(s):][:(executing+1)<<queued])
		}
	}
}
