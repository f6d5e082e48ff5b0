package multiserver

import (
	"cmp"
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// A Saturated is the system when its queue never empties.
type Saturated struct {
	*space
	chain          *markov.Chain
	law            []float64
	fresh, blocked []int   // the two states of each tight mix
	capacity       float64 // in the pool's unit of time
}

// Saturate solves the system with a queue that never empties. The service time of
// class i is Erlang with stages[i] stages, or exponential if stages is nil. Give a
// hyperexponential time as one class for each branch. Each stage counts as a class
// towards the limits.
func (s System) Saturate(ctx context.Context, stages []int) (*Saturated, error) {
	p, err := s.pool()
	if err != nil {
		return nil, err
	}
	if stages != nil {
		if len(stages) != len(s.Classes) {
			return nil, analytic.Invalid("there are %d classes and %d counts of stages", len(s.Classes), len(stages))
		}
		if err := p.splitIntoStages(stages); err != nil {
			return nil, err
		}
	}
	if _, err := p.blockedStates(); err != nil {
		return nil, err
	}
	return p.nearlyFull().saturate(ctx)
}

// splitIntoStages replaces each class by its stages, in order.
func (p *pool) splitIntoStages(stages []int) error {
	var split []stage
	for l, c := range p.classes {
		count := stages[p.place[l]]
		if count < 1 {
			return analytic.Invalid("class %d has %d stages, and needs at least 1", p.place[l]+1, count)
		}
		if count > MaxClasses-len(split) {
			return tooMany("stages of service", MaxClasses)
		}
		c.Service /= float64(count)
		for i := range count {
			c.last = i == count-1
			split = append(split, c)
			c.Share = 0
		}
	}
	p.classes, p.place = split, nil
	return nil
}

// Capacity returns the throughput. An open system is stable just when its arrival
// rate is below it.
func (s *Saturated) Capacity() float64 { return s.capacity / s.unit }

// saturate solves the saturated chain. One departure can start a long run of
// jobs, and listing every outcome would make the chain dense. So each tight mix
// has a second state, in which a fresh head is being looked at; the time spent
// in those is left out at the end.
func (s *space) saturate(ctx context.Context) (*Saturated, error) {
	fresh, blocked := s.saturatedOrder()
	saturated := &Saturated{space: s, fresh: fresh, blocked: blocked}
	bound := float64(s.servers) / s.work()
	start := make([]float64, 2*len(s.tight))
	guess := s.poissonWeights(bound, len(s.tight), func(i int) *mix { return s.tight[i] })
	var b markov.Builder
	for i, m := range s.tight {
		blockedShare := s.blockedShare(m.free)
		start[fresh[i]], start[blocked[i]] = guess[i]*blockedShare, guess[i]*blockedShare
		b.Add(fresh[i], blocked[i], bound*blockedShare)
		s.admissions(m, func(h, to int) { b.Add(fresh[i], fresh[s.mixes[to].tight], bound*s.classes[h].Share) })
		s.advances(m, func(to int, rate float64) { b.Add(blocked[i], blocked[to], rate) })
		saturated.completions(m, func(state int, rate float64) { b.Add(blocked[i], state, rate) })
	}
	var err error
	saturated.chain, err = b.Build()
	if err != nil {
		return nil, err
	}
	saturated.law, err = saturated.chain.Stationary(ctx, markov.Options{Start: start})
	if err != nil {
		return nil, err
	}
	var time, departures float64
	for i, m := range s.tight {
		time += saturated.law[blocked[i]]
		departures += saturated.law[blocked[i]] * s.departures(m)
	}
	saturated.capacity = departures / time
	return saturated, nil
}

// completions visits the states that a job's completion leads to from a blocked mix.
func (s *Saturated) completions(m *mix, visit func(state int, rate float64)) {
	s.whileBlocked(m, func(started, to int, rate float64) {
		if started == stillBlocked {
			visit(s.blocked[to], rate)
		} else {
			visit(s.fresh[to], rate)
		}
	})
}

// saturatedOrder numbers the two states of each tight mix.
//
// The other counts of a tight mix fix that of the largest class, and a move
// changes each of them by at most one. So the states lie on a lattice with an
// axis for each other class. With the longest axis outermost the band is as
// narrow as can be, and for two classes it is a line.
func (s *space) saturatedOrder() (fresh, blocked []int) {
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
	return fresh, blocked
}
