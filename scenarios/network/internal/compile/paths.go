package compile

import (
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A pathFinder follows every path that jobs can take, to mark the stops that they
// reach and to find the faults on the way.
type pathFinder struct {
	*Graph
	origin   int // the class whose steps are being followed
	held     []bool
	dropping []string // for each class, a station that can drop its jobs
	err      error    // the first fault
	onwards  map[StationClass][]StationClass
}

// reachable holds the classes that a job may have between two steps, and its last stations.
type reachable struct {
	classes  map[int]bool
	stations map[int]bool // that it may be coming straight from
	instant  bool         // it may have taken no time so far
}

func (s reachable) or(t reachable) reachable {
	both := reachable{maps.Clone(s.classes), map[int]bool{}, s.instant || t.instant}
	maps.Copy(both.classes, t.classes)
	maps.Copy(both.stations, s.stations)
	maps.Copy(both.stations, t.stations)
	return both
}

// atNoStation is what holds for a job that has let go of its last server.
func (s reachable) atNoStation() reachable { return reachable{classes: s.classes, instant: s.instant} }

func (s reachable) size() int { return len(s.classes) + len(s.stations) }

// checkPaths makes sure that every part is on a path from a start to a finish, and
// that every move on such a path has a meaning.
func (g *Graph) checkPaths() error {
	e := &pathFinder{
		Graph: g, held: make([]bool, len(g.Pools)), dropping: make([]string, len(g.Classes)), onwards: map[StationClass][]StationClass{},
	}
	g.openRings()
	for e.origin = range g.Classes {
		c := g.Classes[e.origin]
		after := e.list(c.Steps, reachable{classes: map[int]bool{e.origin: true}, instant: true})
		if c.Ring {
			e.list(c.Steps, after)
		}
		if c.NoClients { // its parts count as reached, and nothing else is left of it
			c.Steps, c.CanFail, c.Ring = nil, false, false
		}
	}
	for i, s := range g.Stations {
		if !slices.ContainsFunc(g.Stations[i].Routings, func(r Routing) bool { return r.Reached }) {
			return g.unreachable(s.Name)
		}
	}
	if i := slices.Index(e.held, false); i >= 0 {
		return model.Errorf("pools."+g.Pools[i].Name, "no step holds it; add {hold: %s, steps: [...]}, or remove it", g.Pools[i].Name)
	}
	for i, c := range g.Classes {
		if c.Closed() && c.Think.Mean() == 0 && e.dropping[i] != "" {
			e.fault(e.dropping[i]+".limit", "a closed network's client that is dropped here would start again at once, "+
				"for ever; give its class a think time, or let the station block with when-full: block")
		}
	}
	if e.err != nil {
		return e.err
	}
	return g.checkWaysOut()
}

func (g *Graph) unreachable(name string) error {
	if entry := g.Classes[0].Entry; entry != "" && !g.HasClasses {
		return model.Errorf("stations."+name, "is unreachable from the entry %q; name it in another station's next, or remove it", entry)
	}
	return model.Errorf("stations."+name, "is unreachable; name it in a step or in another station's next, or remove it")
}

func (e *pathFinder) fault(setting, format string, args ...any) {
	if e.err == nil {
		e.err = model.Errorf(setting, format, args...)
	}
}

func (e *pathFinder) list(steps []spec.Step, at reachable) reachable {
	for _, s := range steps {
		at = e.step(s, at)
	}
	return at
}

func (e *pathFinder) step(s spec.Step, before reachable) reachable {
	switch s := s.(type) {
	case *spec.Visit:
		return e.visit(s, before)
	case *spec.VisitAny:
		after := reachable{classes: map[int]bool{}}
		for _, v := range s.Visits() {
			after = after.or(e.visit(v, before))
		}
		return after
	case *spec.Pause:
		before.instant = before.instant && s.Time.Mean() == 0
	case *spec.Fail:
		e.canFail(before, "a fail")
	case *spec.Throttle:
		e.canFail(before, "a throttle")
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
		pool := e.Pools[e.Number(s.Pool)]
		e.held[e.Number(s.Pool)] = true
		if pool.Loses() {
			e.canFail(reachable{instant: before.instant && pool.Limit != nil}, "the limit of pool "+pool.Name)
		}
		return e.list(s.Steps, before.atNoStation()).atNoStation()
	case *spec.Try:
		e.Classes[e.origin].CanFail = e.Classes[e.origin].CanFail || !s.Timeout.IsZero()
		if s.Breaker.Failures > 0 {
			e.canFail(before, "a breaker")
		}
		return e.list(s.Steps, before.atNoStation()).atNoStation()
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

// canFail notes a step that can fail a job without delay.
func (e *pathFinder) canFail(before reachable, cause string) {
	c := e.Classes[e.origin]
	c.CanFail = true
	if before.instant && c.Closed() && c.Think.Mean() == 0 {
		e.fault(spec.Prefix(c.Name)+"population", "a client can fail in no time at %s, and would start again at once, "+
			"for ever; give its class a think time", cause)
	}
}

func (e *pathFinder) visit(v *spec.Visit, before reachable) reachable {
	after := reachable{classes: map[int]bool{}, stations: map[int]bool{}}
	for _, from := range slices.Sorted(maps.Keys(before.stations)) {
		again := from == e.Number(v.Station) && e.Stations[from].Copies > 1
		e.Rebalances = e.Rebalances || again && !e.Classes[e.origin].Ring
		if e.Stations[from].Discipline == resource.PS && (again || from != e.Number(v.Station)) {
			e.checkMove(from, e.Number(v.Station))
		}
	}
	for _, class := range slices.Sorted(maps.Keys(before.classes)) {
		first := StationClass{e.Number(v.Station), class}
		if v.Service.IsZero() {
			e.needService(first)
		}
		after.instant = after.instant || before.instant && v.Service.Mean()+e.Routing(first).Service.Mean() == 0
		if e.onwards[first] == nil {
			e.onwards[first] = e.Onward(first)
		}
		for _, at := range e.onwards[first] {
			e.stopAt(at)
			if e.Routing(at).Exit == 0 {
				continue
			}
			after.classes[at.Class] = true
			after.stations[at.Station] = true
		}
	}
	return after
}

func (e *pathFinder) stopAt(at StationClass) {
	s, r := e.Stations[at.Station], e.Routing(at)
	if r.ring != nil && r.ring != e.Classes[e.origin] {
		e.fault(r.setting, "is in a loop with no way out, which only the clients of class %s may go round", r.ring.Name)
	}
	if s.Limit > 0 && s.WhenFull == spec.Drop {
		e.dropping[e.origin] = s.Name
	}
	if c := e.Classes[e.origin]; c.Closed() && c.Think.Mean() == 0 && !r.Patience.IsZero() && r.Patience.Mean() == 0 {
		e.fault(s.Name+".patience", "a client that leaves here at once would start again at once, for ever; give its class a think time")
	}
	if s.Limit > 0 && (s.WhenFull == spec.Drop || e.Classes[e.origin].Open()) || !r.Patience.IsZero() {
		e.Classes[e.origin].CanFail = true
	}
	for _, to := range r.Routes {
		e.needService(to.StationClass)
		if s.Discipline == resource.PS && to.Station != at.Station {
			e.checkMove(at.Station, to.Station)
		}
	}
}

func (e *pathFinder) needService(at StationClass) {
	s := e.Stations[at.Station]
	switch {
	case !e.Routing(at).Service.IsZero():
	case len(s.For) > 0:
		e.fault(s.Name+".service", "is required, or else a service for class %s, which comes here", e.Classes[at.Class].Name)
	default:
		e.fault(s.Name+".service", "is required: the time that a visit needs, such as 0.05 or det:20ms")
	}
}

// checkMove checks a move straight from a ps station.
func (e *pathFinder) checkMove(from, to int) {
	if e.Stations[to].Blocks() {
		e.fault(e.Stations[to].Name+".when-full", "a job that is blocked here would keep its server at %s, but under ps it has none "+
			"of its own; give %[1]s another discipline, or drop the job", e.Stations[from].Name)
	}
}

// checkWaysOut makes sure that every route can end.
func (g *Graph) checkWaysOut() error {
	var stops, leadOut []StationClass
	backwards, leadsOut := map[StationClass][]StationClass{}, map[StationClass]bool{}
	g.EachRouting(func(from StationClass, r *Routing) {
		stops = append(stops, from)
		for _, to := range r.Routes {
			backwards[to.StationClass] = append(backwards[to.StationClass], from)
		}
		if r.Exit > 0 {
			leadOut, leadsOut[from] = append(leadOut, from), true
		}
	})
	for i := 0; i < len(leadOut); i++ {
		for _, from := range backwards[leadOut[i]] {
			if !leadsOut[from] {
				leadOut, leadsOut[from] = append(leadOut, from), true
			}
		}
	}
	first := slices.IndexFunc(stops, func(at StationClass) bool { return !leadsOut[at] })
	if first < 0 {
		return nil
	}
	trapped := stops[first]
	for range stops { // walk on until inside the loop itself
		trapped = g.Routing(trapped).Routes[0].StationClass
	}
	return model.Errorf(g.Routing(trapped).setting, "is in a loop with no way out, so jobs never finish; "+
		"let one station's probabilities sum to less than 1 (only clients that do not think may go round, through their entry)")
}

// checkTime makes sure that something takes time.
func (g *Graph) checkTime() error {
	takesTime := false
	g.EachRouting(func(_ StationClass, r *Routing) { takesTime = takesTime || r.Service.Mean() > 0 })
	g.EachStep(func(s spec.Step) {
		switch s := s.(type) {
		case *spec.Visit:
			takesTime = takesTime || s.Service.Mean() > 0
		case *spec.Pause:
			takesTime = takesTime || s.Time.Mean() > 0
		}
	})
	if !takesTime {
		return model.Errorf("stations", "none takes any time; give one a service above 0")
	}
	return nil
}
