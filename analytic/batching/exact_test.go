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

// At this size only a box of the chain is solved. The servers are too few, just enough, and plenty.
func TestABoxOfTheChainMatchesTheProductForm(t *testing.T) {
	for _, servers := range []int{20, 131, 600} {
		s := System{Clients: 600, Servers: servers, ThinkTime: 1, BatcherRate: 15, Types: []JobType{{BatchSize: 1, BatchTime: 0.3}}}
		chain, err := finiteBatcher(t.Context(), s)
		want, _ := unbatched(t.Context(), s)
		if err != nil || !(math.Abs(chain.ResponseTime/want.ResponseTime-1) < 1e-8) {
			t.Errorf("%d servers: got %+v, %v; want %+v", servers, chain, err, want)
		}
	}
}

// A batcher that is all but instant leaves the answer of the recursion.
func TestThirtyThousandClientsWithABatcher(t *testing.T) {
	s := System{Clients: 30_000, Servers: 150, ThinkTime: 1, Types: []JobType{{BatchSize: 100, BatchTime: 1}}}
	want, _ := Exact(t.Context(), s)
	s.BatcherRate = 1e7
	got, err := Exact(t.Context(), s)
	if gap := got.ResponseTime - want.ResponseTime; err != nil || !(gap > 0 && gap < 2e-7) {
		t.Errorf("got %+v, %v; want a response time just above %v", got, err, want.ResponseTime)
	}
}
