package dist

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Uniform returns the uniform distribution from mean·(1 - spread) to
// mean·(1 + spread), for a spread from 0 to 1.
func Uniform(mean, spread float64) Dist {
	var l law = constant{}
	if spread != 0 {
		l = uniform(spread)
	}
	return shaped("uniform", mean, "spread", spread, 0, 1, l)
}

// A uniform is its spread.
type uniform float64

// moment sums the expansion of ((1+s)^(k+1) - (1-s)^(k+1)) / (2s(k+1)), which as
// written loses its digits at a small spread.
func (u uniform) moment(k float64) float64 {
	sum := 0.0
	for j := 0.0; j <= k; j++ {
		sum += math.Pow(1+float64(u), j) * math.Pow(1-float64(u), k-j)
	}
	return sum / (k + 1)
}

func (u uniform) survival(x float64) float64 { return min(1, max(0, 0.5+(1-x)/(2*float64(u)))) }

func (u uniform) quantile(p float64) float64 { return 1 + float64(u)*(2*p-1) }

func (u uniform) draw(s *stream.Stream, mean float64) float64 { return mean * u.quantile(s.Float64()) }
