package batching

import (
	"context"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

const (
	// maxBatcherStates holds the box of 30,000 clients, whatever the rates.
	maxBatcherStates = 3_000_000
	// maxBatcherClients keeps every count exact as a float64.
	maxBatcherClients = 1e15
	// negligible is the most probability that a box may have on its cut edges.
	negligible = 1e-10
)

// finiteBatcher solves the paper's chain on (x, y, z), as the jobs in the system and the
// full batches that the batcher has yet to form, ⌊y/k⌋.
//
// That chain has n²/2k states, but its law lies within a multiple of √n of the mean
// field in both directions. So only a box around that point is solved, and the box grows
// until the law on its edges is negligible.
func finiteBatcher(ctx context.Context, s System) (Solution, error) {
	field, err := MeanField(s)
	if err != nil {
		return Solution{}, err
	}
	if s.Clients > maxBatcherClients {
		return Solution{}, fmt.Errorf("%w: the chain with a batcher takes up to 10¹⁵ clients; use the mean field",
			analytic.ErrTooLarge)
	}
	for deviations := 7.0; ; deviations *= 1.3 {
		b, err := newBox(s, field, deviations)
		if err != nil {
			return Solution{}, err
		}
		law, err := b.solve(ctx)
		if err != nil {
			return Solution{}, err
		}
		var active, present, onEdge float64
		for state, at := range b.states {
			p := law[state]
			active += p * float64(s.Clients-at.jobs)
			present += p * float64(at.jobs)
			b.moves(at, func(to place, _ float64) {
				if !b.holds(to) {
					onEdge += p
				}
			})
		}
		if onEdge <= negligible {
			return s.solution(active, present), nil
		}
	}
}

// A place is a state of the chain.
type place struct{ jobs, unformed int }

// A box is the places from least to most. They are numbered by jobs, and then from the
// most unformed batches down, so that only a service leads to a lower number.
type box struct {
	System
	least, most place
	first       []int // the number of the first place with least.jobs, least.jobs + 1, … jobs
	count       int

	// The mean field's means, and rough standard deviations about them.
	active, activeSpread, unformed, unformedSpread float64
}

func newBox(s System, field Solution, deviations float64) (*box, error) {
	n, k := float64(s.Clients), float64(s.Types[0].BatchSize)
	b := &box{System: s, active: field.ActiveClients, unformed: field.Throughput / k / s.BatcherRate}
	// Were batches to return in a Poisson stream, these would be the deviations. Few
	// batches make a skewed law, for which the upper ends have a margin.
	b.activeSpread = math.Sqrt(min(b.active, n-b.active)*(k+1)/2) + 1
	b.unformedSpread = math.Sqrt(b.unformed)
	within := func(x, most float64) int { return int(min(max(x, 0), most)) }
	b.least.unformed = within(b.unformed-deviations*(b.unformedSpread+0.3), n/k)
	b.most.unformed = within(b.unformed+deviations*(b.unformedSpread+1.2), n/k)
	reach := deviations * (b.activeSpread + k)
	b.least.jobs = max(within(n-b.active-reach, n), b.least.unformed*int(k))
	b.most.jobs = within(n-b.active+reach, n)

	for jobs := b.least.jobs; jobs <= b.most.jobs; jobs++ {
		b.first = append(b.first, b.count)
		b.count += b.mostUnformed(jobs) - b.least.unformed + 1
		if b.count > maxBatcherStates {
			return nil, fmt.Errorf("%w: the chain for %d clients has over %d states that count; use the mean field, or simulate",
				analytic.ErrTooLarge, s.Clients, maxBatcherStates)
		}
	}
	return b, nil
}

func (b *box) mostUnformed(jobs int) int { return min(jobs/b.Types[0].BatchSize, b.most.unformed) }

func (b *box) holds(p place) bool {
	return p.jobs >= b.least.jobs && p.jobs <= b.most.jobs && p.unformed >= b.least.unformed && p.unformed <= b.most.unformed
}

func (b *box) number(p place) int {
	return b.first[p.jobs-b.least.jobs] + b.mostUnformed(p.jobs) - p.unformed
}

// states yields each place with its number, in order.
func (b *box) states(yield func(int, place) bool) {
	state := 0
	for jobs := b.least.jobs; jobs <= b.most.jobs; jobs++ {
		for unformed := b.mostUnformed(jobs); unformed >= b.least.unformed; unformed-- {
			if !yield(state, place{jobs, unformed}) {
				return
			}
			state++
		}
	}
}

// moves visits the moves out of a place, whether or not they stay in the box. Rates are
// in units of λ.
func (b *box) moves(from place, visit func(to place, rate float64)) {
	jobs, unformed, k := from.jobs, from.unformed, b.Types[0].BatchSize
	if jobs < b.Clients {
		visit(place{jobs + 1, unformed + (jobs+1)/k - jobs/k}, float64(b.Clients-jobs))
	}
	if unformed > 0 {
		visit(place{jobs, unformed - 1}, b.BatcherRate*b.ThinkTime*float64(unformed))
	}
	if formed := jobs/k - unformed; formed > 0 {
		visit(place{jobs - k, unformed}, b.ThinkTime/b.Types[0].BatchTime*float64(min(b.Servers, formed)))
	}
}

func (b *box) solve(ctx context.Context) ([]float64, error) {
	var builder markov.Builder
	guess := make([]float64, b.count)
	for state, at := range b.states {
		b.moves(at, func(to place, rate float64) {
			if b.holds(to) {
				builder.Add(state, b.number(to), rate)
			}
		})
		x := (float64(b.Clients-at.jobs) - b.active) / b.activeSpread
		y := (float64(at.unformed) - b.unformed) / (b.unformedSpread + 1)
		guess[state] = math.Exp(-(x*x + y*y) / 2)
	}
	return stationary(ctx, &builder, guess)
}
