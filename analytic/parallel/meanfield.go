package parallel

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/internal/ode"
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
	return s.solution(tail.Mean(), tail.AtLeast), nil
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

// maxPathJobs bounds the jobs at one server that Path follows.
const maxPathJobs = 1 << 13

// Path returns the mean field's law of the jobs at a server at some time after an
// empty start (the paper's Eq. 6). Sizes are exponential, and the load may be 1 or more.
func Path(ctx context.Context, s System, time float64) (Tail, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	// The system of equations is infinite. Cut it off, and double it until the
	// last one is never reached; all the shorter tries cost less than the last.
	for length := 16; length <= maxPathJobs; length *= 2 {
		// Jobs come to a server at λd and leave at no more than d, which bounds their mean from below.
		if float64(length) < (s.Load-1)*float64(s.Degree)*time/s.MeanSize {
			continue
		}
		tail := make(Tail, length)
		if err := ode.Advance(ctx, s.drift, tail, time); err != nil || tail[length-1] <= 1e-11 {
			for k, p := range tail {
				tail[k] = min(1, max(0, p)) // rounding leaves specks outside
			}
			return tail, err
		}
	}
	return nil, analytic.TooLarge("a server passes %d jobs on this path; ask for an earlier time or a lower load", maxPathJobs)
}

// drift is s_k' = λd(s_{k−1} − s_k) − [1 + k(d−1)s_1/m](s_k − s_{k+1}), with s_k at tail[k−1].
func (s System) drift(slope, tail []float64) {
	// A job's share of each of its other servers is s_1/m, which is 1 while none is shared.
	elsewhere := float64(s.Degree - 1)
	if mean := Tail(tail).Mean(); mean > tail[0] && tail[0] > 0 {
		elsewhere *= tail[0] / mean
	}
	arrivals := s.Load * float64(s.Degree)
	for i, here := range tail {
		k := i + 1
		below, above := Tail(tail).AtLeast(k-1), Tail(tail).AtLeast(k+1)
		slope[i] = (arrivals*(below-here) - (1+float64(k)*elsewhere)*(here-above)) / s.MeanSize
	}
}
