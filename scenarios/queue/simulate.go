package queue

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A simulation is one replication of the queue on the event engine.
type simulation struct {
	run         *sim.Replication
	gaps, sizes *dist.Sampler
	limit       int
	servers     station.Station
	arrival     engine.Handler

	gauge station.Gauge
	times station.Times
	lost  collect.Proportion
}

func (p Params) start(r *sim.Replication) {
	s := &simulation{run: r, limit: p.Limit}
	s.gaps, s.sizes = r.Sampler("arrival", p.Interarrival), r.Sampler("service", p.Service)
	s.servers = station.New(&r.Engine, station.Config{
		Discipline: station.Discipline(p.Discipline), Servers: p.Servers, Gauge: &s.gauge, Done: s.depart,
	})
	if p.starves() {
		station.ReportStarved(r, &s.times, s.gauge.Jobs.Total, s.gauge.Waiting)
	} else {
		station.ReportTimes(r, "", &s.times)
	}
	s.gauge.Report(r, "", p.Servers)
	if p.Limit > 0 {
		r.Report("loss_probability", &s.lost)
	}
	s.arrival = s.arrive
	r.Engine.After(s.gaps.Next(), s.arrival, 0)
}

// arrive schedules the next arrival last. Where that falls among the other events is
// a coin toss, and the processor finishes the work before it while it finds out.
func (s *simulation) arrive(int) {
	size := s.sizes.Next() // a lost job draws too, so that later jobs stay the same
	full := s.limit > 0 && s.servers.Len() == s.limit
	if s.limit > 0 {
		s.lost.Add(full)
	}
	if !full {
		s.run.Arrive()
		s.servers.Arrive(0, size)
	}
	s.run.Engine.After(s.gaps.Next(), s.arrival, 0)
}

func (s *simulation) depart(_ int, wait, response float64) {
	s.times.Wait.Add(wait)
	s.times.Response.Add(response)
	s.run.Depart()
}
