package dist

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Weibull returns the Weibull distribution. A shape below 1 is more variable than
// the exponential.
func Weibull(mean, shape float64) Dist {
	var l law = exponential{}
	if shape != 1 {
		l = weibull{shape, 1 / math.Gamma(1+1/shape)}
	}
	return shaped("weibull", mean, "shape", shape, 0.1, 1e4, l)
}

type weibull struct{ shape, scale float64 }

func (w weibull) moment(k float64) float64 { return math.Pow(w.scale, k) * math.Gamma(1+k/w.shape) }

func (w weibull) survival(x float64) float64 { return math.Exp(-math.Pow(x/w.scale, w.shape)) }

func (w weibull) quantile(p float64) float64 { return w.scale * math.Pow(-math.Log1p(-p), 1/w.shape) }

func (w weibull) draw(s *stream.Stream, mean float64) float64 {
	return mean * w.scale * math.Exp(vector.Log(s.Exponential())/w.shape)
}

func (w weibull) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillExponential(dst, 1)
	vector.LogAll(dst)
	vector.ExpAll(dst, 1/w.shape, 0, mean*w.scale)
}
