package multiserver

import (
	"context"
	"errors"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
)

// rounding is how near a rate must be to a bound to count as equal to it.
const rounding = 1e-13

// stability tries the tests that hold for any distribution and policy before the
// costly one, which holds for FCFS alone. Between the bounds only a run can tell.
func (s *solver) stability(ctx context.Context) (bool, error) {
	floor, ceiling := s.leastCapacity(), s.mostCapacity()
	switch {
	case floor >= ceiling*(1-rounding):
		return true, theory.Stable(s.arrivalRate, ceiling)
	case s.arrivalRate < floor*(1-rounding):
		return true, nil
	case s.inOrder() && s.phaseType():
		capacity, err := s.capacity(ctx)
		if err == nil {
			return true, theory.Stable(s.arrivalRate, capacity)
		}
		if !errors.Is(err, analytic.ErrTooLarge) && !errors.Is(err, analytic.ErrNotApplicable) {
			return false, err
		}
	}
	if s.arrivalRate >= ceiling*(1-rounding) {
		return false, analytic.Overloaded("the arrival rate is %.7g, and no policy has a capacity above %.7g for these jobs",
			analytic.Rate(s.arrivalRate), analytic.Rate(ceiling))
	}
	return false, nil
}

// leastCapacity is a rate below which the policy is stable. While a job waits, some
// job does not fit, which sets a least number of busy servers and of jobs in service.
func (c *cluster) leastCapacity() float64 {
	if c.ownPolicy {
		return 0
	}
	busy := float64(c.servers-c.mostNeed+1) / float64(c.servers)
	if (c.policy == ServerFilling || c.policy == ServerFillingSRPT) && c.needsNest() {
		busy = 1
	}
	return max(busy/c.meanWork(), float64(c.servers/c.mostNeed)/c.meanService())
}

// needsNest reports whether each need divides the servers and every larger need,
// as powers of two do. ServerFilling then idles no server while a job waits.
func (c *cluster) needsNest() bool {
	for _, a := range c.classes {
		for _, b := range c.classes {
			if c.servers%a.need != 0 || a.need < b.need && b.need%a.need != 0 {
				return false
			}
		}
	}
	return true
}

// mostCapacity is a rate at which no policy is stable. Besides the work, it counts
// blocks the size of one class's need: the servers hold a fixed number, and a job takes
// at least as many as fit in its own need.
func (c *cluster) mostCapacity() float64 {
	capacity := 1 / c.meanWork()
	for _, block := range c.classes {
		held := c.mean(func(k class) float64 { return float64(k.need/block.need) * k.service.Mean() })
		capacity = min(capacity, float64(c.servers/block.need)/held)
	}
	return capacity
}
