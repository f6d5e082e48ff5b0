package jmt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// balances are by JSIM's routing strategies.
var balances = map[string]string{"RoundRobinStrategy": "round-robin", "ShortestQueueLengthRoutingStrategy": "least-busy"}

// balancerOf returns the node that stands for a node's choice among its links, by the state.
func (s *sim) balancerOf(n *node) *node {
	if n.balancer == nil {
		n.balancer = &node{element: n.element, kind: balancer, output: n.output, links: n.links, region: n.region}
		s.nodes = append(s.nodes, n.balancer)
	}
	return n.balancer
}

// balance returns the visit to one of a balancer's stations, and where the job goes next.
func (s *sim) balance(at state) (steps []*yaml.Node, next hops, cl *class) {
	var names []*yaml.Node
	for i, target := range s.leave(at) {
		if n := target.node; n.kind != station || n.region != at.node.region || n.loadDependent() || s.cuts[target.state] {
			s.lacks(at.node.part(), "routes %s by the state to %s, which is not an ordinary station", at.class.part(), n.part())
			return nil, nil, nil
		}
		own, after := s.visit(target.state)
		if i > 0 && (!own.same(next) || after != cl) {
			s.lacks(at.node.part(), "routes %s by the state to stations that send it on in different ways", at.class.part())
		}
		names, next, cl = append(names, text(s.stationName(target.node))), own, after
	}
	var step fields
	policy := balances[at.node.output.ofKind("RoutingStrategy").of(at.class.inJMT()).kind()]
	if policy == "round-robin" { // a network refuses a name that is used twice, and two steps would not share one turn
		step.add("name", text(s.out.name("turn", at.node.attr("name")+" "+at.class.inJMT())))
	}
	step.add("visit", list(names...))
	step.add("balance", text(policy))
	return []*yaml.Node{step.inline()}, next, cl
}

func (n *node) loadDependent() bool {
	return n.service.ofKind("ServiceStrategy").ofKind("LoadDependentStrategy") != nil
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
func (s *sim) visitByLoad(at state) []*yaml.Node {
	n, servers := at.node, 1_000_000_000
	if n.service.attr("className") == "Server" {
		servers = s.count(n.service.named("maxJobs").value(), n.part(), "servers")
	}
	pool := s.out.name("pool", fmt.Sprintf("load%d", slices.Index(s.nodes, n)+1))
	s.unlike[n] = true
	s.note("The jobs at %s are those of the pool %s, as their number sets its service time.", s.stationName(n), pool)
	s.serve(at, nil)
	var choose func(bands []band) []*yaml.Node
	choose = func(bands []band) []*yaml.Node {
		var step fields
		if len(bands) == 1 {
			step.add("visit", text(s.stationName(n)))
			step.add("service", written(bands[0].time))
			return []*yaml.Node{step.inline()}
		}
		half := len(bands) / 2
		step.add("if", text(fmt.Sprintf("%s.in_use + %[1]s.queue_length < %d", pool, bands[half].from)))
		step.add("steps", list(choose(bands[:half])...))
		step.add("else", list(choose(bands[half:])...))
		return []*yaml.Node{step.block()}
	}
	return s.inPool(pool, figure(float64(servers)), choose(s.bands(at)))
}

// bands returns a class's service times at a station, by rising load. There is at least one.
func (s *sim) bands(at state) (bands []band) {
	const what, maxBands = "a service time", 256
	n, strategy := at.node, at.node.service.ofKind("ServiceStrategy").of(at.class.inJMT())
	ranges := strategy.child("subParameter").all("subParameter")
	if strategy.kind() != "LoadDependentStrategy" || len(ranges) == 0 {
		return []band{{1, s.time(strategy, n, what)}}
	}
	from := func(r *element) int { return s.count(r.named("from").value(), n.part(), "first number of jobs") }
	slices.SortFunc(ranges, func(a, b *element) int { return from(a) - from(b) })
	for i, r := range ranges {
		parts, last := append(r.all("subParameter"), nil, nil, nil), s.mostJobs(s.classes)
		if i+1 < len(ranges) {
			last = min(last, from(ranges[i+1])-1)
		}
		time := s.distribution(parts[1], parts[2], n, what)
		mean, varies := s.meanBy(r.named("function").value(), n, time.Mean())
		for jobs := max(1, from(r)); (jobs <= last || bands == nil) && s.err == nil; jobs++ {
			if bands = append(bands, band{jobs, time.WithMean(tidy(mean(jobs)))}); len(bands) > maxBands {
				s.lacks(n.part(), "has more than %d service times that depend on its load", maxBands)
			}
			if !varies {
				break
			}
		}
	}
	if s.err != nil {
		return []band{{1, dist.Exponential(1)}}
	}
	return bands
}

// meanBy reads a mean that may be a formula of n, the number of jobs.
func (s *sim) meanBy(function string, n *node, otherwise float64) (mean func(jobs int) float64, varies bool) {
	parsed, err := formula.Parse(strings.ToLower(function))
	if err != nil || slices.ContainsFunc(parsed.Names(), func(name string) bool { return name != "n" }) {
		if function != "" && function != "null" {
			s.lacks(n.part(), "has the mean service time %.40q, which is not a formula of n that Sojourn reads", function)
		}
		return func(int) float64 { return otherwise }, false
	}
	return func(jobs int) float64 {
		x, err := parsed.Evaluator().Value([]float64{float64(jobs)})
		if err != nil || !(x > 0) || math.IsInf(x, 0) {
			s.lacks(n.part(), "has the mean service time %.40q, which is not above 0 for %d jobs", function, jobs)
		}
		return x
	}, len(parsed.Names()) > 0
}
