package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// At a booked station the end of a visit is known when it arrives: it starts when a server is
// free. So the station needs no queue and no choice of who is next, and each server has one
// pending event, for its first job. A job whose route is chained books the next visit too, and
// has one event for all of them.

// A server holds the tasks that are booked on it, in a list through visit.behind.
type server struct {
	free float64 // the end of the latest visit that was booked
	last *task
}

func (p *instance) buildServers() {
	def := p.node.def
	if def.Discipline != resource.Delay {
		p.servers = make([]server, def.Servers)
		p.node.gauge.Servers.Add(0, float64(def.Servers))
	}
	if len(p.servers) > 1 {
		p.earliest = store.NewTournament(def.Servers)
	}
}

// book books a task's visit, and those that are chained to it.
func (p *instance) book(t *task, r *routing, service *sampler) {
	s, v := p.node.simulation, &t.visit
	arrival := s.engine.Now()
	for {
		size, start := service.draw(&t.random), arrival
		var on *server
		switch {
		case len(p.servers) == 1:
			on = &p.servers[0]
			start = max(arrival, on.free)
			on.free = start + size
		case p.earliest != nil:
			first, free := p.earliest.Min()
			on, start = &p.servers[first], max(arrival, free)
			p.earliest.Postpone(start + size)
		}
		wait, end := start-arrival, start+size
		if s.control != nil {
			p.node.controlService(service, size, wait)
		}
		next := r.choose(&t.random)
		if r.chains && r.branch != nil {
			r.branch.Add(next.index)
		}
		if !next.chained {
			v.stay = stay{routing: r, began: arrival, wait: wait, busy: size, response: wait + size}
			v.at, v.route, v.server, v.end, t.class = p, next, on, end, r.class
			break
		}
		t.chain = append(t.chain, stay{routing: r, began: arrival, wait: wait, busy: size, response: wait + size})
		r, arrival = next.to, end
		p, service = &r.node.copies[0], r.service
	}
	on := v.server
	if on == nil || on.last == nil {
		s.engine.At(v.end, s.onBookedEnd, t.id)
		p.node.countBusy(1)
	} else {
		on.last.visit.behind = t
	}
	if on != nil {
		on.last = t
	}
}

// endBooked is the event at the end of a task's booked visits.
func (s *simulation) endBooked(id int) {
	t := s.tasks[id]
	v := &t.visit
	at := v.at.node
	if next := v.behind; next != nil {
		s.engine.At(next.visit.end, s.onBookedEnd, next.id)
		v.behind = nil
	} else if v.server != nil {
		v.server.last = nil
		at.countBusy(-1)
	}
	if len(t.chain) > 0 {
		measured := s.measures(t)
		for i := range t.chain {
			earlier := &t.chain[i]
			t.wait += earlier.wait
			t.elapsed += earlier.response
			earlier.record(t, measured)
		}
		s.run.Spend(int64(len(t.chain)))
		t.chain = t.chain[:0]
	}
	at.served(t)
}

// progress returns the times of a booked visit up to now.
func (y *stay) progress(now float64) (wait, busy float64) {
	age := max(0, now-y.began)
	return min(age, y.wait), min(y.busy, max(0, age-y.wait))
}
