package compile

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/digraph"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A pathFinder follows every path that jobs can take, to mark the stops that they
// reach and to find the faults on the way.
type pathFinder struct {
	*Graph
	origin      *Class // whose steps are being followed
	neverThinks bool   // its clients start again as soon as a job ends
	takesTime   bool   // anything so far does
}

// reachable holds the classes that a job may have between two steps, and its last stations.
type reachable struct {
	classes  []int
	stations []int // that it may be coming straight from
	instant  bool  // it may have taken no time so far
}

func (s reachable) or(t reachable) reachable {
	return reachable{union(s.classes, t.classes), union(s.stations, t.stations), s.instant || t.instant}
}

// union returns the numbers of some lists in rising order, each once.
func union(lists ...[]int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}

// atNoStation is what holds for a job that has let go of its last server.
func (s reachable) atNoStation() reachable { return reachable{classes: s.classes, instant: s.instant} }

func (s reachable) size() int { return len(s.classes) + len(s.stations) }

// checkPaths makes sure that every part is on a path from a start to a finish, and
// that every move on such a path has a meaning.
func (g *Graph) checkPaths() {
	g.openRings()
	e := &pathFinder{Graph: g}
	for class, c := range g.Classes {
		e.origin, e.neverThinks = c, c.Closed() && c.Think.Mean() == 0
		after := e.list(c.Steps, reachable{classes: []int{class}, instant: true})
		if c.Ring {
			e.list(c.Steps, after)
		}
		if c.NoClients { // its parts count as reached, and nothing else is left of it
			c.Steps, c.CanFail, c.Ring = nil, false, false
		}
	}
	for _, s := range g.Stations {
		reached, entry := slices.ContainsFunc(s.Routings, func(r Routing) bool { return r.Reached }), g.Classes[0].Entry
		refuse(!reached && entry != "" && !g.HasClasses,
			"stations."+s.Name, "is unreachable from the entry %q; name it in another station's next, or remove it", entry)
		refuse(!reached, "stations."+s.Name, "is unreachable; name it in a step or in another station's next, or remove it")
	}
	for _, p := range g.Pools {
		refuse(!p.held, "pools."+p.Name, "no step holds it; add {hold: %s, steps: [...]}, or remove it", p.Name)
	}
	g.checkWaysOut()
	refuse(!e.takesTime, "stations", "none takes any time; give one a service above 0")
}

func (e *pathFinder) list(steps []spec.Step, at reachable) reachable {
	for _, s := range steps {
		at = e.step(s, at)
	}
	return at
}

func (e *pathFinder) step(step spec.Step, before reachable) reachable {
	switch s := step.(type) {
	case *spec.Visit:
		return e.visit(s, before)
	case *spec.VisitAny:
		var after reachable
		for _, v := range s.Visits() {
			after = after.or(e.visit(v, before))
		}
		return after
	case *spec.Pause:
		before.instant, e.takesTime = before.instant && s.Time.Mean() == 0, e.takesTime || s.Time.Mean() > 0
	case *spec.Fail:
		e.canFail(before.instant, "a fail")
	case *spec.Throttle:
		e.canFail(before.instant, "a throttle")
	case *spec.Chance:
		if e.Chances[s] != nil {
			before = before.atNoStation()
		}
		return e.list(s.Steps, before).or(e.list(s.Else, before))
	case *spec.Repeat:
		after := before.or(e.list(s.Steps, before))
		for round := 1; round < s.Times && after.size() > before.size(); round++ {
			before, after = after, after.or(e.list(s.Steps, after))
		}
		return after
	case *spec.Hold:
		if pool := e.Pools[e.Number(s.Pool)]; pool.Loses() {
			e.canFail(before.instant && pool.Limit != nil, "the limit of pool "+pool.Name)
		}
		before = e.list(s.Steps, before.atNoStation())
	case *spec.Try:
		if s.Breaker.Failures > 0 || !s.Timeout.IsZero() {
			e.canFail(before.instant && s.Breaker.Failures > 0, "a breaker")
		}
		before = e.list(s.Steps, before.atNoStation())
	case *spec.Fork:
		quick := 0
		for _, branch := range s.Branches {
			if e.list(branch, before.atNoStation()).instant {
				quick++
			}
		}
		before.instant = quick >= s.Join
	}
	return before.atNoStation()
}

