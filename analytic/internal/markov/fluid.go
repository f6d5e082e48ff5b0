package markov

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Slab is a stretch of levels of a process that moves one level at a time and
// has one set of phases after a step up and another after a step down. Each
// matrix is the chance of leaving the slab in each phase, by the phase of entry.
// All four are square and of one size.
type Slab struct {
	Rise, Fall *mat.Dense // entered from below: out at the top, or back at the bottom
	Sink, Lift *mat.Dense // entered from above: out at the bottom, or back at the top
}

// Rounds is told the number of each round that a long solution begins.
type Rounds func(round int)

// Return gives Fall for an endless stack of the slab: the phase in which the
// process first comes back down. Its rows sum to less than 1 if the process
// drifts upwards.
//
// Each round stacks the slab on a copy of itself. That is the doubling algorithm
// for a fluid queue's Riccati equation, in a form that never subtracts. It takes
// a sixth of the work of logarithmic reduction on both sets of phases together.
func (s Slab) Return(ctx context.Context, rounds Rounds) (*mat.Dense, error) {
	for round := range 100 {
		rounds(round + 1)
		if err := analytic.Spend(ctx, 10*cubed(s.Fall)); err != nil {
			return nil, err
		}
		rise, sink := RowSums(s.Rise), RowSums(s.Sink)
		if min(floats.Max(rise), floats.Max(sink)) < 1e-16 {
			return s.Fall, nil
		}
		// From the seam, going up: the crossings of the seam, and the two ways out.
		crossings, leak := product(nil, s.Fall, s.Lift), MulVec(s.Fall, sink)
		floats.Add(leak, rise)
		Occupancy(crossings, leak)
		flush(crossings.RawMatrix().Data, leastEntry)
		bottom := product(nil, crossings, product(nil, s.Fall, s.Sink))
		if floats.Max(MulVec(s.Rise, MulVec(crossings, rise))) < 1e-16 {
			return product(s.Fall, s.Rise, bottom), nil
		}
		top, turned := product(nil, crossings, s.Rise), product(nil, s.Sink, s.Lift)
		s = Slab{
			Rise: product(nil, s.Rise, top), Fall: product(s.Fall, s.Rise, bottom),
			Sink: product(product(nil, s.Sink, s.Sink), turned, bottom), Lift: product(s.Lift, turned, top),
		}
	}
	return nil, analytic.Overloaded("the load is at the capacity, to within rounding")
}
