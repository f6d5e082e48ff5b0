package jmt

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// maxSteps limits the steps that a model unfolds into.
const maxSteps = 10_000

// A scope is what a job is inside of, as its steps are written.
type scope struct {
	region *region
	class  *class  // that the job has; nil if it may be any of several
	forked bool    // whether it is a task of a fork
	path   []state // the forks, regions and branching stations that led here
}

// entering returns the scope after a state. Steps cannot loop back to it.
func (s *sim) entering(in scope, at state) scope {
	if slices.Contains(in.path, at) {
		s.lacks(at.node.part(), "is in a loop with a fork, a region's border or a rule of the load, which does not nest as steps do")
	}
	in.path = append(slices.Clip(in.path), at)
	return in
}

// program returns the steps of a class whose jobs start with some hops.
func (s *sim) program(cl *class, first hops) []*yaml.Node {
	if !cl.closed && slices.ContainsFunc(first, func(h hop) bool { return h.state != end && h.class != cl }) {
		first = hops{{s.switchOnArrival(cl, first), 1}}
	}
	steps, last := s.follow(first, scope{class: cl})
	for _, h := range last {
		if h.state != end {
			s.lacks(h.node.part(), "joins jobs of %s that no fork has split", cl.part())
		}
	}
	if len(steps) == 0 {
		s.malformed("%s comes to no station", cl.part())
	}
	return steps
}

// switchOnArrival makes the source a station that takes no time, as only next can switch a class.
func (s *sim) switchOnArrival(cl *class, first hops) state {
	from := s.sourceOf(cl)
	if from.region != nil {
		s.lacks(from.part(), "is inside a region")
	}
	if slices.ContainsFunc(first, func(h hop) bool { return h.state != end && s.blocks(h.state) }) {
		s.lacks(from.part(), "is blocked by a full station, and so stops its arrivals")
	}
	return state{from, cl}
}

// stops reports whether a hop leaves the scope: it ends the job, a branch, or the stay in a region.
func (in scope) stops(h hop) bool {
	return h.state == end || h.node.kind == join || in.region != nil && h.node.region != in.region
}

// follow returns the steps from some hops until they leave the scope, and the hops by which they do.
func (s *sim) follow(next hops, in scope) (steps []*yaml.Node, last hops) {
	for s.err == nil && slices.ContainsFunc(next, func(h hop) bool { return !in.stops(h) }) {
		if s.written++; s.written > maxSteps {
			s.lacks(next[0].node.part(), "leads to more than %d steps", maxSteps)
		}
		if len(next) > 1 {
			step, last := s.choose(next, in)
			return append(steps, step...), last
		}
		var more []*yaml.Node
		more, next, in = s.pass(next[0].state, in)
		steps = append(steps, more...)
	}
	return steps, next
}

// choose writes a choice among hops as a tree of chances. All must leave the scope alike.
func (s *sim) choose(next hops, in scope) (steps []*yaml.Node, last hops) {
	// The hops that stop stay together, at the end.
	going := slices.DeleteFunc(slices.Clone(next), in.stops)
	stopping := slices.DeleteFunc(slices.Clone(next), func(h hop) bool { return !in.stops(h) })
	half := (len(going) + 1) / 2
	either, or := going[:half], slices.Concat(going[half:], stopping)
	then, last := s.follow(either.normalised(), in)
	otherwise, other := s.follow(or.normalised(), in)
	if !last.same(other) {
		s.lacks(going[0].node.part(), "is on one of several paths that leave a fork or a region in different ways")
	}
	// What both lists end with comes once, after the choice.
	var shared []*yaml.Node
	for len(then) > 0 && len(otherwise) > 0 && equal(then[len(then)-1], otherwise[len(otherwise)-1]) {
		shared = slices.Insert(shared, 0, then[len(then)-1])
		then, otherwise = then[:len(then)-1], otherwise[:len(otherwise)-1]
	}
	if len(then)+len(otherwise) > 0 {
		steps = append(steps, chance(either.total(), then, otherwise))
	}
	return append(steps, shared...), last
}

