package simulate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// feedForward returns the stations of a network that needs no events, each after all that
// feed it, or nil for any other network. It must have one open class, plain FCFS stations
// and no loop.
func (n *layout) feedForward() []int {
	c := n.Classes[0]
	entry, ok := n.Entry(0)
	if !ok || n.HasClasses || len(n.NamedSteps) > 0 || len(n.Pools) > 0 || n.Varies {
		return nil
	}
	if !c.Open() || !c.Batch.Single() || c.Interarrival.Repeats() || n.Overload != nil {
		return nil
	}
	feeders := n.feeders()
	if feeders[entry] > 0 {
		return nil
	}
	order := []int{entry}
	for i := 0; i < len(order); i++ {
		if !n.isPlain(order[i]) {
			return nil
		}
		for _, to := range n.Stations[order[i]].Routings[0].Routes {
			feeders[to.Station]--
			if feeders[to.Station] == 0 {
				order = append(order, to.Station)
			}
		}
	}
	if len(order) < len(n.Stations) || !(n.visitsAhead(order) <= mostVisitsAhead) {
		return nil
	}
	return order
}

// feeders returns how many stations send jobs to each.
func (n *layout) feeders() []int {
	count := make([]int, len(n.Stations))
	n.EachRouting(func(_ compile.StationClass, r *compile.Routing) {
		for _, to := range r.Routes {
			count[to.Station]++
		}
	})
	return count
}

// isPlain reports whether a station is an FCFS queue that keeps up with its jobs, and no more.
func (n *layout) isPlain(i int) bool {
	s, r := n.Stations[i], &n.Stations[i].Routings[0]
	plain := s.Discipline == resource.FCFS && s.Limit == 0 && s.Copies == 1 && !s.Breaks() && r.Patience.IsZero()
	return plain && !s.HasSpeed() && s.Batch.Max == 0 && !r.Service.Repeats() && n.Stations[i].Load < 1
}

// inOrder reports, by station, whether jobs come to it in the order in which they entered
// the network. They do until they pass a station with several servers, or routes meet.
func (n *layout) inOrder(order []int) []bool {
	ordered, feeders := make([]bool, len(n.Stations)), n.feeders()
	ordered[order[0]] = true
	for _, i := range order {
		for _, to := range n.Stations[i].Routings[0].Routes {
			ordered[to.Station] = ordered[i] && n.Stations[i].Servers == 1 && feeders[to.Station] == 1
		}
	}
	return ordered
}

// mostVisitsAhead keeps a replication's memory to some megabytes.
const mostVisitsAhead = 1 << 18

// visitsAhead estimates the most visits that a recursion would hold. Where jobs overtake, it
// needs all that enter while the slowest of a million is in the network.
func (n *layout) visitsAhead(order []int) float64 {
	const rare, logOfRare = 1e-6, 14
	if !slices.Contains(n.inOrder(order), false) {
		return 0
	}
	var visits, usualTime, longestTime float64
	for i, s := range n.Stations {
		service, share := n.Stations[i].Routings[0].Service, s.Routings[0].Rate/n.Classes[0].Rate
		wait := service.Mean() * (1 + service.SCV()) / (2 * float64(s.Servers) * (1 - n.Stations[i].Load))
		if !s.Booked { // its visits can end together, and rounding would order them
			return math.Inf(1)
		}
		visits += share
		usualTime += share * (service.Mean() + wait)
		longestTime = max(longestTime, service.Quantile(1-rare)+logOfRare*wait)
	}
	// A station's empty lists take about as much room as a visit of one job in twenty.
	visits += float64(len(n.Stations)) / 20
	return visits * n.Classes[0].ArrivalRate * (usualTime + longestTime)
}

type layout struct{ *compile.Graph }
