// Package runlength decides how long a run is: when it has forgotten its start, when it is
// overloaded, and when it is precise. Its functions are pure; it runs nothing itself.
package runlength

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// LeastWarmup returns the fewest jobs, a power of two, that can show how a system behaves: every
// server has turned over, and the rare long jobs have been seen to end.
func LeastWarmup(in estimate.Inputs, scale, atLeast float64) int64 {
	span, scv := min(max(4, in.Span), 1000), min(in.SCV, threshold.MostSCV)
	if in.Tail() <= 3 { // no length shows all of such a tail
		scv = threshold.LeastWarmup
	}
	least := max(atLeast, threshold.LeastWarmup, threshold.Turnovers*span*scale, threshold.JobsPerSCV*scv)
	return 1 << int(math.Ceil(math.Log2(min(least, 1e15))))
}

// BatchMeans are one metric's, over the later half of a run, by section. A batch without
// observations is NaN.
type BatchMeans [][]float64

// Means returns the batch means of the metric with an index. A section is so many batches as the tests take.
func Means(batches []estimate.Batch, metric int) BatchMeans {
	means := make([]float64, len(batches))
	for i, b := range batches {
		means[i] = b.Sums[metric] / b.Weights[metric]
	}
	return slices.Collect(slices.Chunk(means, threshold.Batches))
}

// Settled reports whether a metric has forgotten the start, given its batch means from before the
// run last doubled, and the jobs in a section. It is one among so many tests, all of which must pass.
func (b BatchMeans) Settled(earlier BatchMeans, jobs int64, tests int) bool {
	// The halves of one stretch would not show a fleet that fills slowly. A periodic system's means differ by where they cut a cycle.
	return b.uncorrelated(tests) && (estimate.Periodic(b.means(), jobs) || !Drifts(earlier.means(), b.means(), tests))
}

// uncorrelated is Fishman's test that neighbouring batch means are nearly independent. They are
// compared with the mean of all sections, so that a common trend and a replication that is
// stuck far from the others both count as memory.
func (b BatchMeans) uncorrelated(tests int) bool {
	mean, _ := stats.Mean(b.means())
	var cross, square, pairs float64
	for _, batches := range b {
		for i := 1; i < len(batches); i++ {
			x, y := batches[i-1]/mean-1, batches[i]/mean-1
			if math.IsNaN(x + y) {
				continue
			}
			cross += x * y
			square += (x*x + y*y) / 2
			pairs++
		}
	}
	// The largest of many estimates is too high by chance, on Fisher's scale by about this much.
	chance := math.Sqrt(2 * math.Log(float64(tests)) / pairs)
	limit := math.Tanh(math.Atanh(threshold.Correlation) + chance)
	return square <= threshold.Negligible*threshold.Negligible*pairs || !(cross > limit*square)
}

// Drifts is a paired t-test that the sections' values have changed.
func Drifts(then, now []float64, tests int) bool {
	if len(now) < threshold.FewestSections || len(now) != len(then) {
		return false
	}
	level, _ := stats.Mean(now)
	change, stderr := estimate.MeanAndError(floats.SubTo(make([]float64, len(now)), now, then))
	if !(math.Abs(change) > threshold.Negligible*math.Abs(level)) {
		return false
	}
	chance := 2 * distuv.StudentsT{Sigma: 1, Nu: float64(len(now) - 1)}.Survival(math.Abs(change)/stderr)
	return stderr == 0 || chance < threshold.DriftAlarm/float64(tests)
}

// means returns each section's mean.
func (b BatchMeans) means() (means []float64) {
	for _, batches := range b {
		if mean, err := stats.Mean(slices.DeleteFunc(slices.Clone(batches), math.IsNaN)); err == nil {
			means = append(means, mean)
		}
	}
	return means
}
