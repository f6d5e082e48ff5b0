package multiserver

import (
	"cmp"
	"context"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// A Saturated is the system when its queue never empties.
//
// One departure can start a long run of jobs, and listing every outcome would make its chain dense.
// So each tight mix has two states: its head is blocked, or a fresh one is being looked at. The time
// spent in the second is left out at the end.
type Saturated struct {
	*space
	chain    *markov.Chain
	law      []float64 // of the tight mixes
	capacity float64   // in the pool's unit of time
}

func (m *mix) fresh() int   { return 2 * m.tight }
func (m *mix) blocked() int { return 2*m.tight + 1 }

// after returns the state of a mix that a departure has led to.
func (m *mix) after(started int) int {
	if started == stillBlocked {
		return m.blocked()
	}
	return m.fresh()
}

// Saturate solves the system with a queue that never empties. The service time of
// class i is Erlang with stages[i] stages, or exponential if stages is nil. Give a
// hyperexponential time as one class for each branch. Each stage counts as a class
// towards the limits.
func (s System) Saturate(ctx context.Context, stages []int) (*Saturated, error) {
	p, err := s.pool(stages)
	if err != nil {
		return nil, err
	}
	return p.saturate(ctx, 2*p.largest())
}

// Capacity returns the throughput. An open system is stable just when its arrival
// rate is below it.
func (s *Saturated) Capacity() float64 { return s.capacity / s.unit }

// saturate works in the mixes that leave fewer than below servers free. They must
// hold the tight ones, and those one departure from them.
func (p *pool) saturate(ctx context.Context, below int64) (s *Saturated, err error) {
	if _, err := p.blockedStates(); err != nil {
		return nil, err
	}
	s = &Saturated{space: p.space(below)}
	bound := float64(s.servers) / s.work
	if s.chain, err = s.saturatedChain(bound, 1); err != nil {
		return nil, err
	}
	var guess []float64
	for i, weight := range s.poissonWeights(bound, s.tight) {
		weight *= s.blockedShare(s.tight[i].free)
		guess = append(guess, weight, weight)
	}
	law, err := s.chain.Stationary(ctx, markov.Options{Start: guess})
	if err != nil {
		return nil, err
	}
	time := 0.0
	for _, m := range s.tight {
		time += law[m.blocked()]
	}
	for _, m := range s.tight {
		s.law = append(s.law, law[m.blocked()]/time)
		s.capacity += s.law[m.tight] * s.departures(m)
	}
	return s, nil
}

// saturatedChain returns the chain in which a fresh head is looked at with the rate look, and each
// move that starts a job has its rate multiplied by a weight.
func (s *space) saturatedChain(look, weight float64) (*markov.Chain, error) {
	var b markov.Builder
	for _, m := range s.tight {
		b.Add(m.fresh(), m.blocked(), look*s.blockedShare(m.free))
		s.admissions(m, func(h int, to *mix) { b.Add(m.fresh(), to.fresh(), weight*look*s.classes[h].Share) })
		s.whileBlocked(m, func(started int, to *mix, rate float64) {
			if started != stillBlocked {
				rate *= weight
			}
			b.Add(m.blocked(), to.after(started), rate)
		})
		for l, c := range s.classes {
			if m.jobs[l] > 0 && !c.last { // a job goes on to its next stage
				b.Add(m.blocked(), m.less[l].more[l+1].blocked(), float64(m.jobs[l])/c.Service)
			}
		}
	}
	return b.Build()
}

// nearCapacity is the relative distance within which a rate counts as the capacity.
const nearCapacity = 1e-10

func (s *Saturated) checkStable(arrivalRate float64) error {
	if arrivalRate >= s.Capacity()*(1-nearCapacity) {
		return analytic.Refuse(analytic.ErrUnstable, "the arrival rate %g is not below the capacity %.10g", arrivalRate, s.Capacity())
	}
	return nil
}

// RelativeCompletions returns Δ of Grosof, Hong, Harchol-Balter and Scheller-Wolf ("The
// RESET and MARC Techniques"): how many more jobs the saturated system ever completes if
// it starts just after a completion than if it starts at a random time. It is 0 when
// completions are Poisson, and above 0 when they come in bursts.
func (s *Saturated) RelativeCompletions(ctx context.Context) (relative float64, err error) {
	surplus := make([]float64, 2*len(s.tight)) // the difference of the two starts, each of which sums to 1
	for i, m := range s.tight {
		surplus[m.blocked()] -= s.law[i]
		s.whileBlocked(m, func(started int, to *mix, rate float64) { surplus[to.after(started)] += s.law[i] * rate / s.capacity })
	}
	extraTime, err := s.chain.Deviation(ctx, surplus)
	if err != nil {
		return 0, err
	}
	for _, m := range s.tight {
		relative += extraTime[m.blocked()] * (s.departures(m) - s.capacity)
	}
	return relative, nil
}

// HeavyTrafficWait returns the mean wait of the open system, as ρ(1 + Δ)/(capacity − λ),
// where ρ is λ over the capacity and Δ is [Saturated.RelativeCompletions].
//
// RESET and MARC give the mean response time as (1 + Δ)/(capacity − λ), up to a term that
// stays bounded as λ nears the capacity. The factor ρ changes only that term, and makes the
// wait vanish under a light load. For one server it is the Pollaczek–Khinchine formula.
func (s *Saturated) HeavyTrafficWait(ctx context.Context, arrivalRate float64) (float64, error) {
	if err := cmp.Or(s.checkRate(arrivalRate), s.checkStable(arrivalRate)); err != nil {
		return 0, err
	}
	relative, err := s.RelativeCompletions(ctx)
	return arrivalRate / s.Capacity() * (1 + relative) / (s.Capacity() - arrivalRate), err
}
