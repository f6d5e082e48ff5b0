package policy

import (
	"math/bits"

	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
)

// digitBits is the width of one digit of a need.
const digitBits = 4

// An index holds waiting jobs, and finds the oldest whose need and estimate are
// both within limits.
//
// It is a trie on the digits of the need, with a minQueue keyed by estimate at each
// node. A search looks at up to 15 minQueues a digit, however many distinct needs
// there are; a minQueue for each need would be slow on a log with thousands.
type index struct {
	tasks *store.Slab[task]
	root  branch
	// Needs are counted in the greatest common divisor of those seen, so that
	// whole needs in fine units have few digits. Either field changes at most 53 times.
	unit   int64
	digits int
	unused []*branch
}

// A branch holds the jobs whose needs start with the same digits.
type branch struct {
	minQueue
	used     uint16 // a bit for each child
	children [1 << digitBits]*branch
}

func digit(need int64, place int) int { return int(need>>(place*digitBits)) & (1<<digitBits - 1) }

func (x *index) head() position { return x.root.first(anyKey) }

// first returns the oldest job that needs at most servers, for at most estimate.
func (x *index) first(servers int64, estimate float64) position {
	best, need := x.root.first(estimate), servers/x.unit
	if best == nobody || x.tasks.At(best.id).Need <= servers {
		return best
	}
	best = nobody
	for b, place := &x.root, x.digits-1; b != nil; place-- {
		if place < 0 {
			return older(best, b.first(estimate))
		}
		d := digit(need, place)
		for smaller := b.used & (1<<d - 1); smaller != 0; smaller &= smaller - 1 {
			best = older(best, b.children[bits.TrailingZeros16(smaller)].first(estimate))
		}
		b = b.children[d]
	}
	return best
}

func (x *index) add(id int) {
	t := x.tasks.At(id)
	if x.unit == 0 || t.Need%x.unit != 0 || t.Need/x.unit>>(x.digits*digitBits) != 0 {
		x.rebuild(t.Need)
	}
	x.root.push(position{t.order, id}, t.Estimate)
	for b, need, place := &x.root, t.Need/x.unit, x.digits-1; place >= 0; place-- {
		d := digit(need, place)
		if b.children[d] == nil {
			b.children[d], b.used = x.newBranch(), b.used|1<<d
		}
		b = b.children[d]
		b.push(position{t.order, id}, t.Estimate)
	}
}

func (x *index) remove(id int) {
	t := x.tasks.At(id)
	x.root.remove(t.order)
	for b, need, place := &x.root, t.Need/x.unit, x.digits-1; place >= 0; place-- {
		d := digit(need, place)
		child := b.children[d]
		if child.remove(t.order); child.jobs == 0 {
			b.children[d], b.used, x.unused = nil, b.used&^(1<<d), append(x.unused, child)
		}
		b = child
	}
}

func (x *index) newBranch() *branch {
	if n := len(x.unused) - 1; n >= 0 {
		b := x.unused[n]
		x.unused = x.unused[:n]
		return b
	}
	return new(branch)
}

// rebuild makes room for a new need.
func (x *index) rebuild(need int64) {
	var ids []int
	largest := max(need, x.unit) // of the needs that wait or are about to
	for head := x.head(); head != nobody; head = x.head() {
		ids, largest = append(ids, head.id), max(largest, x.tasks.At(head.id).Need)
		x.remove(head.id)
	}
	for rest := need; rest != 0; {
		x.unit, rest = rest, x.unit%rest
	}
	x.digits = max(x.digits, (bits.Len64(uint64(largest/x.unit))+digitBits-1)/digitBits)
	for _, id := range ids {
		x.add(id)
	}
}
