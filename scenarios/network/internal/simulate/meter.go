package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A jobMeter measures whole jobs: those of the network, or those that began in one class.
type jobMeter struct {
	present        collect.Level
	finished       collect.Rate
	wait, response collect.Tally
	lost           collect.Proportion
}

func (m *jobMeter) record(now float64, t *task) {
	succeeded := t.outcome == sim.Completed
	m.present.Add(now, -1)
	if succeeded {
		m.finished.Add(1)
	}
	switch {
	case !t.measured:
	case !succeeded:
		m.lost.AddAt(t.began, true)
		m.response.Lose(t.began)
	case m.response.Watched():
		m.lost.AddAt(t.began, false)
		m.wait.AddAt(t.began, t.wait)
		m.response.AddAt(t.began, t.elapsed)
	default: // the same, in line
		m.lost.Add(false)
		m.wait.Add(t.wait)
		m.response.Add(t.elapsed)
	}
}

// A timeMeter measures a time, with its quantiles or without.
type timeMeter struct {
	mean  collect.Mean
	tally *collect.Tally
}

func (m *timeMeter) report(r *sim.Replication, name string, quantiles bool, area collect.Collector) {
	var c collect.Collector = &m.mean
	if quantiles {
		m.tally = new(collect.Tally)
		c = m.tally
	}
	reportTime(r, name, c, area)
}

// reportTime names a time. If area is not nil, its mean is taken from that, by Little's law.
func reportTime(r *sim.Replication, name string, c, area collect.Collector) {
	if area != nil {
		c = station.WithArea(c, area.Total)
	}
	r.ReportAs(name, sim.Time, c)
}

func (m *timeMeter) add(began, time float64) {
	if m.tally != nil {
		m.tally.AddAt(began, time)
	} else {
		m.mean.AddAt(began, time)
	}
}

// A visitMeter measures the visits to a station: all of them, or those of one class.
type visitMeter struct {
	wait             collect.Mean
	response         timeMeter
	dropped, reneged collect.Proportion
	canMiss          bool // either is reported
}

// recordVisit adds a visit that was served, and was not booked.
func (t *task) recordVisit() {
	v, r := &t.visit, t.visit.routing
	r.ended.served++
	r.ended.add(v.wait, v.busy, v.response)
	if m := r.plainMeter; t.measured && m != nil && !m.response.tally.Watched() { // the usual case, in line
		m.wait.Add(v.wait)
		m.response.tally.Add(v.response)
	} else if t.source.waited += v.wait; t.measured {
		r.measure(v.began, v.wait, v.response)
	}
}

// measure adds the times of a visit to those of its station, and of its class there.
func (r *routing) measure(began, wait, response float64) {
	for m := &r.node.meter; ; m = r.meter {
		if tally := m.response.tally; tally != nil && !tally.Watched() { // the usual case, in line
			m.wait.Add(wait)
			tally.Add(response)
			m.dropped.Add(false)
			m.reneged.Add(false)
		} else {
			m.wait.AddAt(began, wait)
			m.response.add(began, response)
			if m.canMiss {
				m.miss(began, sim.Completed)
			}
		}
		if r.meter == nil || m == r.meter {
			return
		}
	}
}

// miss records a visit that was not served.
func (r *routing) miss(t *task, began float64, why sim.Outcome) {
	if !t.measured {
		return
	}
	r.node.meter.miss(began, why)
	if r.meter != nil {
		r.meter.miss(began, why)
	}
}

// miss counts a visit towards the shares that are dropped and that run out of patience.
func (m *visitMeter) miss(began float64, why sim.Outcome) {
	m.dropped.AddAt(began, why == sim.Dropped)
	m.reneged.AddAt(began, why == sim.Abandoned)
}

// A workMeter measures the share of a station's work that is done after its client has left.
type workMeter struct{ all, abandoned collect.Rate }

// record adds the work of a task's visit.
func (m *workMeter) record(t *task, work float64) {
	m.all.Add(work)
	if t.orphan {
		m.abandoned.Add(max(0, work-t.visit.usefulWork))
	}
}

func (m *workMeter) Total(now float64) collect.Total {
	return collect.Total{Kind: collect.TimeShare, Sum: m.abandoned.Total(now).Sum, Weight: m.all.Total(now).Sum}
}

func (m *workMeter) Reset(now float64) {
	m.all.Reset(now)
	m.abandoned.Reset(now)
}
