package transient

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// seriesJumps is how many jumps the fastest state expects in a step by uniformization. That costs about what an implicit step does.
const seriesJumps = 60

// fastest returns the highest rate at which a state is left, up to a time.
func (s *solver) fastest(until float64) float64 {
	busy, waiting := min(s.width, s.stretch.Servers+len(s.law)/s.width), max(0, s.width-s.stretch.Servers)
	return max(s.rate(s.now), s.rate(until)) + float64(busy)/s.Service + float64(waiting)*s.impatience
}

// uniformize sets the first of the table to the law and the totals after some time. It sums the Taylor series
// of exp(fastest·t) times those, whose terms do not cancel, and which ends after about two terms for each jump.
func (s *solver) uniformize(length, fastest float64) {
	size := len(s.law) + totals
	for i := range 4 {
		s.table[i] = slices.Grow(s.table[i][:0], size)[:size]
		clear(s.table[i])
	}
	sum, earlier, term, next := s.table[0], s.table[1], s.table[2], s.table[3]
	floats.ScaleTo(term[:len(s.law)], math.Exp(-fastest*length), s.law)
	for k := 1.0; k < fastest*length+2 || floats.Norm(term, 1) > 1e-13; k++ {
		floats.Add(sum, term)
		floats.ScaleTo(next, fastest*length/k, term)
		s.addFlows(next, term, earlier, length/k, length)
		earlier, term, next = term, next, earlier
		s.work += float64(size) / 3
	}
}

// addFlows adds to the next term what moves between states in some time. A change in the rate of arrivals, over
// the length of the step, acts on the earlier term.
func (s *solver) addFlows(next, term, earlier []float64, time, length float64) {
	rate, change := time*s.rate(s.now), time*length*s.stretch.Slope
	serve, abandon, sums := time/s.Service, time*s.impatience, next[len(s.law):]
	for excess := range len(s.law) / s.width {
		at, served, servers := excess*s.width, max(0, excess-1)*s.width, s.stretch.Servers+excess
		arriving, allBusy, allWaiting := 0.0, 0.0, 0.0
		for n := s.fewest(excess); n < s.width; n++ {
			p := flush(term[at+n])
			busy, waiting := p*float64(min(n, servers)), p*float64(max(0, n-servers))
			arrived := arriving
			arriving = rate*p + change*earlier[at+n]
			next[at+n] += arrived - arriving - serve*busy - abandon*waiting
			if n > 0 {
				next[at+n-1] += abandon * waiting
				next[served+n-1] += serve * busy
			}
			allBusy, allWaiting = allBusy+busy, allWaiting+waiting
		}
		next[at+s.width-1] += arriving // the last state takes no more
		sums[meanBusy] += allBusy * time / length
		sums[meanWaiting] += allWaiting * time / length
		if s.width > s.most {
			sums[meanLost] += arriving / length
		}
	}
}
