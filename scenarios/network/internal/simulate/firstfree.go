package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Under first-free, a task that finds no free server has an ordinary visit at the first copy of
// the first station, and a spare request at every other. The first to start withdraws the rest.

// A spare is one of those requests.
type spare struct {
	at      *instance
	ticket  resource.Ticket
	service *draw.Time
}

// sharedLine returns the action that takes a task to the first free server of some stations.
func (s *simulation) sharedLine(nodes []*node) (join action) {
	join = func(t *task) action {
		if t.stepAside(); s.postponed(t, join) {
			return nil
		}
		for _, at := range nodes {
			for i := range at.copies {
				if p := &at.copies[i]; p.station.Free() {
					return p.admit(t)
				}
			}
		}
		own := t.visit.service
		nodes[0].copies[0].admit(t)
		for _, at := range nodes {
			at.addSpares(t, own)
		}
		s.countedTwice.Add(s.engine.Now(), float64(1-len(nodes)))
		return nil
	}
	return join
}

// addSpares lets a task wait at each copy where it does not yet. Its service is the station's, unless it has its own.
func (at *node) addSpares(t *task, service *draw.Time) {
	if service == nil {
		service = at.routings[t.class].service
	}
	request := at.requestFor(t, service.Draw(t.sideStream()))
	for i := range at.copies {
		if p := &at.copies[i]; p != t.visit.at {
			request.Standby = i > 0
			t.visit.spares = append(t.visit.spares, spare{p, p.station.Request(request), service})
		}
	}
}

// claim makes the spare request that has started a task's visit, and withdraws all the others.
func (p *instance) claim(t *task) {
	v := &t.visit
	for i, started := range v.spares {
		if started.at != p {
			continue
		}
		v.spares[i] = spare{v.at, v.ticket, v.drawn}
		t.vacate()
		p.count(1)
		p.seat(t, p.node.routings[t.class], started.service)
		v.ticket = started.ticket
	}
	t.dropSpares()
}

// dropSpares takes a task out of every line but that of its visit.
func (t *task) dropSpares() {
	v := &t.visit
	if len(v.spares) == 0 {
		return
	}
	s := v.at.node.simulation
	now := s.engine.Now()
	for r := range t.otherLines {
		r.ended.add(now-v.began, 0, now-v.began)
		r.miss(t, v.began, sim.Failed)
		s.countedTwice.Add(now, 1)
	}
	for _, other := range v.spares {
		other.at.station.Withdraw(other.ticket)
	}
	v.spares = v.spares[:0]
}

// otherLines yields a task's routing at each station where it waits, besides that of its visit.
func (t *task) otherLines(yield func(*routing) bool) {
	for _, other := range t.visit.spares {
		if at := other.at.node; other.at.number == 0 && at != t.visit.at.node && !yield(at.routings[t.class]) {
			return
		}
	}
}
