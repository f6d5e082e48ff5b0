package markov

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Poisson returns the probabilities of first, first+1, … under a Poisson law,
// leaving out both tails below 1e-30. It works outwards from the mode, as
// exp(−mean) underflows from a mean of 745.
func Poisson(mean float64) (first int, weights []float64) {
	mode := int(mean)
	first = mode
	for w := 1.0; first >= 0 && w > 1e-30; first-- {
		weights = append(weights, w)
		w *= float64(first) / mean
	}
	slices.Reverse(weights)
	for k, w := mode+1, mean/float64(mode+1); w > 1e-30; w *= mean / float64(k) {
		weights = append(weights, w)
		k++
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return first + 1, weights
}
