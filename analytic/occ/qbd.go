package occ

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// maxDense is the most CPUs for which dense matrices are quick. They need no
// iteration, and are the yardstick for the sweeps that take over above this.
const maxDense = 4

// exactByMatrices solves the box and its queue as a quasi-birth-death process.
// The level is the number of transactions in both, and the phase is a state of the
// exact chain of those in the box. Levels repeat from N+1 on.
func (o Open) exactByMatrices(ctx context.Context) (occupancy, error) {
	boxes := make([]*exactChain, o.CPUs+1)
	for k := range boxes {
		boxes[k] = newExactChain(o.Box, k)
	}
	boundary := make([]markov.Level, o.CPUs+1)
	for j := range boundary {
		boundary[j] = o.levelRates(boxes, j)
	}
	law, err := markov.SolveQBD(ctx, boundary, o.levelRates(boxes, o.CPUs+1))
	if err != nil {
		return occupancy{}, err
	}
	sum := occupancy{waiting: floats.Sum(law.Tail) + floats.Sum(law.TailDepth)}
	add := func(box *exactChain, phases []float64) {
		busy, _ := box.validator(phases)
		sum.validating += busy
		sum.inside += float64(box.k) * floats.Sum(phases)
	}
	for k, box := range boxes {
		add(box, law.Levels[k])
	}
	add(boxes[o.CPUs], law.Tail)
	return sum, nil
}

// levelRates returns the rates out of level j.
func (o Open) levelRates(boxes []*exactChain, j int) markov.Level {
	at := func(j int) *exactChain { return boxes[max(0, min(j, o.CPUs))] }
	below, box, above := at(j-1), at(j), at(j+1)
	block := func(to *exactChain) *mat.Dense { return mat.NewDense(box.size(), to.size(), nil) }
	l := markov.Level{Down: block(below), Local: block(box), Up: block(above)}
	arrivalRate := o.ArrivalRate * o.Execute
	for i, s := range box.states {
		into := func(rates *mat.Dense, target *exactChain) func(state, float64) {
			return func(to state, rate float64) { rates.RawRowView(i)[target.index(to)] += rate }
		}
		box.internalMoves(s, into(l.Local, box))
		if j < o.CPUs {
			box.enter(s, arrivalRate, into(l.Up, above))
		} else {
			into(l.Up, above)(s, arrivalRate)
		}
		switch rate := box.departureRate(s); {
		case rate == 0:
		case j > o.CPUs:
			box.enter(s, rate, into(l.Down, below))
		default:
			into(l.Down, below)(s, rate)
		}
	}
	return l
}
