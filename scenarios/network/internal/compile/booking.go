package compile

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

const (
	// maxChain limits the work of one event, and the visits that a job keeps in mind.
	maxChain = 16
	// mostBookedServers is the most at one copy. A booking takes time in proportion to them, and an event does not.
	mostBookedServers = 128
	// mostBookedCopies limits the engine's timers, which lose a bit of the time for each doubling.
	mostBookedCopies = 1 << 12
)

// findBooked finds the stations that serve in order of arrival or share their servers, and that no visit leaves early or late.
func (g *Graph) findBooked() {
	for _, s := range g.Stations {
		simple := s.Discipline == resource.Delay || s.Discipline == resource.FCFS || s.Discipline == resource.PS
		policy := s.Watched || s.SharesLine || s.HasSpeed() || s.Batch.Max > 0 || s.Shares != nil
		s.Booked = simple && !policy && !g.AnyBlocks && !s.Impatient && !s.Breaks() && !s.Varies()
	}
	var withdrawn []int
	g.EachStep(func(step spec.Step) {
		if v, ok := step.(*spec.Visit); ok && v.Service.CanTie() {
			g.Stations[g.Number(v.Station)].Booked = false
		}
		if stops, cancels := g.stopsWaiting(step); stops && cancels {
			spec.Walk([]spec.Step{step}, func(inner spec.Step) {
				if v, ok := inner.(*spec.Visit); ok {
					withdrawn = append(withdrawn, g.Number(v.Station))
				}
			})
		}
	})
	for _, station := range g.Downstream(withdrawn...) {
		g.Stations[station].Booked = false
	}
	copies := 0
	for _, s := range g.Stations {
		if s.Booked && s.Discipline != resource.Delay {
			if s.Booked = s.Servers <= mostBookedServers && copies+s.Copies <= mostBookedCopies; s.Booked {
				copies += s.Copies
			}
		}
	}
	for g.findChained(); g.leaveTiesToTheEngine(); {
		g.findChained()
	}
}

// leaveTiesToTheEngine takes the booking from stations whose ends can tie with other events, as the engine knows their
// order. It reports whether it took any. Where all jobs come at random and only follow routes, nothing sees
// the end of a visit that leads out or to a chained one.
func (g *Graph) leaveTiesToTheEngine() (took bool) {
	onLattice := slices.ContainsFunc(g.Classes, func(c *Class) bool { return c.Closed() || c.Interarrival.CanTie() })
	for _, s := range g.Stations {
		serves := func(is func(dist.Dist) bool) bool {
			return slices.ContainsFunc(s.Routings, func(r Routing) bool { return r.Reached && is(r.Service) })
		}
		seen := onLattice || g.HasSteps || g.Varies || !s.isOneQueue() ||
			slices.ContainsFunc(s.Feeds, func(next int) bool { return !g.Stations[next].Chained })
		// The booking of an exponential time does not look for a tie with the job before.
		if s.Booked && serves(dist.Dist.CanTie) && (seen || serves(dist.Dist.IsExponential)) {
			s.Booked, took = false, true
		}
	}
	return took
}

// findChained finds the booked stations that have one feed, which is a single booked server.
func (g *Graph) findChained() {
	if g.LeavesWork { // what a chained visit did for a client that left is not followed
		return
	}
	feeds := make([]int, len(g.Stations))
	for _, s := range g.Stations {
		for _, next := range s.Feeds {
			feeds[next]++
		}
	}
	g.EachStep(func(step spec.Step) {
		if v, ok := step.(*spec.Visit); ok {
			feeds[g.Number(v.Station)] += 2
		}
	})
	var chain func(from *Station, length int)
	chain = func(from *Station, length int) {
		for _, i := range from.Feeds {
			if s := g.Stations[i]; feeds[i] == 1 {
				inOrder := from.isOneQueue() && from.Servers == 1 && from.Discipline == resource.FCFS
				if s.Chained = inOrder && s.isOneQueue() && length%maxChain > 0; s.Chained {
					g.LongestChain = max(g.LongestChain, length%maxChain)
				}
				chain(s, length+1)
			}
		}
	}
	for i, s := range g.Stations {
		if feeds[i] > 1 {
			chain(s, 1)
		}
	}
}

// isOneQueue reports whether a station is booked, and needs no count of the jobs that are there now.
func (s *Station) isOneQueue() bool {
	return s.Booked && s.Discipline != resource.PS && s.Copies == 1 && s.Limit == 0
}
