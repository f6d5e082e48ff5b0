package analytic

import (
	"fmt"
	"slices"
)

// A Rate is a rate among the arguments of [Overloaded].
type Rate float64

// An OverloadError says why a system has no steady state. It matches [ErrUnstable],
// and can be worded again with its rates in the reader's unit.
type OverloadError struct {
	format string
	args   []any
}

// Overloaded returns an *OverloadError, worded as by fmt.Sprintf.
func Overloaded(format string, args ...any) error { return &OverloadError{format, args} }

func (e *OverloadError) Error() string {
	return ErrUnstable.Error() + ": " + fmt.Sprintf(e.format, e.args...)
}

// Unwrap returns ErrUnstable.
func (e *OverloadError) Unwrap() error { return ErrUnstable }

// In returns the error with each [Rate] multiplied by a factor, and followed by a unit.
func (e *OverloadError) In(factor float64, unit string) error {
	args := slices.Clone(e.args)
	for i, arg := range args {
		if rate, ok := arg.(Rate); ok {
			args[i] = withUnit{float64(rate) * factor, unit}
		}
	}
	return &OverloadError{e.format, args}
}

type withUnit struct {
	x    float64
	unit string
}

func (w withUnit) Format(f fmt.State, verb rune) {
	fmt.Fprintf(f, fmt.FormatString(f, verb)+"%s", w.x, w.unit)
}
