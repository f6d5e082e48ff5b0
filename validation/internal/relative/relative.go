// Package relative compares numbers by their ratio.
package relative

import "math"

// Error returns (x - truth) / truth, or nil if that is infinite.
func Error(x, truth float64) *float64 {
	e := (x - truth) / truth
	if x == truth {
		e = 0
	}
	if math.IsInf(e, 0) {
		return nil
	}
	return &e
}
