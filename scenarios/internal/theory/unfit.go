package theory

import (
	"errors"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Unfit returns the assumption that a solver's error says is broken, for a
// method's Unfit. It is empty for any other error.
func Unfit(err error) string {
	if !errors.Is(err, analytic.ErrNotApplicable) {
		return ""
	}
	return strings.TrimPrefix(err.Error(), analytic.ErrNotApplicable.Error()+": ")
}
