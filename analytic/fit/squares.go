package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A vector holds a model's parameters, of which there are at most three.
type vector [3]float64

// A quantity is a function of the parameters, with its gradient.
type quantity func(p vector) (float64, vector)

// A problem is least squares within a box. gonum's minimisers take no bounds, and
// a change of variable would never let a parameter reach exactly 0.
type problem struct {
	x, y      []float64
	curve     func(x float64, p vector) (float64, vector) // NaN where p is impossible
	size      int
	low, high vector
	// relative says that the noise may grow with the curve, instead of being even.
	relative bool
}

// A tether is one more residual, weight·(of(p) − target), that pulls on a quantity.
type tether struct {
	of             quantity
	target, weight float64
}

// A position is a point p with the normal equations around it.
type position struct {
	p       vector
	squares float64 // of the data's residuals
	cost    float64 // with the tether's; +Inf where p is impossible
	descent vector  // Jᵀr
	normal  [3]vector
}

func (at *position) add(residual float64, gradient vector) {
	at.cost += residual * residual
	for i, g := range gradient {
		at.descent[i] += g * residual
		for j := range i + 1 {
			at.normal[i][j] += g * gradient[j]
		}
	}
}

func (q *problem) evaluate(p vector, t *tether) position {
	at := position{p: p}
	for i, x := range q.x {
		y, gradient := q.curve(x, p)
		at.add(q.y[i]-y, gradient)
	}
	at.squares = at.cost
	if t != nil {
		value, gradient := t.of(p)
		at.add(t.weight*(t.target-value), vector{t.weight * gradient[0], t.weight * gradient[1], t.weight * gradient[2]})
	}
	if math.IsNaN(at.cost) {
		at.cost, at.squares = math.Inf(1), math.Inf(1)
	}
	return at
}

// minimize descends from p by Levenberg and Marquardt's method.
func (q *problem) minimize(p vector, t *tether) position {
	at := q.evaluate(p, t)
	for damping, tries := 1e-6, 0; tries < 400 && damping < 1e10; tries++ {
		p, ok := q.step(&at, damping)
		if ok && p == at.p {
			break
		}
		next := at
		if ok {
			next = q.evaluate(p, t)
		}
		gain := at.cost - next.cost
		if gain > 0 {
			at, damping = next, max(damping/10, 1e-15)
		} else {
			damping *= 10
		}
		if ok && math.Abs(gain) <= 1e-14*at.cost && damping < 1 {
			break
		}
	}
	return at
}

// step returns the damped Gauss-Newton step. A parameter that would leave the box
// stops at its side and the others are solved for again, since clipping alone
// crawls along a side when the parameters are correlated.
func (q *problem) step(at *position, damping float64) (vector, bool) {
	var held [3]bool
	var move vector
	for i := range q.size {
		held[i] = at.normal[i][i] == 0 || at.p[i] == q.low[i] && at.descent[i] <= 0 || at.p[i] == q.high[i] && at.descent[i] >= 0
	}
	p := at.p
	for range q.size {
		rest := at.descent
		for i := range q.size {
			for j := range q.size {
				if held[j] {
					rest[i] -= at.normal[max(i, j)][min(i, j)] * (p[j] - at.p[j])
				}
			}
		}
		var ok bool
		if move, ok = q.solve(at, rest, held, damping); !ok {
			return p, false
		}
		first, share := -1, 1.0 // the side that the step meets first
		for i := range q.size {
			if held[i] {
				continue
			}
			free := at.p[i] + move[i]
			if p[i] = min(max(free, q.low[i]), q.high[i]); p[i] != free && (p[i]-at.p[i])/move[i] <= share {
				first, share = i, (p[i]-at.p[i])/move[i]
			}
		}
		if first < 0 {
			break
		}
		held[first] = true
	}
	// Stopping at sides may cancel a long step altogether; a shorter one will do.
	return p, p != at.p || move == vector{} || damping > 1
}

// solve returns (JᵀJ + damping·diag JᵀJ)⁻¹·b over the parameters that are not held.
// Scaling to a unit diagonal makes it blind to the parameters' units.
func (q *problem) solve(at *position, b vector, held [3]bool, damping float64) (x vector, ok bool) {
	a, scaled := mat.NewSymDense(q.size, nil), mat.NewVecDense(q.size, nil)
	var scale vector
	for i := range q.size {
		if !held[i] {
			scale[i] = 1 / math.Sqrt(at.normal[i][i])
		}
		for j := range i {
			a.SetSym(i, j, at.normal[i][j]*scale[i]*scale[j])
		}
		a.SetSym(i, i, 1+damping)
		scaled.SetVec(i, b[i]*scale[i])
	}
	var factors mat.Cholesky
	if sum := mat.Sum(a) + mat.Sum(scaled); math.IsNaN(sum-sum) || !factors.Factorize(a) || factors.SolveVecTo(scaled, scaled) != nil {
		return x, false
	}
	for i := range q.size {
		x[i] = scaled.AtVec(i) * scale[i]
	}
	return x, true
}
