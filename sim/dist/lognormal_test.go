package dist

import (
	"math"
	"testing"
)

func TestSplitExpGivesTheFactorsOfExp(t *testing.T) {
	for x := -60.0; x < 60; x += 0.0037 {
		power, rest := splitExp(x * (expSteps / math.Ln2))
		if got, want := power*rest, math.Exp(x); math.Abs(got/want-1) > 2e-14 {
			t.Fatalf("at %v it is %v, want %v", x, got, want)
		}
	}
}
