package occ

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A tail gives the order from which a metric's moments are infinite, as
// sim.Model.Tail does.
type tail = func(metric string) float64

// heaviest combines tails, any of which may be nil.
func heaviest(tails ...tail) tail {
	return func(metric string) float64 {
		order := math.Inf(1)
		for _, t := range tails {
			if t != nil {
				order = min(order, t(metric))
			}
		}
		return order
	}
}

func (p ClosedParams) tail() tail {
	others := min(float64(p.Population-1)/p.firstRun(), 1/p.Validate.Mean())
	return heaviest(
		station.Tail(min(p.Execute.TailIndex(), p.Commit.TailIndex(), p.Backoff.TailIndex()), resource.Delay, p.Population, 0, true),
		station.Tail(p.Validate.TailIndex(), resource.FCFS, 1, 0, true),
		p.starvation(p.Population, others),
	)
}

func (p Params) tail() tail {
	load := min(1, p.ArrivalRate*p.firstRun()/float64(p.CPUs))
	return heaviest(
		station.Tail(min(p.Execute.TailIndex(), p.Commit.TailIndex(), p.Backoff.TailIndex()), resource.FCFS, p.CPUs, load, false),
		station.Tail(min(p.Dispatch.TailIndex(), p.Validate.TailIndex()), resource.FCFS, 1, 0, false),
		p.starvation(p.CPUs, p.ArrivalRate),
	)
}

// starvation is the tail that comes of keeping an execution time t. While others
// commit at some rate, such a transaction needs about exp(p·rate·t) runs. So an
// execution time whose tail falls as exp(−t/scale) gives a power law of order
// 1/(p·rate·scale), and a heavier one leaves no variance.
//
// The order is an estimate, since starving transactions slow the others down, so it
// takes an interval away only when it is 1 or less. The mean stays, as Little's
// law bounds it.
func (b Box) starvation(cpus int, commitRate float64) tail {
	if b.Restart != Same || cpus == 1 || b.Conflict == 0 {
		return nil
	}
	scale := (b.Execute.Quantile(1-1e-9) - b.Execute.Quantile(1-1e-6)) / math.Log(1e3)
	order := 1 / (b.Conflict * commitRate * scale)
	return func(metric string) float64 {
		switch {
		case metric != "response_time" && metric != "wait_time":
			return math.Inf(1)
		case order <= 1:
			return 2
		}
		return max(order, 2.5)
	}
}
