package occ

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
	solver "github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/sim"
)

// quickCapacity is the most CPUs whose exact capacity is found before every run.
const quickCapacity = 12

// A stabilityTest decides whether the open system is stable. Under a backlog every CPU is
// held, so the capacity is the throughput of the closed system of N, or else the dispatcher's.
type stabilityTest struct {
	Params
	proven theory.Once[bool]
	notes  []string
}

func (p *stabilityTest) decide(ctx context.Context) (proven bool, err error) {
	dispatcher := 1 / p.Dispatch.Mean()
	least, most := p.capacityBounds()
	if p.ArrivalRate >= least && p.CPUs <= quickCapacity && p.unfit(solver.Exact) == "" {
		if full, err := solver.SolveClosed(ctx, solver.Closed{Box: p.solvable(), Population: p.CPUs}, solver.Exact, nil); err == nil {
			least, most = full.Throughput, full.Throughput
		}
	}
	switch overloaded := theory.Stable(p.ArrivalRate, most); {
	case overloaded != nil && least == most && most < dispatcher:
		return true, fmt.Errorf("%w of %s%s", overloaded, p.full(), p.hint())
	case theory.Stable(p.ArrivalRate, dispatcher) != nil:
		return dispatcher <= least, fmt.Errorf("%w of the dispatcher", theory.Stable(p.ArrivalRate, dispatcher))
	case p.ArrivalRate < least:
		return true, nil
	}
	if err = p.measure(ctx); err == nil && p.ArrivalRate >= most {
		err = analytic.Overloaded("the arrival rate %.7g is not below %.7g, which %s could not pass even without conflicts",
			analytic.Rate(p.ArrivalRate), analytic.Rate(most), p.full())
	}
	return false, err
}

func (p Params) full() string {
	if p.CPUs == 1 {
		return "one CPU"
	}
	return fmt.Sprintf("%d CPUs", p.CPUs)
}

// hint keeps a user from taking more CPUs for the cure of every overload.
func (p Params) hint() string {
	if p.CPUs == 1 || p.Conflict == 0 {
		return ""
	}
	return "; more CPUs also bring more conflicts, so try --sweep cpus on both sides"
}

// capacityBounds bracket the throughput of the full box, for any distributions.
//
// A commit dooms at most the N−1 other runs, which bounds the runs per transaction.
// At worst, every CPU stands still while one validates. Where reruns keep their
// execution time the long ones run most often, and there is no such lower bound.
func (p Params) capacityBounds() (least, most float64) {
	n := float64(p.CPUs)
	most = min(n/p.firstRun(), 1/p.Validate.Mean())
	runs := 1 + p.Conflict*(n-1)
	switch {
	case p.CPUs == 1:
		return most, most
	case p.Restart == Same && p.Conflict > 0:
		return 0, most
	case p.Conflicts == Items:
		runs = n
	}
	return n / (runs*(p.Execute.Mean()+n*p.Validate.Mean()) + (runs-1)*p.Backoff.Mean() + p.Commit.Mean()), most
}

// measure simulates the full box, only as precisely as it takes to tell its
// throughput from the arrival rate. Watching the backlog would not do: with many
// CPUs an overloaded system can run well for ages, until one burst fills it for good.
func (p *stabilityTest) measure(ctx context.Context) error {
	const confidence, budget = 1 - 1e-6, 20_000_000
	full := ClosedParams{p.Box, p.CPUs}
	m := sim.Model{Start: full.start, Scale: float64(p.CPUs), Stable: true, Headline: "throughput"}
	for _, precision := range []float64{0.05, 0.01, 0.002} {
		const workOfAnEvent = 100 // in multiply-adds
		if analytic.Spend(ctx, workOfAnEvent*budget) != nil {
			break
		}
		result, err := sim.Run(ctx, m, sim.Options{Precision: precision, Budget: budget, NoControls: true})
		if err != nil {
			break
		}
		capacity, ok := result.At("throughput", confidence)
		switch {
		case ok && p.ArrivalRate > capacity.High:
			capacity = result.Metrics["throughput"]
			return analytic.Overloaded("the arrival rate %.7g is not below the capacity %.4g ± %.2g of %s, "+
				"found by simulating them all in use%s",
				analytic.Rate(p.ArrivalRate), analytic.Rate(capacity.Value), analytic.Rate(capacity.HalfWidth()), p.full(), p.hint())
		case ok && p.ArrivalRate < capacity.Low && !result.Unsettled:
			return nil
		}
		if result.Events >= budget/2 {
			break
		}
	}
	p.notes = []string{fmt.Sprintf("a short run could not show that %s keep up with the arrival rate; "+
		"their capacity is the throughput of occ-closed with --population %d",
		p.full(), p.CPUs)}
	return ctx.Err()
}
