package validation

import (
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

func TestVerdicts(t *testing.T) {
	e := sim.Estimate{Value: 100, Low: 99, High: 101}
	exact, upper, lower := Solution{Kind: model.Exact}, Solution{Kind: model.Bound}, Solution{Kind: model.Bound, Lower: true}
	for i, c := range []struct{ got, want Verdict }{
		{strictly(exact, 99, e), Agrees}, {strictly(exact, 98.9, e), Disagrees}, {strictly(exact, 101.1, e), Disagrees},
		{strictly(upper, 500, e), Holds}, {strictly(upper, 99.5, e), Holds}, {strictly(upper, 98, e), Violated},
		{strictly(lower, 1, e), Holds}, {strictly(lower, 102, e), Violated},
		{strictly(exact, 1e-9, sim.Estimate{High: 1e-4}), Agrees},
		{approximate(103, e, 0.05), Within}, {approximate(105, e, 0.05), Undecided}, {approximate(107, e, 0.05), Outside},
		{approximate(96, e, 0.05), Within}, {approximate(95, e, 0.05), Undecided}, {approximate(94, e, 0.05), Outside},
		{approximate(-100, e, 0.05), Outside}, {approximate(0, sim.Estimate{}, 0.05), Within},
		{approximate(1e-9, sim.Estimate{High: 1e-4}, 0.05), Undecided},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %s, want %s", i, c.got, c.want)
		}
	}
}
