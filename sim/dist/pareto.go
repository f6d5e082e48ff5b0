package dist

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/internal/vector"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Pareto returns the power law P(X > x) = (least/x)^shape. Its moments of order
// shape and above are infinite, so the shape must exceed 1.
func Pareto(mean, shape float64) Dist {
	d := shaped("pareto", mean, "shape", shape, 1, 1e6, pareto(shape))
	if shape <= 1 {
		d.err = fmt.Errorf("pareto needs a shape above 1, not %g: otherwise its mean is infinite", shape)
	}
	return d
}

// A pareto is its shape parameter.
type pareto float64

func (a pareto) least() float64 { return float64((a - 1) / a) }

func (a pareto) moment(k float64) float64 {
	if k >= float64(a) {
		return math.Inf(1)
	}
	return math.Pow(a.least(), k) * float64(a) / (float64(a) - k)
}

func (a pareto) survival(x float64) float64 { return min(1, math.Pow(a.least()/x, float64(a))) }

func (a pareto) quantile(p float64) float64 { return a.least() * math.Exp(-math.Log1p(-p)/float64(a)) }

func (a pareto) draw(s *stream.Stream, mean float64) float64 {
	return mean * a.least() * math.Exp(s.Exponential()/float64(a))
}

func (a pareto) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillExponential(dst, 1)
	vector.ExpAll(dst, 1/float64(a), 0, mean*a.least())
}
