package network

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// maxWithQuantiles is the most stations for which each keeps a histogram.
const maxWithQuantiles = 32

// A simulation is one replication of the network.
type simulation struct {
	*layout
	run     *sim.Replication
	gaps    *dist.Sampler // between arrivals, or between a client's jobs
	arrival engine.Handler
	nodes   []node
	trips   trips

	present collect.Level
	times   station.Times
	lost    collect.Proportion
}

// A node is a station and its meters.
type node struct {
	station.Station
	limit    int
	gauge    station.Gauge
	wait     collect.Mean
	response interface {
		collect.Collector
		Add(float64)
	}
	lost collect.Proportion
}

func (n *layout) start(r *sim.Replication) {
	if n.Population > network.MaxPopulation {
		r.Engine.Fail(fmt.Errorf("%w: the population is %d, and the limit is %d", sim.ErrTooLarge, n.Population, network.MaxPopulation))
		return
	}
	s := &simulation{layout: n, run: r, nodes: make([]node, len(n.Stations)), trips: n.newTrips(r)}
	s.reportTimes()
	r.Report("jobs", &s.present)
	r.Report("queue_length", collect.View(s.waiting))
	if n.limited {
		r.Report("loss_probability", &s.lost)
	}
	for i := range s.nodes {
		s.build(&s.nodes[i], n.Stations[i])
	}
	s.arrival = s.arrive
	switch {
	case n.Population == 0:
		s.gaps = r.Sampler("arrival", n.Interarrival)
	case n.Think.IsZero():
		s.gaps = r.Sampler("think", dist.Deterministic(0))
	default:
		s.gaps = r.Sampler("think", n.Think)
	}
	for range max(1, n.Population) {
		s.expect()
	}
}

func (s *simulation) build(at *node, spec Station) {
	r, prefix := s.run, spec.Name+"."
	at.limit, at.response = spec.Limit, new(collect.Mean)
	if len(s.nodes) <= maxWithQuantiles {
		at.response = new(collect.Tally)
	}
	at.Station = station.New(&r.Engine, station.Config{
		Discipline: station.Discipline(spec.Discipline), Servers: spec.Servers, Gauge: &at.gauge,
		Done: func(id int, wait, response float64) {
			at.wait.Add(wait)
			at.response.Add(response)
			s.trips.at(id).spend(wait, response)
			s.move(id)
		},
	})
	var response, wait collect.Collector = at.response, &at.wait
	if s.starves(spec) {
		response, wait = station.WithArea(response, at.gauge.Jobs.Total), station.WithArea(wait, at.gauge.Waiting)
	}
	r.Report(prefix+"response_time", response)
	r.Report(prefix+"wait_time", wait)
	r.Report(prefix+"throughput", station.PerTime(func() float64 { return at.wait.Total(0).Weight }))
	if spec.Discipline == Delay {
		r.Report(prefix+"jobs", &at.gauge.Jobs)
	} else {
		at.gauge.Report(r, prefix, spec.Servers)
	}
	if spec.Limit > 0 {
		r.Report(prefix+"loss_probability", &at.lost)
	}
}

// expect schedules the next job: from outside, or from a client that starts to think.
func (s *simulation) expect() { s.run.Engine.After(s.gaps.Next(), s.arrival, 0) }

func (s *simulation) arrive(int) {
	if s.Population == 0 {
		s.expect()
	}
	s.run.Arrive()
	s.present.Add(s.run.Engine.Now(), 1)
	s.move(s.trips.begin(s.entry))
}

// move takes a job to its next station, or out of the network.
func (s *simulation) move(id int) {
	next, ok := s.trips.next(id)
	if !ok {
		trip := s.trips.at(id)
		s.times.Record(trip.wait, trip.response)
		s.leave(id, false)
		s.run.Depart()
		return
	}
	at := &s.nodes[next.station]
	if at.limit > 0 {
		full := at.Len() == at.limit
		if at.lost.Add(full); full {
			s.leave(id, true)
			s.run.Abandon()
			return
		}
	}
	at.Arrive(id, next.size)
}

func (s *simulation) leave(id int, lost bool) {
	s.trips.end(id)
	s.lost.Add(lost)
	s.present.Add(s.run.Engine.Now(), -1)
	if s.Population > 0 {
		s.expect()
	}
}

// waiting sums the stations' queues.
func (s *simulation) waiting(now float64) collect.Total {
	t := s.present.Total(now)
	t.Sum = 0
	for i := range s.nodes {
		t.Sum += s.nodes[i].gauge.Waiting(now).Sum
	}
	return t
}
