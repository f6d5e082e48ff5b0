package engine

import (
	"math"
	"math/bits"
	"slices"
)

// A Tournament knows which of its players, numbered from 0, has the least time. It plays without a branch
// on the times, where a heap would guess wrongly once or twice at each change.
//
// Eight play in a match. A player's rank is the bits of its time, rounded up to leave room for
// its number in the last of them. So among n players a rank is up to 4n roundings above the time.
type Tournament struct {
	winner uint64   // the complement of the least rank, so that the zero value has none
	final  match    // the ranks at the places from 8 to 15
	ranks  []uint64 // and at the later ones; place p/8 has the winner of the match at p
	first  int      // the place of player 0
	mask   uint64   // of the bits of a number
}

type match [8]uint64

func (m *match) least() uint64 {
	return min(min(m[0], m[1], m[2], m[3]), min(m[4], m[5], m[6], m[7]))
}

// newTournament returns one of n players, whose times are all +Inf.
func newTournament(n int) Tournament {
	t := Tournament{first: 8, mask: 1<<bits.Len(uint(max(1, n)-1)) - 1}
	for t.first < n {
		t.first *= 8
	}
	t.ranks = slices.Repeat([]uint64{noRank}, t.first+(n+7)&^7)
	t.final = match(t.ranks)
	return t
}

// Set gives a player a time that is not negative.
func (t *Tournament) Set(player int, time float64) {
	rank, place := (math.Float64bits(time)+t.mask)&^t.mask|uint64(player), player+t.first
	for ; place >= 16; place >>= 3 {
		m := (*match)(t.ranks[place&^7 : place&^7+8])
		m[place&7] = rank
		rank = m.least()
	}
	t.final[place&7] = rank
	t.winner = ^t.final.least()
}

// Lower is a quicker Set, for a time that is no later than the one that the player has.
func (t *Tournament) Lower(player int, time float64) {
	rank := (math.Float64bits(time)+t.mask)&^t.mask | uint64(player)
	for player += t.first; player >= 16; player >>= 3 {
		t.ranks[player] = min(t.ranks[player], rank)
	}
	if t.final[player&7] = min(t.final[player&7], rank); ^rank > t.winner { // seldom, so the processor need not wait for the time
		t.winner = ^rank
	}
}

// finite returns how many players have a finite time.
func (t *Tournament) finite() (n int) {
	ranks := t.ranks[t.first:]
	if t.first == len(t.final) {
		ranks = t.final[:]
	}
	for _, rank := range ranks {
		if rank < infinity {
			n++
		}
	}
	return n
}
