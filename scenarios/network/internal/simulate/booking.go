package simulate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// At a booked station the end of a visit is known when it arrives: it starts when a server is
// free. So the visit is recorded at once, the station needs no choice of who is next, and each
// server has one timer, for its first job. A job whose route is chained books the next visit
// too, and waits once for all of them.

// A server holds a list of the tasks that are booked on it. The list starts at the link that has its number.
type server struct {
	number int
	last   int            // link
	free   float64        // the end of the latest visit, if its copy has no other server
	busy   *collect.Level // the busy servers of its station, if a control needs them
}

// A link leads to the next task at a server, whose visit ends at a time. That is +Inf if there is none.
type link struct {
	next int
	end  float64
}

var noLink = link{end: math.Inf(1)}

// A booking is a visit that has been booked, and has been recorded as if it had ended.
type booking struct {
	routing           int
	began, wait, busy float64
}

// buildServers gives each booked station its servers.
func (s *simulation) buildServers() {
	s.servers = make([]server, 0, s.BookedServers)
	for _, at := range s.nodes {
		for i := 0; i < len(at.copies) && at.booked && at.def.Discipline != resource.Delay; i++ {
			for range at.def.Servers {
				s.servers, s.links = append(s.servers, server{number: len(s.links), last: len(s.links)}), append(s.links, noLink)
			}
			p := &at.copies[i]
			p.servers = s.servers[len(s.servers)-at.def.Servers:]
			at.gauge.Servers.Add(0, float64(at.def.Servers))
			if at.def.Servers > 1 {
				p.earliest = store.NewTournament(at.def.Servers)
			}
		}
	}
	if len(s.servers) > 0 {
		s.engine.UseTimers(len(s.servers), s.serverDone())
	}
}

// book books a task's visit, and those that are chained to it.
func (s *simulation) book(t *task, p *instance, r *routing, service *draw.Time) {
	arrival := s.engine.Now()
	t.state = isBooked
	for booked := 0; ; booked++ {
		var size float64
		if service.Exponential { // the usual case, with one call less
			size = service.Mean * t.random.Exponential()
		} else {
			size = service.Draw(&t.random)
		}
		var start float64
		on := r.only
		if on != nil {
			start = later(arrival, on.free)
			on.free = start + size
			*r.backlog = start - arrival
			if service.Input != nil {
				service.Input.AddAmongFew(size)
			}
			*r.backlog += size
		} else {
			on, start = p.bookAmongSeveral(service, arrival, size)
		}
		wait, end := start-arrival, start+size
		response := wait + size
		if booked == cap(t.bookings) {
			t.bookings = slices.Grow(t.bookings[:booked], 1)
		}
		t.bookings = t.bookings[:booked+1]
		b := &t.bookings[booked]
		b.routing, b.began, b.wait, b.busy = r.number, arrival, wait, size
		t.wait += wait
		t.elapsed += response
		r.ended.served++
		r.ended.waiting += wait
		r.ended.busy += size
		if m := r.plainMeter; t.measured && m != nil && !m.response.tally.Watched() { // the usual case, in line
			m.wait.Add(wait)
			m.response.tally.Add(response)
		} else if t.source.waited += wait; t.measured {
			r.measure(arrival, wait, response)
		}
		next := &r.routes[r.Choose(&t.random)]
		if r.chains && r.Branch != nil {
			r.Branch.AddAmongFew(next.index)
		}
		if !next.chained {
			t.visit.route = next
			s.run.Spend(int64(booked))
			if on == nil {
				s.engine.At(end, s.onDelayEnd, t.id)
				return
			}
			own := len(s.servers) + t.id
			s.links[on.last], s.links[own], on.last = link{own, end}, noLink, own
			s.engine.HastenTimer(on.number, end)
			return
		}
		r, arrival = next.to, end
		p, service = r.first, r.service
	}
}

// bookAmongSeveral returns the server and the start of a visit to a station of several. A delay has no server.
func (p *instance) bookAmongSeveral(service *draw.Time, now, size float64) (on *server, start float64) {
	if p.node.control != nil {
		p.node.controlService(service, size)
	}
	switch {
	case p.earliest != nil:
		first, free := p.earliest.Min()
		on, start = &p.servers[first], later(now, free)
		p.earliest.Postpone(start + size)
	case p.servers != nil:
		on = &p.servers[0]
		start = later(now, on.free)
		on.free = start + size
	default:
		return nil, now
	}
	if on.busy != nil {
		on.busy.Add(now, float64(count(on.last == on.number)))
	}
	return on, start
}

// later is max for times, without its care for NaN.
func later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// serverDone returns the handler of the end of the first visit that is booked on a server.
//
//go:noinline
func (s *simulation) serverDone() engine.Handler {
	return func(number int) { // a method value would cost a second call
		on, first := &s.servers[number], s.links[number].next
		behind, last := s.links[first], on.last
		if last == first {
			last = number
		}
		s.links[number], on.last = behind, last
		s.engine.SetTimer(number, behind.end)
		if on.busy != nil {
			on.busy.Add(s.engine.Now(), -float64(count(last == number)))
		}
		t := s.tasks[first-len(s.servers)]
		if route := t.visit.route; route.rebooks { // the usual case, in line
			if r := route.from; r.Branch != nil && !r.chains {
				r.Branch.AddAmongFew(route.index)
			}
			s.book(t, route.to.first, route.to, route.to.service)
		} else {
			s.endBooking(t)
		}
	}
}

// endBooking sends a task on from the last of its booked visits.
func (s *simulation) endBooking(t *task) {
	route := t.visit.route
	r := route.from
	if r.Branch != nil && !r.chains { // nothing so far has depended on the route
		r.Branch.AddAmongFew(route.index)
	}
	if work := r.node.work; work != nil {
		work.record(t, t.bookings[0].busy)
	}
	t.class = r.class
	s.follow(t, route)
}

// progress returns how long a booked visit has waited and been served by a time.
func (b booking) progress(now float64) (wait, busy float64) {
	age := max(0, now-b.began)
	return min(age, b.wait), min(b.busy, max(0, age-b.wait))
}
