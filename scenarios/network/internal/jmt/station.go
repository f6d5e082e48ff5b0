package jmt

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

func (s *sim) writeStations() {
	for _, n := range s.nodes {
		name := s.stationName(n)
		classes := slices.DeleteFunc(slices.Clone(s.userClasses), func(cl *class) bool {
			_, comes := n.visitors[cl]
			return !comes
		})
		switch {
		case n.kind == router:
			s.checkInstant(n)
		case len(classes) > 0:
			s.stations = append(s.stations, field{name, s.station(n, classes).block()})
		case n.kind == station:
			s.note("Station %s is left out, as no job comes to it.", name)
		}
	}
}

// station returns the settings of a node that some classes come to.
func (s *sim) station(n *node, classes []*class) fields {
	var visitors []visitor
	if n.kind == source { // it only switches classes
		for _, cl := range classes {
			visitors = append(visitors, visitor{cl.title, fields{{"service", figure(0)}, {"next", n.visitors[cl]}}})
		}
		return append(fields{{"discipline", text("delay")}}, shareSettings(visitors)...)
	}
	n.checkParameters()
	discipline, servers := n.discipline(classes), 1
	if discipline != "delay" {
		servers = n.count(n.service.named("maxJobs").value(), "servers")
	}
	n.refuse(n.loadDependent() && (s.size(n)+n.limit > 0 || discipline != "fcfs" && discipline != "ps" && discipline != "delay"),
		"has a service time that depends on its load, with a capacity or the discipline %s", discipline)
	limit, blocks := s.limit(n, classes, discipline)
	for _, cl := range classes {
		service, patience := s.bands(state{n, cl})[0].time, field{key: "patience"}
		if mean := s.analysis.vary(serviceTime, cl.inJMT, n.name(), service.Mean()); mean != service.Mean() {
			service = service.WithMean(tidy(mean))
		}
		if impatience := n.input.ofKind("Impatience").of(cl); impatience != absent && impatience.value() != "null" {
			n.refuse(impatience.kind() != "Reneging", "has jobs that balk")
			keepsServer := slices.Contains([]string{"fcfs", "lcfs", "random", "priority"}, discipline)
			n.refuse(n.loadDependent() || s.blocks(state{n, cl}) || !keepsServer,
				"has jobs that renege once their service has started, while blocked, or under a load-dependent time")
			n.checkLoss("has reneging jobs", cl.closed, s.has[fork])
			patience.value = written(n.time(impatience, "a time to renege"))
		}
		visitors = append(visitors, visitor{cl.title, fields{{"service", written(service)}, patience, {"next", n.visitors[cl]}}})
	}
	return append(fields{
		{"discipline", unless(discipline == "fcfs", text(discipline))},
		{"servers", unless(servers == 1, figure(servers))},
		{"limit", unless(limit == 0, figure(limit))},
		{"when-full", unless(!blocks, text("block"))},
	}, shareSettings(visitors)...)
}

// harmless gives the parameters that are not read elsewhere, each with the value that makes no
// difference. An empty value means that none does.
var harmless = map[string]string{
	"size": "", "dropStrategies": "", "retrialDistributions": "", "maxJobs": "", "serviceWeights": "",
	"serverNames": "", "serversPerServerType": "", "schedulingPolicy": "",
	"numberOfVisits": "1", "classParallelism": "1", "serverCompatibilities": "true", "maxRunning": "-1",
}

// checkParameters refuses a setting of a station that is not known to be without effect.
func (n *node) checkParameters() {
	read := []string{"FCFSstrategy", "QueuePutStrategy", "Impatience", "PSStrategy"}
	for _, p := range slices.Concat(n.input.children, n.service.children) {
		if want, known := harmless[p.name()]; p != n.service.ofKind("ServiceStrategy") && !slices.Contains(read, p.kind()) {
			n.refuse(!known && strings.Contains(p.kind(), "Polling"), "is a polling server")
			n.refuse(!known || want != "" && hasOtherValue(p, want), "has the setting %q", p.name())
			n.refuse(p.name() == "serverNames" && len(p.all("subParameter")) > 1, "has servers of several types")
		}
	}
}

func hasOtherValue(e *element, want string) bool {
	return e.tag == "value" && strings.TrimSpace(e.text) != want ||
		slices.ContainsFunc(e.children, func(child *element) bool { return hasOtherValue(child, want) })
}

// disciplines are by the way in which JMT puts a job in the queue, or shares the servers.
var disciplines = map[string]string{
	"TailStrategy": "fcfs", "HeadStrategy": "lcfs", "RandStrategy": "random", "SRPTStrategy": "srpt",
	"TailStrategyPriority": "priority", "FCFSPRStrategyPriority": "preemptive", "EPSStrategy": "ps",
}

func (n *node) discipline(classes []*class) (discipline string) {
	strategies := n.input.ofKind("QueuePutStrategy")
	switch n.serves() {
	case "Delay":
		return "delay"
	case "PSServer":
		strategies, discipline = n.service.ofKind("PSStrategy"), "ps"
	}
	if strategies == absent {
		return cmp.Or(discipline, "fcfs")
	}
	oneWeight := alike(classes, func(cl *class) string { return n.service.named("serviceWeights").of(cl).value() })
	for i, cl := range classes {
		kind := strategies.of(cl).kind()
		if disciplines[kind] == "" && oneLevel(classes) {
			kind = strings.TrimSuffix(kind, "Priority")
		}
		if oneWeight && kind == "DPSStrategy" {
			kind = "EPSStrategy"
		}
		n.refuse(disciplines[kind] == "", "schedules by the strategy %q", kind)
		n.refuse(i > 0 && disciplines[kind] != discipline, "schedules its classes in different ways")
		discipline = disciplines[kind]
	}
	return discipline
}

