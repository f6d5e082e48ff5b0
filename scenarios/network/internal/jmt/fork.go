package jmt

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// maxBranches is the most tasks of a fork, as in a network file.
const maxBranches = 1000

// branches returns the node that each of a fork's tasks goes to.
func (s *sim) branches(at state) (targets []*node) {
	n := at.node
	add := func(target *node, tasks int) {
		if tasks < 0 || len(targets)+tasks > maxBranches {
			s.lacks(n.part(), "forks into more than %d tasks", maxBranches)
			return
		}
		targets = append(targets, slices.Repeat([]*node{target}, tasks)...)
	}
	if n.output.named("isSimplifiedFork").value() != "false" {
		for _, link := range n.links {
			add(link, s.count(n.output.named("jobsPerLink").value(), n.part(), "tasks for each link"))
		}
		return targets
	}
	strategy := n.output.ofKind("ForkStrategy").of(at.class.inJMT())
	if strategy.kind() != "ProbabilitiesFork" {
		s.lacks(n.part(), "forks %s by the strategy %q", at.class.part(), strategy.attr("name"))
		return nil
	}
	certain := func(entry *element) bool {
		share := s.amount(entry.named("probability").value(), n.part(), "probability of a branch")
		if share != 0 && share != 1 {
			s.lacks(n.part(), "forks %s into a random number of tasks", at.class.part())
		}
		return share == 1
	}
	for _, path := range strategy.child("subParameter").all("subParameter") {
		link := path.named("outUnitProbability")
		if !certain(link) {
			continue
		}
		for _, entry := range path.named("JobsPerLinkDis").all("subParameter") {
			if certain(entry) {
				add(s.node(link.named("stationName").value()), s.count(entry.named("numbers").value(), n.part(), "tasks"))
			}
		}
	}
	return targets
}

// fork returns the step from a fork to its join, and where the job goes next.
func (s *sim) fork(at state, in scope) (steps []*yaml.Node, next hops) {
	var branches []*yaml.Node
	var meet *node
	for _, target := range s.branches(at) {
		steps, last := s.follow(hops{{state{target, at.class}, 1}}, in)
		for _, h := range last {
			if h.state == end || h.node.kind != join || h.node.region != in.region || meet != nil && h.node != meet {
				s.lacks(at.node.part(), "has tasks that do not all come to one join, so it does not nest as steps do")
				return nil, nil
			}
			meet = h.node
		}
		if len(steps) == 0 {
			steps = append(steps, fields{text("delay"), figure(0)}.inline())
		}
		branches = append(branches, list(steps...))
	}
	if meet == nil {
		s.malformed("%s makes no tasks of %s", at.node.part(), at.class.part())
		return nil, nil
	}
	var step fields
	step.add("fork", list(branches...))
	needed := s.quorum(state{meet, at.class}, len(branches))
	if needed < len(branches) {
		step.add("join", figure(float64(needed)))
	}
	steps = []*yaml.Node{step.block()}
	s.checkInstant(at.node)
	if capacity := s.count(at.node.output.named("block").value(), at.node.part(), "capacity"); capacity >= 0 {
		if !s.inOrderOfArrival(at.node) {
			s.lacks(at.node.part(), "has a capacity, and a queue for it that goes by priority or is otherwise not in order of arrival")
		}
		if needed < len(branches) {
			s.lacks(at.node.part(), "has both a capacity and a join that does not wait for all its tasks")
		}
		steps = s.inPool(s.out.name("fork", at.node.attr("name")), figure(float64(max(1, capacity))), steps)
	}
	if s.cuts[state{meet, at.class}] {
		s.lacks(meet.part(), "is both a join and a reference station")
	}
	return steps, s.onward(state{meet, at.class})
}

// quorum returns how many tasks a join waits for.
func (s *sim) quorum(at state, tasks int) int {
	strategy := at.node.input.ofKind("JoinStrategy").of(at.class.inJMT())
	switch strategy.kind() {
	case "", "NormalJoin":
	case "PartialJoin":
		if needed := s.count(strategy.named("numRequired").value(), at.node.part(), "quorum"); needed > 0 && needed <= tasks {
			return needed
		}
		s.lacks(at.node.part(), "has a quorum outside 1 to the %d tasks of its fork", tasks)
	default:
		s.lacks(at.node.part(), "joins %s by the strategy %q", at.class.part(), strategy.attr("name"))
	}
	return tasks
}

// checkInstant makes sure that a node that takes no time turns no job away.
func (s *sim) checkInstant(n *node) {
	if s.size(n) > 0 {
		s.lacks(n.part(), "has a queue of limited capacity")
	}
}
