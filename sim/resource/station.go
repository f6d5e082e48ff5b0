package resource

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
)

// A Station is a queue and its servers. None idles while a job waits, except for a batch to fill.
type Station struct {
	*group
	extra   *extra
	line    line
	index   int32
	jobs    int32
	servers int32
	taken   int32 // servers that are serving, held or broken; under PS, only the broken
	held    int32
}

// Len returns the number of jobs present, in any state.
func (s *Station) Len() int { return int(s.jobs) }

// Servers returns the number of servers, broken or not.
func (s *Station) Servers() int { return int(s.servers) }

// Held returns the number of servers that jobs keep after their service.
func (s *Station) Held() int { return int(s.held) }

// Busy returns the number of servers that are serving.
func (s *Station) Busy() int {
	switch {
	case s.shares:
		return s.extra.pace.busy
	case s.config.Breakdown != nil:
		return int(s.taken-s.held) - s.extra.servers.emptyBroken
	}
	return int(s.taken - s.held)
}

// Free reports whether a job that came now would find a server idle.
func (s *Station) Free() bool { return s.taken < s.servers }

// Arrive is Request for a job with no priority or hold.
func (s *Station) Arrive(job int, size float64) Ticket {
	if !s.plain {
		return s.Request(Request{Job: job, Size: size})
	}
	return s.requestPlainly(job, size, 0, false)
}

// Request takes a job in. Config.Done is never called before it returns.
func (s *Station) Request(r Request) Ticket {
	if s.plain {
		return s.requestPlainly(r.Job, r.Size, r.Waited, r.Hold)
	}
	ticket := s.enter(&r)
	s.admit(ticket.slot, r.Waited)
	return ticket
}

// enter makes the visit of a request, which has no place yet.
func (s *Station) enter(r *Request) Ticket {
	slot, since := s.takeSlot(), s.engine.Now()-r.Waited
	v, d := &s.visits[slot], &s.details[slot]
	v.serial, v.job, v.size, v.station = s.serial, r.Job, r.Size, s.index
	v.state, v.work, v.wait, v.timer = Outside, r.Size, since, engine.Event{}
	v.hold, v.standby, v.isBatch = r.Hold, r.Standby, false
	d.priority, d.arrived, d.units, d.batch = float64(r.Priority)+r.Rank, since, 1, none
	s.jobs++
	return Ticket{s.serial, slot}
}

// takeSlot returns a slot for the visit with the next serial.
func (g *group) takeSlot() int32 {
	if g.free == none {
		g.grow()
	}
	slot := g.free
	g.free = g.visits[slot].next
	g.serial++
	return slot
}

// requestPlainly is Request for plain stations. It takes the fields apart, so that they stay in registers.
func (s *Station) requestPlainly(job int, size, waited float64, hold bool) Ticket {
	g := s.group
	slot, now := g.takeSlot(), g.engine.Now()
	v := &g.visits[slot]
	v.serial, v.job, v.size, v.station, v.hold = g.serial, job, size, s.index, hold
	s.jobs++
	g.gauge.Jobs.Add(now, 1)
	if s.taken < s.servers {
		s.taken++
		v.state, v.work, v.wait = Serving, now+size, waited
		g.gauge.Busy.Add(now, 1)
		v.timer = g.engine.After(size, g.finish, int(slot))
	} else {
		v.state, v.work, v.wait, v.timer = Waiting, size, now-waited, engine.Event{}
		s.line.append(g.visits, slot)
	}
	return Ticket{g.serial, slot}
}

// plainFinisher returns onFinish for plain stations, with the usual cases in line.
//
//go:noinline
func (g *group) plainFinisher() engine.Handler {
	return func(slot int) { // a method value would cost a second call
		visits, now := g.visits, g.engine.Now()
		v := &visits[slot]
		s := &g.stations[v.station]
		first := s.line.first
		if g.lastFirst {
			first = s.line.last
		}
		var noTimer engine.Event
		next := &visits[first]
		if v.hold || s.taken > s.servers || next.timer != noTimer {
			g.onFinish(slot)
			return
		}
		job, wait, response := v.job, v.wait, v.wait+v.size
		v.serial, v.next = 0, g.free
		g.free = int32(slot)
		s.jobs--
		g.gauge.Jobs.Add(now, -1)
		if first == none {
			s.taken--
			g.gauge.Busy.Add(now, -1)
		} else {
			s.line.remove(visits, first)
			size := next.size
			next.state, next.work, next.wait = Serving, now+size, now-next.wait
			next.timer = g.engine.After(size, g.finish, int(first))
		}
		g.config.Done(job, wait, response)
	}
}

