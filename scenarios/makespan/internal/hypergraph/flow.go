package hypergraph

import "slices"

// A network asks whether all jobs fit within a makespan a/b. In whole units,
// each job has b of work to place on its servers, and each server room for a.
//
// It is Dinic's algorithm on the graph itself: a job can always send more work
// to any of its servers, and a server can hand back what a job has sent it, so
// one number a copy is the whole flow.
type network struct {
	Graph
	index
	unplaced []int64 // by job
	room     []int64 // by server
	placed   []int64 // by copy

	// Distance from a job with unplaced work, or unreached.
	jobLevel, serverLevel []int32
	// The first arc not yet known to be blocked in this phase.
	jobArc, serverArc []int32
	queue             []int32
}

const unreached = -1

func newNetwork(g Graph, makespan Density) *network {
	jobs := g.jobs()
	return &network{
		Graph: g, index: g.index(), placed: make([]int64, len(g.Copies)),
		unplaced: slices.Repeat([]int64{makespan.Servers}, jobs), room: slices.Repeat([]int64{makespan.Jobs}, g.Servers),
		jobLevel: make([]int32, jobs), serverLevel: make([]int32, g.Servers),
		jobArc: make([]int32, jobs), serverArc: make([]int32, g.Servers),
		queue: make([]int32, 0, jobs),
	}
}

// maximize places all the work that fits. It reports false if stop ended it early.
func (n *network) maximize(stop func() bool) bool {
	for !stop() {
		sources, open := n.layer()
		if !open {
			return true
		}
		clear(n.jobArc)
		clear(n.serverArc)
		for _, job := range sources {
			n.unplaced[job] -= n.sendFrom(job, n.unplaced[job])
		}
	}
	return false
}

// reached reports, after maximize, whether a server is on the source side of
// the least cut. None is if all the work was placed.
func (n *network) reached(server int32) bool { return n.serverLevel[server] != unreached }

// layer labels everything that unplaced work can reach, and reports whether any
// of it has room. It does not stop at the nearest server with room: filling
// those at every distance in one phase takes far fewer phases.
func (n *network) layer() (sources []int32, open bool) {
	for s := range n.serverLevel {
		n.serverLevel[s] = unreached
	}
	queue := n.queue[:0]
	for job, work := range n.unplaced {
		n.jobLevel[job] = unreached
		if work > 0 {
			n.jobLevel[job] = 0
			queue = append(queue, int32(job))
		}
	}
	sources = queue
	for i := 0; i < len(queue); i++ {
		level := n.jobLevel[queue[i]]
		for _, s := range n.serversOf(queue[i]) {
			if n.reached(s) {
				continue
			}
			n.serverLevel[s] = level
			open = open || n.room[s] > 0
			for _, c := range n.heldBy(s) {
				if job := c / int32(n.Degree); n.placed[c] > 0 && n.jobLevel[job] == unreached {
					n.jobLevel[job] = level + 1
					queue = append(queue, job)
				}
			}
		}
	}
	return sources, open
}

// sendFrom places up to limit of a job's work along the layers, and returns how much.
func (n *network) sendFrom(job int32, limit int64) (sent int64) {
	for ; int(n.jobArc[job]) < n.Degree; n.jobArc[job]++ {
		c := job*int32(n.Degree) + n.jobArc[job]
		if s := n.Copies[c]; n.serverLevel[s] == n.jobLevel[job] {
			taken := n.take(s, limit-sent)
			n.placed[c] += taken
			if sent += taken; sent == limit {
				break
			}
		}
	}
	return sent
}

// take accepts up to limit of work at a server, first into its spare room and
// then by moving other jobs' work elsewhere, and returns how much.
func (n *network) take(server int32, limit int64) (taken int64) {
	taken = min(limit, n.room[server])
	n.room[server] -= taken
	held := n.heldBy(server)
	for taken < limit && int(n.serverArc[server]) < len(held) {
		c := held[n.serverArc[server]]
		if job := c / int32(n.Degree); n.placed[c] > 0 && n.jobLevel[job] == n.serverLevel[server]+1 {
			moved := n.sendFrom(job, min(limit-taken, n.placed[c]))
			n.placed[c] -= moved
			taken += moved
		}
		if taken < limit {
			n.serverArc[server]++
		}
	}
	return taken
}
