package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// SpectralRadius returns the largest eigenvalue of a non-negative matrix, as
// the limit of ‖Aⁿ‖^(1/n) under repeated squaring. Unlike the power method, that
// is not slowed by a second eigenvalue close to the first. The power method is
// tried on each square, for a fraction of its cost, and usually ends the work early.
func SpectralRadius(a *mat.Dense) float64 {
	a = mat.DenseCopyOf(a)
	x := slices.Repeat([]float64{1}, a.RawMatrix().Rows)
	logRadius, previous := 0.0, 0.0
	for weight := 1.0; weight > 1e-17; weight /= 2 {
		norm := floats.Max(RowSums(a))
		if norm == 0 {
			return 0
		}
		logRadius += weight * math.Log(norm)
		if weight < 1e-3 && math.Abs(norm-previous)*weight < 1e-15*norm {
			return math.Exp(logRadius + weight*math.Log(norm)) // the rest of the series
		}
		a.Scale(1/norm, a)
		for range len(x) / 32 {
			if low, high := powerStep(a, x); low > 0 && (high-low)*weight < 1e-14*low {
				return math.Exp(logRadius + weight*math.Log((low+high)/2))
			}
		}
		a, previous = Mul(a, a), norm
	}
	return math.Exp(logRadius)
}

// powerStep moves a positive x towards the leading eigenvector of a. It returns the
// least and the greatest growth of an entry, between which the eigenvalue must lie
// (Collatz and Wielandt).
func powerStep(a *mat.Dense, x []float64) (low, high float64) {
	y := MulVec(a, x)
	low, largest := math.Inf(1), max(floats.Max(y), tiny)
	for i := range x {
		low, high = min(low, y[i]/x[i]), max(high, y[i]/x[i])
		x[i] = max(y[i]/largest, 1e-100)
	}
	return low, high
}
