package jmt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/digraph"
	"github.com/sojourn-sim/sojourn/sim/dist"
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

// stays reports whether a hop stays in the scope: it ends neither the job, nor a branch, nor the stay in a region.
func (in scope) stays(h hop) bool {
	return h.state != end && h.node.kind != join && (in.region == nil || h.node.region == in.region)
}

// follow returns the steps from some hops until they leave the scope, and the hops by which they do.
func (s *sim) follow(next hops, in scope) (steps list, last hops) {
	for slices.ContainsFunc(next, in.stays) {
		s.written++
		next[slices.IndexFunc(next, in.stays)].node.refuse(s.written > maxSteps, "leads to more than %d steps", maxSteps)
		var more list
		if len(next) > 1 {
			more, next = s.choose(next, in)
		} else {
			more, next, in = s.pass(next[0].state, in)
		}
		steps = append(steps, more...)
	}
	return steps, next
}

// choose writes a choice among hops as a tree of chances. All must leave the scope alike.
func (s *sim) choose(next hops, in scope) (steps list, last hops) {
	going, stopping := next.split(in.stays) // those that stop stay together, at the end
	half := (len(going) + 1) / 2
	then, last := s.follow(going[:half].normalised(), in)
	otherwise, other := s.follow(slices.Concat(going[half:], stopping).normalised(), in)
	going[0].node.refuse(!last.same(other), "is on one of several paths that leave a fork or a region in different ways")
	// What both lists end with comes once, after the choice.
	for len(then) > 0 && len(otherwise) > 0 && equal(then[len(then)-1], otherwise[len(otherwise)-1]) {
		steps = slices.Insert(steps, 0, then[len(then)-1])
		then, otherwise = then[:len(then)-1], otherwise[:len(otherwise)-1]
	}
	if len(then)+len(otherwise) > 0 {
		steps = slices.Insert(steps, 0, chance(going[:half].total(), then, otherwise))
	}
	return steps, last
}

// pass returns the steps at one state, and where the job goes next. Steps cannot loop back to it.
func (s *sim) pass(at state, in scope) (steps list, next hops, after scope) {
	n := at.node
	n.refuse(in.class != at.class, "is reached by a class switch next to a fork, a join, a region's border or the start of a cycle")
	n.refuse(slices.Contains(in.path, at),
		"is in a loop with a fork, a region's border or a rule of the load, which does not nest as steps do")
	after = scope{in.region, in.class, in.forked, append(slices.Clip(in.path), at)}
	switch {
	case n.region != in.region:
		steps, next = s.follow(hops{{at, 1}}, scope{n.region, in.class, in.forked, in.path})
		steps = s.hold(at, steps, in)
	case n.kind == fork:
		steps, next = s.fork(at, scope{in.region, in.class, true, after.path})
	case n.kind == balancer:
		steps, next, after.class = s.balance(at)
	case n.loadDependent():
		steps, next = s.visitByLoad(at), s.onward(at)
	case n.kind == router:
		next = s.onward(at)
	default:
		next, after.class = s.visit(at)
		steps = list{text(s.stationName(n))}
	}
	return steps, next, after
}

// routesTo returns a test of whether the next of a node can hold a hop.
func routesTo(from *node) func(hop) bool {
	return func(h hop) bool {
		return h.state != end && h.node.kind == station && h.node.region == from.region && !h.node.loadDependent()
	}
}

// visit sets up a visit to a station, and returns where the job goes after it, and in what class if that is sure.
// If all the routes from there run out in the same way, they become the stations' next.
// Otherwise the visit is to this station alone, and steps take it from there.
func (s *sim) visit(first state) (next hops, cl *class) {
	routes, exits := map[state]hops{}, map[state]hops{}
	stops := digraph.Reach(func(at state) []state {
		routes[at], exits[at] = s.onward(at).split(routesTo(at.node))
		return routes[at].states()
	}, first)
	var leavers []*class
	for _, at := range stops {
		if own := exits[at].normalised(); own != nil && next != nil && !own.same(next) {
			s.serve(first, nil)
			return s.onward(first), first.class
		} else if own != nil {
			next, leavers = own, append(leavers, at.class)
		}
	}
	malformed(next == nil, "jobs of %s never leave %s", first.class.part, first.node.part)
	if len(slices.Compact(leavers)) == 1 {
		cl = leavers[0]
	}
	// A move to the reference station can be blocked only as a route, which makes a ring.
	s.rings[first] = s.cuts[first] && s.blocks(first) && next.same(hops{{end, 1}}) && cl == first.class
	for _, at := range stops {
		if s.rings[first] && len(exits[at]) > 0 {
			routes[at] = routes[at].plus(first, 1-routes[at].total())
		}
		s.serve(at, routes[at])
	}
	return next, cl
}

