package jmt

import (
	"math"
	"slices"
)

// A state is a job's place: a node, and the class that it has on coming there.
type state struct {
	node  *node
	class *class
}

// end is the state of a job that has reached a sink, or ended its cycle.
var end = state{}

type hop struct {
	state
	probability float64
}

// hops are the ways on from somewhere, each state once.
type hops []hop

func (h hops) plus(to state, probability float64) hops {
	if i := slices.IndexFunc(h, func(other hop) bool { return other.state == to }); i >= 0 {
		h[i].probability += probability
	} else if probability > 0 {
		h = append(h, hop{to, probability})
	}
	return h
}

func (h hops) total() (sum float64) {
	for _, one := range h {
		sum += one.probability
	}
	return sum
}

// normalised returns the hops with probabilities that add up to 1.
func (h hops) normalised() (scaled hops) {
	total := h.total()
	for _, one := range h {
		scaled = append(scaled, hop{one.state, one.probability / total})
	}
	return scaled
}

func (h hops) same(other hops) bool {
	return len(h) == len(other) && !slices.ContainsFunc(h, func(a hop) bool {
		return !slices.ContainsFunc(other, func(b hop) bool {
			return a.state == b.state && math.Abs(a.probability-b.probability) < 1e-12
		})
	})
}

// leave returns the nodes that a job goes straight to from one.
func (s *sim) leave(from state) (to hops) {
	defer func() {
		for _, h := range to {
			if !slices.Contains(h.node.senders, from.node) {
				h.node.senders = append(h.node.senders, from.node)
			}
		}
	}()
	if from.node.kind == fork {
		for _, branch := range s.branches(from) {
			to = to.plus(state{branch, from.class}, 1)
		}
		return to.normalised()
	}
	for _, switched := range s.switchAt(from) {
		for _, link := range s.route(switched.state) {
			to = to.plus(link.state, switched.probability*link.probability)
		}
	}
	return to
}

// switchAt returns the classes with which a job leaves a node.
func (s *sim) switchAt(at state) (to hops) {
	if at.node.service.attr("className") != "ClassSwitch" {
		return hops{{at, 1}}
	}
	row := at.node.service.named("matrix").of(at.class.inJMT())
	for _, cl := range s.classes {
		share := s.amount(row.of(cl.inJMT()).value(), at.node.part(), "switch to "+cl.part())
		if share > 0 && cl.closed != at.class.closed {
			s.lacks(at.node.part(), "switches jobs between an open class and a closed one")
		}
		s.switches = s.switches || share > 0 && cl != at.class
		to = to.plus(state{at.node, cl}, share)
	}
	return s.wholeLaw(to, at)
}

// route applies a node's routing strategy.
func (s *sim) route(from state) (to hops) {
	n, cl := from.node, from.class
	strategy := n.output.ofKind("RoutingStrategy").of(cl.inJMT())
	links := slices.DeleteFunc(slices.Clone(n.links), func(link *node) bool { return cl.closed && link.kind == sink })
	switch kind := strategy.kind(); {
	case kind == "EmpiricalStrategy":
		for _, entry := range strategy.child("subParameter").all("subParameter") {
			target := s.node(entry.named("stationName").value())
			share := s.amount(entry.named("probability").value(), n.part(), "routing probability")
			if share > 0 && cl.closed && target.kind == sink {
				s.lacks(n.part(), "sends jobs of the closed %s to a sink", cl.part())
			}
			to = to.plus(state{target, cl}, share)
		}
	case kind == "DisabledRoutingStrategy":
		s.lacks(n.part(), "has its routing disabled for %s, which comes to it", cl.part())
	case balances[kind] != "" && len(links) > 1 && n.kind != balancer:
		to = hops{{state{s.balancerOf(n), cl}, 1}}
	case kind == "ClassSwitchRoutingStrategy" || kind == "LoadDependentRoutingStrategy",
		kind != "RandomStrategy" && len(links) > 1 && n.kind != balancer:
		s.lacks(n.part(), "routes %s by the strategy %q", cl.part(), strategy.attr("name"))
	default:
		for _, link := range links {
			to = to.plus(state{link, cl}, 1/float64(len(links)))
		}
	}
	return s.wholeLaw(to, from)
}

// wholeLaw checks that probabilities add up to 1, as far as JMT's single precision goes.
func (s *sim) wholeLaw(law hops, at state) hops {
	if total := law.total(); math.Abs(total-1) > 1e-5 {
		s.malformed("at %s, the probabilities of where %s goes add up to %g", at.node.part(), at.class.part(), total)
		return nil
	}
	return law.normalised()
}

