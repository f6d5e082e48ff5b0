package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/meter"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// report names the metrics of the network, its classes, its stations and its pools.
func (s *simulation) report() {
	waiting := collect.Merged{s.rooms.QueueLength(), &s.countedTwice}
	for _, from := range s.sources {
		s.whole.Include(&from.meter)
	}
	s.reportJobs("", s.whole, &waiting, !s.AnyOpen && !s.Loses)
	for _, from := range s.sources {
		if c := from.class; s.HasClasses && c.Steps != nil {
			own := &timeAverage{simulation: s, sum: func() float64 { return from.waited + from.waiting }}
			var jobs meter.JobFigures
			jobs.Include(&from.meter)
			s.reportJobs(spec.Prefix(c.Name), jobs, own, c.Closed() && !c.CanFail)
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
func (s *simulation) reportJobs(prefix string, m meter.JobFigures, waiting collect.Collector, recycled bool) {
	r := s.run
	starves := recycled && s.AnyStarves && r.MayStarve()
	reportTime(r, prefix+"response_time", m.Response, m.Present, starves)
	reportTime(r, prefix+"wait_time", m.Wait, waiting, starves)
	r.Report(prefix+"wait_probability", m.Wait.Exceeding())
	if r.Deadline() > 0 {
		for _, tally := range m.Response {
			tally.Limit = r.Deadline()
		}
		r.Report(prefix+"deadline_miss", m.Response.Exceeding())
	}
	r.ReportAs(prefix+"throughput", sim.Rate, m.Finished)
	r.Report(prefix+"jobs", m.Present)
	r.Report(prefix+"queue_length", waiting)
	if s.Loses {
		r.Report(prefix+"loss_probability", m.Lost)
	}
}

// reportTime names a time. Where jobs can starve, its mean is taken from the area under their number, by Little's law.
func reportTime(r *sim.Replication, name string, c, area collect.Collector, starves bool) {
	if starves {
		c = station.WithArea(c, area.Total)
	}
	r.ReportAs(name, sim.Time, c)
}

// visitFigures are the collectors of the visits of some classes to a station, with their time averages.
type visitFigures struct {
	meter.VisitFigures
	served, present, waiting, busy collect.Collector
}

func visitsOf(routings []*routing) (f visitFigures) {
	for _, r := range routings {
		f.Include(&r.meter)
	}
	s := routings[0].node.simulation
	f.served = s.average(routings, func(u *usage) float64 { return float64(u.served) })
	f.present = s.average(routings, func(u *usage) float64 { return u.waiting + u.busy + u.blocked })
	f.waiting = s.average(routings, func(u *usage) float64 { return u.waiting })
	f.busy = s.average(routings, func(u *usage) float64 { return u.busy })
	return f
}

// report names the metrics of a station and of each class there, and returns that of its queue.
func (at *node) report() (queue collect.Collector) {
	name, all := spec.Prefix(at.def.Name), visitsOf(at.visited)
	if !at.booked && !at.timed {
		all.present, all.waiting, all.busy = &at.gauge.Jobs, at.gauge.QueueLength(), &at.gauge.Busy
	}
	if at.responses != nil {
		all.Response = at.responses
	}
	at.reportVisits(name, all)
	if at.def.Discipline != resource.Delay && at.Varies {
		at.run.Report(name+"servers", &at.gauge.Servers)
	}
	if at.def.Batch.Max > 0 {
		at.run.ReportAs(name+"batch_size", sim.Count, &at.batches)
	}
	if at.def.Shares != nil && at.def.Discipline != resource.Delay {
		at.run.ReportAs(name+"max_utilization", sim.Share, at.hottest.Utilization())
	}
	if at.LeavesWork {
		at.run.ReportAs(name+"abandoned_work", sim.Share, meter.Share{Part: &at.abandonedWork, Whole: &at.work})
	}
	for i := 0; i < len(at.visited) && at.HasClasses; i++ {
		own := visitsOf(at.visited[i : i+1])
		if at.def.Batch.Max > 0 { // the time of a batch belongs to no one class
			own.busy = nil
		}
		at.reportVisits(name+spec.Prefix(at.Classes[at.visited[i].class].Name), own)
	}
	return all.waiting
}

func (at *node) reportVisits(prefix string, f visitFigures) {
	r, def := at.run, at.def
	starves := def.Starves && r.MayStarve()
	reportTime(r, prefix+"response_time", f.Response, f.present, starves)
	reportTime(r, prefix+"wait_time", f.Wait, f.waiting, starves)
	r.ReportAs(prefix+"throughput", sim.Rate, f.served)
	r.Report(prefix+"jobs", f.present)
	if def.Discipline != resource.Delay {
		kind := sim.Share
		if def.Varies() { // it passes 1 while servers that were taken away finish their jobs
			kind = sim.Count
		}
		if f.busy != nil {
			r.ReportAs(prefix+"utilization", kind, meter.Share{Part: f.busy, Whole: &at.gauge.Servers})
		}
		r.Report(prefix+"queue_length", f.waiting)
	}
	if def.Limit > 0 {
		r.Report(prefix+"loss_probability", f.Dropped)
	}
	if def.Impatient {
		r.Report(prefix+"abandon_probability", f.Reneged)
	}
}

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
