package store

import (
	"math"
	"math/bits"
)

// A Tournament holds a time for each of the IDs from 0 up, and knows the earliest.
//
// It is a binary tree with the IDs as leaves, in which each node repeats the earlier
// of its children. A change replays one path to the root. That path is known beforehand,
// so unlike a heap's it has no branch to mispredict.
type Tournament struct {
	nodes []entrant // the root is node 1, and the leaves are the second half
}

// An entrant is an ID and the bits of its time, which order as times of 0 or more do.
type entrant struct {
	time uint64
	id   int
}

// NewTournament returns one in which n IDs have the given time. It may have room for more, whose time is +Inf.
func NewTournament(n int, time float64) Tournament {
	t := Tournament{make([]entrant, 2<<bits.Len(uint(n-1)))}
	for i := range t.nodes {
		t.nodes[i].time = math.Float64bits(math.Inf(1))
	}
	for id := n - 1; id >= 0 && !math.IsInf(time, 1); id-- {
		t.Set(id, time)
	}
	return t
}

// Len returns the number of IDs that it has room for.
func (t *Tournament) Len() int { return len(t.nodes) / 2 }

// Grow doubles that number.
func (t *Tournament) Grow() {
	larger := NewTournament(2*t.Len(), math.Inf(1))
	for id := range t.Len() {
		larger.Set(id, t.Time(id))
	}
	*t = larger
}

// Time returns an ID's time.
func (t *Tournament) Time(id int) float64 { return math.Float64frombits(t.nodes[t.Len()+id].time) }

// Min returns the ID with the earliest time. Ties fall in no stated order.
func (t *Tournament) Min() (id int, time float64) {
	return t.nodes[1].id, math.Float64frombits(t.nodes[1].time)
}

// Set changes an ID's time, which must not be negative.
func (t *Tournament) Set(id int, time float64) {
	nodes, winner := t.nodes, entrant{math.Float64bits(time), id}
	for i := uint(t.Len() + id); i > 1; i /= 2 {
		nodes[i] = winner
		if rival := nodes[i^1]; rival.time < winner.time {
			winner = rival
		}
	}
	nodes[1] = winner
}
