package jmt

import (
	"cmp"
	"slices"
	"strings"
)

func (s *sim) writeStations() {
	for _, n := range s.nodes {
		name := s.stationName(n)
		var visitors []*class
		for _, cl := range s.classes {
			if _, comes := n.visitors[cl]; comes {
				visitors = append(visitors, cl)
			}
		}
		switch {
		case n.kind == balancer:
		case n.kind == router:
			s.checkInstant(n)
		case len(visitors) > 0:
			s.out.stations.add(name, s.station(n, visitors).block())
		case n.kind == station:
			s.note("Station %s is left out, as no job comes to it.", name)
		}
	}
}

func (s *sim) station(n *node, visitors []*class) (settings fields) {
	var treatments []treatment
	if n.kind == source { // it only switches classes
		for _, cl := range visitors {
			treatments = append(treatments, treatment{class: cl.name, service: figure(0), next: n.visitors[cl]})
		}
		settings.add("discipline", text("delay"))
		settings.addTreatments(treatments)
		return settings
	}
	s.checkParameters(n)
	discipline, servers := s.discipline(n, visitors), 1
	if discipline != "fcfs" {
		settings.add("discipline", text(discipline))
	}
	if discipline != "delay" {
		servers = s.count(n.service.named("maxJobs").value(), n.part(), "servers")
	}
	if servers != 1 {
		settings.add("servers", figure(float64(servers)))
	}
	if n.loadDependent() && (s.size(n)+n.limit > 0 || discipline != "fcfs" && discipline != "ps" && discipline != "delay") {
		s.lacks(n.part(), "has a service time that depends on its load, with a capacity or the discipline %s", discipline)
	}
	if limit, blocks := s.limit(n, visitors, discipline); limit > 0 {
		settings.add("limit", figure(float64(limit)))
		if blocks {
			settings.add("when-full", text("block"))
		}
	}
	for _, cl := range visitors {
		service := s.bands(state{n, cl})[0].time
		if mean := s.whatIf.vary(serviceTime, cl.inJMT(), n.attr("name"), service.Mean()); mean != service.Mean() {
			service = service.WithMean(tidy(mean))
		}
		t := treatment{class: cl.name, service: written(service), next: n.visitors[cl]}
		switch impatience := n.input.ofKind("Impatience").of(cl.inJMT()); {
		case impatience == nil || impatience.value() == "null":
		case impatience.kind() != "Reneging":
			s.lacks(n.part(), "has jobs that balk")
		case n.loadDependent() || s.blocks(state{n, cl}) || !slices.Contains([]string{"fcfs", "lcfs", "random", "priority"}, discipline):
			s.lacks(n.part(), "has jobs that renege once their service has started, while blocked, or under a load-dependent time")
		default:
			s.checkLoss(n.part(), "has reneging jobs", []*class{cl}, s.has(fork))
			t.patience = written(s.time(impatience, n, "a time to renege"))
		}
		treatments = append(treatments, t)
	}
	settings.addTreatments(treatments)
	return settings
}

// harmless gives the parameters that are not read elsewhere, each with the value that makes no
// difference. An empty value means that none does.
var harmless = map[string]string{
	"size": "", "dropStrategies": "", "retrialDistributions": "", "maxJobs": "", "serviceWeights": "",
	"serverNames": "", "serversPerServerType": "", "schedulingPolicy": "",
	"numberOfVisits": "1", "classParallelism": "1", "serverCompatibilities": "true", "maxRunning": "-1",
}

// checkParameters refuses a setting of a station that is not known to be without effect.
func (s *sim) checkParameters(n *node) {
	read := []string{"FCFSstrategy", "QueuePutStrategy", "Impatience", "PSStrategy"}
	services := n.service.ofKind("ServiceStrategy")
	for _, p := range slices.Concat(n.input.all(""), n.service.all("")) {
		want, known := harmless[p.attr("name")]
		switch {
		case p == services || slices.Contains(read, p.kind()):
		case !known && strings.Contains(p.kind(), "Polling"):
			s.lacks(n.part(), "is a polling server")
		case !known || want != "" && !allValuesAre(p, want):
			s.lacks(n.part(), "has the setting %q", p.attr("name"))
		case p.attr("name") == "serverNames" && len(p.all("subParameter")) > 1:
			s.lacks(n.part(), "has servers of several types")
		}
	}
}

func allValuesAre(e *element, want string) bool {
	if e.tag() == "value" {
		return strings.TrimSpace(e.text()) == want
	}
	return !slices.ContainsFunc(e.all(""), func(child *element) bool { return !allValuesAre(child, want) })
}

// disciplines are by the way in which JMT puts a job in the queue, or shares the servers.
var disciplines = map[string]string{
	"TailStrategy": "fcfs", "HeadStrategy": "lcfs", "RandStrategy": "random", "SRPTStrategy": "srpt",
	"TailStrategyPriority": "priority", "FCFSPRStrategyPriority": "preemptive", "EPSStrategy": "ps",
}

func (s *sim) discipline(n *node, visitors []*class) (discipline string) {
	strategies := n.input.ofKind("QueuePutStrategy")
	switch n.service.attr("className") {
	case "Delay":
		return "delay"
	case "PSServer":
		strategies, discipline = n.service.ofKind("PSStrategy"), "ps"
	}
	if strategies == nil {
		return cmp.Or(discipline, "fcfs")
	}
	first := visitors[0]
	weight := func(cl *class) string { return n.service.named("serviceWeights").of(cl.inJMT()).value() }
	oneWeight := !slices.ContainsFunc(visitors, func(cl *class) bool { return weight(cl) != weight(first) })
	for _, cl := range visitors {
		kind := strategies.of(cl.inJMT()).kind()
		if oneLevel(visitors) && disciplines[kind] == "" {
			kind = strings.TrimSuffix(kind, "Priority")
		}
		if oneWeight && kind == "DPSStrategy" {
			kind = "EPSStrategy"
		}
		switch own := disciplines[kind]; {
		case own == "":
			s.lacks(n.part(), "schedules by the strategy %q", kind)
		case cl != first && own != discipline:
			s.lacks(n.part(), "schedules its classes in different ways")
		default:
			discipline = own
		}
	}
	return discipline
}
