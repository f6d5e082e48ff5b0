package ode

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
)

func rotate(slope, y []float64) { slope[0], slope[1] = y[1], -y[0] }

func TestPathFollowsTheSine(t *testing.T) {
	for _, at := range []float64{0, 1e-9, 1, 30} {
		y := []float64{0, 1}
		if err := Advance(t.Context(), rotate, y, at); err != nil || !(math.Abs(y[0]-math.Sin(at)) < 1e-7) {
			t.Errorf("at %g: got %g, %v; want %g", at, y[0], err, math.Sin(at))
		}
	}
}

func TestPathRefusesBadTimes(t *testing.T) {
	for _, time := range []float64{-1, math.NaN(), math.Inf(1)} {
		if err := Advance(t.Context(), rotate, []float64{0, 1}, time); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("time %v: got %v, want bad input", time, err)
		}
	}
}

func TestPathStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Advance(ctx, rotate, []float64{0, 1}, 1e12); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}
