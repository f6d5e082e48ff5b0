package jmt

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// A region limits the jobs at a set of nodes. Those that wait outside it hold no server,
// so it is a pool: one for all classes, or one for each.
type region struct {
	*element
	capacity int             // 0 for none
	byClass  map[*class]int  // those that have a capacity of their own
	drops    map[*class]bool // those that do not wait
	users    []*class        // that enter it
}

func (r *region) part() string { return quoted("region", r.attr("name")) }

func (s *sim) readRegion(e *element) {
	r := &region{element: e, byClass: map[*class]int{}, drops: map[*class]bool{}}
	r.capacity = max(0, s.count(e.child("globalConstraint").attr("maxJobs"), r.part(), "capacity"))
	for _, rule := range e.all("") {
		limit := func(attr string) int { return s.count(rule.attr(attr), r.part(), attr) }
		switch rule.tag() {
		case "regionNode", "globalConstraint", "classSize", "classMemorySize", "groupClassList", "classSoftDeadline":
		case "classConstraint":
			if own := limit("maxJobsPerClass"); own > 0 && (r.capacity == 0 || own < r.capacity) {
				r.byClass[s.class(rule.attr("jobClass"))] = own
			}
		case "dropRules":
			r.drops[s.class(rule.attr("jobClass"))] = rule.attr("dropThisClass") == "true"
		case "classWeight":
			if limit("weight") != 1 {
				s.lacks(r.part(), "counts some jobs as more than one")
			}
		default: // a limit on memory or on a group, of which −1 is none
			for attr := range slices.Chunk(rule.attrs, 2) {
				if attr[0] != "jobClass" && attr[0] != "jobGroup" && s.number(attr[1], r.part(), attr[0]) > 0 {
					s.lacks(r.part(), "has a limit of the kind %s", rule.tag())
				}
			}
		}
	}
	if len(s.classes) == 1 && len(r.byClass) == 1 {
		r.capacity, r.byClass = r.byClass[s.classes[0]], nil
	}
	var nodes []*node
	for _, member := range e.all("regionNode") {
		nodes = append(nodes, s.node(member.attr("nodeName")))
	}
	switch {
	case r.capacity == 0 && len(r.byClass) == 0:
		return
	case r.capacity > 0 && len(r.byClass) > 0:
		s.lacks(r.part(), "limits both all its jobs and those of a class")
	case slices.ContainsFunc(nodes, func(n *node) bool { return n.region != nil || n.limit > 0 }):
		s.lacks(r.part(), "overlaps another")
	case r.capacity > 0 && len(nodes) == 1 && nodes[0].kind == station &&
		!slices.ContainsFunc(s.classes, func(cl *class) bool { return !r.drops[cl] }):
		nodes[0].limit = r.capacity
		return
	}
	for _, n := range nodes {
		n.region = r
	}
}

// hold returns the steps inside the region that a job enters.
func (s *sim) hold(at state, body []*yaml.Node, in scope) []*yaml.Node {
	r := at.node.region
	r.users = append(r.users, at.class)
	switch {
	case len(body) == 0:
		s.lacks(r.part(), "has jobs that pass through it in no time")
	case slices.ContainsFunc(s.nodes, func(n *node) bool { return n.service.attr("className") == "ClassSwitch" }):
		s.lacks(r.part(), "is in a model with class switches")
	case r.capacity > 0 && r.drops[at.class] != r.drops[r.users[0]]:
		s.lacks(r.part(), "drops some classes and lets others wait")
	case r.capacity > 0 && !r.drops[at.class] && !oneLevel(r.users):
		s.lacks(r.part(), "lets in the jobs that wait for it by their priority")
	case s.cuts[at]:
		s.checkCutAtBorder(at)
	}
	name, capacity := r.attr("name"), r.capacity
	if capacity == 0 {
		name, capacity = name+" "+at.class.inJMT(), r.byClass[at.class]
	}
	size := figure(float64(capacity))
	if capacity == 0 {
		return body
	} else if r.drops[at.class] {
		s.checkLoss(r.part(), "drops jobs", []*class{at.class}, in.forked)
		size = fields{text("size"), size, text("limit"), figure(0)}.inline()
	}
	return s.inPool(s.out.name("region", name), size, body)
}

// checkCutAtBorder makes sure that a client comes to its reference station from outside the
// region, as its job gives back the unit when it ends.
func (s *sim) checkCutAtBorder(cut state) {
	for _, from := range s.reach(cut) {
		if from.node.region == cut.node.region && slices.ContainsFunc(s.leave(from), func(h hop) bool { return h.state == cut }) {
			s.lacks(cut.node.region.part(), "has the reference station of %s inside it", cut.class.part())
		}
	}
}

func (s *sim) inPool(name string, size *yaml.Node, body []*yaml.Node) []*yaml.Node {
	if !slices.ContainsFunc(s.out.pools, func(key *yaml.Node) bool { return key.Tag != "" && key.Value == name }) {
		s.out.pools.add(name, size)
	}
	var step fields
	step.add("hold", text(name))
	step.add("steps", list(body...))
	return []*yaml.Node{step.block()}
}
