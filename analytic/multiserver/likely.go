package multiserver

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// In a large system most tight mixes are all but impossible, such as that with a small job
// on every server. The dense matrices cost the cube of their number, so a solution first
// leaves those out. It then checks that they could not have mattered, and starts again with
// all the mixes if they could.
const (
	// manyMixes is the number of tight mixes from which that is tried.
	manyMixes = 300
	// unlikely is the share of the time at which a mix is left out.
	unlikely = 1e-18
	// harmless is the most relative error that may come of it.
	harmless = 1e-10
)

// steadyState solves the open system, with as few tight mixes as will do.
func (s *Saturated) steadyState(ctx context.Context, arrivalRate float64, progress func(stage string, round int)) (*steady, error) {
	solve := func(kept []*mix) (*steady, error) {
		b, err := s.backlog(ctx, kept, arrivalRate, func(round int) { progress("1/3 the backlog", round) })
		if err != nil {
			return nil, err
		}
		progress("2/3 the steady state", 0)
		return b.steady(ctx)
	}
	if len(s.tight) >= manyMixes {
		if kept := s.likely(arrivalRate); 4*len(kept) <= 3*len(s.tight) {
			if st, err := solve(kept); err == nil && s.truncationHolds(st) {
				return st, nil
			}
		}
	}
	return solve(s.tight)
}

// likely returns the tight mixes that are not unlikely, either when the queue is long or when it is empty.
func (s *Saturated) likely(arrivalRate float64) (kept []*mix) {
	whenEmpty := s.poissonWeights(arrivalRate, s.tight)
	least, whole := unlikely*s.leastShare, floats.Sum(whenEmpty)
	for i, m := range s.tight {
		if s.law[i] > least || whenEmpty[i] > least*whole {
			kept = append(kept, m)
		}
	}
	return kept
}

// truncationHolds reports whether a solution on some of the tight mixes holds for the whole system.
//
// The mixes left out must hardly ever be reached, and must not hold the queue up for long
// when they are. For the second, the wait's tail must decay at the same rate θ with them as
// without. A visit to them then lasts some 1/θ, and adds some 1/θ² to the squares of the
// waits meanwhile.
func (s *Saturated) truncationHolds(st *steady) bool {
	decay := st.decay
	if !s.decaysFaster(decay*(1-harmless), st.arrivalRate) || s.decaysFaster(decay*(1+harmless), st.arrivalRate) {
		return false
	}
	escapeRate := floats.Dot(st.aged[0], st.escapes)
	for _, m := range st.tight {
		if _, kept := st.numbers[m]; !kept {
			escapeRate += st.noQueue[m.number] * st.arrivalRate
		}
	}
	return escapeRate/(decay*decay*decay) <= harmless*s.leastShare*floats.Sum(st.aged[2])
}

// decaysFaster reports whether the tail of the wait falls faster than exp(−θt), with all the
// tight mixes.
//
// If it falls at that rate, the chance of n jobs waiting falls as ηⁿ, where η = λ/(λ + θ). Put
// into the balance equations of a long queue, that gives those of the saturated system, in which
// each start has the weight η and time adds weight at the rate θ. The tail falls faster just
// when that system's total weight stays finite.
func (s *Saturated) decaysFaster(theta, arrivalRate float64) bool {
	var exits []float64
	for _, m := range s.tight {
		exits = append(exits, 1, s.departures(m)-theta)
	}
	chain, err := s.saturatedChain(1, arrivalRate/(arrivalRate+theta))
	return err == nil && chain.Dies(exits)
}
