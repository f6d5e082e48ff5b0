package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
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

// trial returns the constants of Marsaglia and Tsang's method. A shape below 1 is drawn at
// shape + 1, and scaled down by U^(1/shape).
func (g gamma) trial() (c, d float64) {
	d = float64(g) - 1.0/3
	if g < 1 {
		d++
	}
	return 1 / math.Sqrt(9*d), d
}

func (g gamma) draw(s *stream.Stream, mean float64) float64 {
	scale := mean / float64(g)
	switch {
	case g == 0.5:
		z := s.Normal()
		return scale * z * z / 2
	case g == 2 || g == 3 || g == 4:
		sum := 0.0
		for range int(g) {
			sum += s.Exponential()
		}
		return scale * sum
	case g < 1:
		scale *= math.Exp(-s.Exponential() / float64(g))
	}
	c, d := g.trial()
	for {
		z, u := s.Normal(), s.Float64()
		root, q := 1+c*z, z*z
		v := root * root * root
		if u < 1-0.0331*q*q || v > 0 && vector.Log(u) < q/2+d*(1-v+vector.Log(v)) { // the first test spares most logarithms
			return scale * d * v
		}
	}
}

// trialsAtOnce is how many trials for gamma draws are made in one block.
const trialsAtOnce = 32

// fill makes no more trials than it has draws left to make, so the draws do not depend on
// how many are asked for at a time.
func (g gamma) fill(s *stream.Stream, dst []float64, mean float64) {
	shape := float64(g)
	c, d := g.trial()
	scale := d * (mean / shape)
	var room [trialsAtOnce]float64
	for len(dst) > 0 {
		margins := room[:min(len(dst), trialsAtOnce)]
		candidates := dst[:len(margins)]
		for i := range margins {
			candidates[i], margins[i] = s.Normal(), s.Exponential()
		}
		vector.GammaTrials(candidates, margins, c, d)
		kept := 0
		for i, margin := range margins {
			candidates[kept], margins[kept] = scale*candidates[i], margin
			if margin > 0 {
				kept++
			}
		}
		if shape < 1 {
			vector.ExpAll(margins[:kept], -1/shape, 0, 1)
			for i, factor := range margins[:kept] {
				dst[i] *= factor
			}
		}
		dst = dst[kept:]
	}
}
