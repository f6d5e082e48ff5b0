package timeline

import (
	"testing"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

func TestPackingKeepsTheValuesFarBelowTheRest(t *testing.T) {
	var tally collect.Tally
	for i := range 1000 {
		tally.Add(float64(i*i) / 1e6)
	}
	var h collect.Histogram
	var p packed
	tally.AddTo(&h)
	p.add(&h)
	if got := p.unpack(); len(h.Loose) == 0 || got.Count != 1000 || got.Above(0) != 999 || got.Above(110e-6) != 989 {
		t.Errorf("with %d loose: %d values, %v above 0, and %v above the tenth", len(h.Loose), got.Count, got.Above(0), got.Above(110e-6))
	}
}
