package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim/control"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// The control variates of a network are its draws, each set against the backlogs of the busiest stations.
//
// A backlog stands for the unfinished work at a station, as the time that its servers need for it together.
// It is as the latest visit left it, which serves about as well as the present at far less cost.

// mostSeries is how many series of draws, or ways on from a station, have controls.
const mostSeries = 18

// addWork records the size of a visit to a station that is not booked. The backlog that it finds is
// that of one server as fast as all. At a booked station it is the visit's wait.
func (r *routing) addWork(now, size float64, input *control.Input) {
	found := later(now, r.node.drained) - now
	if *r.backlog = found; input != nil {
		input.Add(size)
	}
	left := found + size*r.perServer
	*r.backlog, r.node.drained = left, now+left
}

// finishesItsWork reports whether a station does all the work that it admits, at a pace that is known.
func (at *node) finishesItsWork() bool {
	def := at.def
	leavesSome := def.Impatient || def.SharesLine || at.Withdraws && !def.Booked
	return def.Discipline != resource.Delay && !leavesSome && !def.Breaks() && !def.HasSpeed() && def.Batch.Max == 0
}

// followDraws gives controls to the arrivals, and to the service and routes at the
// busiest stations, if the run uses any.
func (s *simulation) followDraws() {
	var busiest, followed []*node
	for _, i := range s.ByLoad() {
		at := s.nodes[i]
		if busiest = append(busiest, at); at.finishesItsWork() && len(followed) < control.FewBacklogs {
			followed = append(followed, at)
		}
	}
	all := s.run.Control(len(followed))
	if s.controlled = all != nil; !s.controlled {
		return
	}
	series := 0
	followTime := func(t *draw.Time) {
		if t != nil && !t.Fixed && series < mostSeries {
			series++
			t.Input = all.Input(t.Mean, t.Moment(2))
		}
	}
	for _, from := range s.sources {
		followTime(from.gap)
	}
	for _, at := range busiest {
		for _, r := range at.visited {
			followTime(r.service)
			if free := len(r.routes) - 1; free > 0 && series+free <= mostSeries { // the last way follows from the others
				series += free
				r.followRoutes(all.Branch(r.chances))
			}
		}
	}
	for k, at := range followed {
		for _, r := range at.visited {
			r.backlog, r.perServer = &all.Backlog[k], 1/float64(at.def.MostServers()*at.def.Copies)
		}
	}
}

// followRoutes gives each route its control. Nothing depends on a route until the visit ends, and the control is
// told then, unless some route is chained or leaves early.
func (r *routing) followRoutes(branch *control.Branch) {
	actsAtOnce := slices.ContainsFunc(r.routes, route.actsAtOnce)
	for i := range r.routes {
		if actsAtOnce {
			r.routes[i].whenDrawn = branch.Way(i)
		} else {
			r.routes[i].whenTaken = branch.Way(i)
		}
	}
}
