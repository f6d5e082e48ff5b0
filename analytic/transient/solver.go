package transient

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// tolerance is the error allowed in a step's second-best result, summed over the probabilities.
	// That of the best is ten to a hundred times less.
	tolerance = 5e-9
	// maxOrder is the most substeps of a step. Beyond it extrapolation magnifies rounding too much.
	maxOrder = 9
	// negligible is the probability below which a state at the edge is dropped.
	negligible = 1e-18
	// leastMargin is the fewest states that a step adds beyond the likely ones.
	leastMargin = 16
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

// A solver moves a state on through time.
type solver struct {
	Queue
	impatience float64 // the rate at which a waiting job leaves
	most       int     // jobs: the limit, or more than there can be
	stretch    Stretch
	start      float64 // of the stretch
	now        float64
	work       float64

	// law[e·width+n] is the probability of n jobs, with e more in service than there are servers.
	law    []float64
	width  int
	margin int     // the states that the next step adds to each row
	length float64 // of the next step

	table     [maxOrder][]float64 // of a step's extrapolation; the first is the best
	equations []equation
}

// advance tries one step towards a time, and adds its totals to a window.
func (s *solver) advance(ctx context.Context, w *Window, until float64) error {
	switch {
	case s.work > maxWork:
		return tooMuchWork()
	case len(s.law) > maxStates:
		return analytic.TooLarge("more than %d states are likely at once; simulate", maxStates)
	}
	length, moved := s.step(until)
	if moved {
		means := s.table[0][copy(s.law, s.table[0]):]
		w.JobTime += length * (means[meanBusy] + means[meanWaiting])
		w.BusyTime += length * means[meanBusy]
		w.WaitingTime += length * means[meanWaiting]
		w.Lost += length * means[meanLost]
		w.Arrivals += length * s.rate(s.now+length/2)
		w.ServerTime += length * float64(s.stretch.Servers)
		if length < until-s.now {
			until = s.now + length
		}
		s.now, s.margin = until, max(leastMargin, s.margin*15/16)
	}
	s.trim()
	return analytic.Spend(ctx, float64(200*len(s.law)))
}

func (s *solver) rate(time float64) float64 {
	return max(0, s.stretch.Rate+s.stretch.Slope*(time-s.start))
}

// begin enters a stretch. It starts waiting jobs on new servers, and lets those in service stay.
func (s *solver) begin(next Stretch) {
	law := make([]float64, s.width)
	for i, p := range s.law {
		n := i % s.width
		at := max(0, min(n, s.stretch.Servers+i/s.width)-next.Servers)*s.width + n
		for len(law) <= at && len(law) <= maxStates {
			law = append(law, make([]float64, s.width)...)
		}
		if at < len(law) { // otherwise advance ends the solution
			law[at] += p
		}
	}
	s.law, s.stretch, s.start, s.length = law, next, s.now, min(s.length, s.Service)
}

// trim drops the most jobs, and the most excess, while they are negligible.
func (s *solver) trim() {
	width, height := 1, 1
	for excess := range len(s.law) / s.width {
		for n := s.width - 1; n >= 0; n-- {
			if math.Abs(s.law[excess*s.width+n]) > negligible {
				width, height = max(width, n+1), excess+1
				break
			}
		}
	}
	s.resize(height, width)
}

// resize gives the law a number of rows of one width, up to the limit. New entries are 0.
func (s *solver) resize(height, width int) {
	width = min(width, s.most+1)
	law := make([]float64, height*width)
	for excess := range height {
		copy(law[excess*width:][:width], s.law[excess*s.width:][:s.width])
	}
	s.law, s.width = law, width
}

// step tries to move on towards a time within the present stretch. Where the probabilities change so
// fast that an implicit step would be short, as when servers have just gone, uniformization is quicker.
func (s *solver) step(until float64) (length float64, moved bool) {
	s.resize(len(s.law)/s.width, s.width+s.margin)
	if fastest := s.fastest(until); s.length*fastest < seriesJumps/3 {
		length, s.length = min(seriesJumps/fastest, until-s.now), 1.5*s.length // in time, the other way is tried again
		s.uniformize(length, fastest)
		return length, !s.spills(s.table[0])
	}
	length = min(s.length, until-s.now)
	moved, factor := s.extrapolate(length)
	if !moved || length == s.length {
		s.length = length * factor
	}
	return length, moved
}

// extrapolate tries a step of some length. It reports whether that succeeded, and the factor by which the next try should be longer.
//
// It takes 1, 2, 3, … implicit Euler substeps, and extrapolates to infinitely many. Unlike
// uniformization, that is held back only by how fast the probabilities change, and not by
// how fast jobs come and go: a settled hour is one step.
func (s *solver) extrapolate(length float64) (moved bool, factor float64) {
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

// spills reports whether a law has reached the last state, other than at the limit. It then widens the margin.
func (s *solver) spills(law []float64) bool {
	for last := s.width - 1; last < len(s.law) && s.width <= s.most; last += s.width {
		if law[last] > spill {
			s.margin = min(2*s.margin, 2*s.width)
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
	arrive, serve, abandon := length*rate, length/s.Service, length*s.impatience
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
		if s.width > s.most {
			sums[meanLost] += rate * row[s.most]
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
