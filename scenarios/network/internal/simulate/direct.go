package simulate

import "github.com/sojourn-sim/sojourn/engine"

// A station is direct if it has one copy, one class, no limit and no patience, and no
// job keeps a server there. Most are. This file does for them, in line, what visit.go
// does for any.

// act moves a task to the station.
func (at *node) act(t *task) action {
	v := &t.visit
	if !at.direct || v.at != nil || v.service != nil || at.engine.Due(engine.Arrival) {
		return at.move(t)
	}
	p, tr := &at.copies[0], at.routings[0]
	p.present++
	t.state, t.fromOutside = atStation, false
	v.at, v.routing, v.began, v.usefulWork = p, tr, at.engine.Now(), 0
	if tr.service.exponential {
		v.size = tr.service.mean * t.random.Exponential()
	} else {
		v.size = tr.service.draw(&t.random)
	}
	if at.control != nil {
		at.controlDemand(tr.service, v.size)
	}
	v.way = tr.choose(&t.random)
	v.ticket = p.station.Arrive(t.id, v.size)
	return nil
}

// directServer returns what [node.served] is for any station.
//
//go:noinline
func (at *node) directServer() func(id int, wait, response float64) {
	s, m, p := at.simulation, &at.meter, &at.copies[0]
	return func(id int, wait, response float64) { // a method value would cost a second call
		t := s.tasks[id]
		v := &t.visit
		t.wait += wait
		t.elapsed += response
		p.present--
		v.at = nil
		m.finished.Add(1)
		switch {
		case !s.run.Measures(t.job):
		case m.response.tally != nil && !m.response.tally.Watched():
			m.wait.mean.Add(wait)
			m.response.tally.Add(response)
		default:
			m.wait.mean.AddAt(v.began, wait)
			m.response.add(v.began, response)
		}
		if at.work != nil {
			at.work.record(t, v.size)
		}
		s.arriving, t.state = false, running
		if v.routing.branch != nil {
			v.routing.branch.Add(v.way.index)
		}
		next := v.then
		if v.way.to != nil {
			next = v.way.to.act(t)
		}
		for next != nil {
			next = next.act(t)
		}
		if len(s.ready) > 0 {
			s.runReady()
		}
	}
}
