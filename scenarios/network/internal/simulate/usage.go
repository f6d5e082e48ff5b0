package simulate

import (
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Time averages come from the times of the visits: the area under the number of jobs present is
// the sum of their stays. So nothing is counted as a job moves within a station. When a figure
// is read, the visits that are under way add what they have so far.

// A usage adds up visits, from time 0.
type usage struct {
	served                 int
	waiting, busy, blocked float64 // the times
}

func (u *usage) add(wait, busy, present float64) {
	u.waiting += wait
	u.busy += busy
	u.blocked += present - wait - busy
}

// waited adds a wait other than that of a visit that is served.
func (t *task) waited(wait float64) {
	t.wait += wait
	t.elapsed += wait
	t.source.waited += wait
}

// recordVisit adds a visit that was served, and was not booked.
func (t *task) recordVisit() {
	v, r := &t.visit, t.visit.routing
	r.ended.served++
	r.ended.add(v.wait, v.busy, v.response)
	t.source.waited += v.wait
	switch m, plain := &r.meter, r.meter.Plain; {
	case !t.measured:
	case plain == nil || plain.Watched():
		m.Record(v.began, v.wait, v.response)
	default: // the same, in line
		m.Wait.Add(v.wait)
		plain.Add(v.response)
	}
}

// miss records a visit that was not served.
func (r *routing) miss(t *task, began float64, why sim.Outcome) {
	if t.measured {
		r.meter.Count(began, why)
	}
}

// recordWork adds the work of a task's visit.
func (at *node) recordWork(t *task, work float64) {
	at.work.Add(work)
	if t.orphan {
		at.abandonedWork.Add(max(0, work-t.visit.usefulWork))
	}
}

// progress returns how long a task has waited and been served at its station, by a time that is
// now or later. In between, it is taken to stay as it is.
func (t *task) progress(time float64) (wait, busy float64) {
	v := &t.visit
	switch t.state {
	case isBooked:
		return t.bookings[0].progress(time)
	case atStation:
	default:
		return v.wait, v.busy
	}
	if v.at.node.timed {
		wait = v.at.shared.Lag(time) - v.lag
		return wait, time - v.began - wait
	}
	progress := v.at.station.Progress(v.ticket)
	if wait = progress.Wait; progress.State != resource.Serving {
		wait += time - v.at.node.engine.Now()
	}
	return wait, time - v.began - wait
}

// A moment is when the visits under way were last added up.
type moment struct {
	time  float64
	fired int64
}

// addUnderWay adds up the visits and the waits that are under way, unless that is done.
func (s *simulation) addUnderWay(now float64) {
	at := moment{now, s.engine.Fired()}
	if at == s.addedUp {
		return
	}
	s.addedUp = at
	for _, r := range s.routings {
		r.underWay = usage{}
	}
	for _, from := range s.sources {
		from.waiting = 0
	}
	for _, t := range s.tasks {
		t.addUnderWay(now)
	}
}

// addUnderWay adds what a task's visit or wait has so far.
func (t *task) addUnderWay(now float64) {
	v := &t.visit
	if v.at != nil && !v.at.node.booked {
		wait, busy := t.progress(now)
		v.routing.underWay.add(wait, busy, max(0, now-v.began))
		t.source.waiting += wait
		for r := range t.otherLines {
			r.underWay.add(wait, 0, wait)
		}
	}
	switch t.state {
	case isBooked: // take back what is yet to come
		for _, b := range t.bookings[:t.booked] {
			wait, busy := b.progress(now)
			u := &t.source.routings[b.routing].underWay
			u.add(wait-b.wait, busy-b.busy, wait-b.wait+(busy-b.busy))
			u.served -= count(now < b.began+b.wait+b.busy)
			t.source.waiting += wait - b.wait
		}
	case forRoom:
		t.source.waiting += v.bound.room.Progress(v.boundRoom).Wait + (now - t.source.engine.Now())
	case forUnit:
		t.source.waiting += now - t.top().began
	}
}

// A timeAverage is the collector of a sum that grows from time 0.
type timeAverage struct {
	*simulation
	sum           func() float64
	before, start float64
}

func (a *timeAverage) Total(now float64) collect.Total {
	a.addUnderWay(now)
	return collect.Total{Kind: collect.PerTime, Sum: max(0, a.sum()-a.before), Weight: now - a.start}
}

func (a *timeAverage) Reset(now float64) {
	a.addUnderWay(now)
	a.before, a.start = a.sum(), now
}

// average returns the time average of one part of the usage of some routings.
func (s *simulation) average(routings []*routing, part func(*usage) float64) collect.Collector {
	return &timeAverage{simulation: s, sum: func() (sum float64) {
		for _, r := range routings {
			sum += part(&r.ended) + part(&r.underWay)
		}
		return sum
	}}
}

// count returns 1 for true and 0 for false.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
