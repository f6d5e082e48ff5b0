package hypergraph

import "slices"

// A network asks whether all jobs fit within a makespan a/b. In whole units,
// each job has b of work to place on its servers, and each server room for a.
//
// It is a preflow on the graph itself: a server that has too much can hand work
// back to a job, which places it elsewhere. So one number a copy is the whole flow.
type network struct {
	Graph
	index
	room   []int64 // by server; below 0 if it has too much
	placed []int64 // by copy

	reached []int32 // the servers that can pass work on to one with room, the nearest first
	isOpen  []bool  // by server: whether it is among those
	nearest []int32 // by job: its copy at the first of those, or none
}

const none = -1

func newNetwork(g Graph, makespan Density) *network {
	n := &network{
		Graph: g, index: g.index(), placed: make([]int64, len(g.Copies)), room: slices.Repeat([]int64{makespan.Jobs}, g.Servers),
		isOpen: make([]bool, g.Servers), nearest: make([]int32, g.jobs()),
	}
	for job := range int32(g.jobs()) {
		n.spread(job*int32(g.Degree), makespan.Servers)
	}
	return n
}

// place adds work to a copy, or takes some away.
func (n *network) place(c int32, work int64) {
	n.placed[c] += work
	n.room[n.Copies[c]] -= work
}

// spread fills the room at the servers of a job with some of its work, and puts the rest on one copy.
func (n *network) spread(rest int32, work int64) {
	first := rest - rest%int32(n.Degree)
	for c := first; c < first+int32(n.Degree) && work > 0; c++ {
		if fits := min(work, n.room[n.Copies[c]]); fits > 0 {
			n.place(c, fits)
			work -= fits
		}
	}
	n.place(rest, work)
}

// maximize moves excess work towards room until none can get there. It reports false if stop ended it early.
//
// Each round is one search and one wave, from the furthest servers in: the push-relabel method with only global relabelling.
func (n *network) maximize(stop func() bool) bool {
	for moved := true; moved; {
		if stop() {
			return false
		}
		n.search()
		moved = false
		for _, s := range slices.Backward(n.reached) {
			for held := n.heldBy(s); n.room[s] < 0 && len(held) > 0; held = held[1:] {
				if c, to := held[0], n.nearest[held[0]/int32(n.Degree)]; n.placed[c] > 0 && to != c {
					work := min(-n.room[s], n.placed[c])
					n.place(c, -work)
					n.spread(to, work)
					moved = true
				}
			}
		}
	}
	return true
}

// search goes back from the servers with room, to each that has work of a job which could use one already found.
func (n *network) search() {
	n.reached = n.reached[:0]
	for s, room := range n.room {
		if n.isOpen[s] = room > 0; room > 0 {
			n.reached = append(n.reached, int32(s))
		}
	}
	for job := range n.nearest {
		n.nearest[job] = none
	}
	for i := 0; i < len(n.reached); i++ {
		for _, c := range n.heldBy(n.reached[i]) {
			job := c / int32(n.Degree)
			if n.nearest[job] != none {
				continue
			}
			n.nearest[job] = c
			for k, s := range n.serversOf(job) {
				if n.placed[int(job)*n.Degree+k] > 0 && !n.isOpen[s] {
					n.isOpen[s], n.reached = true, append(n.reached, s)
				}
			}
		}
	}
}
