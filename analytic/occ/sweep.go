package occ

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// sweptLaw finds the stationary law in one vector, without storing the chain. At
// k = 20 that is 70 MB, where the shared solver would need 1.4 GB for the 50 million
// transitions and 0.5 GB to extrapolate, which here saves few sweeps.
func (c *exactChain) sweptLaw(ctx context.Context, opt markov.Options) ([]float64, error) {
	law, scratch := make([]float64, c.size()), make([]float64, 1<<c.k)
	floats.AddConst(1, law)
	replacements := func(inflow []float64, s state) { c.addReplacements(inflow, s, law, 1) }
	err := settle(ctx, opt, len(law), func(keep float64) float64 { return c.sweep(law, scratch, keep, 0, replacements) })
	floats.Scale(1/floats.Sum(law), law)
	return law, err
}

// settle repeats a sweep, which returns its relative change, until the error left
// is within the tolerance.
func settle(ctx context.Context, opt markov.Options, states int, sweep func(keep float64) float64) error {
	const (
		window    = 8      // sweeps over which the contraction is measured
		maxSweeps = 40_000 // ten times what the stiffest chains need
		roundoff  = 1e-14
		stateCost = 100 // of one state in a sweep, in multiply-adds
	)
	var changes []float64
	done := 0.0
	for i := range maxSweeps {
		if err := analytic.Spend(ctx, stateCost*float64(states)); err != nil {
			return err
		}
		// Behind a slow validator the queue's bits just rotate, and the chain is
		// nearly periodic. Damping cures that but slows the rest, so it grows with time.
		change := sweep(min(0.5, float64(i)/4000))
		if changes = append(changes, change); i < window {
			continue
		}
		// With a contraction ρ a sweep, the error left is the change over 1 − ρ.
		contraction := math.Pow(change/changes[i-window], 1.0/window)
		if change < roundoff || change < opt.Tolerance*(1-contraction) {
			opt.Progress(1)
			return nil
		}
		done = max(done, math.Log(change)/math.Log(opt.Tolerance/20))
		opt.Progress(min(done, 0.99))
	}
	return fmt.Errorf("%w: the exact chain did not settle in %d sweeps; simulate instead", analytic.ErrNotApplicable, maxSweeps)
}

// sweep makes one Gauss-Seidel pass, in which a state keeps the given share of its
// old value. outside adds the flow from arrivals and departures. The result is the
// relative change in the flows, which unlike the change in the probabilities does
// not overlook a very fast station.
//
// States that differ only in their queue's bits lie side by side, have one exit
// rate and never feed each other, so each such block is updated at once.
func (c *exactChain) sweep(law, scratch []float64, keep, arrivalRate float64, outside func(inflow []float64, s state)) float64 {
	const floor = 1e-150 // keeps transient states out of slow subnormal arithmetic
	var moved, total float64
	for queued := range c.k + 1 {
		inflow := scratch[:1<<queued]
		for executing := range c.k - queued + 1 {
			for green := range executing + 1 {
				s := state{red: executing - green, green: green, queued: queued}
				clear(inflow)
				c.addExecutions(inflow, s, law)
				c.addValidations(inflow, s, law)
				outside(inflow, s)
				exit := arrivalRate + float64(executing)*c.mu.execute + float64(min(queued, 1))*c.mu.validate + c.departureRate(s)
				block, scale := c.block(law, s.red, s.green, queued), (1-keep)/exit
				for q, flow := range inflow {
					moved += math.Abs(flow - exit*block[q])
					total += flow
					block[q] = keep*block[q] + scale*flow + floor
				}
			}
		}
	}
	return moved / total
}

// block returns the part of law for all the queues of one length, indexed by bits.
func (c *exactChain) block(law []float64, red, green, queued int) []float64 {
	return law[c.index(state{red: red, green: green, queued: queued}):][:1<<queued]
}

// addExecutions adds the flow into the block of s from the ends of executions.
func (c *exactChain) addExecutions(inflow []float64, s state, law []float64) {
	if s.queued == 0 {
		return
	}
	rate := float64(s.red+1) * c.mu.execute
	for q, mass := range c.block(law, s.red+1, s.green, s.queued-1) {
		inflow[q<<1] += rate * mass
	}
	for marked := range s.red + 1 {
		others := s.green + marked
		rate := float64(others+1) * c.mu.execute * c.marks[others][marked]
		for q, mass := range c.block(law, s.red-marked, others+1, s.queued-1) {
			inflow[q<<1|1] += rate * mass
		}
	}
}

// addValidations adds the flow into the block of s from the ends of validations.
func (c *exactChain) addValidations(inflow []float64, s state, law []float64) {
	if s.red+s.green+s.queued < c.k {
		floats.AddScaled(inflow, c.mu.validate, c.block(law, s.red, s.green, s.queued+1)[len(inflow):])
	}
	c.addEntries(inflow, s, c.mu.validate, law, s.queued+1)
}

// addReplacements adds the flow from commits that end under weight·law, each of
// which lets another transaction in.
func (c *exactChain) addReplacements(inflow []float64, s state, law []float64, weight float64) {
	c.addEntries(inflow, s, weight*(c.departureRate(s)+c.mu.commit), law, s.queued)
}

// addEntries adds the flow from a transaction that starts to execute, at the given
// rate, in the states of law with the given number queued. If that is one more than s has,
// the sources are the first half of their block: those whose head fails.
func (c *exactChain) addEntries(inflow []float64, s state, rate float64, law []float64, queued int) {
	if s.green > 0 {
		for q, mass := range c.block(law, s.red, s.green-1, queued)[:len(inflow)] {
			inflow[q] += rate * mass * c.green[bits.OnesCount(uint(q))]
		}
	}
	if s.red > 0 {
		for q, mass := range c.block(law, s.red-1, s.green, queued)[:len(inflow)] {
			inflow[q] += rate * mass * (1 - c.green[bits.OnesCount(uint(q))])
		}
	}
}
