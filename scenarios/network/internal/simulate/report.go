package simulate

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// report names the metrics of the network, its classes, its stations and its pools.
func (s *simulation) report() {
	s.reportJobs("", &s.whole, allWaiting{s}, !s.AnyOpen && !s.Loses)
	for class, from := range s.sources {
		if c := from.class; from.meter != nil && (c.Open() || c.Closed()) {
			s.reportJobs(spec.Prefix(c.Name), from.meter, notNegative{&from.meter.waiting}, c.Closed() && !s.Classes[class].CanFail)
		}
	}
	stops := 0
	s.EachRouting(func(compile.StationClass, *compile.Routing) { stops++ })
	for i, at := range s.nodes {
		name := spec.Prefix(at.def.Name)
		s.reportVisits(name, i, &at.meter, len(s.nodes) <= maxWithQuantiles)
		if at.def.Discipline != resource.Delay && s.Varies {
			s.run.Report(name+"servers", &at.meter.gauge.Servers)
		}
		if at.work != nil {
			s.run.ReportAs(name+"abandoned_work", sim.Share, at.work)
		}
		for class, tr := range at.routings {
			if tr != nil && tr.meter != nil {
				s.reportVisits(name+spec.Prefix(s.Classes[class].Name), i, tr.meter, stops <= maxWithQuantiles)
			}
		}
	}
	for _, p := range s.pools {
		name := spec.Prefix(p.def.Name)
		s.run.ReportAs(name+"wait_time", sim.Time, &p.wait)
		s.run.ReportAs(name+"utilization", sim.Share, p.gauge.Utilization())
		s.run.ReportAs(name+"queue_length", sim.Count, p.gauge.QueueLength())
	}
}

// reportJobs names the metrics of whole jobs. Recycled says that all are clients' and none is lost.
func (s *simulation) reportJobs(prefix string, m *jobMeter, waiting collect.Collector, recycled bool) {
	r := s.run
	var response, wait collect.Collector = &m.response, &m.wait
	if recycled && s.AnyStarves {
		response, wait = station.WithArea(response, m.present.Total), station.WithArea(wait, waiting.Total)
	}
	r.ReportAs(prefix+"response_time", sim.Time, response)
	r.ReportAs(prefix+"wait_time", sim.Time, wait)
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

func (s *simulation) reportVisits(prefix string, number int, m *visitMeter, quantiles bool) {
	r, at := s.run, s.nodes[number]
	var present, waiting collect.Collector
	if s.Stations[number].Starves {
		r.MayStarve()
		present, waiting = &m.gauge.Jobs, m.gauge.QueueLength()
	}
	m.response.report(r, prefix+"response_time", quantiles, present)
	m.wait.report(r, prefix+"wait_time", false, waiting)
	r.Report(prefix+"throughput", &m.finished)
	r.Report(prefix+"jobs", &m.gauge.Jobs)
	if at.def.Discipline != resource.Delay {
		kind := sim.Share
		if at.def.Varies() { // it passes 1 while servers that were taken away finish their jobs
			kind = sim.Count
		}
		r.ReportAs(prefix+"utilization", kind, collect.View(func(now float64) collect.Total {
			t := at.meter.gauge.Utilization().Total(now)
			t.Sum = max(0, m.gauge.Busy.Total(now).Sum)
			return t
		}))
		r.Report(prefix+"queue_length", m.gauge.QueueLength())
	}
	m.canMiss = at.limit > 0 || s.Stations[number].Impatient
	if at.limit > 0 {
		r.Report(prefix+"loss_probability", &m.dropped)
	}
	if s.Stations[number].Impatient {
		r.Report(prefix+"abandon_probability", &m.reneged)
	}
}

// oldest returns when the oldest visit, wait for a pool or named step that is under way began.
func (s *simulation) oldest() float64 {
	oldest := math.Inf(1)
	for _, t := range s.tasks {
		if t.visit.at != nil {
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

// allWaiting is the collector of the visits that wait at a station, for a pool or for room.
type allWaiting struct{ *simulation }

func (w allWaiting) Total(now float64) collect.Total {
	t := w.rooms.QueueLength().Total(now)
	for _, at := range w.nodes {
		if at.def.Discipline != resource.Delay {
			t.Sum += at.meter.gauge.QueueLength().Total(now).Sum
		}
	}
	for _, p := range w.pools {
		t.Sum += p.gauge.QueueLength().Total(now).Sum
	}
	return t
}

func (w allWaiting) Reset(now float64) { w.rooms.Reset(now) }

// notNegative hides the rounding of a level that goes up and down by fractions.
type notNegative struct{ collect.Collector }

func (n notNegative) Total(now float64) collect.Total {
	t := n.Collector.Total(now)
	t.Sum = max(0, t.Sum)
	return t
}
