package runlength

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// OrdinaryBacklog returns a backlog that says nothing about overload.
func OrdinaryBacklog(scale, scv float64) float64 {
	return threshold.OrdinaryBacklog + threshold.BacklogPerScale*scale + threshold.BacklogPerSCV*min(scv, 1e3)
}

// A Growth follows the backlog as a run doubles in length.
//
// Under overload the backlog doubles too, and is alike in all replications. A
// stable queue that is still filling grows as the square root of time, and its
// replications differ by three quarters of their mean.
type Growth struct {
	Backlog float64 // the latest mean over the replications

	streak int  // doublings in a row that looked like overload
	alike  bool // enough replications agree for chance to be ruled out
}

// Next returns the growth after one more doubling, which left these backlogs. One up
// to the ordinary size says nothing.
func (g Growth) Next(backlogs []float64, ordinary float64) Growth {
	mean, stderr := estimate.MeanAndError(backlogs)
	next := Growth{Backlog: mean}
	if mean > threshold.Doubling*g.Backlog && slices.Min(backlogs) > ordinary {
		next.streak = g.streak + 1
	}
	next.alike = len(backlogs) >= threshold.FewestSections && stderr*math.Sqrt(float64(len(backlogs))) < threshold.Alike*mean
	return next
}

// Suspect reports whether the latest doubling looked like overload.
func (g Growth) Suspect() bool { return g.streak > 0 }

// Overloaded reports whether enough doublings did.
func (g Growth) Overloaded() bool { return g.streak >= 4 || g.streak >= 2 && g.alike }
