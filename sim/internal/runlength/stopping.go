package runlength

import "github.com/sojourn-sim/sojourn/sim/internal/threshold"

// Replications returns how many a system of a size gets.
func Replications(size float64) int {
	n := threshold.Replications
	for _, from := range []float64{threshold.LargeSize, threshold.LargerSize, threshold.HugeSize} {
		if size >= from {
			n /= 2
		}
	}
	return n
}

// Lengthen is the sequential stopping rule, geometric as in Skart. It returns the factor by which to lengthen a run
// whose half-width is shortfall times the one wanted, and whose budget leaves room for another factor.
// At 1 the run is over.
func Lengthen(shortfall, room float64) float64 {
	if shortfall <= 1 || room < threshold.LeastGrowth {
		return 1
	}
	return min(max(threshold.LeastGrowth, shortfall*shortfall), threshold.MostGrowth, room)
}
