package simulate

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A visit is what a task has at the stations. A booked one sets only the route, and the place if its node keeps count.
type visit struct {
	at      *instance // where it is, or still is after its service; nil if nowhere
	routing *routing
	route   *route // on from there
	began   float64
	// The times of a visit that has been served. Any for which it is blocked is added to its response.
	wait, busy, response float64

	service *draw.Time // in place of the station's, for the first visit of a step
	then    action     // after the route runs out
	replica *instance  // where a replica goes; it follows no route

	ticket     resource.Ticket
	lag        float64    // the Lag of a timed station when the visit began
	drawn      *draw.Time // from which its size came
	spares     []spare    // see firstfree.go
	usefulWork float64    // done before its client left

	bound           *instance // where it has a place, or waits for one, and has not yet arrived
	room, boundRoom resource.Ticket
	member          int // its index in at.members
}

// move takes a task to the station, from another or from none.
func (at *node) move(t *task) action {
	v := &t.visit
	switch {
	case v.at == nil:
	case v.at.node == at: // it keeps its place
		v.bound, v.boundRoom = v.at, v.room
		v.at.count(1)
		v.room = resource.Ticket{}
		return at.enter
	case at.blocks:
		return at.seekRoom(t, at.choose(t))
	default:
		t.leave()
	}
	switch {
	case at.engine.Due(engine.Arrival) && at.postponed(t, at.arrive):
	case at.keeps:
		return at.choose(t).admit(t)
	case len(at.copies) > 1:
		at.choose(t).request(t)
	default: // the same, in line
		at.copies[0].request(t)
	}
	return nil
}

// choose returns the copy that a task goes to.
func (at *node) choose(t *task) *instance {
	if len(at.copies) == 1 {
		return &at.copies[0]
	}
	return &at.copies[at.balancer.Choose(t.sideStream())]
}

// count adds a job to those present, or takes one away.
func (p *instance) count(change int) {
	if p.present += change; p.node.balancer.Counts() {
		p.node.balancer.Count(p.number, change)
	}
}

// admit takes in a task that is at no station, or turns it away.
func (p *instance) admit(t *task) action {
	at := p.node
	full := at.limit > 0 && p.present >= at.limit
	switch {
	case full && (!at.blocks || t.fromOutside):
		t.outcome = sim.Dropped
		at.drops++
		at.routings[t.class].miss(t, at.engine.Now(), sim.Dropped)
		return at.fail
	case at.blocks:
		return at.seekRoom(t, p)
	case at.keeps:
		p.count(1)
	}
	p.request(t)
	return nil
}

// seekRoom takes a place at a station that blocks, or waits for one.
func (at *node) seekRoom(t *task, p *instance) action {
	var granted bool
	t.visit.bound = p
	if t.visit.boundRoom, granted = p.room.Acquire(t.id, 0); granted {
		p.count(1)
		return at.enter
	}
	t.state = forRoom
	at.checkInstance(p)
	return nil
}

// roomFreed lets a task that has waited for room move on.
func (at *node) roomFreed(id int, wait float64) {
	t := at.tasks[id]
	t.waited(wait)
	t.visit.response += wait
	t.visit.bound.count(1)
	at.wake(t, at.enter)
}

// takePlace moves a task to the place that it has at the station.
func (at *node) takePlace(t *task) action {
	v := &t.visit
	if v.at != nil {
		t.leave()
	}
	if t.goesRound {
		t.source.beginAnew(t)
	}
	if at.postponed(t, at.enter) {
		return nil
	}
	p := v.bound
	v.bound, v.room, v.boundRoom = nil, v.boundRoom, resource.Ticket{}
	p.request(t)
	if at.blocks && p.room.Waiting() > 0 {
		at.checkInstance(p)
	}
	return nil
}

// request asks for the service of a task that has its place.
func (p *instance) request(t *task) {
	at, v := p.node, &t.visit
	r := at.routings[t.class]
	service := r.service
	if v.service != nil {
		service, v.service = v.service, nil
	}
	t.state, t.fromOutside, v.usefulWork = atStation, false, 0
	if at.booked {
		if at.keeps {
			v.at = p
		}
		at.book(t, &p.queue, r, service)
		return
	}
	size := service.Draw(&t.random)
	v.began = at.engine.Now()
	if at.controlled {
		r.addWork(v.began, size, service.Input)
	}
	if at.plain { // the usual case, in line
		v.at, v.routing, v.drawn, v.route = p, r, service, r.choose(t)
		if at.timed {
			p.share(t, size)
		} else {
			v.ticket = p.station.Request(resource.Request{Job: t.id, Size: size, Priority: r.priority})
		}
		return
	}
	p.seat(t, r, service)
	v.ticket = p.station.Request(at.requestFor(t, size))
	if r.patience != nil {
		p.station.SetPatience(v.ticket, r.patience.Draw(t.sideStream()))
	}
}

