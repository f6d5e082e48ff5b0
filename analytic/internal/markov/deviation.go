package markov

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Deviation compares two starts of the chain. Given the difference of their laws, which
// sums to 0, it returns how much more time the first ever spends in each state, up to a
// multiple of the stationary law. That is a solution x of xQ = −difference.
func (c *Chain) Deviation(ctx context.Context, difference []float64) ([]float64, error) {
	b := c.band()
	if b.work > cheapWork {
		return c.iterateDeviation(ctx, difference)
	}
	// A leak at a likely state makes the times finite and modest. As much leaks from either start, so it changes nothing.
	x, leak, likely := slices.Clone(difference), make([]float64, c.States()), floats.MaxIdx(difference)
	leak[likely] = c.exit[likely]
	a, last := b.eliminate(func(state int, down, up []float64) float64 {
		leak[state] += floats.Dot(up[1:], leak[state+1:][:len(up)-1])
		pivot := leak[state] + floats.Sum(down)
		x[state] /= pivot
		floats.AddScaled(x[state-len(down):state], x[state], down)
		return pivot
	})
	if last != none {
		return c.iterateDeviation(ctx, difference)
	}
	for j := range x {
		b.substitute(a, x, j)
	}
	return x, nil
}

// iterateDeviation is Deviation for a chain that is too wide to eliminate. Whatever leaks at a likely
// state waits for a mean time of 1, and then starts again. The stationary law of that chain is in
// proportion to the times before a leak.
func (c *Chain) iterateDeviation(ctx context.Context, difference []float64) ([]float64, error) {
	x, likely, leaked := make([]float64, c.States()), floats.MaxIdx(difference), c.States()
	law := make([]float64, leaked+1) // a guess: the chain is mostly where it starts, and then as under the other sign
	for j, d := range difference {
		law[j] = math.Abs(d)
	}
	for _, sign := range []float64{+1, -1} {
		var b Builder
		b.Add(likely, leaked, c.exit[likely])
		for j := range x {
			b.Add(leaked, j, max(0, sign*difference[j]))
			from, rate := c.into(j)
			for k, i := range from {
				b.Add(int(i), j, rate[k])
			}
		}
		var err error
		if law, err = b.Stationary(ctx, Options{Tolerance: 1e-13, Start: law}); err != nil { // the two laws largely cancel
			return nil, err
		}
		floats.AddScaled(x, sign/law[leaked], law[:leaked])
	}
	return x, nil
}
