package recursion

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// feedForward returns the stations of a network that needs no events, each after all that
// feed it, or nil for any other network. It must have one open class, plain FCFS stations
// and no loop.
func feedForward(g *compile.Graph) []int {
	c := g.Classes[0]
	entry, ok := g.Entry(0)
	if !ok || g.HasClasses || len(g.NamedSteps) > 0 || len(g.Pools) > 0 || g.Varies {
		return nil
	}
	if !c.Open() || !c.Batch.Single() || c.Interarrival.Repeats() || g.Overload != nil {
		return nil
	}
	feeders := feeders(g)
	if feeders[entry] > 0 {
		return nil
	}
	order := []int{entry}
	for i := 0; i < len(order); i++ {
		if !isPlain(g, order[i]) {
			return nil
		}
		for _, to := range g.Stations[order[i]].Routings[0].Routes {
			feeders[to.Station]--
			if feeders[to.Station] == 0 {
				order = append(order, to.Station)
			}
		}
	}
	if len(order) < len(g.Stations) || !(visitsAhead(g, order) <= mostVisitsAhead) {
		return nil
	}
	return order
}

// feeders returns how many stations send jobs to each.
func feeders(g *compile.Graph) []int {
	count := make([]int, len(g.Stations))
	for _, s := range g.Stations {
		for _, next := range s.Feeds {
			count[next]++
		}
	}
	return count
}

// isPlain reports whether a station is an FCFS queue that keeps up with its jobs, and no more.
func isPlain(g *compile.Graph, i int) bool {
	s, r := g.Stations[i], &g.Stations[i].Routings[0]
	plain := s.Discipline == resource.FCFS && s.Limit == 0 && s.Copies == 1 && !s.Breaks() && r.Patience.IsZero()
	return plain && !s.HasSpeed() && s.Batch.Max == 0 && !r.Service.Repeats() && g.Stations[i].Load < 1
}

// inOrder reports, by station, whether jobs come to it in the order in which they entered
// the network. They do until they pass a station with several servers, or routes meet.
func inOrder(g *compile.Graph, order []int) []bool {
	ordered, feeders := make([]bool, len(g.Stations)), feeders(g)
	ordered[order[0]] = true
	for _, i := range order {
		for _, to := range g.Stations[i].Routings[0].Routes {
			ordered[to.Station] = ordered[i] && g.Stations[i].Servers == 1 && feeders[to.Station] == 1
		}
	}
	return ordered
}

// mostVisitsAhead keeps a replication's memory to some megabytes.
const mostVisitsAhead = 1 << 18

// visitsAhead estimates the most visits that a recursion would hold. Where jobs overtake, it
// needs all that enter while the slowest of a million is in the network.
func visitsAhead(g *compile.Graph, order []int) float64 {
	const rare, logOfRare = 1e-6, 14
	if !slices.Contains(inOrder(g, order), false) {
		return 0
	}
	var visits, usualTime, longestTime float64
	for i, s := range g.Stations {
		service, share := g.Stations[i].Routings[0].Service, s.Routings[0].Rate/g.Classes[0].Rate
		wait := service.Mean() * (1 + service.SCV()) / (2 * float64(s.Servers) * (1 - g.Stations[i].Load))
		if !s.Booked { // its visits can end together, and rounding would order them
			return math.Inf(1)
		}
		visits += share
		usualTime += share * (service.Mean() + wait)
		longestTime = max(longestTime, service.Quantile(1-rare)+logOfRare*wait)
	}
	// A station's empty lists take about as much room as a visit of one job in twenty.
	visits += float64(len(g.Stations)) / 20
	return visits * g.Classes[0].ArrivalRate * (usualTime + longestTime)
}
