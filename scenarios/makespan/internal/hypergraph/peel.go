package hypergraph

import "slices"

// peel removes a server with the fewest jobs, and those jobs, until none is
// left. It returns the deepest core that holds each server, the deepest of all,
// and the greatest density seen on the way, which is close to the optimum.
//
// The servers stay sorted by their count of jobs, in buckets, so the cost is
// linear in the copies (Batagelj and Zaveršnik's arrangement).
func (g Graph) peel() (coreOf []int32, core int, densest Density) {
	x := g.index()
	// count[s] never falls below the core being peeled, so it ends as the core of s.
	count := make([]int32, g.Servers)
	for s := range count {
		count[s] = x.first[s+1] - x.first[s]
	}
	bucket := make([]int32, slices.Max(count)+1) // where the servers with each count start in order
	for _, c := range count {
		bucket[c]++
	}
	for c := 1; c < len(bucket); c++ {
		bucket[c] += bucket[c-1]
	}
	order, place := make([]int32, g.Servers), make([]int32, g.Servers)
	for s, c := range count {
		bucket[c]--
		place[s] = bucket[c]
		order[place[s]] = int32(s)
	}

	removed := make([]bool, g.jobs())
	left := g.density()
	densest = left
	for _, s := range order { // the swaps below touch only later entries
		if left.above(densest) {
			densest = left
		}
		left.Servers--
		for _, c := range x.heldBy(s) {
			job := c / int32(g.Degree)
			if removed[job] {
				continue
			}
			removed[job] = true
			left.Jobs--
			for _, other := range g.serversOf(job) {
				if n := count[other]; n > count[s] {
					// Swap it to the front of its bucket, and give that place to the bucket below.
					front := order[bucket[n]]
					order[place[other]], order[bucket[n]] = front, other
					place[front], place[other] = place[other], bucket[n]
					bucket[n]++
					count[other]--
				}
			}
		}
	}
	return count, int(slices.Max(count)), densest
}
