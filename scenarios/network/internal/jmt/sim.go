package jmt

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A sim converts a model of JSIM: a graph of nodes, each of which routes each class.
type sim struct {
	*converter
	userClasses []*class
	nodes       []*node
	classNamed  map[string]*class
	nodeNamed   map[string]*node
	has         map[nodeKind]bool

	cuts     map[state]bool // where closed classes' jobs end
	rings    map[state]bool // the cuts that routes lead back to
	merged   bool           // whether a cycle may pass a reference station without ending
	switches bool           // whether any job changes class
	written  int            // steps so far
}

type class struct {
	*element
	part
	inJMT, title string // its name there, and in the network
	closed       bool
	priority     int
	clients      int // after the classes that share a cycle are joined
	used         bool
	settings     fields
}

type nodeKind int

const (
	router nodeKind = iota // takes no time; it may switch classes
	source
	sink
	station
	fork
	join
	balancer // stands for a node's routing by the state
)

// A node has three sections: an input, a service and an output.
type node struct {
	*element
	part
	kind                   nodeKind
	input, service, output *element
	links                  []*node
	region                 *region
	// visitors are the classes that come to a station, with the next of each, which may be nil.
	visitors     map[*class]*yaml.Node
	limit        int     // that a region sets
	senders      []*node // that jobs come straight from
	balancer     *node
	countsDiffer bool // JMT counts its jobs in another way
}

// serves returns the kind of the node's service.
func (n *node) serves() string { return n.service.attr("className") }

func (s *sim) stationName(n *node) string { return s.name("station", n.name()) }

// node finds a node by its name.
func (s *sim) node(name string) *node {
	malformed(s.nodeNamed[name] == nil, "it names a node %q that it does not have", name)
	return s.nodeNamed[name]
}

// class finds a class by its name.
func (s *sim) class(name string) *class {
	malformed(s.classNamed[name] == nil, "it names a class %q that it does not have", name)
	return s.classNamed[name]
}

func (c *converter) convertSim(model, archive *element) {
	s := &sim{
		converter: c, classNamed: map[string]*class{}, nodeNamed: map[string]*node{},
		has: map[nodeKind]bool{}, cuts: map[state]bool{}, rings: map[state]bool{},
	}
	for _, e := range model.all("node") {
		s.readNode(e)
	}
	for _, e := range model.all("connection") {
		from := s.node(e.attr("source"))
		from.links = append(from.links, s.node(e.attr("target")))
	}
	for _, e := range model.all("userClass") {
		s.readClass(e)
	}
	whatIf, results := archive.child("jmodel").child("parametric"), archive.child("results")
	setting := func(name string) string { return whatIf.named(name).attr("value") }
	if whatIf.attr("enabled") == "true" {
		c.beginWhatIf(setting("Type"), setting("Class"), setting("Station"))
	}
	for _, e := range model.all("blockingRegion") {
		s.readRegion(e)
	}
	s.cutCycles(model.child("preload"))
	for _, cl := range s.userClasses {
		s.findSteps(cl)
	}
	s.writeStations()
	s.writeClasses()
	if whatIf.attr("enabled") != "true" {
		s.readResults(model, results)
	} else if c.analysis.quantity != "" {
		for step, value := range c.analysis.values(setting) {
			if c.addStep(value) {
				s.readStepResults(model, results, step)
			}
		}
	}
}

var (
	// sectionKinds tell a node's kind from one of its sections. Those of a router tell nothing.
	sectionKinds = map[string]nodeKind{
		"RandomSource": source, "JobSink": sink, "Fork": fork, "Join": join,
		"Server": station, "PSServer": station, "PreemptiveServer": station, "Delay": station,
		"Queue": router, "ServiceTunnel": router, "LogTunnel": router, "ClassSwitch": router, "Router": router,
	}
	foreignNodes = map[string]string{
		"Storage": "a place of a Petri net", "Enabling": "a transition of a Petri net",
		"Semaphore": "a semaphore", "Cache": "a cache", "Terminal": "a terminal",
	}
)

