package multiserver

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// Capacity returns the throughput when the queue never empties. The system is
// stable just when the arrival rate is below it.
func (s System) Capacity(ctx context.Context) (float64, error) {
	p, err := s.pool()
	if err != nil {
		return 0, err
	}
	if _, err := p.blockedStates(); err != nil {
		return 0, err
	}
	capacity, err := p.nearlyFull().capacity(ctx)
	return capacity / p.unit, err
}

// capacity solves the saturated chain. One departure can start a long run of
// jobs, and listing every outcome would make the chain dense. So each tight mix
// has a second state, in which a fresh head is being looked at; the time spent
// in those is left out at the end.
func (s *space) capacity(ctx context.Context) (float64, error) {
	fresh, blocked := s.saturatedOrder()
	bound := float64(s.servers) / s.work()
	start := make([]float64, 2*len(s.tight))
	guess := s.unhindered(bound, len(s.tight), func(i int) *mix { return s.tight[i] })
	var b markov.Builder
	for i, m := range s.tight {
		misfits := s.misfits(m.free)
		start[fresh[i]], start[blocked[i]] = guess[i]*misfits, guess[i]*misfits
		b.Add(fresh[i], blocked[i], bound*misfits)
		s.admissions(m, func(h, to int) { b.Add(fresh[i], fresh[s.mixes[to].tight], bound*s.classes[h].Share) })
		s.whileBlocked(m, func(started, to int, rate float64) {
			if started == stillBlocked {
				b.Add(blocked[i], blocked[to], rate)
			} else {
				b.Add(blocked[i], fresh[to], rate)
			}
		})
	}
	chain, err := b.Build()
	if err != nil {
		return 0, err
	}
	law, err := chain.Stationary(ctx, markov.Options{Start: start})
	if err != nil {
		return 0, err
	}
	var time, departures float64
	for i, m := range s.tight {
		time += law[blocked[i]]
		departures += law[blocked[i]] * s.departures(m)
	}
	return departures / time, nil
}

// saturatedOrder numbers the two states of each tight mix. Among mixes that
// differ only in the smallest class, the numbers follow the flow: up through
// the fresh states, then down through the blocked. One sweep then carries a
// whole run of starts or departures, and the band stays narrow.
func (s *space) saturatedOrder() (fresh, blocked []int) {
	n, last := len(s.tight), len(s.classes)-1
	fresh, blocked = make([]int, n), make([]int, n)
	for lo, hi := 0, 0; lo < n; lo = hi {
		for s.tight[hi].free >= s.classes[last].Need {
			hi++
		}
		hi++
		for i := lo; i < hi; i++ {
			fresh[i], blocked[i] = lo+i, 2*hi-1-(i-lo)
		}
	}
	return fresh, blocked
}
