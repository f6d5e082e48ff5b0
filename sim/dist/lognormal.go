package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Lognormal returns the lognormal distribution with the given squared coefficient
// of variation.
func Lognormal(mean, scv float64) Dist {
	return shaped("lognormal", mean, "scv", scv, 1e-12, 1e6, lognormal(math.Sqrt(math.Log1p(scv))))
}

// A lognormal is the standard deviation σ of its logarithm, whose mean is -σ²/2.
type lognormal float64

func (l lognormal) moment(k float64) float64 { return math.Exp(k * (k - 1) * float64(l*l) / 2) }

func (l lognormal) survival(x float64) float64 {
	return math.Erfc((math.Log(x)/float64(l)+float64(l)/2)/math.Sqrt2) / 2
}

func (l lognormal) quantile(p float64) float64 {
	return math.Exp(float64(l) * (mathext.NormalQuantile(p) - float64(l)/2))
}

func (l lognormal) draw(s *stream.Stream, mean float64) float64 {
	return mean * quickExp(float64(l)*(s.Normal()-float64(l)/2))
}

func (l lognormal) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillNormal(dst)
	vector.ExpAll(dst, float64(l), -float64(l*l)/2, mean)
}

// quickExp is math.Exp to 14 digits, for the x that a draw can have, and much quicker.
// With x = k·ln 2/256 + r, it is a power of two from a table times the Taylor series at r.
func quickExp(x float64) float64 {
	const rounder = 3 << 51 // adding it leaves a whole number in the last bits
	rounded := x*(256/math.Ln2) + rounder
	k, r := math.Float64bits(rounded), x-(rounded-rounder)*(math.Ln2/256)
	power := math.Float64frombits(powersOfTwo[k%256] + k>>8<<52)
	return power + power*(r+r*r*(0.5+r*(1.0/6+r*(1.0/24))))
}

// powersOfTwo holds the bits of 2^(i/256).
var powersOfTwo = func() (bits [256]uint64) {
	for i := range bits {
		bits[i] = math.Float64bits(math.Exp2(float64(i) / 256))
	}
	return bits
}()
