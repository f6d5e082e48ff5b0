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
	return mean * math.Exp(float64(l)*(s.Normal()-float64(l)/2))
}

func (l lognormal) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillNormal(dst)
	vector.ExpAll(dst, float64(l), -float64(l*l)/2, mean)
}
