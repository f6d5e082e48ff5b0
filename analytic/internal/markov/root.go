package markov

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Root returns a zero of f between lo and hi, where f must differ in sign, to a
// relative error of about 1e-15.
//
// It is Chandrupatla's method: inverse quadratic interpolation where the last
// three points make that safe, and bisection elsewhere.
func Root(f func(float64) float64, lo, hi float64) (float64, error) {
	a, b, fa, fb := lo, hi, f(lo), f(hi)
	switch {
	case fa == 0:
		return a, nil
	case fb == 0:
		return b, nil
	case math.IsNaN(fa) || math.IsNaN(fb) || (fa > 0) == (fb > 0):
		return 0, analytic.NotApplicable("no root is bracketed between %g and %g", lo, hi)
	}
	for t := 0.5; ; {
		x := a + t*(b-a)
		fx := f(x)
		if math.IsNaN(fx) {
			return 0, analytic.NotApplicable("the equation is undefined at %g", x)
		}
		// a is the newest point, b brackets with it and c is the one dropped.
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		best := a
		if math.Abs(fb) < math.Abs(fa) {
			best = b
		}
		least := (4e-16*math.Abs(best) + 1e-305) / math.Abs(b-a)
		if fa == 0 || !(least < 0.5) {
			return best, nil
		}
		t = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		t = min(max(t, least), 1-max(least, 1e-15))
	}
}

// Quantile returns the least t ≥ 0 with tail(t) ≤ 1 − p, for a tail P(X > t)
// that is continuous above 0. The search starts at scale, such as the mean.
func Quantile(tail func(float64) float64, p, scale float64) float64 {
	switch {
	case !(p >= 0 && p <= 1):
		return math.NaN()
	case tail(0) <= 1-p || p == 0:
		return 0
	case p == 1:
		return math.Inf(1)
	}
	// The logarithm of most tails is nearly straight, so few of their costly values are needed.
	above := func(t float64) float64 {
		if x := math.Log(max(tail(t), 0) / (1 - p)); !(math.Abs(x) < 1e-14) {
			return x
		}
		return 0
	}
	lo, hi := 0.0, max(scale, 1e-300)
	for above(hi) > 0 && hi < math.MaxFloat64/2 {
		lo, hi = hi, 2*hi
	}
	t, err := Root(above, lo, hi)
	if err != nil {
		return math.NaN()
	}
	return t
}

// Poisson returns the mean of f over a Poisson law, leaving out both tails below 1e-30. It works
// outwards from the mode, as exp(−mean) underflows from a mean of 745.
func Poisson(mean float64, f func(k float64) float64) float64 {
	mode, sum, total := math.Floor(mean), 0.0, 0.0
	for k, w := mode, 1.0; k >= 0 && w > 1e-30; k, w = k-1, w*k/mean {
		sum, total = sum+w*f(k), total+w
	}
	for k, w := mode+1, mean/(mode+1); w > 1e-30; k, w = k+1, w*mean/(k+1) {
		sum, total = sum+w*f(k), total+w
	}
	return sum / total
}
