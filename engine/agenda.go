package engine

import "math/bits"

// An entry is 16 bytes without pointers: four fill a cache line, and the garbage
// collector never scans them.
type entry struct{ time, key uint64 }

// before returns 1 if x precedes y and 0 if not. It is one 128-bit subtraction:
// which of two events comes first is random, so a branch on it is mispredicted.
func (x entry) before(y entry) int {
	_, borrow := bits.Sub64(x.key, y.key, 0)
	_, borrow = bits.Sub64(x.time, y.time, borrow)
	return int(borrow)
}

// Up to flatMax entries, a scan of an unordered slice beats any heap. A heap goes
// back to that only at flatAgain, so that a size near the limit does not flap.
const (
	flatMax   = 5
	flatAgain = 3
)

// An agenda is a priority queue of entries: unordered while small, else a 4-ary
// heap, which is half as deep as a binary one.
type agenda struct {
	entries []entry
	heaped  bool
	// vacant says that the heap's root was popped and not yet replaced. Most
	// handlers schedule an event, which then sinks from the root: one pass where a
	// pop and a push take two.
	vacant bool
}

func (a *agenda) len() int {
	if a.vacant {
		return len(a.entries) - 1
	}
	return len(a.entries)
}

// pushFlat is the part of push that is small enough to inline. It reports whether
// it took x.
func (a *agenda) pushFlat(x entry) bool {
	if a.heaped || len(a.entries) >= flatMax {
		return false
	}
	a.entries = append(a.entries, x)
	return true
}

func (a *agenda) push(x entry) {
	if a.vacant {
		a.vacant = false
		sink(a.entries, 0, x)
		return
	}
	a.entries = append(a.entries, x)
	if !a.heaped {
		a.arrange()
		return
	}
	h := a.entries
	i := len(h) - 1
	for ; i > 0 && x.before(h[(i-1)/4]) == 1; i = (i - 1) / 4 {
		h[i] = h[(i-1)/4]
	}
	h[i] = x
}

// pop removes the first entry, unless there is none or its time is after end.
func (a *agenda) pop(end uint64) (entry, bool) {
	if a.vacant {
		a.fill()
	}
	h := a.entries
	if len(h) == 0 {
		return entry{}, false
	}
	if a.heaped {
		a.vacant = h[0].time <= end
		return h[0], a.vacant
	}
	first := earliest(h, 0, len(h))
	x := h[first]
	if x.time > end {
		return x, false
	}
	h[first] = h[len(h)-1]
	a.entries = a.entries[:len(h)-1]
	return x, true
}

// fill moves the last entry into the vacant root.
func (a *agenda) fill() {
	n := len(a.entries) - 1
	x := a.entries[n]
	a.entries = a.entries[:n]
	a.vacant, a.heaped = false, n > flatAgain
	if n > 0 {
		sink(a.entries, 0, x)
	}
}

// sweep drops the entries whose slot no longer holds them.
func (a *agenda) sweep(slots []slot) {
	kept := 0
	for _, x := range a.entries { // a vacant root has fired, so it goes too
		if slots[x.key&slotMask].key == x.key {
			a.entries[kept] = x
			kept++
		}
	}
	a.entries, a.vacant = a.entries[:kept], false
	a.arrange()
}

// arrange gives unordered entries the form that suits their number, in O(n).
func (a *agenda) arrange() {
	h := a.entries
	if a.heaped = len(h) > flatMax; a.heaped {
		for i := (len(h) - 2) / 4; i >= 0; i-- {
			sink(h, i, h[i])
		}
	}
}

// earliest returns the index of the first entry among h[from:to].
func earliest(h []entry, from, to int) int {
	first := from
	for i := from + 1; i < to; i++ {
		first += (i - first) & -h[i].before(h[first])
	}
	return first
}

// sink puts x at index i or below, moving earlier children up.
func sink(h []entry, i int, x entry) {
	for c := 4*i + 1; c < len(h); c = 4*i + 1 {
		if c+4 <= len(h) {
			kids := (*[4]entry)(h[c:])
			left, right := kids[1].before(kids[0])&1, 2+kids[3].before(kids[2])&1
			c += left + (right-left)&-kids[right].before(kids[left])
		} else {
			c = earliest(h, c, len(h))
		}
		if x.before(h[c]) == 1 {
			break
		}
		h[i] = h[c]
		i = c
	}
	h[i] = x
}
