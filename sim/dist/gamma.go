package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Erlang returns the sum of k equal exponential stages. Its SCV is 1/k.
func Erlang(mean float64, k int) Dist {
	return shaped("erlang", mean, "k", float64(k), 1, 1e6, gammaLaw(float64(k)))
}

// Gamma returns the gamma distribution with the given squared coefficient of variation.
func Gamma(mean, scv float64) Dist {
	return shaped("gamma", mean, "scv", scv, 1e-6, 1e4, gammaLaw(1/scv))
}

func gammaLaw(shape float64) law {
	if shape == 1 {
		return exponential{}
	}
	return gamma(shape)
}

// A gamma is its shape parameter.
type gamma float64

func (g gamma) moment(k float64) float64 {
	m := 1.0
	for i := 1.0; i < k; i++ {
		m *= 1 + i/float64(g)
	}
	return m
}

func (g gamma) survival(x float64) float64 {
	if x*float64(g) > 1e300 {
		return 0
	}
	return mathext.GammaIncRegComp(float64(g), x*float64(g))
}

func (g gamma) quantile(p float64) float64 { return invert(g, p) }

// fill is Marsaglia and Tsang's squeeze. A shape below 1 is drawn at shape + 1 and
// scaled down by U^(1/shape).
func (g gamma) fill(s *stream.Stream, dst []float64, mean float64) {
	shape := float64(g)
	d := shape - 1.0/3
	if shape < 1 {
		d++
	}
	c := 1 / math.Sqrt(9*d)
	for i := 0; i < len(dst); {
		x := s.Normal()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := s.Float64(); u > 1-0.0331*x*x*x*x && math.Log(u) > x*x/2+d*(1-v+math.Log(v)) {
			continue
		}
		if shape < 1 {
			v *= math.Exp(-s.Exponential() / shape)
		}
		dst[i] = d * v * (mean / shape)
		i++
	}
}
