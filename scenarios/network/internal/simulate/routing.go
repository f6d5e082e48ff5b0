package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/meter"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/control"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A routing is the service, the patience and the routes of one class at one node.
type routing struct {
	node                    *node
	first                   *instance    // of the node's copies
	queue                   *bookedQueue // of that
	number, class, priority int
	service, patience       *draw.Time

	routes  []route // the last may be the way out
	chances []float64
	only    *route // nil if there are several, which a choice then draws from
	choice  *dist.Choice
	// guide gives the route of all draws that begin with the same bits, or nil where they differ. It spares most a search.
	guide *[1 << (64 - guideShift)]*route

	backlog   *float64 // of the node; see control.go
	perServer float64  // the share of a size that adds to that

	ended, underWay usage
	meter           meter.Visits
}

// guideShift leaves the first bits of a draw.
const guideShift = 57

// A route is one way on from a station, or the way out.
type route struct {
	from, to    *routing     // to is nil for the way out
	queue       *bookedQueue // these two are those of to, which spares the event a wait for memory
	service     *draw.Time
	chained     bool // the visit there is booked with this one
	leavesEarly bool // it is the way out, and a job is counted out as its visit is booked
	direct      bool // it leads from a station that keeps no count to another, of one copy
	rebooks     bool // and both are booked, and no work is left behind

	whenDrawn, whenTaken *control.Way // it has at most one
}

// actsAtOnce reports whether a route is followed as it is drawn, and not at the end of the visit.
func (way route) actsAtOnce() bool { return way.chained || way.leavesEarly }

func (s *simulation) buildRoutings() {
	unfollowed := new(float64) // the backlog that no control reads
	s.EachRouting(func(where compile.StationClass, def *compile.Routing) {
		at := s.nodes[where.Station]
		r := &routing{
			node: at, first: &at.copies[0], queue: &at.copies[0].queue,
			number: len(s.routings), class: where.Class, priority: s.Classes[where.Class].Priority,
			service: draw.NewTime(def.Service), patience: draw.NewTime(def.Patience), backlog: unfollowed,
		}
		at.routings[r.class], at.visited, s.routings = r, append(at.visited, r), append(s.routings, r)
	})
	ahead := s.runsAhead()
	s.EachRouting(func(where compile.StationClass, def *compile.Routing) {
		s.nodes[where.Station].routings[where.Class].connect(def, ahead)
	})
	s.giveMeters()
}

// connect makes the routes, once all the routings that they lead to are there.
func (r *routing) connect(def *compile.Routing, runsAhead bool) {
	at := r.node
	for _, to := range def.Routes {
		next := at.nodes[to.Station]
		way := route{from: r, to: next.routings[to.Class], chained: next.booked && next.def.Chained}
		way.queue, way.service = way.to.queue, way.to.service
		way.direct = !at.keeps && next.isDirect()
		way.rebooks = way.direct && at.booked && next.booked && !at.LeavesWork
		r.routes, r.chances = append(r.routes, way), append(r.chances, to.Probability)
	}
	if def.Exit > 0 {
		// The jobs at several servers share one list of departures, so there all must leave early or none.
		early := runsAhead && at.booked && !at.keeps && (at.def.Servers == 1 || len(at.def.Feeds) == 0)
		r.routes, r.chances = append(r.routes, route{from: r, leavesEarly: early}), append(r.chances, def.Exit)
	}
	r.prepareChoice()
}

func (r *routing) prepareChoice() {
	if len(r.routes) == 1 {
		r.only = &r.routes[0]
		return
	}
	r.choice, r.guide = dist.NewChoice(r.chances, nil), new([1 << (64 - guideShift)]*route)
	for i := range uint64(len(r.guide)) {
		if way := r.choice.Pick(i << guideShift); way == r.choice.Pick((i+1)<<guideShift-1) {
			r.guide[i] = &r.routes[way]
		}
	}
}

// giveMeters lets each class at each station have quantiles, or else each station, unless they are too many.
func (s *simulation) giveMeters() {
	byClass := len(s.routings) <= plan.MaxWithQuantiles
	for _, at := range s.nodes {
		if !byClass && len(s.nodes) <= plan.MaxWithQuantiles {
			at.responses = new(collect.Tally)
		}
		for _, r := range at.visited {
			r.meter = meter.NewVisits(byClass, at.responses, at.limit > 0 || at.def.Impatient)
		}
	}
}

// choose draws the way on from a station. That takes no branch on the draw, and so is best done as
// a visit starts: the processor then knows the way by the end.
func (r *routing) choose(t *task) *route {
	if r.only != nil {
		return r.only
	}
	return r.drawRoute(t)
}

func (r *routing) drawRoute(t *task) *route { return r.routeFor(t.random.Uint64()) }

// routeFor returns the route that 64 random bits choose.
func (r *routing) routeFor(random uint64) *route {
	if way := r.guide[random>>guideShift]; way != nil {
		return way
	}
	return &r.routes[r.choice.Pick(random)]
}
