// Package paths compares sample paths from an empty start with a mean field's.
package paths

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/reproduce/internal/lab"
)

// Sample returns independent paths of a system, each as a point for every time.
// The times are written as a sweep's values.
func Sample(l *lab.Lab, system, times string, count int) []lab.Points {
	first := l.Seed()%1_000_000*1000 + 1
	points := l.Run("simulate %s --replications 1 --sweep seed=%d..%d --sweep at=%s", system, first, first+uint64(count)-1, times)
	return slices.Collect(slices.Chunk(points, len(points)/count))
}

// Distance returns the mean over the paths of their largest distance from the limit,
// in any of the metrics and at any of their times.
func Distance(paths []lab.Points, limit lab.Points, metrics ...string) lab.Value {
	largest := make([]float64, len(paths))
	for i, path := range paths {
		for _, p := range path {
			for _, metric := range metrics {
				gap := p.Simulated(metric).Mean - limit.At("at", p.Param("at")).Solved("mean-field", metric).Mean
				largest[i] = max(largest[i], math.Abs(gap))
			}
		}
	}
	return lab.Sampled(largest)
}

// Falling tests that each value is below the one before.
func Falling(values []lab.Value) (test lab.Test) {
	for i := 1; i < len(values); i++ {
		test = append(test, lab.Less(values[i], values[i-1])...)
	}
	return test
}
