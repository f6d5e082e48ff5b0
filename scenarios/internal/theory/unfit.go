package theory

import (
	"errors"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Unfit returns the reason of a solver's refusal, for a method's Unfit. It is empty for any other error.
func Unfit(err error) string {
	if refusal, ok := errors.AsType[*analytic.Refusal](err); ok {
		return refusal.Reason
	}
	return ""
}