func (s *sim) readNode(e *element) {
	sections := e.all("section")
	n := &node{element: e, part: partOf("node", e), visitors: map[*class]*yaml.Node{}}
	n.input, n.service, n.output = nth(sections, 0), nth(sections, 1), nth(sections, 2)
	for _, section := range sections {
		name := section.attr("className")
		kind, known := sectionKinds[name]
		n.refuse(foreignNodes[name] != "", "is %s", foreignNodes[name])
		n.refuse(!known, "has a section of the kind %s", name)
		n.refuse(kind != router && n.kind != router, "is a scaler, or another node that both joins and forks")
		n.kind = cmp.Or(n.kind, kind)
	}
	if n.kind == station {
		s.stationName(n) // stations keep their names before classes do
	}
	malformed(s.nodeNamed[e.name()] != nil, "two nodes are called %q", e.name())
	s.nodes, s.nodeNamed[e.name()], s.has[n.kind] = append(s.nodes, n), n, true
}

func (s *sim) readClass(e *element) {
	cl := &class{element: e, part: partOf("class", e), inJMT: e.name(), title: s.name("class", e.name())}
	cl.priority = cl.count(cmp.Or(e.attr("priority"), "0"), "priority")
	if cl.closed = e.attr("type") == "closed"; cl.closed {
		s.analysis.addClass(cl.count(e.attr("customers"), "population"))
	}
	s.userClasses, s.classNamed[cl.inJMT] = append(s.userClasses, cl), cl
}

// findSteps finds how a class's jobs come and what they do, if any begins in it.
func (s *sim) findSteps(cl *class) {
	load, first := field{"population", figure(cl.clients)}, hops{{state{s.nodeNamed[cl.attr("referenceSource")], cl}, 1}}
	if from := s.sourceOf(cl); from != nil {
		load, first = s.arrivals(from, cl), s.onward(state{from, cl})
		// Only next can switch a class, so for that the source becomes a station that takes no time.
		if slices.ContainsFunc(first, func(h hop) bool { return h.state != end && h.class != cl }) {
			from.refuse(from.region != nil, "is inside a region")
			from.refuse(slices.ContainsFunc(first, func(h hop) bool { return h.state != end && s.blocks(h.state) }),
				"is blocked by a full station, and so stops its arrivals")
			first = hops{{state{from, cl}, 1}}
		}
	} else if cl.clients <= 0 {
		return
	}
	steps, last := s.follow(first, scope{class: cl})
	if i := slices.IndexFunc(last, func(h hop) bool { return h.state != end }); i >= 0 {
		last[i].node.refuse(true, "joins jobs of %s that no fork has split", cl.part)
	}
	malformed(len(steps) == 0, "%s comes to no station", cl.part)
	cl.used, cl.settings = true, fields{load, work(steps)}
}

// sourceOf returns the source of an open class, or nil if it is closed or jobs only switch into it.
func (s *sim) sourceOf(cl *class) (found *node) {
	for _, n := range s.nodes {
		strategy := n.input.ofKind("ServiceStrategy").of(cl)
		silent := strategy == absent || strategy.value() == "null" || strategy.kind() == "DisabledServiceTimeStrategy"
		if n.kind == source && !silent && !cl.closed {
			n.refuse(found != nil, "is a second source of %s", cl.part)
			found = n
		}
	}
	return found
}

func (s *sim) arrivals(from *node, cl *class) field {
	gaps := from.time(from.input.ofKind("ServiceStrategy").of(cl), "a time between arrivals")
	if rate := s.analysis.vary(arrivalRate, cl.inJMT, "", 1/gaps.Mean()); rate != 1/gaps.Mean() {
		gaps = gaps.WithMean(1 / rate)
	}
	if gaps.IsExponential() {
		return field{"arrival-rate", figure(units.Round(1/gaps.Mean(), 13))}
	}
	return field{"interarrival", written(gaps)}
}

// writeClasses writes the classes that any job has. JMT serves a higher priority first.
func (s *sim) writeClasses() {
	var levels []int
	for _, cl := range s.userClasses {
		if !cl.used {
			s.note("Class %s is left out, as it has no jobs.", cl.title)
		} else if !slices.Contains(levels, cl.priority) {
			levels = append(levels, cl.priority)
		}
	}
	slices.Sort(levels)
	for _, cl := range s.userClasses {
		if priority := figure(len(levels) - slices.Index(levels, cl.priority)); cl.used {
			settings := append(cl.settings, field{"priority", unless(len(levels) == 1, priority)})
			s.classes = append(s.classes, field{cl.title, settings.block()})
		}
	}
}
