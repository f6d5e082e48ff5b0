package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A visit is what a task has at the stations.
type visit struct {
	at      *instance // where it is, or still is after its service; nil if nowhere
	routing *routing
	way     *way // on from there
	ticket  resource.Ticket
	began   float64
	// The figures of a visit that has been served. The time for which it is blocked is added.
	wait, response float64
	size           float64
	usefulWork     float64 // done before its client left

	bound           *instance // where it has a place, or waits for one, and has not yet arrived
	room, boundRoom resource.Ticket
	member          int // its index in at.members

	service *sampler // in place of the station's, for the first visit of a step
	then    action   // after the route runs out
	replica bool     // it follows no route
}

// move takes a task to the station.
func (at *node) move(t *task) action {
	v := &t.visit
	switch {
	case v.at == nil:
	case v.at.node == at: // it keeps its place
		v.bound, v.boundRoom = v.at, v.room
		v.at.present++
		v.room = resource.Ticket{}
		return at.enter
	case at.blocks:
		return at.seekRoom(t, at.choose(t))
	default:
		t.leave()
	}
	if at.postponed(t, at) {
		return nil
	}
	return at.choose(t).admit(t)
}

// admit takes in a task that is at no station, or turns it away.
func (p *instance) admit(t *task) action {
	at := p.node
	full := at.limit > 0 && p.present >= at.limit
	switch {
	case full && (!at.blocks || t.fromOutside):
		t.outcome = sim.Dropped
		at.miss(t, at.routings[t.class], at.engine.Now(), sim.Dropped)
		return at.fail
	case at.blocks:
		return at.seekRoom(t, p)
	}
	p.present++
	p.request(t)
	return nil
}

// seekRoom takes a place at a station that blocks, or waits for one.
func (at *node) seekRoom(t *task, p *instance) action {
	var granted bool
	t.visit.bound = p
	if t.visit.boundRoom, granted = p.room.Acquire(t.id, 0); granted {
		p.present++
		return at.enter
	}
	t.state = forRoom
	at.checkInstance(p)
	return nil
}

func (at *node) roomFreed(id int, wait float64) {
	t := at.tasks[id]
	t.wait += wait
	t.elapsed += wait
	t.visit.response += wait
	t.visit.bound.present++
	at.wake(t, at.enter)
}

// entering is the action of a task that has a place at a station, and goes there.
type entering struct{ *node }

func (e entering) act(t *task) action {
	v := &t.visit
	if v.at != nil {
		t.leave()
	}
	if e.postponed(t, e) {
		return nil
	}
	p := v.bound
	v.bound, v.room, v.boundRoom = nil, v.boundRoom, resource.Ticket{}
	p.request(t)
	if e.blocks && p.room.Waiting() > 0 {
		e.checkInstance(p)
	}
	return nil
}

// request asks for the service of a task that has its place.
func (p *instance) request(t *task) {
	at, v := p.node, &t.visit
	tr := at.routings[t.class]
	service := tr.service
	if v.service != nil {
		service, v.service = v.service, nil
	}
	if at.AnyBlocks {
		v.member = len(p.members)
		p.members = append(p.members, t)
	}
	t.state, t.fromOutside = atStation, false
	v.at, v.routing, v.began, v.usefulWork = p, tr, at.engine.Now(), 0
	v.size = service.draw(&t.random)
	if at.control != nil {
		at.controlDemand(service, v.size)
	}
	v.way = tr.choose(&t.random)
	v.ticket = p.station.Request(resource.Request{Job: t.id, Size: v.size, Priority: tr.priority, Hold: at.holds})
	if tr.patience != nil {
		p.station.SetPatience(v.ticket, tr.patience.draw(t.sideStream()))
	}
}

// served sends a task on from the end of its service.
func (at *node) served(id int, wait, response float64) {
	t := at.tasks[id]
	v := &t.visit
	t.state = running
	t.wait += wait
	t.elapsed += response
	v.wait, v.response = wait, response
	if at.work != nil {
		at.work.record(t, v.size)
	}
	if !at.keeps {
		t.leave()
	}
	at.arriving = false
	at.proceed(t, t.onward())
}

// choose draws the way on from a visit. It is drawn at the start, and without a branch, so
// that the processor knows it by the end.
func (tr *routing) choose(random *stream.Stream) *way {
	if len(tr.bounds) == 0 {
		return &tr.ways[0]
	}
	return tr.chooseAmongMany(random)
}

func (tr *routing) chooseAmongMany(random *stream.Stream) *way {
	u := random.Uint64() >> 1
	if len(tr.bounds) > 16 {
		passed, _ := slices.BinarySearch(tr.bounds, u+1)
		return &tr.ways[passed]
	}
	index := len(tr.bounds)
	for _, bound := range tr.bounds {
		index -= int((u - bound) >> 63) // 1 where u < bound
	}
	return &tr.ways[index]
}

// onward returns a task's next station, or what follows the end of its route.
func (t *task) onward() action {
	v := &t.visit
	if v.replica {
		return v.then
	}
	if v.routing.branch != nil { // nothing so far has depended on the way
		v.routing.branch.Add(v.way.index)
	}
	way := v.way
	if way.to == nil {
		return v.then
	}
	t.class = way.class
	return way.to
}

// reneged fails a task that has run out of patience.
func (at *node) reneged(id int, wait float64) {
	t := at.tasks[id]
	t.wait += wait
	t.elapsed += wait
	t.outcome = sim.Abandoned
	at.miss(t, t.visit.routing, t.visit.began, sim.Abandoned)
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
	measured := at.measures(t)
	at.meter.record(v, measured)
	if byClass := v.routing.meter; byClass != nil {
		byClass.record(v, measured)
	}
	if at.holds {
		v.at.station.Release(v.ticket)
	}
	t.vacate()
}

// miss records a visit that was not served.
func (at *node) miss(t *task, tr *routing, began float64, why sim.Outcome) {
	if !at.measures(t) {
		return
	}
	at.meter.miss(began, why)
	if tr.meter != nil {
		tr.meter.miss(began, why)
	}
}

// vacate gives a task's place to the first that waits for room.
func (t *task) vacate() {
	v := &t.visit
	p := v.at
	v.at = nil
	p.present--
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
			p.present--
		}
		if p.room != nil {
			if progress := p.room.Release(v.boundRoom); t.state == forRoom {
				v.response += progress.Wait
			}
		}
	}
	switch {
	case t.state == atStation:
		progress := v.at.station.Withdraw(v.ticket)
		if work := v.at.node.work; work != nil {
			work.record(t, progress.Served)
		}
		v.at.node.miss(t, v.routing, v.began, sim.Failed)
		t.vacate()
	case v.at != nil:
		t.leave()
	}
}
