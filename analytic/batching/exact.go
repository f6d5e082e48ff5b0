package batching

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// maxTwoTypeClients bounds the chain of two types, which has n²/2 states of some 250 bytes.
const maxTwoTypeClients = 2047

// Exact solves the Markov chain, in which all times are exponential.
//
// One type with instant batching takes time linear in the clients, up to 10⁸ of
// them. A finite batcher rate or a second type adds a dimension. The limit is then
// 30,000 clients or more with a batcher, whose states of negligible probability are
// left out, and 2,000 with two types. Past a limit the error is [analytic.ErrTooLarge].
func Exact(ctx context.Context, s System) (Solution, error) {
	switch err := s.validate(); {
	case err != nil:
		return Solution{}, err
	case len(s.Types) == 2:
		return twoTypes(ctx, s)
	case s.BatcherRate == 0:
		return instant(ctx, s)
	case s.Types[0].BatchSize == 1:
		return unbatched(ctx, s)
	}
	return finiteBatcher(ctx, s)
}

// unbatched solves batches of one, where the chain would be largest. The
// batcher then delays each job on its own, and in such a network only the sum
// of the mean delays matters to the servers.
func unbatched(ctx context.Context, s System) (Solution, error) {
	merged := s
	merged.ThinkTime, merged.BatcherRate = s.ThinkTime+1/s.BatcherRate, 0
	sol, err := instant(ctx, merged)
	if err != nil {
		return Solution{}, err
	}
	return s.solution(sol.Throughput*s.ThinkTime, sol.Jobs+sol.Throughput/s.BatcherRate), nil
}

// twoTypes solves the chain on the jobs of each type. States are numbered by all the jobs, and then by
// those of the first type, so that arrivals lead to higher numbers. Rates are in units of λ.
func twoTypes(ctx context.Context, s System) (Solution, error) {
	n, high, low := s.Clients, s.Types[0], s.Types[1]
	if n > maxTwoTypeClients {
		return Solution{}, fmt.Errorf("%w: the chain of two types takes up to %d clients; use the mean field, or simulate",
			analytic.ErrTooLarge, maxTwoTypeClients)
	}
	state := func(q1, q2 int) int { return (q1+q2)*(q1+q2+1)/2 + q1 }
	states := func(yield func(jobs, q1 int) bool) {
		for jobs := range n + 1 {
			for q1 := range jobs + 1 {
				if !yield(jobs, q1) {
					return
				}
			}
		}
	}

	var b markov.Builder
	for jobs, q1 := range states {
		q2 := jobs - q1
		from := state(q1, q2)
		if jobs < n {
			b.Add(from, state(q1+1, q2), high.Share*float64(n-jobs))
			b.Add(from, state(q1, q2+1), low.Share*float64(n-jobs))
		}
		busy := min(s.Servers, q1/high.BatchSize)
		if busy > 0 {
			b.Add(from, state(q1-high.BatchSize, q2), float64(busy)*s.ThinkTime/high.BatchTime)
		}
		if busy = min(s.Servers-busy, q2/low.BatchSize); busy > 0 {
			b.Add(from, state(q1, q2-low.BatchSize), float64(busy)*s.ThinkTime/low.BatchTime)
		}
	}
	law, err := stationary(ctx, &b, nil)
	if err != nil {
		return Solution{}, err
	}
	var active, highJobs, lowJobs float64
	for jobs, q1 := range states {
		p := law[state(q1, jobs-q1)]
		active += p * float64(n-jobs)
		highJobs += p * float64(q1)
		lowJobs += p * float64(jobs-q1)
	}
	return s.solution(active, highJobs, lowJobs), nil
}

func stationary(ctx context.Context, b *markov.Builder, guess []float64) ([]float64, error) {
	chain, err := b.Build()
	if err != nil {
		return nil, err
	}
	return chain.Stationary(ctx, markov.Options{Start: guess})
}