// onward returns where a job next takes time, forks, joins, ends, or passes a region's border.
func (s *sim) onward(from state) (to hops) {
	// What is at routers is pushed on a step at a time, as they may form loops.
	pending := s.leave(from)
	for round := 0; len(pending) > 0 && s.err == nil; round++ {
		var later hops
		for _, h := range pending {
			switch {
			case h.node.kind == sink || s.cuts[h.state]:
				to = to.plus(end, h.probability)
			case h.node.kind != router || h.node.region != from.node.region:
				to = to.plus(h.state, h.probability)
			case round > 10_000:
				s.lacks(h.node.part(), "is in a loop that takes no time")
			case h.probability > 1e-18:
				for _, next := range s.leave(h.state) {
					later = later.plus(next.state, h.probability*next.probability)
				}
			}
		}
		pending = later
	}
	return to.normalised()
}

// reach returns the states that a job can come to from one, after at least one move.
func (s *sim) reach(from state) []state {
	var found []state
	seen := map[state]bool{}
	for i, at := 0, from; ; i++ {
		for _, h := range s.leave(at) {
			if !seen[h.state] && h.node.kind != sink {
				seen[h.state], found = true, append(found, h.state)
			}
		}
		if i == len(found) || s.err != nil {
			return found
		}
		at = found[i]
	}
}

// cutCycles decides where the jobs of closed classes begin and end: on coming to the reference
// station. A client starts each job in one class, so where classes switch into one another for
// good, all their clients go to the first, and its cycle ends when it is back in that class.
func (s *sim) cutCycles(preload *element) {
	var cuts []state
	for _, cl := range s.classes {
		if reference := s.byName[cl.attr("referenceSource")]; cl.closed && reference != nil {
			cuts = append(cuts, state{reference, cl})
		}
	}
	for _, start := range s.clients(preload) {
		cut, found := s.cutFor(start.state, cuts)
		if !found {
			s.lacks(start.class.part(), "has jobs at %s that do not keep coming back to a reference station", start.node.part())
			return
		}
		cut.class.clients += int(start.probability)
		s.cuts[cut] = true
	}
	for _, cut := range cuts {
		if !s.cuts[cut] {
			continue
		}
		s.noteCycle(cut.class.name, s.stationName(cut.node))
		if slices.ContainsFunc(s.reach(cut), func(at state) bool { return at.node == cut.node && at != cut }) {
			s.merged = true
			s.note("Class %s has the clients of all the classes that it switches with, and its job ends when it is back in that class.",
				cut.class.name)
		}
	}
}

// clients returns where the clients are at the start. Each hop's probability is their number.
func (s *sim) clients(preload *element) (starts hops) {
	placed := map[*class]int{}
	for _, at := range preload.all("stationPopulations") {
		for _, e := range at.all("classPopulation") {
			cl := s.class(e.attr("refClass"))
			if clients := s.count(e.attr("population"), cl.part(), "population"); cl.closed {
				starts = starts.plus(state{s.node(at.attr("stationName")), cl}, float64(clients))
				placed[cl] += clients
			}
		}
	}
	for _, cl := range s.classes {
		if !cl.closed {
			continue
		}
		saved := s.count(cl.attr("customers"), cl.part(), "population")
		switch clients := s.whatIf.clientsOf(cl.inJMT(), saved); {
		case clients != saved || placed[cl] == 0:
			starts = slices.DeleteFunc(starts, func(h hop) bool { return h.class == cl })
			if clients > 0 {
				starts = starts.plus(state{s.node(cl.attr("referenceSource")), cl}, float64(clients))
			}
		case placed[cl] != clients:
			s.malformed("%s has %d clients, but %d are placed at the start", cl.part(), clients, placed[cl])
		}
	}
	return starts
}

// cutFor returns the first of the cuts that a client is sure to come back to, wherever it goes.
func (s *sim) cutFor(start state, cuts []state) (cut state, found bool) {
	reached := s.reach(start)
	before := map[state][]state{}
	for _, from := range reached {
		for _, h := range s.leave(from) {
			before[h.state] = append(before[h.state], from)
		}
	}
	for _, cut := range cuts {
		leads, seen := slices.Clone(before[cut]), map[state]bool{}
		for i := 0; i < len(leads); i++ {
			if !seen[leads[i]] {
				seen[leads[i]], leads = true, append(leads, before[leads[i]]...)
			}
		}
		if len(seen) == len(reached) && len(reached) > 0 {
			return cut, true
		}
	}
	return end, false
}
