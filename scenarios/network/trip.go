package network

import (
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

const (
	// finished stands for a station at the end of a route.
	finished = -1
	// planned is how many visits a job draws at a time, which bounds its memory.
	planned = 32
)

// trips holds the jobs in the network. A job draws its route and its service times
// as it enters, so it is the same job whatever the stations' servers, disciplines
// and limits. One that outlasts its plan draws more from other streams, which
// leaves the jobs after it unchanged.
type trips struct {
	all          []trip
	free         []int // a store.Slab would drop each trip's buffer on reuse
	first, later planner
}

type trip struct {
	visits         []visit
	made           int // of those visits
	then           int // the station after them
	wait, response float64
}

type visit struct {
	station int
	size    float64
}

func (t *trip) spend(wait, response float64) { t.wait, t.response = t.wait+wait, t.response+response }

// A planner draws visits, from streams of each station's own.
type planner []struct {
	sizes  *dist.Sampler
	choice *dist.Choice
	onward []int // the station that each choice leads to
}

func (n *layout) newTrips(r *sim.Replication) trips {
	return trips{first: n.newPlanner(r, ""), later: n.newPlanner(r, "later ")}
}

func (n *layout) newPlanner(r *sim.Replication, purpose string) planner {
	p := make(planner, len(n.Stations))
	for i, s := range n.Stations {
		var weights []float64
		for _, route := range n.routes[i] {
			weights, p[i].onward = append(weights, route.Probability), append(p[i].onward, route.To)
		}
		weights, p[i].onward = append(weights, n.exits[i]), append(p[i].onward, finished)
		p[i].sizes = r.Sampler(purpose+"service at "+s.Name, s.Service)
		p[i].choice = dist.NewChoice(weights, r.Stream(purpose+"route from "+s.Name))
	}
	return p
}

func (p planner) plan(t *trip) {
	t.visits, t.made = t.visits[:0], 0
	for t.then != finished && len(t.visits) < planned {
		if n := len(t.visits); n == cap(t.visits) && n >= 4 { // one step, not three, so that allocation soon ends
			t.visits = slices.Grow(t.visits, planned-n)
		}
		at := &p[t.then]
		t.visits = append(t.visits, visit{t.then, at.sizes.Next()})
		t.then = at.onward[at.choice.Next()]
	}
}

func (ts *trips) at(id int) *trip { return &ts.all[id] }

// begin returns the number of a new job that starts at the entry.
func (ts *trips) begin(entry int) int {
	if len(ts.free) == 0 {
		ts.free, ts.all = append(ts.free, len(ts.all)), append(ts.all, trip{visits: make([]visit, 0, 4)})
	}
	id := ts.free[len(ts.free)-1]
	ts.free = ts.free[:len(ts.free)-1]
	t := ts.at(id)
	*t = trip{visits: t.visits, then: entry}
	ts.first.plan(t)
	return id
}

// next returns a job's next visit, if it has one.
func (ts *trips) next(id int) (visit, bool) {
	t := ts.at(id)
	if t.made == len(t.visits) {
		if t.then == finished {
			return visit{}, false
		}
		ts.later.plan(t)
	}
	t.made++
	return t.visits[t.made-1], true
}

func (ts *trips) end(id int) { ts.free = append(ts.free, id) }
