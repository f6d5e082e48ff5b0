// Package analytic holds what the solvers below it share: the reasons why one
// gives no answer.
//
// Each sub-package solves one system as a pure function of numbers. None shares
// code with the simulators, because their agreement is the evidence.
package analytic

import (
	"errors"
	"fmt"
)

// A solver's error wraps one of these, so that [errors.Is] tells the cases apart.
var (
	// ErrInput marks a parameter outside its valid range.
	ErrInput = errors.New("bad input")
	// ErrUnstable marks a system that has no steady state.
	ErrUnstable = errors.New("unstable")
	// ErrNotApplicable marks a method whose assumptions fail, or that does not converge.
	ErrNotApplicable = errors.New("does not apply")
	// ErrTooLarge marks a problem past a solver's stated size limit.
	ErrTooLarge = errors.New("too large")
)

// A Refusal is a solver's error, with its reason apart from its kind.
type Refusal struct {
	Kind   error // one of the errors above
	Reason string
}

// Refuse returns a *Refusal, whose reason is worded as by fmt.Sprintf.
func Refuse(kind error, format string, args ...any) error {
	return &Refusal{kind, fmt.Sprintf(format, args...)}
}

func (r *Refusal) Error() string {
	if errors.Is(r.Kind, ErrInput) { // which the reason always shows
		return r.Reason
	}
	return r.Kind.Error() + ": " + r.Reason
}

// Unwrap returns the kind.
func (r *Refusal) Unwrap() error { return r.Kind }

// Invalid returns an error that matches [ErrInput], and is worded as by fmt.Errorf.
func Invalid(format string, args ...any) error { return invalid{fmt.Errorf(format, args...)} }

type invalid struct{ error }

func (e invalid) Unwrap() []error { return []error{e.error, ErrInput} }
