package occ

import (
	"context"
	"iter"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// tolerance bounds the summed error of an iterated stationary law.
const tolerance = 1e-10

// maxStored is the largest population whose chain is stored. A stored chain can
// be eliminated when it is too stiff to iterate, but takes 200 bytes a state.
const maxStored = 10

// An exactChain is the chain of a box that holds k transactions.
//
// The validator serves in order, so whether a transaction will commit is settled
// when it joins the queue, and all the marking that it will do can be drawn then:
// it marks those executing now at once, and each later entrant on entry. Nothing
// in the queue is marked afterwards, so a state has O(k) transitions where the
// chain of colours has up to 2^k. Red here means doomed, now or by a queued commit.
type exactChain struct {
	k     int
	mu    rates
	marks [][]float64
	green []float64 // green[s] is the chance to escape s queued commits
	start []int     // start[n] numbers the first state with n at the validator
}

// A state is one of that chain. The transactions that it does not count are committing.
type state struct {
	red, green int  // executing
	queued     int  // at the validator
	commits    uint // a bit for each of those, head highest: 1 if it will commit
}

func newExactChain(b Box, k int) *exactChain {
	c := &exactChain{k: k, mu: b.rates(), marks: markings(k, b.Conflict), start: []int{0}}
	for n := range k + 1 {
		c.green = append(c.green, math.Pow(1-b.Conflict, float64(n)))
		c.start = append(c.start, c.start[n]+((k-n+1)*(k-n+2)/2)<<n)
	}
	return c
}

// size includes the k+1 all-red states, which are transient and keep the
// numbering regular.
func (c *exactChain) size() int { return c.start[c.k+1] }

// index numbers the states by queue length, then number executing, then greens,
// then bits. All flow but the validator's then runs to higher numbers.
func (c *exactChain) index(s state) int {
	executing := s.red + s.green
	return c.start[s.queued] + (executing*(executing+1)/2+s.green)<<s.queued + int(s.commits)
}

// states yields each state with its index.
func (c *exactChain) states(yield func(int, state) bool) {
	for queued := range c.k + 1 {
		for executing := range c.k - queued + 1 {
			for green := range executing + 1 {
				for commits := range uint(1) << queued {
					if s := (state{executing - green, green, queued, commits}); !yield(c.index(s), s) {
						return
					}
				}
			}
		}
	}
}

// enter reports the outcomes of one more transaction starting to execute.
func (c *exactChain) enter(s state, rate float64, move func(state, float64)) {
	green := c.green[bits.OnesCount(s.commits)]
	move(state{s.red, s.green + 1, s.queued, s.commits}, rate*green)
	move(state{s.red + 1, s.green, s.queued, s.commits}, rate*(1-green))
}

// internalMoves reports the ends of executions and validations.
func (c *exactChain) internalMoves(s state, move func(state, float64)) {
	if s.red > 0 {
		move(state{s.red - 1, s.green, s.queued + 1, s.commits << 1}, float64(s.red)*c.mu.execute)
	}
	for m := range s.green {
		move(state{s.red + m, s.green - 1 - m, s.queued + 1, s.commits<<1 | 1},
			float64(s.green)*c.mu.execute*c.marks[s.green-1][m])
	}
	if s.queued > 0 {
		head := uint(1) << (s.queued - 1)
		rest := state{s.red, s.green, s.queued - 1, s.commits &^ head}
		if s.commits&head != 0 {
			move(rest, c.mu.validate)
		} else {
			c.enter(rest, c.mu.validate, move)
		}
	}
}

// departureRate is the rate at which commits end in a state.
func (c *exactChain) departureRate(s state) float64 {
	return float64(c.k-s.red-s.green-s.queued) * c.mu.commit
}

// exact solves the closed system, in which each departure lets a transaction enter.
func exact(ctx context.Context, b Box, k int, progress Progress) (_ Solution, err error) {
	c := newExactChain(b, k)
	var law []float64
	if k > maxStored {
		law, err = c.sweptLaw(ctx, markov.Options{Tolerance: tolerance, Progress: progress})
	} else {
		law, err = stationary(ctx, c.states, c.index, progress, func(s state, move func(state, float64)) {
			c.internalMoves(s, move)
			c.enter(s, c.departureRate(s), move)
		})
	}
	if err != nil {
		return Solution{}, err
	}
	busy, succeeding := c.validator(law)
	return b.closedSolution(k, busy, succeeding/busy), nil
}

// stationary stores a chain and solves it. A move at the rate 0 may lead to no state.
func stationary[S any](ctx context.Context, states iter.Seq2[int, S], index func(S) int, progress Progress,
	moves func(from S, move func(to S, rate float64)),
) ([]float64, error) {
	var builder markov.Builder
	for i, s := range states {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		moves(s, func(to S, rate float64) {
			if rate > 0 {
				builder.Add(i, index(to), rate)
			}
		})
	}
	chain, err := builder.Build()
	if err != nil {
		return nil, err
	}
	return chain.Stationary(ctx, markov.Options{Tolerance: tolerance, Progress: progress})
}

// validator returns the mass of the states in which the validator is busy, and of
// those in which it is busy with a transaction that will commit.
func (c *exactChain) validator(law []float64) (busy, succeeding float64) {
	for n := 1; n <= c.k; n++ {
		for i := c.start[n]; i < c.start[n+1]; i += 1 << n {
			busy += floats.Sum(law[i : i+1<<n])
			succeeding += floats.Sum(law[i+1<<(n-1) : i+1<<n])
		}
	}
	return busy, succeeding
}
