package fanout

import (
	"math"
	"slices"
	"sort"
)

// slowest is the largest of independent draws of work, each less its group's
// slack. The first group has no slack, so the result is never negative.
type slowest struct {
	work   Work
	groups []group
}

type group struct{ leaves, slack float64 }

// tail returns P(slowest > x).
func (s *slowest) tail(x float64) float64 {
	logAllDone := 0.0
	for _, g := range s.groups {
		logAllDone += g.leaves * math.Log1p(-s.work.Tail(x+g.slack))
	}
	return -math.Expm1(logAllDone)
}

// solve returns the first two moments, and leaves s ready for tail.
func (s *slowest) solve() (mean, m2 float64) {
	switch {
	case len(s.work.Samples) > 0:
		return s.sum(slices.Sorted(slices.Values(s.work.Samples)))
	case s.work.Tail == nil || s.work.Mean == 0:
		return s.sum([]float64{s.work.Mean})
	}
	return s.integrate(1), s.integrate(2)
}

// sum finds the moments for sorted samples, whose tail is flat between its jumps.
func (s *slowest) sum(samples []float64) (mean, m2 float64) {
	s.work.Tail = func(x float64) float64 {
		done := sort.Search(len(samples), func(i int) bool { return samples[i] > x })
		return float64(len(samples)-done) / float64(len(samples))
	}
	var jumps []float64
	for _, g := range s.groups {
		for _, x := range samples {
			jumps = append(jumps, max(0, x-g.slack))
		}
	}
	slices.Sort(jumps)
	from := 0.0
	for _, to := range slices.Compact(jumps) {
		area := (to - from) * s.tail((from+to)/2)
		mean, m2, from = mean+area, m2+area*(from+to), to
	}
	return mean, m2
}

// integrate returns the k-th moment, ∫ k·x^(k−1)·tail(x) dx, over intervals that
// double in length. A power tail is followed until it is a pure power, and the
// rest is added in closed form: no float64 reaches the end of one with an index near k.
func (s *slowest) integrate(k float64) float64 {
	index, unit := s.work.TailIndex, s.work.Mean
	power := index > 0 && !math.IsInf(index, 1)
	if power && index <= k {
		return math.Inf(1)
	}
	f := func(x float64) float64 { return k * math.Pow(x, k-1) * s.tail(x*unit) }
	sum, from := 0.0, 0.0
	for to := 0x1p-40; to < 1e100; from, to = to, 2*to {
		mid := (from + to) / 2
		sum += simpson(f, from, to, f(from), f(mid), f(to), 1e-13*max(1, sum), 0)
		if power && to > 1e25 {
			sum += f(to) * to / (index - k)
			break
		}
		if !power && to > 1 && f(to)*to < 1e-17*sum {
			break
		}
	}
	return sum * math.Pow(unit, k)
}

// simpson is the adaptive rule. It samples both ends, so a monotone tail cannot
// hide a steep drop from it, as it could between the nodes of a Gauss rule.
func simpson(f func(float64) float64, a, b, fa, fm, fb, tolerance float64, depth int) float64 {
	m := (a + b) / 2
	left, right := f((a+m)/2), f((m+b)/2)
	coarse := (b - a) / 6 * (fa + 4*fm + fb)
	fine := (b - a) / 12 * (fa + 4*left + 2*fm + 4*right + fb)
	if depth >= 45 || depth >= 2 && !(math.Abs(fine-coarse) > tolerance+1e-12*fine) {
		return fine + (fine-coarse)/15
	}
	return simpson(f, a, m, fa, left, fm, tolerance, depth+1) + simpson(f, m, b, fm, right, fb, tolerance, depth+1)
}
