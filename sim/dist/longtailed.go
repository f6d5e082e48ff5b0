package dist

import (
	"fmt"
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
	u := s.Uint64()
	z, ok := stream.QuickNormal(u)
	if !ok {
		z = s.FinishNormal(u)
	}
	slope := float64(l) * (expSteps / math.Ln2)
	power, rest := splitExp(slope*z - slope*float64(l)/2)
	return mean * power * rest
}

func (l lognormal) fill(s *stream.Stream, dst []float64, mean float64) {
	s.FillNormal(dst)
	vector.ExpAll(dst, float64(l), -float64(l*l)/2, mean)
}

// splitExp returns two factors of 2^(x/expSteps): one from a table, and the Taylor series of the rest. Their product
// is right to 14 digits for the x that a draw can have, and comes much sooner than math.Exp's.
func splitExp(x float64) (power, rest float64) {
	const rounder, a = 3 << 51, math.Ln2 / expSteps // adding the first leaves a whole number in the last bits
	rounded := x + rounder
	k, r := math.Float64bits(rounded), x-(rounded-rounder)
	return math.Float64frombits(powersOfTwo[k%expSteps] + k/expSteps<<52), (1 + a*r) + r*r*(a*a/2+a*a*a/6*r)
}

const expSteps = 512

// powersOfTwo holds the bits of 2^(i/expSteps).
var powersOfTwo = func() (bits [expSteps]uint64) {
	for i := range bits {
		bits[i] = math.Float64bits(math.Exp2(float64(i) / expSteps))
	}
	return bits
}()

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
