package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// report names the metrics of the network, its classes, its stations and its pools.
func (s *simulation) report() {
	waiting := total{s.rooms.QueueLength(), &s.countedTwice}
	s.reportJobs("", &s.whole, &waiting, !s.AnyOpen && !s.Loses)
	for _, from := range s.sources {
		if c := from.class; from.meter != nil && c.Steps != nil {
			own := &timeAverage{simulation: s, sum: func() float64 { return from.waited + from.waiting }}
			s.reportJobs(spec.Prefix(c.Name), from.meter, own, c.Closed() && !c.CanFail)
		}
	}
	for _, at := range s.nodes {
		if queue := at.report(); at.def.Discipline != resource.Delay {
			waiting = append(waiting, queue)
		}
	}
	for _, p := range s.pools {
		name := spec.Prefix(p.def.Name)
		s.run.ReportAs(name+"wait_time", sim.Time, &p.wait)
		s.run.ReportAs(name+"utilization", sim.Share, p.gauge.Utilization())
		s.run.ReportAs(name+"queue_length", sim.Count, p.gauge.QueueLength())
		if p.def.Loses() {
			s.run.Report(name+"loss_probability", &p.lost)
		}
		waiting = append(waiting, p.gauge.QueueLength())
	}
}

// reportJobs names the metrics of whole jobs. Recycled says that all are clients' and none is lost.
func (s *simulation) reportJobs(prefix string, m *jobMeter, waiting collect.Collector, recycled bool) {
	r := s.run
	var presentArea, waitingArea collect.Collector
	if recycled && s.AnyStarves && r.MayStarve() {
		presentArea, waitingArea = &m.present, waiting
	}
	reportTime(r, prefix+"response_time", &m.response, presentArea)
	reportTime(r, prefix+"wait_time", &m.wait, waitingArea)
	r.Report(prefix+"wait_probability", collect.Pool{&m.wait}.Exceeding())
	if r.Deadline() > 0 {
		m.response.Limit = r.Deadline()
		r.Report(prefix+"deadline_miss", collect.Pool{&m.response}.Exceeding())
	}
	r.Report(prefix+"throughput", &m.finished)
	r.Report(prefix+"jobs", &m.present)
	r.Report(prefix+"queue_length", waiting)
	if s.Loses {
		r.Report(prefix+"loss_probability", &m.lost)
	}
}

// levels are the time averages of some of a station's visits.
type levels struct{ served, present, waiting, busy collect.Collector }

func (s *simulation) levelsOf(routings []*routing) levels {
	return levels{
		served:  s.average(routings, func(u *usage) float64 { return u.served }),
		present: s.average(routings, func(u *usage) float64 { return u.waiting + u.busy + u.blocked }),
		waiting: s.average(routings, func(u *usage) float64 { return u.waiting }),
		busy:    s.average(routings, func(u *usage) float64 { return u.busy }),
	}
}

// report names the metrics of a station and of each class there, and returns that of its queue.
func (at *node) report() (queue collect.Collector) {
	name, all := spec.Prefix(at.def.Name), at.levelsOf(at.routings)
	if !at.booked {
		all.present, all.waiting, all.busy = &at.gauge.Jobs, at.gauge.QueueLength(), &at.gauge.Busy
	}
	at.reportVisits(name, &at.meter, all, len(at.nodes) <= plan.MaxWithQuantiles)
	if at.def.Discipline != resource.Delay && at.Varies {
		at.run.Report(name+"servers", &at.gauge.Servers)
	}
	if at.def.Batch.Max > 0 {
		at.run.ReportAs(name+"batch_size", sim.Count, &at.batches)
	}
	if at.def.Shares != nil && at.def.Discipline != resource.Delay {
		at.run.ReportAs(name+"max_utilization", sim.Share, at.hottest.Utilization())
	}
	if at.work != nil {
		at.run.ReportAs(name+"abandoned_work", sim.Share, at.work)
	}
	for class, r := range at.routings {
		if r != nil && r.meter != nil {
			own := at.levelsOf(at.routings[class : class+1])
			at.reportVisits(name+spec.Prefix(at.Classes[class].Name), r.meter, own, len(at.simulation.routings) <= plan.MaxWithQuantiles)
		}
	}
	return all.waiting
}

func (at *node) reportVisits(prefix string, m *visitMeter, l levels, quantiles bool) {
	r, def := at.run, at.def
	var presentArea, waitingArea collect.Collector
	if def.Starves && r.MayStarve() {
		presentArea, waitingArea = l.present, l.waiting
	}
	m.response.report(r, prefix+"response_time", quantiles, presentArea)
	reportTime(r, prefix+"wait_time", &m.wait, waitingArea)
	r.ReportAs(prefix+"throughput", sim.Rate, l.served)
	r.Report(prefix+"jobs", l.present)
	if def.Discipline != resource.Delay {
		kind := sim.Share
		if def.Varies() { // it passes 1 while servers that were taken away finish their jobs
			kind = sim.Count
		}
		if def.Batch.Max == 0 || m == &at.meter { // the time of a batch belongs to no one class
			r.ReportAs(prefix+"utilization", kind, utilization{l.busy, &at.gauge.Servers})
		}
		r.Report(prefix+"queue_length", l.waiting)
	}
	m.canMiss = def.Limit > 0 || def.Impatient
	if def.Limit > 0 {
		r.Report(prefix+"loss_probability", &m.dropped)
	}
	if def.Impatient {
		r.Report(prefix+"abandon_probability", &m.reneged)
	}
}

// utilization is the collector of the time spent serving over the time of all servers.
type utilization struct{ busy, servers collect.Collector }

func (u utilization) Total(now float64) collect.Total {
	return collect.Total{Kind: collect.TimeShare, Sum: u.busy.Total(now).Sum, Weight: u.servers.Total(now).Sum}
}

func (u utilization) Reset(now float64) { total{u.busy, u.servers}.Reset(now) }

// oldest returns when the oldest visit, wait for a pool or named step that is under way began.
func (s *simulation) oldest() float64 {
	oldest := math.Inf(1)
	for _, t := range s.tasks {
		if t.visit.at != nil && t.state != isBooked {
			oldest = min(oldest, t.visit.began)
		}
		if t.state == forUnit {
			oldest = min(oldest, t.top().began)
		}
		for _, f := range t.frames {
			if f.meter != nil {
				oldest = min(oldest, f.began)
			}
		}
	}
	return oldest
}
