package jmt

import (
	"cmp"
	"slices"
)

const blockAfterService = "BAS blocking"

func (s *sim) dropRule(at state) string {
	return cmp.Or(at.node.input.named("dropStrategies").of(at.class.inJMT()).value(), "drop")
}

// size returns the capacity of a node, or 0 if it has none that jobs can reach.
func (s *sim) size(n *node) int {
	size := -1
	if text := n.input.named("size").value(); text != "" {
		size = s.count(text, n.part(), "capacity")
	}
	if size == 0 {
		s.lacks(n.part(), "has a capacity of 0")
	}
	if size < 0 || size >= s.mostJobs(s.classes) {
		return 0
	}
	return size
}

func (s *sim) has(kind nodeKind) bool {
	return slices.ContainsFunc(s.nodes, func(n *node) bool { return n.kind == kind })
}

func (s *sim) blocks(at state) bool {
	return s.size(at.node) > 0 && s.dropRule(at) == blockAfterService
}

// limit returns a station's limit, or 0, and whether it blocks.
func (s *sim) limit(n *node, visitors []*class, discipline string) (limit int, blocks bool) {
	limit, rule := s.size(n), s.dropRule(state{n, visitors[0]})
	if limit > 0 && slices.ContainsFunc(visitors, func(cl *class) bool { return s.dropRule(state{n, cl}) != rule }) {
		s.lacks(n.part(), "has drop rules that differ by class")
	}
	if n.limit > 0 && (limit == 0 || n.limit <= limit) {
		limit, rule = n.limit, "drop"
	} else if n.limit > 0 && rule != "drop" {
		s.lacks(n.part(), "has both a capacity and a region of its own")
	}
	switch {
	case limit == 0 || limit >= s.mostJobs(visitors):
		return 0, false
	case rule == "drop":
		s.checkLoss(n.part(), "drops jobs", visitors, s.has(fork))
	case rule == "waiting queue" && discipline == "fcfs": // a queue for the queue is a longer queue
		return 0, false
	case rule != blockAfterService:
		s.lacks(n.part(), "has the drop rule %q", rule)
	case n.service.attr("className") != "Server" || discipline == "preemptive" || discipline == "srpt":
		s.lacks(n.part(), "blocks when it is full, which JMT follows only where a job keeps a server of its own")
	case s.behindRouter(n) && discipline == "fcfs":
		s.unlike[n] = true
		s.note("Station %s has no limit, as the router before it queues whatever it blocks. Its jobs include that queue.", s.stationName(n))
		return 0, false
	default:
		s.checkBlocking(n)
		return limit, true
	}
	return limit, false
}

// checkLoss refuses the losses that JMT does not recover from.
func (s *sim) checkLoss(part, loses string, classes []*class, forked bool) {
	if slices.ContainsFunc(classes, func(cl *class) bool { return cl.closed }) {
		s.lacks(part, "%s of a closed class, which in JMT never come back", loses)
	} else if forked {
		s.lacks(part, "%s in a model with forks, where JMT's join would wait for ever", loses)
	}
}

// behindRouter reports whether all of a station's jobs come from one router, which has no others.
// A router has a queue of its own with no limit, so that blocking ends there.
func (s *sim) behindRouter(n *node) bool {
	from := n.senders[0]
	return len(n.senders) == 1 && from.kind == router && from.region == n.region && s.inOrderOfArrival(from) &&
		!slices.ContainsFunc(from.links, func(other *node) bool { return other != n && slices.Contains(other.senders, from) })
}

// inOrderOfArrival reports whether the queue of a node that is no station is first come, first served.
func (s *sim) inOrderOfArrival(n *node) bool {
	strategies := n.input.ofKind("QueuePutStrategy")
	return strategies == nil || !slices.ContainsFunc(s.classes, func(cl *class) bool {
		kind := strategies.of(cl.inJMT()).kind()
		return kind != "TailStrategy" && (kind != "TailStrategyPriority" || !oneLevel(s.classes))
	})
}

func oneLevel(classes []*class) bool {
	return !slices.ContainsFunc(classes, func(cl *class) bool { return cl.priority != classes[0].priority })
}

// checkBlocking makes sure that a full station holds up its senders as a network's does.
//
// In JMT a blocked job keeps its server, but counts at its destination. So it leaves room behind
// it, which matters if its own station has a capacity. A delay passes on one job at a time.
func (s *sim) checkBlocking(n *node) {
	s.unlike[n] = true
	s.note("A blocked job counts at the station that it has left, where JMT counts it at the one that is full.")
	for _, from := range n.senders {
		s.unlike[from] = true
		switch section := from.service.attr("className"); {
		case from.kind == source:
			s.lacks(n.part(), "blocks a source")
		case from.kind != station || from.region != n.region || from.loadDependent() || s.has(balancer):
			s.lacks(n.part(), "blocks %s, in a model where jobs then wait at no station or are routed by the state", from.part())
		case s.size(from) > 0 || from.limit > 0:
			s.lacks(n.part(), "blocks %s, which has a capacity that JMT does not count its blocked jobs towards", from.part())
		case section != "Server" && (section != "Delay" || len(from.links) > 1 || len(n.senders) > 1):
			s.lacks(n.part(), "blocks %s, whose jobs in JMT keep no server of their own", from.part())
		}
	}
	for cut := range s.cuts {
		if cut.node == n && !s.rings[cut] {
			s.lacks(n.part(), "blocks the end of a cycle that has forks, regions or class switches")
		}
	}
}
