package experiment

import (
	"errors"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/validation"
)

// A Failure says why a point has no answer, as far as the end of a sweep depends on it.
type Failure string

// The failures.
const (
	Unstable Failure = "unstable"
	BadInput Failure = "bad input"
	NoAnswer Failure = "no answer"
)

// FailureOf returns the kind of a point's error, or "" for nil.
func FailureOf(err error) Failure {
	switch {
	case err == nil:
		return ""
	case validation.BadInput(err):
		return BadInput
	case validation.Unstable(err):
		return Unstable
	}
	return NoAnswer
}

// An Outcome is a point that has been run. It survives JSON.
type Outcome struct {
	Sampled
	Failure Failure `json:"failure,omitempty"`

	err error
}

// Err returns why the point has no answer, or nil. After JSON the error has the same
// words, and is still bad input if it was.
func (o Outcome) Err() error {
	switch {
	case o.err != nil || o.Failure == "":
		return o.err
	case o.Failure == BadInput:
		return analytic.Invalid("%s", o.Point.Error)
	}
	return errors.New(o.Point.Error)
}

// A Tally joins outcomes into a report.
type Tally struct {
	Report *validation.Report

	answered bool
	first    map[Failure]error
}

// Add appends a point to the report.
func (t *Tally) Add(o Outcome) {
	t.Report.Points = append(t.Report.Points, o.Point)
	if t.first == nil {
		t.first = map[Failure]error{}
	}
	if o.Failure == "" || o.Failure != BadInput && o.Point.Requirements != nil { // to miss a requirement is an answer
		t.answered = true
	} else if t.first[o.Failure] == nil {
		t.first[o.Failure] = o.Err()
	}
}

// Err returns the error that the points end their command with. Bad input always does.
// A point without an answer does if no other has one, and overload does only outside a sweep.
func (t *Tally) Err() error {
	switch {
	case t.first[BadInput] != nil:
		return t.first[BadInput]
	case t.first[NoAnswer] != nil && !t.answered:
		return t.first[NoAnswer]
	case len(t.Report.Swept) == 0:
		return t.first[Unstable]
	}
	return nil
}
