// Package hypergraph solves one instance of the makespan problem. Servers are
// the vertices, and each unit job is an edge on the servers that may work on it.
package hypergraph

import "slices"

// A Graph places each job on Degree distinct servers, numbered from 0. Two jobs
// on the same servers are two edges.
type Graph struct {
	Servers int
	Degree  int
	// Copies lists job j's servers at [j*Degree, (j+1)*Degree). An index into it is called a copy.
	Copies []int32
}

func (g Graph) jobs() int { return len(g.Copies) / g.Degree }

// serversOf returns the servers of a job.
func (g Graph) serversOf(job int32) []int32 {
	return g.Copies[int(job)*g.Degree:][:g.Degree]
}

// An index lists the copies that each server holds.
type index struct {
	first  []int32 // server s holds copies[first[s]:first[s+1]]
	copies []int32
}

func (g Graph) index() index {
	x := index{first: make([]int32, g.Servers+1), copies: make([]int32, len(g.Copies))}
	for _, s := range g.Copies {
		x.first[s]++
	}
	for s := range g.Servers {
		x.first[s+1] += x.first[s]
	}
	for c, s := range g.Copies {
		x.first[s]--
		x.copies[x.first[s]] = int32(c)
	}
	return x
}

func (x index) heldBy(server int32) []int32 { return x.copies[x.first[server]:x.first[server+1]] }

// induced returns the servers that keep accepts, renumbered, with the jobs that lie wholly on them.
func (g Graph) induced(keep func(server int32) bool) Graph {
	sub := Graph{Degree: g.Degree}
	renamed := make([]int32, g.Servers)
	for s := range renamed {
		renamed[s] = -1
		if keep(int32(s)) {
			renamed[s] = int32(sub.Servers)
			sub.Servers++
		}
	}
	for job := range int32(g.jobs()) {
		before := len(sub.Copies)
		for _, s := range g.serversOf(job) {
			if renamed[s] < 0 {
				sub.Copies = sub.Copies[:before]
				break
			}
			sub.Copies = append(sub.Copies, renamed[s])
		}
	}
	return sub
}

// A Density is the fraction Jobs/Servers, held exactly.
type Density struct{ Jobs, Servers int64 }

// Value returns the fraction as a float.
func (d Density) Value() float64 { return float64(d.Jobs) / float64(d.Servers) }

func (d Density) above(e Density) bool { return d.Jobs*e.Servers > e.Jobs*d.Servers }

func (g Graph) density() Density { return Density{int64(g.jobs()), int64(g.Servers)} }

// peel removes the servers with at most k jobs, and those jobs, for k = 0, 1, … until none is
// left. It returns the deepest core that holds each server, the deepest of all,
// and the greatest density seen on the way, which is close to the optimum.
//
// A server of the k-core has k copies or more, so the passes over those left take time linear in the copies.
func (g Graph) peel() (coreOf []int32, core int, densest Density) {
	x, removed, left := g.index(), make([]bool, g.jobs()), g.density()
	// count[s] never falls below the core being peeled, so it ends as the core of s.
	count, servers := make([]int32, g.Servers), make([]int32, g.Servers)
	for s := range servers {
		servers[s], count[s] = int32(s), x.first[s+1]-x.first[s]
	}
	var due []int32
	densest = left
	for k := int32(0); left.Servers > 0; k++ {
		servers = slices.DeleteFunc(servers, func(s int32) bool {
			if count[s] == k {
				due = append(due, s)
			}
			return count[s] <= k
		})
		for i := 0; i < len(due); i++ {
			if left.above(densest) {
				densest = left
			}
			left.Servers--
			for _, c := range x.heldBy(due[i]) {
				if job := c / int32(g.Degree); !removed[job] {
					removed[job], left.Jobs = true, left.Jobs-1
					for _, other := range g.serversOf(job) {
						if count[other] == k+1 {
							due = append(due, other)
						}
						count[other] = max(count[other]-1, k)
					}
				}
			}
		}
		core, due = int(k), due[:0]
	}
	return count, core, densest
}

// Solve returns the least makespan, and the largest k whose k-core is not empty.
//
// By duality the makespan is the largest jobs(S)/|S| over sets S of servers.
// Given a density T that some set attains, a maximum flow either schedules all
// jobs within T or leaves a cut whose source side is denser, and which holds
// every densest set. So each round works on a smaller graph, and a few rounds
// suffice (Dinkelbach's iteration), where bisection would take some forty and
// end on a rounded answer.
//
// Solve polls stop, and gives up with ok false once it returns true.
func (g Graph) Solve(stop func() bool) (makespan Density, core int, ok bool) {
	coreOf, core, best := g.peel()
	// Dropping a server with at most T jobs from a set denser than T leaves it
	// denser than T, so any improvement lies in the (⌊T⌋+1)-core.
	floor := int32(best.Jobs / best.Servers)
	g = g.induced(func(s int32) bool { return coreOf[s] > floor })
	for g.Servers > 0 {
		if g.density().above(best) {
			best = g.density()
		}
		net := newNetwork(g, best)
		if !net.maximize(stop) {
			return Density{}, 0, false
		}
		g = g.induced(net.reached)
	}
	return best, core, true
}
