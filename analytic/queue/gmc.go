package queue

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// maxGMcServers is the most servers of G/M/c, which evaluates the transform once for each.
const maxGMcServers = 100_000

// GMc is the FCFS queue with renewal arrivals and exponential service.
type GMc struct {
	ArrivalRate  float64   // 1 over the mean interarrival time
	Interarrival Transform // of that same time
	Service      float64   // mean service time, 1/μ
	Servers      int       // c
}

// Solve gives every figure exactly.
func (q GMc) Solve() (Result, error) {
	if err := checkStable(q.ArrivalRate, q.Service, q.Servers); err != nil {
		return Result{}, err
	}
	if q.Interarrival == nil {
		return Result{}, analytic.Invalid("the interarrival time has no transform")
	}
	if q.Servers > maxGMcServers {
		return Result{}, analytic.TooLarge("G/M/c has %d servers, and the limit is %d", q.Servers, maxGMcServers)
	}
	sigma, rest, err := q.decay()
	if err != nil {
		return Result{}, err
	}
	waits := sigma
	if q.Servers > 1 {
		waits = q.waitProbability(rest)
	}
	return exponentialWait(q.ArrivalRate, q.Service, q.Servers, waits, rest*float64(q.Servers)/q.Service), nil
}

// decay returns the root σ < 1 of σ = A(cμ(1 − σ)), and 1 − σ. It solves for
// whichever is smaller, so that light and heavy loads both keep their digits.
func (q GMc) decay() (sigma, rest float64, err error) {
	rate := float64(q.Servers) / q.Service
	if value, _ := q.Interarrival(rate / 2); value < 0.5 {
		sigma, err = markov.Root(func(sigma float64) float64 {
			value, _ := q.Interarrival(rate * (1 - sigma))
			return value - sigma
		}, 0, 0.51)
		return sigma, 1 - sigma, err
	}
	// Dividing by 1 − σ removes the false root σ = 1.
	rest, err = markov.Root(func(rest float64) float64 {
		_, complement := q.Interarrival(rate * rest)
		return complement/rest - 1
	}, 1e-100, 0.51)
	if err != nil {
		err = analytic.NotApplicable("the load is too close to 1 for so heavy a tail of interarrival times")
	}
	return 1 - rest, rest, err
}

// waitProbability is Takács's formula. Its terms are all positive, and are
// carried as logarithms because they hold binomial coefficients.
func (q GMc) waitProbability(rest float64) float64 {
	c := float64(q.Servers)
	slope := func(j, complement float64) float64 { return (c*complement - j) / (c*rest - j) }
	slopeAt := func(j float64) float64 {
		_, complement := q.Interarrival(j / q.Service)
		return slope(j, complement)
	}
	sum, logProduct := 1.0, math.Log(rest)
	for j := 1.0; j <= c && sum < math.MaxFloat64; j++ {
		value, complement := q.Interarrival(j / q.Service)
		logProduct += math.Log((c - j + 1) / j * complement / value)
		s := slope(j, complement)
		if math.Abs(c*rest-j) < 1e-5*j { // the slope is 0/0 at j = c(1 − σ), but smooth
			s = (slopeAt(j*(1-1e-4)) + slopeAt(j*(1+1e-4))) / 2
		}
		sum += math.Exp(logProduct) * s / complement
	}
	return 1 / sum
}
