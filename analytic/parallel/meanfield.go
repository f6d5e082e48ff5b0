package parallel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// MeanField returns the fixed point of the paper's Eq. (3), in which a server
// takes the others to be independent of it and in their steady state. Its jobs
// then rise at rate λd and fall at rate 1 + kα, where α = (d−1)λ/m is the
// service that each of its k jobs gets elsewhere.
//
// The answer does not depend on Servers, and is not exact in the limit of many
// when d > 1: servers that share a job are correlated, and the true mean is a
// little higher.
func MeanField(s System) (Solution, error) {
	if err := s.validateSteady(); err != nil {
		return Solution{}, err
	}
	if s.Degree == 1 {
		return s.geometric(), nil
	}
	// The law must sum to 1. The surplus falls as α rises, and is negative at
	// α = d, as m ≥ λ puts the root below d − 1. Halving brackets it before the
	// sum can overflow; the lower limit (d−1)(1−λ) would not.
	surplus := func(elsewhere float64) float64 { return math.Log(s.tail(elsewhere)[0]) }
	low := float64(s.Degree)
	for surplus(low) < 0 {
		low /= 2
	}
	elsewhere, err := markov.Root(surplus, low, 2*low)
	if err != nil {
		return Solution{}, err
	}
	tail := s.tail(elsewhere)
	floats.Scale(s.Load, tail)
	return s.solution(tail.Mean(), tail), nil
}

// tail returns the tail sums of π_k = (1−λ)·Π_{j≤k} λd/(1 + jα), divided by λ
// so that a light load keeps its digits. The first is 1 at the fixed point.
func (s System) tail(elsewhere float64) Tail {
	d := float64(s.Degree)
	tail := Tail{(1 - s.Load) * d / (1 + elsewhere)}
	for k := 2; tail[k-2] > 1e-300; k++ {
		tail = append(tail, tail[k-2]*s.Load*d/(1+float64(k)*elsewhere))
	}
	return cumulate(tail)
}
