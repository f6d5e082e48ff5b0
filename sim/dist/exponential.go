package dist

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Exponential returns the memoryless distribution.
func Exponential(mean float64) Dist { return Dist{name: "exp", mean: mean, law: exponential{}} }

type exponential struct{}

func (exponential) moment(k float64) float64   { return math.Gamma(k + 1) }
func (exponential) survival(x float64) float64 { return math.Exp(-x) }
func (exponential) quantile(p float64) float64 { return -math.Log1p(-p) }

func (exponential) draw(s *stream.Stream, mean float64) float64 { return mean * s.Exponential() }

func (exponential) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillExponential(dst, mean)
}
