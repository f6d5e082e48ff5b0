package deck

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Pairs of deals show a dependence on the last order as well as an unfair deal.
func TestDealsAreUniformAndIndependent(t *testing.T) {
	const cells, each = 12 * 12, 500
	d := New(4, stream.New(1, 0, "deck"))
	seen := map[[2][2]int32]float64{}
	for range cells * each {
		first := [2]int32(d.Deal(2))
		seen[[2][2]int32{first, [2]int32(d.Deal(2))}]++
	}
	chiSquare := 0.0
	for _, n := range seen {
		chiSquare += (n - each) * (n - each) / each
	}
	if p := (distuv.ChiSquared{K: cells - 1}).Survival(chiSquare); len(seen) != cells || p < 1e-4 {
		t.Errorf("saw %d of %d outcomes, with p = %g", len(seen), cells, p)
	}
}
