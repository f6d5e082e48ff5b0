package multiserver

import (
	"cmp"
	"context"
	"slices"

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
	fresh, blocked, axes := s.saturatedOrder()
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
	law, err := chain.Stationary(ctx, markov.Options{Start: start, Axes: axes})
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

// saturatedOrder numbers the two states of each tight mix.
//
// The other counts of a tight mix fix that of the largest class, and a move
// changes each of them by at most one. So the states lie on a lattice with an
// axis for each other class. With the longest axis outermost the band is as
// narrow as can be, and for two classes it is a line.
func (s *space) saturatedOrder() (fresh, blocked []int, axes []func(int) int64) {
	sorted := slices.SortedFunc(slices.Values(s.tight), func(a, b *mix) int {
		l := len(s.classes) - 1
		for l > 0 && a.jobs[l] == b.jobs[l] {
			l--
		}
		return cmp.Compare(a.jobs[l], b.jobs[l])
	})
	fresh, blocked = make([]int, len(sorted)), make([]int, len(sorted))
	for i, m := range sorted {
		fresh[m.tight], blocked[m.tight] = 2*i, 2*i+1
	}
	for l := 1; l < len(s.classes); l++ {
		axes = append(axes, func(state int) int64 { return sorted[state/2].jobs[l] })
	}
	return fresh, blocked, axes
}