// serve notes that a station has a class, which it routes as given.
func (s *sim) serve(at state, routes hops) {
	var next fields
	for _, h := range routes {
		target := s.stationName(h.node)
		if h.class != at.class {
			target += " as " + h.class.title
		}
		next = append(next, field{target, figure(h.probability)})
	}
	at.class.used, at.node.visitors[at.class] = true, unless(next == nil, next.inline())
	if len(routes) == 1 && routes[0].probability == 1 {
		at.node.visitors[at.class] = text(next[0].key)
	}
}

// balance returns the visit to one of a balancer's stations, and where the job goes next.
func (s *sim) balance(at state) (steps list, next hops, cl *class) {
	var names list
	for i, target := range s.leave(at) {
		at.node.refuse(!routesTo(at.node)(target) || s.cuts[target.state],
			"routes %s by the state to %s, which is not an ordinary station", at.class.part, target.node.part)
		own, after := s.visit(target.state)
		at.node.refuse(i > 0 && (!own.same(next) || after != cl),
			"routes %s by the state to stations that send it on in different ways", at.class.part)
		names, next, cl = append(names, text(s.stationName(target.node))), own, after
	}
	policy, name := balances[at.node.output.ofKind("RoutingStrategy").of(at.class).kind()], field{key: "name"}
	if policy == "round-robin" { // a network refuses a name that is used twice, and two steps would not share one turn
		name.value = text(s.name("turn", at.node.name()+" "+at.class.inJMT))
	}
	return list{fields{name, {"visit", names.node()}, {"balance", text(policy)}}.inline()}, next, cl
}

func (n *node) loadDependent() bool {
	return n.service.ofKind("ServiceStrategy").ofKind("LoadDependentStrategy") != absent
}

// A band is the service time from some number of jobs up.
type band struct {
	from int
	time dist.Dist
}

// visitByLoad returns the steps at a station whose service depends on its load.
//
// JSIM draws a job's time as its service starts, by the jobs that are then present, and that time
// stays. A speed would follow every change. So a pool stands for the servers, and its jobs pick the time.
func (s *sim) visitByLoad(at state) list {
	n, servers := at.node, 1_000_000_000
	if n.serves() == "Server" {
		servers = n.count(n.service.named("maxJobs").value(), "servers")
	}
	pool := s.name("pool", fmt.Sprintf("load%d", slices.Index(s.nodes, n)+1))
	n.countsDiffer = true
	s.note("The jobs at %s are those of the pool %s, as their number sets its service time.", s.stationName(n), pool)
	s.serve(at, nil)
	var choose func(bands []band) list
	choose = func(bands []band) list {
		if len(bands) == 1 {
			return list{fields{{"visit", text(s.stationName(n))}, {"service", written(bands[0].time)}}.inline()}
		}
		fewer, more := bands[:len(bands)/2], bands[len(bands)/2:]
		condition := fmt.Sprintf("%s.in_use + %[1]s.queue_length < %d", pool, more[0].from)
		return list{fields{{"if", text(condition)}, {"steps", choose(fewer).node()}, {"else", choose(more).node()}}.block()}
	}
	return s.inPool(pool, figure(servers), choose(s.bands(at)))
}

// bands returns a class's service times at a station, by rising load. There is at least one.
func (s *sim) bands(at state) (bands []band) {
	const what, maxBands = "a service time", 256
	n, strategy := at.node, at.node.service.ofKind("ServiceStrategy").of(at.class)
	ranges := strategy.entries()
	if strategy.kind() != "LoadDependentStrategy" || len(ranges) == 0 {
		return []band{{1, n.time(strategy, what)}}
	}
	from := func(r *element) int { return n.count(r.named("from").value(), "first number of jobs") }
	slices.SortFunc(ranges, func(a, b *element) int { return from(a) - from(b) })
	for i, r := range ranges {
		parts, last := r.all("subParameter"), s.mostJobs(s.userClasses)
		if i+1 < len(ranges) {
			last = min(last, from(ranges[i+1])-1)
		}
		time, function := n.distribution(nth(parts, 1), nth(parts, 2), what), r.named("function").value()
		if function == "" || function == "null" {
			function = fmt.Sprint(time.Mean())
		}
		mean, err := formula.Parse(strings.ToLower(function))
		n.refuse(err != nil || slices.ContainsFunc(mean.Names(), func(name string) bool { return name != "n" }),
			"has the mean service time %.40q, which is not a formula of n that Sojourn reads", function)
		if mean.Names() == nil { // one band will do
			last = min(last, max(1, from(r)))
		}
		for jobs := max(1, from(r)); jobs <= last || bands == nil; jobs++ {
			x, err := mean.Evaluator().Value([]float64{float64(jobs)})
			n.refuse(err != nil || !(x > 0 || x == time.Mean()) || math.IsInf(x, 0),
				"has the mean service time %.40q, which is not above 0 for %d jobs", function, jobs)
			bands = append(bands, band{jobs, time.WithMean(tidy(x))})
			n.refuse(len(bands) > maxBands, "has more than %d service times that depend on its load", maxBands)
		}
	}
	return bands
}
