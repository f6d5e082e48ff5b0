package simulate

import (
	"testing"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

func TestTheGuideAgreesWithTheSearch(t *testing.T) {
	r := &routing{routes: make([]route, 4), chances: []float64{0.001, 0.499, 0.3, 0.2}}
	r.prepareChoice()
	random, guided := stream.New(1, 0, "test"), 0
	for range 10_000 {
		bits := random.Uint64()
		if want := r.choice.Pick(bits); r.routeFor(bits) != &r.routes[want] {
			t.Fatalf("the draw %#x does not take route %d", bits, want)
		}
		guided += count(r.guide[bits>>guideShift] != nil)
	}
	if guided < 9000 {
		t.Errorf("the guide serves only %d draws", guided)
	}
}
