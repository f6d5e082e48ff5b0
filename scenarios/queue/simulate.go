package queue

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/control"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A simulation is one replication of the queue on the event engine. Its jobs are drawn,
// or come from a trace.
type simulation struct {
	run          *sim.Replication
	servers      *resource.Station
	limit        int
	patience     *dist.Sampler // nil if jobs wait for ever
	waitDeadline *float64
	// firstWaits holds a job's arrival time until it starts, and then its wait for that. It is nil
	// unless there is a wait deadline under srpt, where a job can wait again after its start.
	firstWaits map[int]float64
	// turnsAway says whether the queue has any of the shares below to report.
	turnsAway bool

	sizes      *dist.Sampler
	workload   *control.Workload // nil if the run uses no control
	unfinished station.Unfinished
	meanSize   float64

	gauge                   resource.Gauge
	times                   *station.Times
	lost, abandoned, prompt collect.Proportion // of all arrivals
}

// build makes the empty queue, and reports its metrics apart from the times.
// It calls done with each job that has been served, which must lead to a call of depart.
func (s *simulation) build(p Params, r *sim.Replication, done func(job int, wait, response float64)) {
	s.run, s.limit, s.waitDeadline = r, p.Limit, p.WaitDeadline
	config := resource.Config{
		Discipline: p.Discipline, Servers: p.Servers, Observer: &s.gauge, Done: done, Abandoned: s.abandon,
		Schedule: p.ServerSchedule, Autoscale: p.Autoscale,
	}
	if p.Discipline == resource.Random {
		config.Stream = r.Stream("order")
	}
	if p.Discipline == resource.SRPT && p.WaitDeadline != nil {
		s.firstWaits = map[int]float64{}
	}
	if s.firstWaits != nil || r.Recording() {
		config.Started = s.started
	}
	s.servers = resource.NewStation(&r.Engine, config)

	if p.serversVary() {
		p.Servers = station.Varying
	}
	station.ReportGauge(r, "", &s.gauge, p.Servers)
	if p.Limit > 0 {
		r.Report("loss_probability", &s.lost)
	}
	if p.impatient() {
		s.patience = r.Sampler("patience", p.Patience)
		r.Report("abandon_probability", &s.abandoned)
	}
	if p.WaitDeadline != nil {
		r.Report("service_level", &s.prompt)
	}
}

func (p Params) start(r *sim.Replication) {
	s := &simulation{times: new(station.Times), turnsAway: len(p.shares()) > 0}
	gaps := r.Sampler("arrival", p.Interarrival)
	s.sizes = r.Sampler("service", p.Service)
	if p.starves() && r.MayStarve() {
		station.ReportStarved(r, "", &s.gauge, s.times)
	} else {
		station.ReportTimes(r, "", s.times)
	}
	done := s.times.Done(r)
	if s.turnsAway {
		done = s.depart
	}
	s.build(p, r, done)
	s.workload, s.meanSize = r.Workload(p.Interarrival, p.Service), p.Service.Mean()
	s.unfinished.Busy = &s.gauge.Busy
	station.Arrivals(&r.Engine, gaps, s.arriver())
}

// arriver returns the handler of an arrival; a method value would cost a second call.
//
//go:noinline
func (s *simulation) arriver() func() {
	return func() {
		job, size := s.run.Enter(""), s.sizes.Next()
		switch {
		case s.workload == nil:
		case s.patience != nil: // work also leaves unserved, so the number of jobs stands in for it
			s.workload.Arrive(float64(s.servers.Len())*s.meanSize, size)
		default:
			s.workload.Arrive(s.unfinished.At(s.run.Engine.Now()), size)
			if !s.full() {
				s.unfinished.Add(size)
			}
		}
		if s.turnsAway {
			s.admit(job, size)
		} else {
			s.servers.Arrive(job, size)
		}
	}
}

func (s *simulation) full() bool { return s.limit > 0 && s.servers.Len() >= s.limit }

// admit lets a job in if there is room.
func (s *simulation) admit(job int, size float64) {
	var patience float64
	if s.patience != nil { // a lost job draws too, so that later jobs stay the same
		patience = s.patience.Next()
	}
	full := s.full()
	if s.run.Measures(job) {
		s.lost.AddAt(s.run.Engine.Now(), full)
	}
	if full {
		if s.run.Leave(job, sim.Dropped, 0) {
			s.count(s.run.Engine.Now(), sim.Dropped, false)
		}
		return
	}
	if s.firstWaits != nil {
		s.firstWaits[job] = s.run.Engine.Now()
	}
	ticket := s.servers.Arrive(job, size)
	if s.patience != nil {
		s.servers.SetPatience(ticket, patience)
	}
}

func (s *simulation) started(job, _ int) {
	s.run.Started(job)
	if s.firstWaits != nil {
		s.firstWaits[job] = s.run.Engine.Now() - s.firstWaits[job]
	}
}

func (s *simulation) abandon(job int, wait float64) {
	delete(s.firstWaits, job)
	if s.run.Leave(job, sim.Abandoned, wait) {
		s.count(s.run.Engine.Now()-wait, sim.Abandoned, false)
	}
}

func (s *simulation) depart(job int, wait, response float64) {
	measured := s.times.Leave(s.run, job, wait, response)
	if s.firstWaits != nil {
		wait = s.firstWaits[job]
		delete(s.firstWaits, job)
	}
	if measured && s.turnsAway {
		prompt := s.waitDeadline != nil && wait <= *s.waitDeadline+s.run.Engine.Slack()
		s.count(s.run.Engine.Now()-response, sim.Completed, prompt)
	}
}

// count records what became of a job, and whether its service started by the wait deadline.
func (s *simulation) count(arrival float64, outcome sim.Outcome, prompt bool) {
	if outcome != sim.Completed {
		s.times.Response.Lose(arrival)
	}
	s.abandoned.AddAt(arrival, outcome == sim.Abandoned)
	s.prompt.AddAt(arrival, prompt)
}
