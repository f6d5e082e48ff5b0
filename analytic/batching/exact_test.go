package batching

import (
	"math"
	"testing"
)

// The product form has no cut-off, so it checks the chain's, from a slow batcher to a quick one.
func TestChainMatchesTheProductForm(t *testing.T) {
	for _, rate := range []float64{0.01, 1, 30, 1e9} {
		s := System{Clients: 70, Servers: 9, ThinkTime: 2, BatcherRate: rate, Types: []JobType{{BatchSize: 1, BatchTime: 0.3}}}
		chain, err := finiteBatcher(t.Context(), s)
		want, _ := unbatched(t.Context(), s)
		if err != nil || !(math.Abs(chain.ResponseTime/want.ResponseTime-1) < 1e-10) {
			t.Errorf("batcher rate %g: got %+v, %v; want %+v", rate, chain, err, want)
		}
	}
}
