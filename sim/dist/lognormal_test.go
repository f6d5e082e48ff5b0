package dist

import (
	"math"
	"testing"
)

func TestQuickExpIsExp(t *testing.T) {
	for x := -60.0; x < 60; x += 0.0037 {
		if got, want := quickExp(x), math.Exp(x); math.Abs(got/want-1) > 2e-14 {
			t.Fatalf("at %v it is %v, want %v", x, got, want)
		}
	}
}
