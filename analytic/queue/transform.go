package queue

import "math"

// A Transform is the Laplace transform E[exp(−sX)] of a time X, for s > 0. It
// also returns 1 less that value, found without subtracting: near load 1 the
// answer lies in the digits that the subtraction would lose.
type Transform func(s float64) (value, complement float64)

// GammaTransform returns the transform of a gamma time. An SCV of 0 is a
// constant, 1/k is Erlang with k stages, and 1 is exponential.
func GammaTransform(mean, scv float64) Transform {
	return func(s float64) (float64, float64) {
		x := s * mean
		if scv > 0 {
			x = math.Log1p(x*scv) / scv
		}
		return math.Exp(-x), -math.Expm1(-x)
	}
}

// HyperexpTransform returns the transform of a mix of two exponentials with
// balanced means, for an SCV of 1 or more.
func HyperexpTransform(mean, scv float64) Transform {
	rare := 1 / ((scv + 1) * (1 + math.Sqrt((scv-1)/(scv+1))))
	return func(s float64) (value, complement float64) {
		for _, share := range [...]float64{rare, 1 - rare} {
			x := s * mean / (2 * share)
			value, complement = value+share/(1+x), complement+share*x/(1+x)
		}
		return value, complement
	}
}

// ParetoTransform returns the transform of a Pareto time, P(X > x) = (least/x)^shape,
// for a shape above 1. It follows the tail much further than [Quadrature] can.
func ParetoTransform(mean, shape float64) Transform {
	least, top := mean*(shape-1)/shape, min(300, 40*shape/(shape-1))
	return quadrature(func(_, above float64) float64 { return least * math.Pow(above, -1/shape) }, TransformStep, top).Transform
}

// Atoms are times with their probabilities, in rising order. Sums over them stand for means over a distribution.
type Atoms []atom

type atom struct{ size, share float64 }

// Sample returns the atoms of a time that is drawn evenly from sorted values.
func Sample(sorted ...float64) (atoms Atoms) {
	for i, x := range sorted {
		if i == 0 || sorted[i-1] != x {
			atoms = append(atoms, atom{size: x})
		}
		atoms[len(atoms)-1].share += 1 / float64(len(sorted))
	}
	return atoms
}

// TransformStep is the step of a [Quadrature] that gives a transform all its digits.
const TransformStep = 0.125

// Quadrature returns the atoms of a time with a smooth quantile function, such as a lognormal, Weibull or uniform one.
func Quadrature(quantile func(p float64) float64, step float64) Atoms {
	return quadrature(func(below, _ float64) float64 { return quantile(below) }, step, 36)
}

// quadrature is the trapezoid rule over the log-odds of the quantile, up to top. A smooth integrand
// dies off there at both ends, so the error falls exponentially with the step.
func quadrature(quantile func(below, above float64) float64, step, top float64) (atoms Atoms) {
	for z := -45.0; z <= top; z += step {
		below, above := 1/(1+math.Exp(-z)), 1/(1+math.Exp(z))
		atoms = append(atoms, atom{quantile(below, above), step * below * above})
	}
	return atoms
}

// Transform is the atoms' [Transform].
func (atoms Atoms) Transform(s float64) (value, complement float64) {
	for _, a := range atoms {
		if x := s * a.size; x < 1 {
			e := math.Expm1(-x)
			value, complement = value+a.share*(1+e), complement-a.share*e
		} else {
			e := math.Exp(-x)
			value, complement = value+a.share*e, complement+a.share*(1-e)
		}
	}
	return value, complement
}

func (atoms Atoms) mean() (mean float64) {
	for _, a := range atoms {
		mean += a.share * a.size
	}
	return mean
}
