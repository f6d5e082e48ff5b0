package fit

import "math"

// This file treats the model as linear in its parameters around the best fit.

func dot(a, b vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// inverse returns (JᵀJ)⁻¹·v, or false where the data cannot tell parameters apart.
func (s *solution) inverse(v vector) (vector, bool) { return s.solve(&s.position, v, [3]bool{}, 0) }

func (s *solution) standardError(of quantity) float64 {
	_, gradient := of(s.p)
	x, ok := s.inverse(gradient)
	if !ok {
		return math.Inf(1)
	}
	return s.sigma * math.Sqrt(dot(x, gradient))
}

// widened returns the solution with the σ that a quantity's interval should use.
//
// Least squares takes the noise to be even, but throughput's noise usually grows
// with it, and the quiet points at low load then flatter the rest. A handful of
// points cannot tell which is so, so σ is the larger that either case implies.
func (s *solution) widened(of quantity) *solution {
	if !s.relative {
		return s
	}
	var covariance [3]vector
	for i := range s.size {
		var axis vector
		var ok bool
		axis[i] = 1
		if covariance[i], ok = s.inverse(axis); !ok {
			return s
		}
	}
	apply := func(v vector) vector {
		return vector{dot(covariance[0], v), dot(covariance[1], v), dot(covariance[2], v)}
	}
	_, gradient := of(s.p)
	direction := apply(gradient)
	// With noise c·y, the sum of squares has mean c²·residual, and the
	// quantity has variance c²·variance.
	var residual, variance float64
	for _, x := range s.x {
		y, slope := s.curve(x, s.p)
		leverage, weight := dot(slope, apply(slope)), dot(slope, direction)
		residual += (1 - leverage) * y * y
		variance += weight * weight * y * y
	}
	wider := *s
	if sigma := math.Sqrt(s.squares / residual * variance / dot(gradient, direction)); sigma > s.sigma && !math.IsInf(sigma, 0) {
		wider.sigma = sigma
	}
	return &wider
}
