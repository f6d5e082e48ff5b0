package transient

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// tolerance is the error allowed in a step's second-best result, summed over the probabilities.
	// That of the best is ten to a hundred times less.
	tolerance = 5e-9
	// maxOrder is the most substeps of a step. Beyond it extrapolation magnifies rounding too much.
	maxOrder = 9
	// spill is the most probability that a step may leave at the edge of the states.
	spill = 1e-15
)

// The totals that a step gathers, as means over it. They follow the probabilities in a vector.
const (
	meanBusy = iota
	meanWaiting
	meanLost
	totals
)

// step tries to move the state on by some time within the present stretch. It reports whether it
// did, and the factor by which the next try should be longer.
//
// It takes 1, 2, 3, … implicit Euler substeps, and extrapolates to infinitely many. Unlike
// uniformization, that is held back only by how fast the probabilities change, and not by
// how fast jobs come and go: a settled hour is one step.
func (s *solver) step(length float64) (moved bool, factor float64) {
	s.resize(len(s.law)/s.width, s.width+s.margin)
	size := len(s.law)
	for order := 1; order <= maxOrder; order++ {
		next := slices.Grow(s.table[order-1][:0], size+totals)[:size+totals]
		s.table[order-1] = next
		clear(next[copy(next, s.law):])
		for i := range order {
			rate := s.rate(s.now + length*float64(i+1)/float64(order))
			if i == 0 || s.stretch.Slope != 0 {
				s.factor(length/float64(order), rate)
			}
			s.substep(next, length/float64(order), rate)
		}
		floats.Scale(1/float64(order), next[size:])
		s.work += float64(order * size)
		if order == 1 && s.spills(next) {
			s.margin = min(2*s.margin, 2*s.width)
			return false, 0.7
		}
		for lower := order - 1; lower >= 1; lower-- { // Aitken and Neville's scheme
			better, worse, weight := s.table[lower], s.table[lower-1], float64(lower)/float64(order-lower)
			for i, x := range better {
				worse[i] = x + weight*(x-worse[i])
			}
		}
		if order < 3 {
			continue
		}
		if err := s.errorOf(s.table[0], s.table[1]); err <= tolerance || order == maxOrder {
			factor = 0.9 * math.Pow(tolerance/err, 1/float64(order)) * (1 + float64(maxOrder-order)/3)
			return err <= tolerance, min(max(factor, 0.1), 8)
		}
	}
	return false, 0.1
}

// spills reports whether a law has reached the last state, other than at the limit.
func (s *solver) spills(law []float64) bool {
	for last := s.width - 1; last < len(s.law) && (s.Limit == 0 || s.width <= s.Limit); last += s.width {
		if law[last] > spill {
			return true
		}
	}
	return false
}

func (s *solver) errorOf(best, second []float64) float64 {
	size := len(s.law)
	jobs := floats.Distance(best[size:size+meanLost], second[size:size+meanLost], 1) / (1 + floats.Sum(best[size:size+meanLost]))
	return floats.Distance(best[:size], second[:size], 1) + jobs
}

// fewest returns the least number of jobs in a row.
func (s *solver) fewest(excess int) int {
	if excess == 0 {
		return 0
	}
	return s.stretch.Servers + excess
}

// An equation is that of one state in a substep, after elimination.
type equation struct {
	inverse      float64 // of its pivot
	below, above float64 // the weights of its neighbours in the row
}

// factor eliminates the equations of a substep of implicit Euler. Each row is a birth-death chain
// that loses jobs only to the row below, so it is a tridiagonal system, which needs no subtraction.
func (s *solver) factor(length, rate float64) {
	s.equations = slices.Grow(s.equations[:0], len(s.law))[:len(s.law)]
	arrive, serve, abandon := length*rate, length/s.Service, 0.0
	if s.Patience > 0 {
		abandon = length / s.Patience
	}
	for excess := range len(s.law) / s.width {
		row, kept := s.equations[excess*s.width:][:s.width], 0.0
		for n := s.fewest(excess); n < len(row); n++ {
			busy := float64(min(n, s.stretch.Servers+excess))
			down, out := (float64(n)-busy)*abandon, busy*serve
			if excess == 0 {
				down, out = down+out, 0
			}
			slack := 1 + out + down*kept
			inverse := 1 / (slack + arrive*float64(min(1, len(row)-1-n)))
			row[n], kept = equation{inverse: inverse, below: arrive * inverse}, slack*inverse
			if n > 0 {
				row[n-1].above = down * row[n-1].inverse
			}
		}
	}
}

// substep solves the factored equations in place, and adds to the totals.
func (s *solver) substep(y []float64, length, rate float64) {
	sums, serve := y[len(s.law):], length/s.Service
	for excess := len(s.law)/s.width - 1; excess >= 0; excess-- {
		row, equations, servers := y[excess*s.width:][:s.width], s.equations[excess*s.width:][:s.width], s.stretch.Servers+excess
		first, p, busy, waiting := s.fewest(excess), 0.0, 0.0, 0.0
		for n := first; n < len(row); n++ {
			p = flush(row[n]*equations[n].inverse + p*equations[n].below)
			row[n] = p
		}
		for n := len(row) - 1; n >= first; n-- {
			p = flush(row[n] + p*equations[n].above)
			row[n], busy, waiting = p, busy+p*float64(min(n, servers)), waiting+p*float64(max(0, n-servers))
		}
		for n := first; n < len(row) && excess > 0; n++ {
			y[(excess-1)*s.width+n-1] += row[n] * float64(min(n, servers)) * serve
		}
		sums[meanBusy], sums[meanWaiting] = sums[meanBusy]+busy, sums[meanWaiting]+waiting
		if s.Limit > 0 && s.width > s.Limit {
			sums[meanLost] += rate * row[s.Limit]
		}
	}
}

// flush cuts to 0 what would soon be subnormal, and slow.
func flush(p float64) float64 {
	if p < 1e-200 && p > -1e-200 {
		return 0
	}
	return p
}
