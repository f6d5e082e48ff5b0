package batching

import (
	"context"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// A place is a state of a chain in two dimensions: the jobs in the system, and a count of some of them.
type place struct{ jobs, some int }

// A box is the places of a chain from least to most. Its rates are in units of λ.
type box struct {
	least, most place
	each        int // the jobs behind each one that is counted
	// moves visits the moves out of a place, whether or not they stay in the box.
	moves func(from place, visit func(to place, rate float64))
	guess func(place) float64 // at the law, in any scale
}

func (b box) mostOf(jobs int) int { return min(jobs/b.each, b.most.some) }

func (b box) holds(p place) bool {
	return p.jobs >= b.least.jobs && p.jobs <= b.most.jobs && p.some >= b.least.some && p.some <= b.most.some
}

// maxStates holds the box of 30,000 clients with a batcher, whatever the rates.
const maxStates = 3_000_000

// solve gives visit the probability of each place, and returns that of the places from which a move leaves the box.
func (b box) solve(ctx context.Context, visit func(at place, p float64)) (onEdge float64, err error) {
	// Places are numbered by jobs, and then from the largest count down, so that only a service leads to a lower number.
	var places []place
	var first []int // the number of the first place with least.jobs, least.jobs + 1, … jobs
	for jobs := b.least.jobs; jobs <= b.most.jobs; jobs++ {
		if first = append(first, len(places)); len(places)+b.mostOf(jobs)-b.least.some >= maxStates {
			return 0, analytic.TooLarge("the chain has over %d states that count; use the mean field, or simulate", maxStates)
		}
		for some := b.mostOf(jobs); some >= b.least.some; some-- {
			places = append(places, place{jobs, some})
		}
	}
	var chain markov.Builder
	var edge []int
	// The law is nearly a product of those of the jobs, of those that are counted, and of the others.
	guess, all, some, others := make([]float64, len(places)), []int32{}, []int32{}, []int32{}
	for i, at := range places {
		guess[i] = b.guess(at)
		all, some = append(all, int32(at.jobs/b.each-b.least.jobs/b.each)), append(some, int32(at.some-b.least.some))
		others = append(others, all[i]-some[i]+some[0])
		b.moves(at, func(to place, rate float64) {
			if b.holds(to) {
				chain.Add(i, first[to.jobs-b.least.jobs]+b.mostOf(to.jobs)-to.some, rate)
			} else {
				edge = append(edge, i)
			}
		})
	}
	law, err := chain.Stationary(ctx, markov.Options{Start: guess, Axes: [][]int32{all, some, others}})
	if err != nil {
		return 0, err
	}
	for i, at := range places {
		visit(at, law[i])
	}
	for _, i := range edge {
		onEdge += law[i]
	}
	return onEdge, nil
}

// maxTwoTypeClients bounds the chain of two types, which has n²/2 states of some 250 bytes.
const maxTwoTypeClients = 2047

// twoTypes solves the whole chain on the jobs, and those of the second type.
func twoTypes(ctx context.Context, s System) (Solution, error) {
	n, high, low := s.Clients, s.Types[0], s.Types[1]
	if n > maxTwoTypeClients {
		return Solution{}, analytic.TooLarge("the chain of two types takes up to %d clients; use the mean field, or simulate",
			maxTwoTypeClients)
	}
	b := box{most: place{n, n}, each: 1, guess: func(place) float64 { return 1 }}
	b.moves = func(from place, visit func(place, float64)) {
		jobs, second := from.jobs, from.some
		if jobs < n {
			visit(place{jobs + 1, second}, high.Share*float64(n-jobs))
			visit(place{jobs + 1, second + 1}, low.Share*float64(n-jobs))
		}
		busy := min(s.Servers, (jobs-second)/high.BatchSize)
		if busy > 0 {
			visit(place{jobs - high.BatchSize, second}, float64(busy)*s.ThinkTime/high.BatchTime)
		}
		if busy = min(s.Servers-busy, second/low.BatchSize); busy > 0 {
			visit(place{jobs - low.BatchSize, second - low.BatchSize}, float64(busy)*s.ThinkTime/low.BatchTime)
		}
	}
	var active, highJobs, lowJobs float64
	_, err := b.solve(ctx, func(at place, p float64) {
		active += p * float64(n-at.jobs)
		highJobs += p * float64(at.jobs-at.some)
		lowJobs += p * float64(at.some)
	})
	return s.solution(active, highJobs, lowJobs), err
}

// finiteBatcher solves the paper's chain on (x, y, z), as the jobs in the system and the
// full batches that the batcher has yet to form, ⌊y/k⌋.
//
// That chain has n²/2k states, but its law lies within a multiple of √n of the mean
// field in both directions. So only a box around that point is solved, and the box grows
// until the law on its edges is negligible.
func finiteBatcher(ctx context.Context, s System) (Solution, error) {
	const negligible = 1e-10
	if s.Clients > 1e15 { // every count must be exact as a float64
		return Solution{}, analytic.TooLarge("the chain with a batcher takes up to 10¹⁵ clients; use the mean field")
	}
	for deviations := 7.0; ; deviations *= 1.3 {
		var active, present float64
		onEdge, err := s.batcherBox(deviations).solve(ctx, func(at place, p float64) {
			active += p * float64(s.Clients-at.jobs)
			present += p * float64(at.jobs)
		})
		if onEdge <= negligible {
			return s.solution(active, present), err
		}
	}
}

// batcherBox returns the box that reaches some standard deviations from the mean field.
func (s System) batcherBox(deviations float64) box {
	field, n, k := s.meanField(), float64(s.Clients), float64(s.Types[0].BatchSize)
	active, unformed := field.ActiveClients, field.Throughput/k/s.BatcherRate
	// Were batches to return in a Poisson stream, these would be the deviations. Few
	// batches make a skewed law, for which the upper ends have a margin.
	activeSpread, unformedSpread := math.Sqrt(min(active, n-active)*(k+1)/2)+1, math.Sqrt(unformed)
	within := func(x, most float64) int { return int(min(max(x, 0), most)) }
	b, reach := box{each: int(k), moves: s.batcherMoves}, deviations*(activeSpread+k)
	b.least.some = within(unformed-deviations*(unformedSpread+0.3), n/k)
	b.most.some = within(unformed+deviations*(unformedSpread+1.2), n/k)
	b.least.jobs = max(within(n-active-reach, n), b.least.some*b.each)
	b.most.jobs = within(n-active+reach, n)
	b.guess = func(at place) float64 {
		x, y := (float64(s.Clients-at.jobs)-active)/activeSpread, (float64(at.some)-unformed)/(unformedSpread+1)
		return math.Exp(-(x*x + y*y) / 2)
	}
	return b
}

func (s System) batcherMoves(from place, visit func(to place, rate float64)) {
	jobs, unformed, k := from.jobs, from.some, s.Types[0].BatchSize
	if jobs < s.Clients {
		visit(place{jobs + 1, unformed + (jobs+1)/k - jobs/k}, float64(s.Clients-jobs))
	}
	if unformed > 0 {
		visit(place{jobs, unformed - 1}, s.BatcherRate*s.ThinkTime*float64(unformed))
	}
	if formed := jobs/k - unformed; formed > 0 {
		visit(place{jobs - k, unformed}, s.ThinkTime/s.Types[0].BatchTime*float64(min(s.Servers, formed)))
	}
}
