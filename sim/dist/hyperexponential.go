package dist

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Hyperexponential returns a mix of two exponentials, each of which gives half of
// the mean (balanced means). The squared coefficient of variation is at least 1.
func Hyperexponential(mean, scv float64) Dist {
	var l law = exponential{}
	if scv != 1 {
		l = hyperexponential(1 / (scv + 1) / (1 + math.Sqrt((scv-1)/(scv+1))))
	}
	return shaped("hyperexp", mean, "scv", scv, 1, 1e6, l)
}

// A hyperexponential is the probability q of its long branch, whose mean is 1/(2q).
type hyperexponential float64

func (h hyperexponential) moment(k float64) float64 {
	q := float64(h)
	return math.Gamma(k+1) * (q*math.Pow(2*q, -k) + (1-q)*math.Pow(2*(1-q), -k))
}

func (h hyperexponential) survival(x float64) float64 {
	q := float64(h)
	return q*math.Exp(-2*q*x) + (1-q)*math.Exp(-2*(1-q)*x)
}

func (h hyperexponential) quantile(p float64) float64 { return invert(h, p) }

func (h hyperexponential) draw(s *stream.Stream, mean float64) float64 {
	share := 1 - float64(h)
	if s.Float64() < float64(h) {
		share = float64(h)
	}
	return mean / (2 * share) * s.Exponential()
}
