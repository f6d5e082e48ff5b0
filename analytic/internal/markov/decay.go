package markov

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	octave  = 128 // steps between doublings of the step
	stencil = 10  // points of one interpolation
)

// A Curve is a positive function of time that decays to 0, held as a table.
type Curve struct{ times, logs []float64 }

// Decay tabulates t ↦ start·exp(rates·t)·w for each non-negative w of weights.
// Here rates includes its diagonal; the rest of it is non-negative, and the
// exponential must decay.
//
// Uniformisation alone would take as many steps as the fastest rate has events
// in the slowest time. This squares one short step as time goes on, so the cost
// grows with the logarithm of that ratio. The step is held less the identity,
// beside which a slow state's rates would round away.
func Decay(ctx context.Context, start []float64, rates *mat.Dense, weights [][]float64, rounds Rounds) ([]Curve, error) {
	step, change := shortStep(rates)
	curves, ended := make([]Curve, len(weights)), make([]bool, len(weights))
	x, t := slices.Clone(start), 0.0
	for k := 0; slices.Contains(ended, false) && t < math.MaxFloat64; k++ {
		if err := analytic.Spend(ctx, cubed(rates)/16); err != nil {
			return nil, err
		}
		for i, w := range weights {
			y := floats.Dot(x, w)
			if ended[i] = ended[i] || !(y > tiny && y < 1/tiny); !ended[i] {
				curves[i].times, curves[i].logs = append(curves[i].times, t), append(curves[i].logs, math.Log(y))
			}
		}
		if k > octave && k%octave == 0 {
			rounds(k / octave)
			doubled := product(change, change, change)
			doubled.Add(doubled, change)
			step, change = 2*step, doubled
		}
		floats.Add(x, VecMul(x, change))
		t += step
	}
	return curves, nil
}

// shortStep returns a time in which little happens, and exp(rates·time) − I.
func shortStep(rates *mat.Dense) (float64, *mat.Dense) {
	step := math.Inf(1)
	for i := range rates.RawMatrix().Rows {
		step = min(step, 1/(16*math.Abs(rates.At(i, i))))
	}
	// Nine terms of the series, by Horner's rule on the cube: four products, not eight.
	var a, term mat.Dense
	a.Scale(step, rates)
	square := product(nil, &a, &a)
	cube := product(nil, square, &a)
	sum := mat.NewDense(a.RawMatrix().Rows, a.RawMatrix().Cols, nil)
	for first := 7; first > 0; first -= 3 {
		for k, power := range []*mat.Dense{&a, square, cube} {
			term.Scale(1/math.Gamma(float64(first+k+1)), power)
			sum.Add(sum, &term)
		}
		if first > 1 {
			sum = product(nil, cube, sum)
		}
	}
	return step, sum
}

// At returns the curve's value at t ≥ 0, to about nine digits, or 0 once that is
// below 1e-280. It interpolates the logarithm, which tends to a straight line.
func (c Curve) At(t float64) float64 {
	n := len(c.times)
	if n == 0 || t > c.times[n-1] {
		return 0
	}
	near, _ := slices.BinarySearch(c.times, t)
	lo := max(0, min(near-stencil/2, n-stencil))
	times, base, sum := c.times[lo:min(n, lo+stencil)], c.logs[near], 0.0
	for i, ti := range times {
		term := c.logs[lo+i] - base
		for j, tj := range times {
			if j != i {
				term *= (t - tj) / (ti - tj)
			}
		}
		sum += term
	}
	return math.Exp(base + sum)
}
