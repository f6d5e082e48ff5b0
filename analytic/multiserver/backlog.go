package multiserver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// nearCapacity is the relative distance within which a rate counts as the capacity.
const nearCapacity = 1e-10

// A backlog describes the system while jobs wait. Its vectors and matrices run
// over the tight mixes that it keeps. A move to any other is taken to lead back to where it began.
//
// Its level is the number waiting, which makes every level but the empty one
// alike. With the number in the system as the level, as many levels as there
// can be jobs in service would each need a dense solve of their own.
type backlog struct {
	*space
	kept    []*mix
	numbers []int // of each tight mix among those kept, or leftOut
	// The rate of the departures, and the chance of the admissions, that lead to a mix left out.
	escapeDepartures, escapeAdmissions []float64

	arrivalRate float64
	blocking    []float64  // chance that a fresh head does not fit
	admit       *mat.Dense // chance that it does, by the mix reached
	stay, start *mat.Dense // rates of departures that leave the head waiting, and that start it
	clears      *mat.Dense // Ψ: the mix when a blocked head and all who join behind it have started
}

const leftOut = -1

// checkDense refuses a system whose tight mixes are too many for dense matrices.
func (p *pool) checkDense() error {
	if p.count(p.largest(), MaxTightMixes) > MaxTightMixes {
		return tooMany("mixes of jobs in service that can block the queue", MaxTightMixes)
	}
	_, err := p.blockedStates()
	return err
}

func (s *space) backlog(ctx context.Context, kept []*mix, arrivalRate float64, rounds markov.Rounds) (*backlog, error) {
	n := len(kept)
	square := func() *mat.Dense { return mat.NewDense(n, n, nil) }
	b := &backlog{
		space: s, kept: kept, numbers: slices.Repeat([]int{leftOut}, len(s.tight)), arrivalRate: arrivalRate,
		escapeDepartures: make([]float64, n), escapeAdmissions: make([]float64, n), blocking: make([]float64, n),
		admit: square(), stay: square(), start: square(),
	}
	for i, m := range kept {
		b.numbers[m.tight] = i
	}
	for i := range kept {
		b.addMoves(i)
	}
	// A level is entered from below with its head blocked, and from above with a fresh one.
	rise, leak := mat.DenseCopyOf(b.stay), markov.RowSums(b.start)
	floats.AddConst(arrivalRate, leak)
	markov.Occupancy(rise, leak)
	fall := markov.Mul(rise, b.start)
	rise.Scale(arrivalRate, rise)
	var err error
	b.clears, err = markov.Slab{Rise: rise, Fall: fall, Sink: b.fresh(fall), Lift: b.ifBlocked(rise)}.Return(ctx, rounds)
	return b, err
}

// addMoves fills in the row of a kept mix.
func (b *backlog) addMoves(i int) {
	add := func(moves *mat.Dense, escapes []float64, tight int, weight float64) {
		to := b.numbers[tight]
		if to == leftOut {
			to = i
			escapes[i] += weight
		}
		moves.RawRowView(i)[to] += weight
	}
	m := b.kept[i]
	b.blocking[i] = b.blockedShare(m.free)
	b.admissions(m, func(h, to int) { add(b.admit, b.escapeAdmissions, b.mixes[to].tight, b.classes[h].Share) })
	b.whileBlocked(m, func(started, to int, rate float64) {
		if started == stillBlocked {
			add(b.stay, b.escapeDepartures, to, rate)
		} else {
			add(b.start, b.escapeDepartures, to, rate)
		}
	})
}

// ifBlocked weights the moves of a blocked head by the chance that a fresh one is blocked.
func (b *backlog) ifBlocked(moves *mat.Dense) *mat.Dense {
	weighted := mat.DenseCopyOf(moves)
	for i, blocking := range b.blocking {
		floats.Scale(blocking, weighted.RawRowView(i))
	}
	return weighted
}

// fresh turns the ways down a level for a blocked head into those for a fresh one.
func (b *backlog) fresh(down *mat.Dense) *mat.Dense {
	moves := b.ifBlocked(down)
	moves.Add(moves, b.admit)
	return moves
}

// ageing returns K, such that the density of a blocked head's age x is that at
// age 0 times exp(Kx), and −K·1. Age x is reached by waiting, or by becoming head
// at that age when an older job's part of the backlog clears.
func (b *backlog) ageing() (k *mat.Dense, leak []float64) {
	k, leak = mat.DenseCopyOf(b.clears), markov.RowSums(b.start)
	for i, m := range b.kept {
		row := k.RawRowView(i)
		floats.Mul(row, b.blocking)
		floats.Scale(b.arrivalRate, row)
		leak[i] -= floats.Sum(row)
		floats.Add(row, b.stay.RawRowView(i))
		row[i] -= b.departures(m)
	}
	return k, leak
}

// overAges returns the integral of exp((K − discount)x) over all ages x.
func (b *backlog) overAges(discount float64) *mat.Dense {
	k, leak := b.ageing()
	floats.AddConst(discount, leak)
	markov.Occupancy(k, leak)
	return k
}

// LimitingRate returns ũ(λ), the limit of the completion rate given n jobs in the
// system as n grows. Below the capacity, the chance of n jobs falls as (λ/ũ)ⁿ.
// Above it there is no steady state, but the paper's equations still have this
// root, now less than λ.
func (s System) LimitingRate(ctx context.Context, arrivalRate float64) (float64, error) {
	p, err := s.pool()
	if err != nil {
		return 0, err
	}
	rate, err := p.scaleRate(arrivalRate)
	if err != nil {
		return 0, err
	}
	if err := p.checkDense(); err != nil {
		return 0, err
	}
	mixes := p.nearlyFull()
	saturated, err := mixes.saturate(ctx)
	if err != nil {
		return 0, err
	}
	capacity := saturated.capacity
	if math.Abs(rate/capacity-1) <= nearCapacity {
		return capacity / p.unit, nil
	}
	b, err := mixes.backlog(ctx, mixes.tight, rate, nil)
	if err != nil {
		return 0, err
	}
	if rate < capacity {
		return b.limitingRate(1 / markov.SpectralRadius(b.overAges(0))), nil
	}
	if rate > 1e6*capacity {
		return 0, fmt.Errorf("%w: the limiting rate is found for up to a million times the capacity %.10g",
			analytic.ErrNotApplicable, capacity/p.unit)
	}
	return arrivalRate * markov.SpectralRadius(b.fresh(b.clears)), nil
}

// limitingRate is ũ for a stable system, in the user's unit: λ plus the rate at
// which the tail of the wait decays.
func (b *backlog) limitingRate(decay float64) float64 { return (b.arrivalRate + decay) / b.unit }
