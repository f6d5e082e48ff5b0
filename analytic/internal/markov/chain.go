// Package markov holds the numerical tools that the solvers share: sparse
// continuous-time Markov chains, fluid queues, the decay
// of a phase-type law, and a root finder.
//
// Generators are always given by their off-diagonal rates. The diagonal is
// implied, so that eliminations can add where they would otherwise subtract.
package markov

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

type transition struct {
	from, to int32
	rate     float64
}

// chunkSize is the most transitions in one block of a Builder. Blocks are never
// copied, where one growing slice would need twice the memory at its peak.
const chunkSize = 1 << 16

// A Builder collects the transitions of a chain, at 16 bytes each. States are
// numbered from 0, without gaps. The zero value is an empty builder.
type Builder struct {
	full   [][]transition
	last   []transition
	states int
	err    error
}

// Add records a transition, in any order. Rates between the same two states add
// up; self-loops and zero rates are dropped. Build reports a bad argument.
func (b *Builder) Add(from, to int, rate float64) {
	if min(from, to) < 0 || max(from, to) >= math.MaxInt32 || !(rate >= 0 && rate <= math.MaxFloat64) {
		b.err = analytic.Invalid("a transition from state %d to %d has the rate %g", from, to, rate)
		return
	}
	b.states = max(b.states, from+1, to+1)
	if from == to || rate == 0 {
		return
	}
	if len(b.last) == cap(b.last) {
		b.full, b.last = append(b.full, b.last), make([]transition, 0, min(2*len(b.last)+16, chunkSize))
	}
	b.last = append(b.last, transition{int32(from), int32(to), rate})
}

// Build returns the chain and empties the builder.
func (b *Builder) Build() (*Chain, error) {
	chunks, n, err := append(b.full, b.last), b.states, b.err
	*b = Builder{}
	if err != nil {
		return nil, err
	}
	if n == 0 {
		return nil, analytic.Invalid("the chain has no states")
	}
	c := &Chain{start: make([]int, n+2), exit: make([]float64, n)}
	for _, chunk := range chunks {
		for _, t := range chunk {
			c.start[int(t.to)+2]++
			c.exit[t.from] += t.rate
		}
	}
	for j := range n {
		c.start[j+2] += c.start[j+1]
	}
	c.from, c.rate = make([]int32, c.start[n+1]), make([]float64, c.start[n+1])
	for _, chunk := range chunks {
		for _, t := range chunk {
			k := c.start[t.to+1]
			c.from[k], c.rate[k] = t.from, t.rate
			c.start[t.to+1]++
		}
	}
	c.start = c.start[:n+1]
	return c, nil
}

// A Chain is a sparse generator, at 12 bytes a transition. It is stored by
// destination, because a balance equation sums the flows into one state.
type Chain struct {
	start []int // the transitions into j are start[j] to start[j+1]
	from  []int32
	rate  []float64
	exit  []float64 // total rate out of each state
}

// States returns the number of states.
func (c *Chain) States() int { return len(c.exit) }

// into returns the sources and rates of the transitions into state j.
func (c *Chain) into(j int) ([]int32, []float64) {
	lo, hi := c.start[j], c.start[j+1]
	return c.from[lo:hi], c.rate[lo:hi]
}

// inflow returns the flow into state j under the weights x.
func (c *Chain) inflow(j int, x []float64) float64 {
	from, rate := c.into(j)
	sum := 0.0
	for k, i := range from {
		sum += x[i] * rate[k]
	}
	return sum
}

// recurrent returns a state that every state can reach, if there is one: just
// then is the stationary law unique. The last root of a backward search is the
// only candidate.
func (c *Chain) recurrent() (state int, ok bool) {
	seen := make([]bool, c.States())
	var stack []int32
	flood := func(root int) (count int) {
		seen[root] = true
		for stack = append(stack, int32(root)); len(stack) > 0; count++ {
			from, _ := c.into(int(stack[len(stack)-1]))
			stack = stack[:len(stack)-1]
			for _, i := range from {
				if !seen[i] {
					seen[i], stack = true, append(stack, i)
				}
			}
		}
		return count
	}
	for j := range seen {
		if !seen[j] {
			if state = j; flood(j) == len(seen) {
				return state, true
			}
		}
	}
	clear(seen)
	return state, flood(state) == len(seen)
}
