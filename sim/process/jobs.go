package process

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A job is what a process that counts as one has to its name.
type job struct {
	source  *source // nil if the process is no job
	number  int
	arrival float64
	wait    float64
	lost    bool
}

// jobs holds the metrics of all the jobs of a World.
type jobs struct {
	responses, waits collect.Tally
	completed        collect.Rate
	present          collect.Level
	lost             collect.Proportion
}

// A source starts jobs.
type source struct {
	world   *World
	gaps    *dist.Sampler
	closed  bool
	body    func(*Process)
	arrival engine.Handler
}

// Arrivals starts a job after each gap. A job is a process that counts in the metrics
// response_time, wait_time (for stations and pools), throughput, jobs, loss_probability
// and, if the run has a deadline, deadline_miss.
func (w *World) Arrivals(gaps *dist.Sampler, body func(*Process)) {
	w.newSource(gaps, false, body).expect()
}

// Clients is Arrivals for a closed system: each of n clients thinks, runs a job to its
// end, and thinks again.
func (w *World) Clients(n int, think *dist.Sampler, body func(*Process)) {
	s := w.newSource(think, true, body)
	for range min(n, maxProcesses+1) {
		s.expect()
	}
}

// Fail makes a job count as lost when it ends, and leaves it out of the times.
func (p *Process) Fail() { p.job.lost = true }

func (w *World) newSource(gaps *dist.Sampler, closed bool, body func(*Process)) *source {
	w.countJobs()
	s := &source{world: w, gaps: gaps, closed: closed, body: body}
	s.arrival = s.arrive
	return s
}

// countJobs reports the metrics of jobs, once.
func (w *World) countJobs() {
	if w.jobs != nil {
		return
	}
	r, j := w.run, new(jobs)
	w.jobs, j.responses.Limit = j, r.Deadline()
	r.Report("response_time", &j.responses)
	r.Report("wait_time", &j.waits)
	if r.Deadline() > 0 {
		r.Report("deadline_miss", j.responses.Exceeding())
	}
	r.Report("throughput", &j.completed)
	r.Report("jobs", &j.present)
	r.Report("loss_probability", &j.lost)
}

func (s *source) expect() { s.world.engine.AfterIn(engine.Arrival, s.gaps.Next(), s.arrival, 0) }

func (s *source) arrive(int) {
	w := s.world
	if !s.closed {
		s.expect()
	}
	p := w.take(s.body)
	if p == nil {
		return
	}
	p.job = job{source: s, number: w.run.Enter(""), arrival: p.Now()}
	w.jobs.present.Add(p.Now(), 1)
	p.resume()
}

// endJob records a process that has ended, if it is a job.
func (p *Process) endJob() {
	w, j := p.world, p.job
	if j.source == nil {
		return
	}
	outcome, response := sim.Failed, p.Now()-j.arrival
	if !j.lost {
		outcome = sim.Completed
		w.jobs.completed.Add(1)
	}
	w.jobs.present.Add(p.Now(), -1)
	if j.source.closed {
		j.source.expect()
	}
	if !w.run.Leave(j.number, outcome, j.wait) {
		return
	}
	w.jobs.lost.AddAt(j.arrival, j.lost)
	if math.Abs(response-w.run.Deadline()) <= w.engine.Slack() {
		response = w.run.Deadline()
	}
	if j.lost {
		w.jobs.responses.Lose(j.arrival)
		return
	}
	w.jobs.responses.AddAt(j.arrival, response)
	w.jobs.waits.AddAt(j.arrival, j.wait)
}

// started notes, for a job's record, that it has a server or a unit.
func (p *Process) started() {
	if p.job.source != nil {
		p.world.run.Started(p.job.number)
	}
}

// starts is the observer that calls started.
type starts struct{ *World }

func (s starts) Observe(c resource.Change) {
	if c.To == resource.Serving {
		s.all[c.Job].started()
	}
}
