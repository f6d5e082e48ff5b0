package occ_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/occ"
)

func TestMethod2WithAnyExecutionTime(t *testing.T) {
	box := occ.Box{Execute: 2, Validate: 0.5, Commit: 0.25, Conflict: 0.2}
	constant := box
	constant.Shapes.Execute = func(s complex128) complex128 { return cmplx.Exp(-2 * s) }

	// The one other transaction commits once a cycle, and is at the validator for its share of it.
	const cycle = 2 + 0.5 + 0.25
	want := math.Exp(-0.2/cycle*2) * (1 - 0.2*0.5/cycle)
	got, err := occ.SolveClosed(t.Context(), occ.Closed{Box: constant, Population: 2}, occ.Method2, nil)
	if err != nil || math.Abs(got.SuccessProbability-want) > 1e-14 {
		t.Errorf("got %+v, %v; want a success probability of %v", got, err, want)
	}

	open := occ.Open{Box: box, CPUs: 6, ArrivalRate: 0.5}
	plain, _ := occ.SolveOpen(t.Context(), open, occ.Method2, nil)
	open.Box = constant
	steady, err := occ.SolveOpen(t.Context(), open, occ.Method2, nil)
	if err != nil || !(steady.Capacity < plain.Capacity && steady.ResponseTime > plain.ResponseTime) {
		t.Errorf("by Jensen's inequality constant times fail more; got %+v, %v against %+v", steady, err, plain)
	}
	if _, err := occ.SolveOpen(t.Context(), open, occ.Exact, nil); !errors.Is(err, analytic.ErrNotApplicable) {
		t.Errorf("the exact method: got %v", err)
	}
}