// pass returns the steps at one state, and where the job goes next.
func (s *sim) pass(at state, in scope) (steps []*yaml.Node, next hops, after scope) {
	if in.class != at.class {
		s.lacks(at.node.part(), "is reached by a class switch next to a fork, a join, a region's border or the start of a cycle")
	}
	after = s.entering(in, at)
	switch {
	case at.node.region != in.region:
		body, last := s.follow(hops{{at, 1}}, scope{at.node.region, in.class, in.forked, in.path})
		steps, next = s.hold(at, body, in), last
	case at.node.kind == fork:
		steps, next = s.fork(at, scope{after.region, after.class, true, after.path})
	case at.node.kind == balancer:
		steps, next, after.class = s.balance(at)
	case at.node.loadDependent():
		steps, next = s.visitByLoad(at), s.onward(at)
	case at.node.kind == router:
		next = s.onward(at)
	default:
		next, after.class = s.visit(at)
		steps = []*yaml.Node{text(s.stationName(at.node))}
	}
	return steps, next, after
}

// classAfter returns the one class of some hops, or nil.
func classAfter(next hops) (cl *class) {
	for _, h := range next {
		if cl != nil && h.class != nil && h.class != cl {
			return nil
		}
		if h.class != nil {
			cl = h.class
		}
	}
	return cl
}

// split divides the ways on from a station into those that its next can hold, and the rest.
func (s *sim) split(from state) (routes, exits hops) {
	for _, h := range s.onward(from) {
		if h.state != end && h.node.kind == station && h.node.region == from.node.region && !h.node.loadDependent() {
			routes = append(routes, h)
		} else {
			exits = append(exits, h)
		}
	}
	return routes, exits.normalised()
}

// visit sets up a visit to a station, and returns where the job goes after it and in what class.
// If all the routes from there run out in the same way, they become the stations' next.
// Otherwise the visit is to this station alone, and steps take it from there.
func (s *sim) visit(first state) (next hops, cl *class) {
	stops, seen := []state{first}, map[state]bool{first: true}
	var leavers hops
	for i := 0; i < len(stops) && s.err == nil; i++ {
		routes, exits := s.split(stops[i])
		if len(exits) > 0 && len(next) > 0 && !exits.same(next) {
			s.serve(first, nil)
			return s.onward(first), first.class
		}
		if len(exits) > 0 {
			next, leavers = exits, append(leavers, hop{stops[i], 1})
		}
		for _, h := range routes {
			if !seen[h.state] {
				seen[h.state], stops = true, append(stops, h.state)
			}
		}
	}
	if len(next) == 0 {
		s.malformed("jobs of %s never leave %s", first.class.part(), first.node.part())
	}
	// A move to the reference station can be blocked only as a route, which makes a ring.
	s.rings[first] = s.cuts[first] && s.blocks(first) && next.same(hops{{end, 1}}) && classAfter(leavers) == first.class
	for _, at := range stops {
		routes, exits := s.split(at)
		if s.rings[first] && len(exits) > 0 {
			routes = routes.plus(first, 1-routes.total())
		}
		s.serve(at, routes)
	}
	return next, classAfter(leavers)
}

// serve notes that a station has a class, which it routes as given.
func (s *sim) serve(at state, routes hops) {
	at.class.used = true
	var next fields
	for _, h := range routes {
		target := s.stationName(h.node)
		if h.class != at.class {
			target += " as " + h.class.name
		}
		next.add(target, figure(h.probability))
	}
	switch {
	case len(routes) == 0:
		at.node.visitors[at.class] = nil
	case len(routes) == 1 && routes[0].probability == 1:
		at.node.visitors[at.class] = next[0]
	default:
		at.node.visitors[at.class] = next.inline()
	}
}
