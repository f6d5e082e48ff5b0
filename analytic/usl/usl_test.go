package usl_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/usl"
)

func Example() {
	law := usl.Law{UnitThroughput: 100, Contention: 0.04, Coherency: 0.0006}
	peak, _ := law.Peak()
	fmt.Printf("%.0f at 16 workers; at most %.0f, at %.0f\n", law.Throughput(16), law.Throughput(peak), peak)
	// Output: 917 at 16 workers; at most 1144, at 40
}

func TestNoConcurrencyBeatsThePeakOrTheCeiling(t *testing.T) {
	for _, law := range []usl.Law{{90, 0.03, 1e-4}, {1, 0.5, 2}, {5, 1, 0.1}, {2, 1e-9, 1e-12}} {
		peak, hasPeak := law.Peak()
		ceiling, hasCeiling := law.Ceiling()
		if !hasPeak || !hasCeiling || peak < 1 {
			t.Fatalf("%v: peak %g (%t), ceiling %g (%t)", law, peak, hasPeak, ceiling, hasCeiling)
		}
		for n := 1.0; n < 1e300; n *= 1.1 {
			if x := law.Throughput(n); !(x > 0 && x <= law.Throughput(peak)*(1+1e-14) && x <= ceiling) {
				t.Fatalf("%v: X(%g) = %g, with the peak at %g and the ceiling at %g", law, n, x, peak, ceiling)
			}
		}
	}
}

func TestLinearScalingHasNoPeakAndNoCeiling(t *testing.T) {
	law := usl.Law{UnitThroughput: 3}
	_, hasPeak := law.Peak()
	_, hasCeiling := law.Ceiling()
	if hasPeak || hasCeiling || law.Throughput(8) != 24 {
		t.Errorf("peak %t, ceiling %t, X(8) = %g", hasPeak, hasCeiling, law.Throughput(8))
	}
}

// The mapping that docs/reference/models/usl.md gives for N/(bN² + aN + S).
func TestAssignmentCostFormIsTheSameFamily(t *testing.T) {
	const a, b, s = 0.02, 0.001, 1.5
	const one = a + b + s
	law := usl.Law{UnitThroughput: 1 / one, Contention: (a + b) / one, Coherency: b / one}
	for _, n := range []float64{1, 2, 37, 1000} {
		if got, want := law.Throughput(n), n/(b*n*n+a*n+s); math.Abs(got/want-1) > 1e-13 {
			t.Errorf("X(%g) = %g, want %g", n, got, want)
		}
	}
}
