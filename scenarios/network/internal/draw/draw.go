// Package draw holds the distributions that one replication of a network draws from.
package draw

import (
	"github.com/sojourn-sim/sojourn/sim/control"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A Time is a distribution of times, ready for one replication to draw from.
type Time struct {
	dist.Dist
	Mean               float64
	Exponential, Fixed bool
	Input              *control.Input // the control of its draws, or nil
}

// NewTime returns nil for no distribution.
func NewTime(d dist.Dist) *Time {
	if d.IsZero() {
		return nil
	}
	return &Time{Dist: d, Mean: d.Mean(), Exponential: d.IsExponential(), Fixed: d.IsConstant()}
}