const forEver = "would start again at once, for ever; give its class a think time"

// canFail notes a step that can fail a job, perhaps at the instant of its start.
func (e *pathFinder) canFail(instant bool, cause string) {
	e.origin.CanFail = true
	refuse(instant && e.neverThinks, spec.Prefix(e.origin.Name)+"population", "a client can fail in no time at %s, and "+forEver, cause)
}

func (e *pathFinder) visit(v *spec.Visit, before reachable) (after reachable) {
	station := e.Number(v.Station)
	for _, from := range before.stations {
		again := from == station && e.Stations[from].Copies > 1
		e.Rebalances = e.Rebalances || again && !e.origin.Ring
		if again || from != station {
			e.checkMove(e.Stations[from], e.Stations[station])
		}
	}
	e.takesTime = e.takesTime || v.Service.Mean() > 0
	for _, class := range before.classes {
		first := StationClass{station, class}
		if v.Service.IsZero() {
			e.needService(first)
		}
		after.instant = after.instant || before.instant && v.Service.Mean()+e.Routing(first).Service.Mean() == 0
		for _, at := range e.Onward(first) {
			e.stopAt(at)
			if e.Routing(at).Exit > 0 {
				after.classes, after.stations = append(after.classes, at.Class), append(after.stations, at.Station)
			}
		}
	}
	return reachable{union(after.classes), union(after.stations), after.instant}
}

func (e *pathFinder) stopAt(at StationClass) {
	s, r := e.Stations[at.Station], e.Routing(at)
	drops, impatient := s.Limit > 0 && s.WhenFull == spec.Drop, !r.Patience.IsZero()
	if r.ring != nil {
		refuse(r.ring != e.origin, r.setting, "is in a loop with no way out, which only the clients of class %s may go round", r.ring.Name)
	}
	if e.neverThinks {
		refuse(drops, s.Name+".limit",
			"a closed network's client that is dropped here "+forEver+", or let the station block with when-full: block")
		refuse(impatient && r.Patience.Mean() == 0, s.Name+".patience", "a client that leaves here at once "+forEver)
	}
	e.origin.CanFail = e.origin.CanFail || drops || impatient || s.Limit > 0 && e.origin.Open()
	e.takesTime = e.takesTime || r.Service.Mean() > 0
	for _, to := range r.Routes {
		e.needService(to.StationClass)
		if to.Station != at.Station {
			e.checkMove(s, e.Stations[to.Station])
		}
	}
}

func (e *pathFinder) needService(at StationClass) {
	if s := e.Stations[at.Station]; e.Routing(at).Service.IsZero() {
		refuse(len(s.For) > 0, s.Name+".service", "is required, or else a service for class %s, which comes here", e.Classes[at.Class].Name)
		refuse(true, s.Name+".service", "is required: the time that a visit needs, such as 0.05 or det:20ms")
	}
}

// checkMove checks a move straight from one station to another.
func (e *pathFinder) checkMove(from, to *Station) {
	if from.Discipline == resource.PS {
		refuse(to.Blocks(), to.Name+".when-full", "a job that is blocked here would keep its server at %s, but under ps it has none "+
			"of its own; give %[1]s another discipline, or drop the job", from.Name)
	}
}

// checkWaysOut makes sure that every route can end.
func (g *Graph) checkWaysOut() {
	var stops, exits []*Routing
	g.EachRouting(func(_ StationClass, r *Routing) {
		if stops = append(stops, r); r.Exit > 0 {
			exits = append(exits, r)
		}
		for _, to := range r.Routes {
			next := g.Routing(to.StationClass)
			next.before = append(next.before, r)
		}
	})
	for _, r := range digraph.Reach(func(r *Routing) []*Routing { return r.before }, exits...) {
		r.leadsOut = true
	}
	if first := slices.IndexFunc(stops, func(r *Routing) bool { return !r.leadsOut }); first >= 0 {
		trapped := stops[first]
		for range stops { // walk on until inside the loop itself
			trapped = g.Routing(trapped.Routes[0].StationClass)
		}
		refuse(true, trapped.setting, "is in a loop with no way out, so jobs never finish; "+
			"let one station's probabilities sum to less than 1 (only clients that do not think may go round, through their entry)")
	}
}
