package multiserver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic/internal/expect"
)

func saturatedWithAllMixes(t *testing.T, system System) *Saturated {
	p := expect.Must(system.pool(nil))
	return expect.Must(p.saturate(t.Context(), p.servers+1))
}

func steadyWith(t *testing.T, s *Saturated, kept []*mix, rate float64) *steady {
	return expect.Must(expect.Must(s.backlog(t.Context(), kept, rate, func(int) {})).steady(t.Context()))
}

// Mixes are left out at thresholds from the harmless to the reckless. Whatever is confirmed must be right.
func TestWhatIsConfirmedEqualsTheWholeSolution(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	confirmed, refused := 0, 0
	for range 25 {
		system := System{Servers: 16 + r.Int64N(14)}
		small := 0.6 * math.Pow(1e-3, r.Float64())
		for i, share := range []float64{small, 0.3 * (1 - small), 0.7 * (1 - small)} {
			need := []int64{1, 2 + r.Int64N(2), 4 + r.Int64N(6)}[i]
			system.Classes = append(system.Classes, Class{need, share, math.Pow(1e3, r.Float64())})
		}
		s := saturatedWithAllMixes(t, system)
		rate := []float64{0.01, 0.5, 0.95}[r.IntN(3)] * s.capacity
		whole := steadyWith(t, s, s.tight, rate)
		_, want, _ := whole.times(t.Context(), func(int) {})
		for _, least := range []float64{1e-24, 1e-16, 1e-11, 1e-6} {
			kept := slices.DeleteFunc(slices.Clone(s.tight), func(m *mix) bool { return s.law[m.tight] < least })
			if len(kept) == len(s.tight) {
				continue
			}
			part := steadyWith(t, s, kept, rate)
			if !s.truncationHolds(part) {
				refused++
				continue
			}
			confirmed++
			name := fmt.Sprint(system, rate, least)
			expect.Near(t, name+" decay", part.decay, whole.decay, 1e-9)
			_, got, _ := part.times(t.Context(), func(int) {})
			for h := range want {
				expect.Near(t, name+" wait", got[h].Wait.Mean, want[h].Wait.Mean, 1e-9)
				expect.Near(t, name+" m2", got[h].Wait.M2, want[h].Wait.M2, 1e-9)
				expect.Near(t, name+" share", got[h].WaitProbability, want[h].WaitProbability, 1e-9)
				for _, decays := range []float64{1, 10, 100} {
					at := decays / whole.decay * s.unit
					expect.Near(t, name+" tail", got[h].Wait.Tail(at), want[h].Wait.Tail(at), 1e-7)
				}
			}
		}
	}
	if confirmed < 10 || refused < 10 {
		t.Errorf("%d were confirmed and %d refused, which tests too little", confirmed, refused)
	}
}

// Small jobs are rare and slow. They all but never fill the servers, yet the longest waits are when they do.
func TestARareMixThatHoldsTheQueueUpIsKept(t *testing.T) {
	system := System{48, []Class{{1, 1e-4, 1000}, {3, 0.5, 1}, {8, 0.5 - 1e-4, 1}}}
	s := saturatedWithAllMixes(t, system)
	rate := 0.3 * s.capacity
	part, whole := steadyWith(t, s, s.likely(rate), rate), steadyWith(t, s, s.tight, rate)
	if len(s.tight) < manyMixes || 4*len(part.kept) > 3*len(s.tight) || part.decay < 2*whole.decay {
		t.Fatalf("%d of %d mixes give the decay %g for %g, which is no test", len(part.kept), len(s.tight), part.decay, whole.decay)
	}
	got := expect.Must(system.Solve(t.Context(), rate/s.unit))
	expect.Near(t, "limiting rate", got.LimitingRate, (rate+whole.decay)/s.unit, 1e-12)
}
