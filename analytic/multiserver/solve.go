package multiserver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// A Solution is the exact steady state of a System.
type Solution struct {
	Times               // of all jobs
	Classes     []Times // in the System's order; NaN for a class with no share
	Capacity    float64
	Utilization float64 // busy share of the servers
	Jobs        float64 // mean number in the system
	QueueLength float64 // mean number waiting
	// OneWaiting is P(Nq = 1). The second moments in the paper's Table I are too
	// low by this over λ².
	OneWaiting   float64
	LimitingRate float64 // see [System.LimitingRate]
	// Conditional has the moments by the paper's method, at the fixed point of its iteration.
	// The wait's are exact, by its equation (6). Equation (7) takes the wait to be independent
	// of the class, so the response time's are approximate from the second on.
	Conditional Moments
}

// Solve returns the steady state. Its cost grows as the cube of the tight mixes.
func (s System) Solve(ctx context.Context, arrivalRate float64) (*Solution, error) {
	return s.SolveWithProgress(ctx, arrivalRate, func(string, int) {})
}

// SolveWithProgress is Solve, and tells progress of each stage and of each round that
// it begins. Their number is not known ahead. A stage without rounds has round 0.
func (s System) SolveWithProgress(ctx context.Context, arrivalRate float64, progress func(stage string, round int)) (*Solution, error) {
	p, err := s.densePool(arrivalRate)
	if err != nil {
		return nil, err
	}
	if err := checkCount("mixes of jobs in service", p.count(p.servers+1, MaxMixes), MaxMixes); err != nil {
		return nil, err
	}
	saturated, err := p.saturate(ctx, p.servers+1)
	if err != nil {
		return nil, err
	}
	if err := saturated.checkStable(arrivalRate); err != nil {
		return nil, err
	}
	rate := arrivalRate * p.unit
	st, err := saturated.steadyState(ctx, rate, progress)
	if err != nil {
		return nil, err
	}
	all, classes, err := st.times(ctx, func(round int) { progress("3/3 the tails", round) })
	if err != nil {
		return nil, err
	}
	unknown := queue.Time{Mean: math.NaN(), M2: math.NaN()}
	solution := &Solution{
		Times:        all,
		Classes:      slices.Repeat([]Times{{Wait: unknown, Response: unknown, WaitProbability: math.NaN()}}, len(s.Classes)),
		Capacity:     saturated.Capacity(),
		Utilization:  rate * p.work / float64(p.servers),
		Jobs:         arrivalRate * all.Response.Mean,
		QueueLength:  arrivalRate * all.Wait.Mean,
		OneWaiting:   floats.Sum(markov.VecMul(st.atAgeZero, st.overAges(rate))),
		LimitingRate: arrivalRate + st.decay/p.unit,
		Conditional:  st.conditional(),
	}
	for l, i := range p.place {
		solution.Classes[i] = classes[l]
	}
	return solution, nil
}

// densePool checks an open system, and refuses one whose tight mixes are too many for dense matrices.
func (s System) densePool(arrivalRate float64) (*pool, error) {
	p, err := s.pool(nil)
	if err != nil {
		return nil, err
	}
	tight := p.count(p.largest(), MaxTightMixes)
	return p, cmp.Or(p.checkRate(arrivalRate), checkCount("mixes of jobs in service that can block the queue", tight, MaxTightMixes))
}

// LimitingRate returns ũ(λ), the limit of the completion rate given n jobs in the
// system as n grows. Below the capacity, the chance of n jobs falls as (λ/ũ)ⁿ, and ũ is λ plus the
// rate at which the tail of the wait decays. Above it there is no steady state, but the paper's
// equations still have this root, now less than λ.
func (s System) LimitingRate(ctx context.Context, arrivalRate float64) (float64, error) {
	p, err := s.densePool(arrivalRate)
	if err != nil {
		return 0, err
	}
	saturated, err := p.saturate(ctx, 2*p.largest())
	if err != nil {
		return 0, err
	}
	capacity := saturated.Capacity()
	if math.Abs(arrivalRate/capacity-1) <= nearCapacity {
		return capacity, nil
	}
	if arrivalRate > 1e6*capacity {
		return 0, analytic.NotApplicable("the limiting rate is found for up to a million times the capacity %.10g", capacity)
	}
	b, err := saturated.backlog(ctx, saturated.tight, arrivalRate*p.unit, func(int) {})
	if err != nil {
		return 0, err
	}
	if arrivalRate < capacity {
		return arrivalRate + 1/markov.SpectralRadius(b.overAges(0))/p.unit, nil
	}
	return arrivalRate * markov.SpectralRadius(b.fresh(b.clears)), nil
}
