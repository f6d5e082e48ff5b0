package dist

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Counts in long windows show the dependence that one gap's law cannot. Their variance
// over their mean is known in closed form (Heffes and Lucantoni, 1986).
func TestMMPPCountsHaveTheirDispersion(t *testing.T) {
	d := MMPP(0.5, 10, 0.1, 20)
	const calmRate, calmLength = 2 / 1.9, 180.0 // for a mean rate of 2, and a tenth of the time in bursts
	const window, windows = 400.0, 4000
	gaps := NewSampler(d, stream.New(1, 0, "arrival"))
	counts := make([]float64, windows)
	for now := gaps.Next(); now < window*windows; now += gaps.Next() {
		counts[int(now/window)]++
	}
	var mean, square float64
	for _, n := range counts {
		mean += n / windows
		square += n * n / windows
	}
	switching := 1.0/20 + 1/calmLength
	rateVariance := 0.1 * 0.9 * (9 * calmRate) * (9 * calmRate)
	want := 1 + 2*rateVariance*d.Mean()/switching*(1+math.Expm1(-switching*window)/(switching*window))
	got := (square - mean*mean) / mean
	if math.Abs(mean*d.Mean()/window-1) > 0.03 || math.Abs(got/want-1) > 0.15 || want < 20*d.SCV() {
		t.Errorf("mean count %g; dispersion %g, want %g; SCV %g", mean, got, want, d.SCV())
	}
}

func TestOneMMPPGapHasTheStatedLaw(t *testing.T) {
	d := MMPP(2, 10, 0.2, 3)
	gaps := make([]float64, 400_000)
	NewSampler(d, stream.New(1, 0, "arrival")).Fill(gaps)
	for _, p := range []float64{0.1, 0.5, 0.9, 0.99} {
		x, below := d.Quantile(p), 0.0
		for _, gap := range gaps {
			if gap <= x {
				below++
			}
		}
		if got := below / float64(len(gaps)); math.Abs(got-p) > 0.005 {
			t.Errorf("%g of the gaps are below the quantile %g", got, p)
		}
	}
	if math.Abs(d.Moment(1)-2) > 1e-12 || !d.IsCorrelated() || d.IsExponential() {
		t.Errorf("mean %g, correlated %v", d.Moment(1), d.IsCorrelated())
	}
}
