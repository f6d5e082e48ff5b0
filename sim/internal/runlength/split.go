package runlength

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// Split reports whether some replications ended with a small backlog and others with a large one,
// which their mean hides. It returns the share of the former, and the median of each kind.
func Split(backlogs []float64) (share, low, high float64, split bool) {
	backlogs = slices.Sorted(slices.Values(backlogs))
	// A collapse can level off, or grow from when it began: each scale suits one of these.
	for _, scale := range []func(float64) float64{math.Sqrt, math.Log1p} {
		cut, distance := bestCut(backlogs, scale)
		if distance < threshold.SplitDistance {
			continue
		}
		low, high = backlogs[cut/2], backlogs[(cut+len(backlogs))/2]
		if high >= max(threshold.SplitBacklog, threshold.SplitRatio*low) {
			return float64(cut) / float64(len(backlogs)), low, high, true
		}
	}
	return 0, 0, 0, false
}

// bestCut returns where to cut sorted values into the two tightest groups on a scale,
// and how many of their pooled standard deviations lie between their means.
func bestCut(sorted []float64, scale func(float64) float64) (cut int, distance float64) {
	n := float64(len(sorted))
	var sum, squares, below, mostBetween float64
	for _, x := range sorted {
		sum += scale(x)
		squares += scale(x) * scale(x)
	}
	for i := 1; i < len(sorted) && len(sorted) >= 8; i++ {
		below += scale(sorted[i-1])
		lower := float64(i)
		gap := (sum-below)/(n-lower) - below/lower
		if between := gap * gap * lower * (n - lower) / n; between > mostBetween {
			// A count is never exact, so a group of equal ones is given a little spread.
			within := max(0.01, (squares-sum*sum/n-between)/(n-2))
			cut, distance, mostBetween = i, gap/math.Sqrt(within), between
		}
	}
	return cut, distance
}