// seat makes a copy the place of a task's visit.
func (p *instance) seat(t *task, r *routing, service *draw.Time) {
	v := &t.visit
	v.at, v.routing, v.drawn, v.route = p, r, service, r.choose(t)
	if p.node.AnyBlocks {
		v.member = len(p.members)
		p.members = append(p.members, t)
	}
}

func (at *node) requestFor(t *task, size float64) resource.Request {
	if at.order != nil {
		return resource.Request{Job: t.id, Size: size, Rank: at.evaluate(at.order, t, size), Hold: at.holds}
	}
	return resource.Request{Job: t.id, Size: size, Priority: at.routings[t.class].priority, Hold: at.holds}
}

// onStarted is told of each start of service, where something needs to know.
func (at *node) onStarted(id, number int) {
	t := at.tasks[id]
	at.run.Started(t.job)
	if len(t.visit.spares) > 0 {
		at.copies[number].claim(t)
	}
	if at.newBatch > 0 && t.measured {
		at.batches.AddAt(t.visit.began, float64(at.newBatch))
	}
	at.newBatch = 0
}

// onServed sends a task on from the end of its service.
func (at *node) onServed(id int, wait, response float64) {
	s := at.simulation
	t := s.tasks[id]
	v := &t.visit
	v.wait, v.busy, v.response = wait, response-wait, response
	t.wait += wait
	t.elapsed += response
	if s.LeavesWork {
		at.recordWork(t, v.busy)
	}
	if !at.keeps {
		t.recordVisit()
		v.at = nil
	}
	if v.replica != nil {
		s.arriving = false
		s.proceed(t, v.then)
		return
	}
	if v.route.whenTaken != nil {
		v.route.whenTaken.Add()
	}
	s.follow(t, v.route)
}

// follow sends a task along a route, at the end of its service.
func (s *simulation) follow(t *task, route *route) {
	s.arriving = false
	if !route.direct || s.engine.Due(engine.Arrival) {
		s.proceed(t, t.take(route))
		return
	}
	t.class = route.to.class
	route.to.first.request(t)
}

// take returns the move along a route, or what follows its end.
func (t *task) take(route *route) action {
	if route.to == nil {
		return t.visit.then
	}
	t.class = route.to.class
	return route.to.node.arrive
}

// onReneged fails a task that has run out of patience.
func (at *node) onReneged(id int, wait float64) {
	t := at.tasks[id]
	t.waited(wait)
	t.visit.routing.ended.add(wait, 0, wait)
	t.outcome = sim.Abandoned
	t.visit.routing.miss(t, t.visit.began, sim.Abandoned)
	t.dropSpares()
	t.vacate()
	at.arriving = false
	at.proceed(t, at.fail)
}

// stepAside comes before whatever is not a move straight to a station.
func (t *task) stepAside() {
	t.fromOutside = false
	if t.visit.at != nil {
		t.leave()
	}
}

// leave takes a task that has been served out of its station.
func (t *task) leave() {
	v := &t.visit
	at := v.at.node
	if !at.booked {
		t.recordVisit()
	}
	if at.holds {
		v.at.station.Release(v.ticket)
	}
	t.vacate()
}

// vacate gives a task's place to the first that waits for room.
func (t *task) vacate() {
	v := &t.visit
	p := v.at
	v.at = nil
	if p.node.keeps {
		p.count(-1)
	}
	if !p.node.AnyBlocks {
		return
	}
	last := len(p.members) - 1
	p.members[v.member] = p.members[last]
	p.members[v.member].visit.member = v.member
	p.members = p.members[:last]
	if p.room != nil {
		p.room.Release(v.room)
	}
}

// withdrawVisit gives up all that a task has at the stations.
func (t *task) withdrawVisit() {
	v := &t.visit
	if p := v.bound; p != nil {
		if t.state != forRoom {
			p.count(-1)
		}
		if p.room != nil {
			if progress := p.room.Release(v.boundRoom); t.state == forRoom {
				t.waited(progress.Wait)
				v.response += progress.Wait
			}
		}
	}
	switch {
	case t.state == atStation:
		at := v.at.node
		age := at.engine.Now() - v.began
		t.dropSpares()
		progress := v.at.station.Withdraw(v.ticket)
		at.recordWork(t, age-progress.Wait)
		t.waited(progress.Wait)
		v.routing.ended.add(progress.Wait, age-progress.Wait, age)
		v.routing.miss(t, v.began, sim.Failed)
		t.vacate()
	case v.at != nil:
		t.leave()
	}
}