// Progress returns how far a request has come. Its State is Outside if the ticket is spent.
func (s *Station) Progress(t Ticket) Progress {
	v := s.find(t)
	if v == nil {
		return Progress{}
	}
	s = &s.stations[v.station]
	progress := Progress{v.state, v.wait, s.served(t.slot)}
	switch {
	case v.state == Waiting || v.state == Interrupted:
		progress.Wait = s.engine.Now() - v.wait
	case s.shares:
		progress.Wait = s.extra.pace.lag - v.wait
	}
	return progress
}

// served returns the work done on a visit.
func (s *Station) served(slot int32) float64 {
	v := &s.visits[slot]
	switch {
	case s.batches && s.details[slot].batch != none:
		batch := s.details[slot].batch
		return s.served(batch) / float64(s.details[batch].units)
	case v.state == Waiting || v.state == Interrupted:
		return v.size - v.work
	case v.state == Holding || s.pool:
		return v.size
	}
	return min(v.size, max(0, v.size-(v.work-s.workClock())))
}

// Withdraw takes a job out, whatever its state, and passes on its server. It returns
// how far the job had come. Neither Done nor Abandoned is called for it.
func (s *Station) Withdraw(t Ticket) Progress {
	progress := s.Progress(t)
	if progress.State != Outside {
		s.stations[s.visits[t.slot].station].leave(t.slot)
	}
	return progress
}

// Release lets a job that holds its server go. One that is yet to finish will not hold it.
func (s *Station) Release(t Ticket) {
	v := s.find(t)
	if v == nil {
		return
	}
	v.hold = false
	if v.state == Holding {
		s.stations[v.station].leave(t.slot)
	}
}

// SetPatience makes a job leave, with a call of Config.Abandoned, unless its service has
// started within the given time from now. It does nothing to one that has started.
func (s *Station) SetPatience(t Ticket, patience float64) {
	v := s.find(t)
	if v == nil || v.state != Waiting {
		return
	}
	s.engine.Cancel(v.timer)
	v.timer = s.engine.AfterIn(engine.Timeout, patience, s.giveUp, int(t.slot))
}

func (g *group) onGiveUp(slot int) {
	v := &g.visits[slot]
	job, wait := v.job, g.engine.Now()-v.wait
	g.stations[v.station].leave(int32(slot))
	if g.config.Abandoned != nil {
		g.config.Abandoned(job, wait)
	}
}

// SetServers changes the number of servers, which may be 0. When some are taken away,
// jobs in service finish, and none starts while as many are in service as there are
// servers. Under PS all jobs share the new number at once.
func (s *Station) SetServers(n int) {
	if n < 0 || n > MaxServers || s.discipline == Delay {
		s.engine.Fail(fmt.Errorf("%w: %d servers under %s", ErrConfig, n, s.discipline))
		return
	}
	added := n - int(s.servers)
	s.servers = int32(n)
	if s.config.Breakdown != nil {
		s.extra.servers.resize(n)
	}
	s.notify(Change{Servers: added})
	s.dispatch()
}

// find returns the visit of a ticket, or nil if that is spent.
func (g *group) find(t Ticket) *visit {
	if t.serial == 0 || int(t.slot) >= len(g.visits) || g.visits[t.slot].serial != t.serial {
		return nil
	}
	return &g.visits[t.slot]
}

func (g *group) grow() {
	g.free = int32(len(g.visits))
	g.visits = append(g.visits, visit{})
	g.details = append(g.details, detail{})
}

// discard frees the slot of a visit that is in no queue and has no server.
func (s *Station) discard(slot int32) {
	v := &s.visits[slot]
	v.serial, v.next = 0, s.free
	s.free = slot
	s.jobs -= int32(bit(!v.isBatch))
}
