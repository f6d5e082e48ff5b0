package simulate

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
)

func (s *simulation) compileVisit(step *spec.Visit, next action) action {
	at, service := s.nodes[s.Number(step.Station)], draw.NewTime(step.Service)
	if step.Replicas > 1 {
		return at.compileReplicas(step.Replicas, service, next)
	}
	if at.def.Balance == spec.FirstFree && len(at.copies) > 1 {
		return visitBy(at.arrive, service, next)
	}
	direct, only := at.isDirect(), &at.copies[0]
	return func(t *task) action {
		t.visit.service, t.visit.then = service, next
		if direct && t.visit.at == nil && !s.engine.Due(engine.Arrival) { // the usual case, in line
			only.request(t)
			return nil
		}
		if p := t.visit.at; p != nil && p.node == at && len(at.copies) > 1 {
			return at.rebalance(t)
		}
		return at.move(t)
	}
}

// visitBy returns a visit step that begins with the given move.
func visitBy(move action, service *draw.Time, next action) action {
	return func(t *task) action {
		t.visit.service, t.visit.then = service, next
		return move
	}
}

// rebalance sends a task that is still at one copy through the balancer, as each step goes.
func (at *node) rebalance(t *task) action {
	if !at.blocks {
		t.leave()
	} else if p := at.choose(t); p != t.visit.at {
		return at.seekRoom(t, p)
	}
	return at.move(t)
}

// compileReplicas returns the visit to several copies at once, each by a child.
func (at *node) compileReplicas(replicas int, service *draw.Time, next action) action {
	s := at.simulation
	admit := s.readingState(func(t *task) action { return t.visit.replica.admit(t) })
	race := &joiner{cancels: true, childEnded: func(t, child *task, succeeded bool) {
		switch {
		case succeeded:
			s.dismiss(t)
			t.addTimesOf(child)
			t.visit.then = next
			route := at.routings[t.class].choose(t)
			move := t.take(route)
			if route.to != nil && route.to.node == at { // it keeps the copy that won
				move = child.visit.replica.admit
			}
			s.wake(t, move)
		case t.awaiting == nil:
			t.addTimesOf(child)
			s.wake(t, s.fail)
		}
	}}
	return func(t *task) action {
		s.await(t, race)
		s.scratch.Restart(t.random.Key())
		at.balancer.EachOf(replicas, t.sideStream(), func(number int) {
			v := &s.spawn(t, s.scratch.Key(), admit).visit
			v.service, v.then, v.replica = service, s.succeed, &at.copies[number]
		})
		return nil
	}
}
