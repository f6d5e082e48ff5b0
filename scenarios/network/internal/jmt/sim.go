package jmt

import (
	"math"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A sim converts a model of JSIM: a graph of nodes, each of which routes each class.
type sim struct {
	*converter
	classes []*class
	nodes   []*node
	byName  map[string]*node

	cuts     map[state]bool // where closed classes' jobs end
	merged   bool           // whether a cycle may pass a reference station without ending
	switches bool           // whether any job changes class
	written  int            // steps so far
	rings    map[state]bool // the cuts that routes lead back to
	unlike   map[*node]bool // the stations whose jobs JMT counts in another way
}

type class struct {
	*element
	name     string // in the network
	closed   bool
	priority int
	clients  int // after the classes that share a cycle are joined
	used     bool
}

type nodeKind int

const (
	source nodeKind = iota
	sink
	station
	router // takes no time; it may switch classes
	fork
	join
	balancer // stands for a node's routing by the state
)

// A node has three sections: an input, a service and an output.
type node struct {
	*element
	kind                   nodeKind
	input, service, output *element
	links                  []*node
	region                 *region
	// visitors are the classes that come to a station, with the next of each, which may be nil.
	visitors map[*class]*yaml.Node
	limit    int     // that a region sets
	senders  []*node // that jobs come straight from
	balancer *node
}

func (n *node) part() string { return quoted("node", n.attr("name")) }

func (s *sim) stationName(n *node) string { return s.out.name("station", n.attr("name")) }

// mostJobs returns the most that a node can ever have, if only some classes come to it.
func (s *sim) mostJobs(visitors []*class) (clients int) {
	if s.has(fork) || slices.ContainsFunc(visitors, func(cl *class) bool { return !cl.closed }) {
		return math.MaxInt
	}
	for _, cl := range s.classes {
		clients += cl.clients
	}
	return clients
}

func (cl *class) part() string { return quoted("class", cl.inJMT()) }

func (cl *class) inJMT() string { return cl.attr("name") }

func (c *converter) convertSim(model, archive *element) {
	s := &sim{converter: c, byName: map[string]*node{}, cuts: map[state]bool{}, rings: map[state]bool{}, unlike: map[*node]bool{}}
	s.readNodes(model)
	var populations []int
	for _, e := range model.all("userClass") {
		cl := &class{element: e, name: c.out.name("class", e.attr("name")), closed: e.attr("type") == "closed"}
		if text := e.attr("priority"); text != "" {
			cl.priority = c.count(text, cl.part(), "priority")
		}
		if cl.closed {
			populations = append(populations, c.count(e.attr("customers"), cl.part(), "population"))
		}
		s.classes = append(s.classes, cl)
	}
	analysis := archive.child("jmodel").child("parametric")
	field := func(name string) string { return analysis.named(name).attr("value") }
	if analysis.attr("enabled") == "true" {
		c.beginWhatIf(field("Type"), field("Class"), field("Station"), populations)
	}
	for _, e := range model.all("blockingRegion") {
		s.readRegion(e)
	}
	s.cutCycles(model.child("preload"))
	settings := map[*class]fields{}
	for _, cl := range s.classes {
		if c.err == nil {
			settings[cl] = s.load(cl)
		}
	}
	s.writeStations()
	s.writeClasses(settings)
	switch {
	case analysis.attr("enabled") != "true":
		s.readResults(model, archive.child("results"))
	case c.whatIf.quantity != "":
		for step, value := range s.values(field, populations) {
			if c.addStep(value) {
				s.readStepResults(model, archive.child("results"), step)
			}
		}
	}
}

// sectionKinds tell a node's kind from one of its sections.
var sectionKinds = map[string]nodeKind{
	"RandomSource": source, "JobSink": sink, "Fork": fork, "Join": join,
	"Server": station, "PSServer": station, "PreemptiveServer": station, "Delay": station,
}

var (
	plainSections = []string{"Queue", "ServiceTunnel", "LogTunnel", "ClassSwitch", "Router"}
	foreignNodes  = map[string]string{
		"Storage": "a place of a Petri net", "Enabling": "a transition of a Petri net",
		"Semaphore": "a semaphore", "Cache": "a cache", "Terminal": "a terminal",
	}
)

func (s *sim) readNodes(model *element) {
	for _, e := range model.all("node") {
		n := &node{element: e, kind: router, visitors: map[*class]*yaml.Node{}}
		sections := e.all("section")
		for _, section := range sections {
			name := section.attr("className")
			switch kind, known := sectionKinds[name]; {
			case known && n.kind == router:
				n.kind = kind
			case known:
				s.lacks(n.part(), "is a scaler, or another node that both joins and forks")
			case foreignNodes[name] != "":
				s.lacks(n.part(), "is %s", foreignNodes[name])
			case !slices.Contains(plainSections, name):
				s.lacks(n.part(), "has a section of the kind %s", name)
			}
		}
		sections = append(sections, nil, nil, nil)
		n.input, n.service, n.output = sections[0], sections[1], sections[2]
		if n.kind == station {
			s.out.name("station", e.attr("name")) // stations keep their names before classes do
		}
		if s.byName[e.attr("name")] != nil {
			s.malformed("two nodes are called %q", e.attr("name"))
		}
		s.nodes, s.byName[e.attr("name")] = append(s.nodes, n), n
	}
	for _, e := range model.all("connection") {
		from := s.node(e.attr("source"))
		from.links = append(from.links, s.node(e.attr("target")))
	}
}

// node finds a node by its name.
func (s *sim) node(name string) *node {
	if n := s.byName[name]; n != nil {
		return n
	}
	s.malformed("it names a node %q that it does not have", name)
	return &node{kind: sink}
}

// class finds a class by its name.
func (s *sim) class(name string) *class {
	if i := slices.IndexFunc(s.classes, func(cl *class) bool { return cl.inJMT() == name }); i >= 0 {
		return s.classes[i]
	}
	s.malformed("it names a class %q that it does not have", name)
	return &class{}
}

// load returns how a class's jobs come and what they do, or nil if none begins in it.
func (s *sim) load(cl *class) (settings fields) {
	reference := s.byName[cl.attr("referenceSource")]
	var first hops
	switch {
	case cl.closed && cl.clients > 0:
		settings.add("population", figure(float64(cl.clients)))
		first = hops{{state{reference, cl}, 1}}
	case cl.closed:
		return nil
	default:
		from := s.sourceOf(cl)
		if from == nil {
			return nil
		}
		gaps := s.time(from.input.ofKind("ServiceStrategy").of(cl.inJMT()), from, "a time between arrivals")
		if rate := s.whatIf.vary(arrivalRate, cl.inJMT(), "", 1/gaps.Mean()); rate != 1/gaps.Mean() {
			gaps = gaps.WithMean(1 / rate)
		}
		if gaps.IsExponential() {
			settings.add("arrival-rate", figure(units.Round(1/gaps.Mean(), 13)))
		} else {
			settings.add("interarrival", written(gaps))
		}
		first = s.onward(state{from, cl})
	}
	cl.used = true
	settings.addSteps(s.program(cl, first))
	return settings
}

// sourceOf returns the source of an open class, or nil if jobs only switch into it.
func (s *sim) sourceOf(cl *class) (found *node) {
	for _, n := range s.nodes {
		strategy := n.input.ofKind("ServiceStrategy").of(cl.inJMT())
		if n.kind != source || strategy == nil || strategy.value() == "null" || strategy.kind() == "DisabledServiceTimeStrategy" {
			continue
		}
		if found != nil {
			s.lacks(n.part(), "is a second source of %s", cl.part())
		}
		found = n
	}
	return found
}

// writeClasses writes the classes that any job has. JMT serves a higher priority first.
func (s *sim) writeClasses(settings map[*class]fields) {
	var levels []int
	for _, cl := range s.classes {
		if cl.used {
			levels = append(levels, cl.priority)
		}
	}
	levels = slices.Compact(slices.Sorted(slices.Values(levels)))
	for _, cl := range s.classes {
		own := settings[cl]
		if !cl.used {
			s.note("Class %s is left out, as it has no jobs.", cl.name)
			continue
		}
		if len(levels) > 1 {
			own.add("priority", figure(float64(len(levels)-slices.Index(levels, cl.priority))))
		}
		s.out.classes.add(cl.name, own.block())
	}
}