// alike reports whether some classes agree in a property.
func alike[T comparable](classes []*class, property func(*class) T) bool {
	return !slices.ContainsFunc(classes, func(cl *class) bool { return property(cl) != property(classes[0]) })
}

func oneLevel(classes []*class) bool {
	return alike(classes, func(cl *class) int { return cl.priority })
}

// inOrderOfArrival reports whether the queue of a node that is no station is first come, first served.
func (s *sim) inOrderOfArrival(n *node) bool {
	strategies := n.input.ofKind("QueuePutStrategy")
	return strategies == absent || !slices.ContainsFunc(s.userClasses, func(cl *class) bool {
		kind := strategies.of(cl).kind()
		return kind != "TailStrategy" && (kind != "TailStrategyPriority" || !oneLevel(s.userClasses))
	})
}

const blockAfterService = "BAS blocking"

func (n *node) dropRule(cl *class) string {
	return cmp.Or(n.input.named("dropStrategies").of(cl).value(), "drop")
}

func (s *sim) blocks(at state) bool {
	return s.size(at.node) > 0 && at.node.dropRule(at.class) == blockAfterService
}

// mostJobs returns the most that a node can ever have, if only some classes come to it.
func (s *sim) mostJobs(classes []*class) (clients int) {
	if s.has[fork] || slices.ContainsFunc(classes, func(cl *class) bool { return !cl.closed }) {
		return math.MaxInt
	}
	for _, cl := range s.userClasses {
		clients += cl.clients
	}
	return clients
}

// size returns the capacity of a node, or 0 if it has none that jobs can reach.
func (s *sim) size(n *node) int {
	size := n.count(cmp.Or(n.input.named("size").value(), "-1"), "capacity")
	n.refuse(size == 0, "has a capacity of 0")
	if size < 0 || size >= s.mostJobs(s.userClasses) {
		return 0
	}
	return size
}

// checkInstant makes sure that a node that takes no time turns no job away.
func (s *sim) checkInstant(n *node) { n.refuse(s.size(n) > 0, "has a queue of limited capacity") }

// limit returns a station's limit, or 0, and whether it blocks.
func (s *sim) limit(n *node, classes []*class, discipline string) (limit int, blocks bool) {
	limit, rule := s.size(n), n.dropRule(classes[0])
	n.refuse(limit > 0 && !alike(classes, n.dropRule), "has drop rules that differ by class")
	if n.limit > 0 && (limit == 0 || n.limit <= limit) {
		limit, rule = n.limit, "drop"
	}
	n.refuse(n.limit > 0 && rule != "drop", "has both a capacity and a region of its own")
	switch {
	case limit == 0 || limit >= s.mostJobs(classes),
		rule == "waiting queue" && discipline == "fcfs": // a queue for the queue is a longer queue
		return 0, false
	case rule == "drop":
		n.checkLoss("drops jobs", slices.ContainsFunc(classes, func(cl *class) bool { return cl.closed }), s.has[fork])
		return limit, false
	}
	n.refuse(rule != blockAfterService, "has the drop rule %q", rule)
	n.refuse(n.serves() != "Server" || discipline == "preemptive" || discipline == "srpt",
		"blocks when it is full, which JMT follows only where a job keeps a server of its own")
	if n.countsDiffer = true; s.behindRouter(n) && discipline == "fcfs" {
		s.note("Station %s has no limit, as the router before it queues whatever it blocks. Its jobs include that queue.", s.stationName(n))
		return 0, false
	}
	s.checkBlocking(n)
	return limit, true
}

// checkLoss refuses the losses that JMT does not recover from.
func (p part) checkLoss(loses string, closed, forked bool) {
	p.refuse(closed, "%s of a closed class, which in JMT never come back", loses)
	p.refuse(forked, "%s in a model with forks, where JMT's join would wait for ever", loses)
}

// behindRouter reports whether all of a station's jobs come from one router, which has no others.
// A router has a queue of its own with no limit, so that blocking ends there.
func (s *sim) behindRouter(n *node) bool {
	return len(n.senders) == 1 && slices.ContainsFunc(n.senders, func(from *node) bool {
		elsewhere := func(other *node) bool { return other != n && slices.Contains(other.senders, from) }
		return from.kind == router && from.region == n.region && s.inOrderOfArrival(from) && !slices.ContainsFunc(from.links, elsewhere)
	})
}

// checkBlocking makes sure that a full station holds up its senders as a network's does.
//
// In JMT a blocked job keeps its server, but counts at its destination. So it leaves room behind
// it, which matters if its own station has a capacity. A delay passes on one job at a time.
func (s *sim) checkBlocking(n *node) {
	s.note("A blocked job counts at the station that it has left, where JMT counts it at the one that is full.")
	for _, from := range n.senders {
		from.countsDiffer = true
		n.refuse(from.kind == source, "blocks a source")
		n.refuse(from.kind != station || from.region != n.region || from.loadDependent() || s.has[balancer],
			"blocks %s, in a model where jobs then wait at no station or are routed by the state", from.part)
		n.refuse(s.size(from) > 0 || from.limit > 0,
			"blocks %s, which has a capacity that JMT does not count its blocked jobs towards", from.part)
		n.refuse(from.serves() != "Server" && (from.serves() != "Delay" || len(from.links) > 1 || len(n.senders) > 1),
			"blocks %s, whose jobs in JMT keep no server of their own", from.part)
	}
	for cut := range s.cuts {
		n.refuse(cut.node == n && !s.rings[cut], "blocks the end of a cycle that has forks, regions or class switches")
	}
}
