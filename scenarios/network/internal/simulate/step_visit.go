package simulate

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

func (s *simulation) compileVisit(v *spec.Visit, next action) action {
	plain := visiting{node: s.nodes[s.Number(v.Station)], service: newSampler(v.Service), next: next}
	if v.Replicas == 1 {
		return &plain
	}
	return &replicating{visiting: plain, replicas: v.Replicas}
}

type visiting struct {
	node    *node
	service *sampler
	next    action
}

func (v *visiting) act(t *task) action {
	t.visit.service, t.visit.then = v.service, v.next
	if at := t.visit.at; at != nil && at.node == v.node && len(v.node.copies) > 1 {
		return v.node.rebalance(t)
	}
	return v.node.act(t)
}

// rebalance sends a task that is still at one copy through the balancer, as each step goes.
func (at *node) rebalance(t *task) action {
	if !at.blocks {
		t.leave()
		return at.move(t)
	}
	if p := at.choose(t); p != t.visit.at {
		return at.seekRoom(t, p)
	}
	return at.move(t)
}

// replicating visits several copies at once, each with a child.
type replicating struct {
	visiting
	replicas int
}

func (r *replicating) act(t *task) action {
	s := r.node.simulation
	s.await(t, r)
	s.scratch.Restart(t.random.Key())
	r.node.eachOf(r.replicas, t.sideStream(), func(p *instance) {
		child := s.spawn(t, s.scratch.Key(), p)
		child.visit.service, child.visit.then, child.visit.replica = r.service, s.succeed, true
	})
	return nil
}

// act moves a replica to its copy.
func (p *instance) act(t *task) action {
	if p.node.postponed(t, p) {
		return nil
	}
	return p.admit(t)
}

func (r *replicating) childEnded(t, child *task, succeeded bool) {
	s := r.node.simulation
	switch {
	case succeeded:
		s.dismiss(t, true)
		t.follow(child)
		v := &t.visit
		v.then, v.routing = r.next, r.node.routings[t.class]
		v.way = v.routing.choose(&t.random)
		s.wake(t, t.onward())
	case t.awaiting == nil:
		t.follow(child)
		s.wake(t, s.fail)
	}
}

func (*replicating) cancels() bool { return true }
