package store

import "math"

// A Tournament finds the earliest of a fixed set of times, where only the earliest
// ever changes. It is a tree of losers: a change replays one leaf's matches, in
// O(log n) and with no branch to mispredict.
type Tournament struct {
	// nodes[0] is the winner, and nodes[i] lost the match between the subtrees 2i
	// and 2i+1. ID k plays from the leaf n+k.
	nodes []player
}

// A player's time is kept as its bits, which order as times of 0 or more do.
type player struct{ time, id uint64 }

// NewTournament returns one of the IDs from 0 to n-1, each at time 0.
func NewTournament(n int) *Tournament {
	t := &Tournament{make([]player, n)}
	for i := range t.nodes {
		leaf := 2*i + 1 // the left subtree wins each match
		for leaf < n {
			leaf *= 2
		}
		t.nodes[i].id = uint64(leaf - n)
	}
	return t
}

// Min returns the ID with the earliest time. Ties fall in no stated order.
func (t *Tournament) Min() (id int, time float64) {
	return int(t.nodes[0].id), math.Float64frombits(t.nodes[0].time)
}

// Postpone gives the earliest ID a new time, of 0 or more.
func (t *Tournament) Postpone(time float64) {
	nodes := t.nodes
	x := player{math.Float64bits(time), nodes[0].id}
	for i := (uint(x.id) + uint(len(nodes))) / 2; i > 0; i /= 2 {
		rival := &nodes[i]
		loses := uint64(int64(rival.time-x.time) >> 63) // all ones if x does
		time, id := (x.time^rival.time)&loses, (x.id^rival.id)&loses
		x.time, x.id, rival.time, rival.id = x.time^time, x.id^id, rival.time^time, rival.id^id
	}
	nodes[0] = x
}
