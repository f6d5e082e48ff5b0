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
	times := []float64{0, 1e-9, 1, 1, 30}
	path, err := Path(t.Context(), rotate, []float64{0, 1}, times)
	if err != nil {
		t.Fatal(err)
	}
	for i, at := range times {
		if !(math.Abs(path[i][0]-math.Sin(at)) < 1e-7) {
			t.Errorf("at %g: got %g, want %g", at, path[i][0], math.Sin(at))
		}
	}
}

func TestPathRefusesBadTimes(t *testing.T) {
	for _, times := range [][]float64{{-1}, {2, 1}, {math.NaN()}, {math.Inf(1)}} {
		if _, err := Path(t.Context(), rotate, []float64{0, 1}, times); !errors.Is(err, analytic.ErrInput) {
			t.Errorf("times %v: got %v, want bad input", times, err)
		}
	}
}

func TestPathStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Path(ctx, rotate, []float64{0, 1}, []float64{1e12}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}
