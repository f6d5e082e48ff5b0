package multiserver

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// walk visits, in lexical order, each mix that leaves fewer than below servers
// free, until visit returns false. The smallest class comes last and can fill
// any gap, so no branch is empty and the cost follows the mixes visited.
func (p *pool) walk(below int64, visit func(jobs []int64, free int64) bool) {
	jobs, last := make([]int64, len(p.classes)), len(p.classes)-1
	var fill func(class int, free int64) bool
	fill = func(class int, free int64) bool {
		if class > last {
			return visit(jobs, free)
		}
		need := p.classes[class].Need
		if jobs[class] = 0; class == last && free >= below {
			jobs[class] = (free-below)/need + 1
		}
		for ; jobs[class]*need <= free; jobs[class]++ {
			if !fill(class+1, free-jobs[class]*need) {
				return false
			}
		}
		return true
	}
	fill(0, p.servers)
}

// count returns the number of mixes that walk would visit, or limit + 1 if that is less.
func (p *pool) count(below int64, limit int) (n int) {
	p.walk(below, func([]int64, int64) bool { n++; return n <= limit })
	return n
}

func (p *pool) blockedStates() (int, error) {
	n := 0
	p.walk(p.largest(), func(_ []int64, free int64) bool {
		for h := 0; h < len(p.classes) && p.classes[h].Need > free; h++ {
			if p.classes[h].Share > 0 {
				n++
			}
		}
		return n <= MaxBlockedStates
	})
	if n > MaxBlockedStates {
		return 0, tooMany("blocked states", MaxBlockedStates)
	}
	return n, nil
}

// BlockedStates counts the blocked states, up to [MaxBlockedStates].
func (s System) BlockedStates() (int, error) {
	p, err := s.pool()
	if err != nil {
		return 0, err
	}
	return p.blockedStates()
}

func tooMany(what string, limit int) error {
	return fmt.Errorf("%w: the system has more than the limit of %d %s; merge classes, round the needs, or simulate",
		analytic.ErrTooLarge, limit, what)
}

// A mix is one way to have jobs in service.
type mix struct {
	jobs []int64 // of each class
	free int64   // servers
	// more and less number the mixes with one job more or less of each class.
	// They are meaningless where that mix does not exist or was left out.
	more, less []int32
	tight      int // number among the tight mixes, or -1
}

// A space is a set of mixes that holds all the tight ones.
type space struct {
	*pool
	mixes []mix
	tight []*mix
}

// space lists the mixes that leave fewer than below servers free.
func (p *pool) space(below int64) *space {
	n, classes := p.count(below, math.MaxInt), len(p.classes)
	s := &space{pool: p, mixes: make([]mix, 0, n)}
	counts, links := make([]int64, n*classes), make([]int32, 2*n*classes)
	numbers := make(map[string]int32, n)
	var buffer []byte
	key := func(jobs []int64) []byte {
		buffer = buffer[:0]
		for _, count := range jobs {
			buffer = binary.AppendUvarint(buffer, uint64(count))
		}
		return buffer
	}
	p.walk(below, func(jobs []int64, free int64) bool {
		number := int32(len(s.mixes))
		s.mixes = append(s.mixes, mix{counts[:classes], free, links[:classes], links[classes : 2*classes], -1})
		counts, links = counts[classes:], links[2*classes:]
		m := &s.mixes[number]
		copy(m.jobs, jobs)
		if free < p.largest() {
			m.tight, s.tight = len(s.tight), append(s.tight, m)
		}
		numbers[string(key(jobs))] = number
		for l, c := range p.classes {
			if jobs[l] > 0 && free < below-c.Need {
				jobs[l]--
				m.less[l] = numbers[string(key(jobs))]
				s.mixes[m.less[l]].more[l] = number
				jobs[l]++
			}
		}
		return true
	})
	return s
}

// nearlyFull lists the tight mixes and those one departure from them.
func (p *pool) nearlyFull() *space { return p.space(2 * p.largest()) }

// departures returns the rate at which jobs leave a mix.
func (s *space) departures(m *mix) float64 {
	rate := 0.0
	for l, c := range s.classes {
		if c.last {
			rate += float64(m.jobs[l]) / c.Service
		}
	}
	return rate
}

// stillBlocked is the class that whileBlocked gives when the head cannot start.
const stillBlocked = -1

// whileBlocked visits the moves out of a tight mix whose head waits. Each is a
// departure, after which a head of some class starts or is stillBlocked. The mix
// reached is always tight, and is given by its number among those.
func (s *space) whileBlocked(m *mix, visit func(started, to int, rate float64)) {
	blockedShare := s.blockedShare(m.free)
	for l, leaver := range s.classes {
		if m.jobs[l] == 0 || !leaver.last {
			continue
		}
		rate, left := float64(m.jobs[l])/leaver.Service/blockedShare, &s.mixes[m.less[l]]
		if left.tight >= 0 {
			visit(stillBlocked, left.tight, rate*s.blockedShare(left.free))
		}
		for h, head := range s.classes {
			if m.free < head.Need && head.Need <= left.free && head.Share > 0 {
				visit(h, s.mixes[left.more[h]].tight, rate*head.Share)
			}
		}
	}
}

// advances visits the moves of a tight mix in which a job goes on to its next stage.
func (s *space) advances(m *mix, visit func(to int, rate float64)) {
	for l, c := range s.classes {
		if m.jobs[l] > 0 && !c.last {
			next := s.mixes[m.less[l]].more[l+1]
			visit(s.mixes[next].tight, float64(m.jobs[l])/c.Service)
		}
	}
}

// admissions visits the classes that fit beside a mix, with the mixes they lead to.
func (s *space) admissions(m *mix, visit func(class, to int)) {
	for h, head := range s.classes {
		if head.Need <= m.free && head.Share > 0 {
			visit(h, int(m.more[h]))
		}
	}
}

// poissonWeights returns weights for n mixes as if no job ever waited, when the
// counts are independent and Poisson. It is the first guess of an iteration.
func (s *space) poissonWeights(arrivalRate float64, n int, at func(int) *mix) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		for l, c := range s.classes {
			count := float64(at(i).jobs[l])
			logFactorial, _ := math.Lgamma(count + 1)
			weights[i] += count*math.Log(arrivalRate*c.visits*c.Service) - logFactorial
		}
	}
	top := floats.Max(weights)
	for i, w := range weights {
		weights[i] = math.Exp(w - top)
	}
	return weights
}

// emptiestFirst numbers the mixes by the servers in use. That puts the tight
// ones together, and no move spans more mixes than there are tight ones.
func (s *space) emptiestFirst() []int {
	sorted, numbers := make([]int, len(s.mixes)), make([]int, len(s.mixes))
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortFunc(sorted, func(i, j int) int { return cmp.Or(cmp.Compare(s.mixes[j].free, s.mixes[i].free), i-j) })
	for number, i := range sorted {
		numbers[i] = number
	}
	return numbers
}
