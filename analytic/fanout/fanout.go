// Package fanout solves scatter and gather: a query is split over leaves, and a
// tree of aggregators merges their answers.
//
// Each aggregator starts when all its children are done, so the response time is
// the largest, over the leaves, of a leaf's work plus the merging on its path to
// the root. The leaves are independent, which gives its distribution exactly.
package fanout

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// MaxLeaves is the most leaves of a query.
const MaxLeaves = 1_000_000_000

// Query is one query on an otherwise idle system.
type Query struct {
	Leaves int     // N
	Work   Work    // S; each leaf takes an independent draw, divided by N
	Merge  float64 // β, an aggregator's time for each child
	// Fanin, f, is the most children of an aggregator; 0 means N. Each level is
	// cut into groups of f, the last taking what is left, until one root remains.
	Fanin int
}

// Work is the distribution of a query's work. With only a Mean it is constant.
type Work struct {
	Mean      float64
	Tail      func(x float64) float64 // P(work > x), for a continuous distribution
	TailIndex float64                 // a, if that tail falls as x^−a; 0 or +Inf if it falls faster
	Samples   []float64               // in place of all the above: equally likely values
}

// Solve returns the response time. Its moments are in closed form for constant or
// sampled work, and otherwise integrated to about ten digits.
func (q Query) Solve() (queue.Time, error) {
	if err := q.check(); err != nil {
		return queue.Time{}, err
	}
	// From here time is counted from the end of the slowest path's merging, and
	// stretched by N, so that a leaf's work is a plain draw.
	n, paths := float64(q.Leaves), q.paths()
	merging := q.Merge * float64(paths[0].children)
	last := slowest{q.Work, paths, n * q.Merge}
	mean, m2 := last.solve()
	mean, m2 = mean/n, m2/n/n
	return queue.Time{
		Mean: merging + mean,
		M2:   merging*merging + 2*merging*mean + m2,
		Tail: func(t float64) float64 {
			if t < merging {
				return 1
			}
			return last.tail((t - merging) * n)
		},
	}, nil
}

func (q Query) check() error {
	invalid := func(x float64) bool { return !(x >= 0 && x <= 1e100) }
	switch {
	case q.Leaves < 1:
		return analytic.Invalid("there are %d leaves, and there must be at least 1", q.Leaves)
	case q.Leaves > MaxLeaves:
		return analytic.TooLarge("there are %d leaves, and the limit is %d", q.Leaves, MaxLeaves)
	case q.Fanin < 0 || q.Fanin == 1 && q.Leaves > 1:
		return analytic.Invalid("the fan-in is %d, and must be at least 2 for the tree to reach a root", q.Fanin)
	case invalid(q.Merge) || invalid(q.Work.Mean) || slices.ContainsFunc(q.Work.Samples, invalid):
		return analytic.Invalid("the work and the merge time must be from 0 to 1e100")
	case q.Work.TailIndex != 0 && !(q.Work.TailIndex > 1):
		return analytic.Invalid("the tail index is %g, and must be above 1 for the work to have a mean", q.Work.TailIndex)
	}
	return nil
}

// A path stands for the leaves whose ancestors have the same number of children in all.
type path struct{ leaves, children int }

// paths groups the leaves by path, the longest first. Only the last node of a
// level can be short of children, so there is at most one group more than levels.
func (q Query) paths() []path {
	fanin := cmp.Or(q.Fanin, q.Leaves)
	full, underLast := path{leaves: 1}, []path{{leaves: 1}}
	for nodes := q.Leaves; ; {
		children := (nodes-1)%fanin + 1
		if children > 1 {
			underLast = append([]path{{(children - 1) * full.leaves, full.children}}, underLast...)
		}
		for i := range underLast {
			underLast[i].children += children
		}
		if nodes = (nodes-1)/fanin + 1; nodes == 1 {
			return underLast
		}
		full = path{full.leaves * fanin, full.children + fanin}
	}
}

// slowest is the largest of independent draws of work, each less its path's
// slack. The first path has no slack, so the result is never negative.
type slowest struct {
	work  Work
	paths []path
	merge float64
}

func (s *slowest) slack(p path) float64 { return s.merge * float64(s.paths[0].children-p.children) }

// tail returns P(slowest > x).
func (s *slowest) tail(x float64) float64 {
	logAllDone := 0.0
	for _, p := range s.paths {
		logAllDone += float64(p.leaves) * math.Log1p(-s.work.Tail(x+s.slack(p)))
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
	for _, p := range s.paths {
		for _, x := range samples {
			jumps = append(jumps, max(0, x-s.slack(p)))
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
