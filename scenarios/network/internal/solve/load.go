package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Plain reports whether the network has one class, which only follows routes, and
// stations with no more than a discipline of the first five and a limit that drops.
func Plain(n *compile.Graph) bool {
	_, byEntry := n.Entry(0)
	return len(n.Classes) == 1 && n.Policy == "" && byEntry && !n.Varies && n.Classes[0].Batch.Single() &&
		!slices.ContainsFunc(n.Stations, func(s *compile.Station) bool {
			_, known := plainDisciplines[s.Discipline]
			return !known || s.Impatient || s.Blocks() || s.Breaks() || s.Copies > 1 || s.Limit > 0 && n.Classes[0].Closed()
		})
}

var plainDisciplines = map[resource.Discipline]network.Discipline{
	resource.FCFS: network.FCFS, resource.PS: network.PS, resource.LCFS: network.LCFS, resource.SRPT: network.SRPT, resource.Delay: network.Delay,
}

// plainStations returns the stations of a plain network.
func (n *layout) plainStations() (stations []network.Station) {
	for i, s := range n.Stations {
		r := &n.Stations[i].Routings[0]
		at := network.Station{
			Name: s.Name, Discipline: plainDisciplines[s.Discipline], Servers: s.Servers, Limit: s.Limit,
			Service: r.Service.Mean(), SCV: r.Service.SCV(), Exponential: r.Service.IsExponential(), Tail: r.Service.Survival,
		}
		for _, to := range r.Routes {
			at.Next = append(at.Next, network.Route{To: to.Station, Probability: to.Probability})
		}
		stations = append(stations, at)
	}
	return stations
}

// plainOpen returns a plain network whose class is open.
func (n *layout) plainOpen() network.Open {
	c := n.Classes[0]
	entry, _ := n.Entry(0)
	return network.Open{
		ArrivalRate: c.ArrivalRate, ArrivalSCV: c.Interarrival.SCV(), Poisson: c.Interarrival.IsExponential(),
		Entry: entry, Stations: n.plainStations(),
	}
}

// AllowForLosses lowers the loads behind limits to their estimates, where there are any.
// An estimate is no proof of overload, unless its times are exponential and it is far above 1.
func AllowForLosses(g *compile.Graph) {
	n := &layout{g}
	const beyondDoubt = 1.25
	if !Plain(g) || !n.Classes[0].CanFail {
		return
	}
	open := n.plainOpen()
	loads, err := open.Utilizations(context.Background())
	if loads == nil {
		return
	}
	for i, load := range loads {
		n.Stations[i].Load = load
	}
	exponential := open.Poisson && !slices.ContainsFunc(open.Stations, func(s network.Station) bool { return !s.Exponential })
	if n.Overload == nil && errors.Is(err, analytic.ErrUnstable) && exponential && slices.Max(loads) >= beyondDoubt {
		n.Overload = err
	}
}

// Stability is proven for clients that leave no work behind, and for one open class
// whose routes each station could serve with none lost. With classes, or with SRPT's
// order by size, loads below 1 are no proof.
func Stability(g *compile.Graph) (proven bool, err error) {
	n := &layout{g}
	if !n.AnyOpen {
		return !n.LeavesWork, nil
	}
	proven = Plain(g)
	for i, s := range n.Stations {
		if s.Limit == 0 && (s.Discipline == resource.SRPT || n.Classes[0].Rate*n.Classes[0].Demand.Work[i] >= n.Stations[i].Capacity()) {
			proven = false
		}
	}
	return proven, n.Overload
}
