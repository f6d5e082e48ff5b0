package batching

import (
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/snapshot"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// maxClients is the most that a run takes: about what the default budget can warm
// up and measure.
const maxClients = 4_000_000

func (s *system) simulation() sim.Model {
	m := sim.Model{Start: s.start, Headline: "throughput", Scale: float64(s.Clients), Stable: true, Tail: s.tail}
	for _, t := range s.types { // some batches of the rarer type must pass
		m.Warmup = max(m.Warmup, 16*float64(t.batchSize)/t.share)
		batches := sim.Part{Name: fmt.Sprint("a batch of ", t.batchSize), Share: t.share / float64(t.batchSize), Time: t.batchTime.Mean()}
		m.Parts = append(m.Parts, batches)
	}
	if s.At > 0 {
		m.Ending, m.Headline = sim.Terminating, "active_clients"
	}
	return m
}

// tail gives the order from which a metric's moments are infinite. A long batch
// delays no more jobs than there are clients, so times have its tail and no worse.
// A batch fills slowly only while every spare client is in a long think too, and
// each of those adds the order of a residual think time.
func (s *system) tail(metric string) float64 {
	think := s.Think.TailIndex()
	heaviest, times := think, math.Inf(1)
	for _, t := range s.types {
		heaviest, times = min(heaviest, t.batchTime.TailIndex()), min(times, t.batchTime.TailIndex())
		if t.batchSize > 1 {
			times = min(times, 1+float64(s.spare+1)*(think-1))
		}
	}
	switch {
	case strings.HasSuffix(metric, "_time"):
		return times
	case heaviest <= 2: // every average feels the long times, and converges slowly
		return 3
	}
	return math.Inf(1)
}

// A replication has the clients, and a pipeline of batches for each job type.
type replication struct {
	*sim.Replication
	pipelines []*pipeline // in order of priority
	servers   *resource.Station

	think      *dist.Sampler
	typeOfJob  *dist.Choice
	batcher    *dist.Sampler // nil if batches form at once
	memoryless bool          // think times are exponential
	nextJob    engine.Event  // if memoryless
	onSubmit   engine.Handler

	active, jobs collect.Level
}

func (s *system) start(r *sim.Replication) {
	p := &replication{Replication: r, think: r.Sampler("think", s.Think), memoryless: s.Think.IsExponential()}
	p.onSubmit = p.submit
	if s.BatcherRate > 0 {
		p.batcher = r.Sampler("batcher", dist.Exponential(1/s.BatcherRate))
	}
	var shares []float64
	for _, t := range s.types {
		p.pipelines, shares = append(p.pipelines, newPipeline(p, t)), append(shares, t.share)
	}
	p.typeOfJob = dist.NewChoice(shares, r.Stream("type"))
	config := resource.Config{Servers: s.Servers, Observer: &p.pipelines[0].atServers, Done: p.served}
	if len(p.pipelines) > 1 {
		config.Discipline = resource.Preemptive
	}
	if len(p.pipelines) > 1 || r.Recording() {
		config.Observer = p
	}
	p.servers = resource.NewStation(&r.Engine, config)

	if s.At > 0 {
		r.Report("active_clients", snapshot.Of(&p.active, 1))
		r.Report("jobs", snapshot.Of(&p.jobs, 1))
		snapshot.EndAt(r, s.At)
	} else {
		p.report()
	}
	if s.Clients > maxClients {
		r.Engine.Fail(fmt.Errorf("%w: a simulation takes up to %d clients, not %d; solve takes more",
			sim.ErrTooLarge, maxClients, s.Clients))
		return
	}
	p.release(s.Clients)
}

func (p *replication) report() {
	var times []*station.Times
	var busy collect.Merged
	for _, l := range p.pipelines {
		times, busy = append(times, &l.times), append(busy, &l.atServers.Busy)
	}
	station.ReportTimes(p.Replication, "", times...)
	p.Report("active_clients", &p.active)
	p.Report("utilization", collect.Share(busy, float64(p.servers.Servers())))
	p.Report("jobs", &p.jobs)
	p.Report("queue_length", collect.View(p.waiting))
	for _, l := range p.pipelines {
		if l.prefix != "" {
			station.ReportTimes(p.Replication, l.prefix, &l.times)
			p.Report(l.prefix+"jobs", &l.jobs)
		}
	}
}

// release sets clients thinking.
//
// Of x exponential think times the first ends at x times the rate, so one event
// stands for them all. With an event each, a million clients would make every job
// walk a heap that no cache holds.
func (p *replication) release(clients int) {
	p.active.Add(p.Engine.Now(), float64(clients))
	if p.memoryless {
		p.Engine.Cancel(p.nextJob)
		p.awaitJob()
		return
	}
	for range clients {
		p.Engine.AfterIn(engine.Arrival, p.think.Next(), p.onSubmit, 0)
	}
}

func (p *replication) awaitJob() {
	p.nextJob = p.Engine.AfterIn(engine.Arrival, p.think.Next()/p.active.Value(), p.onSubmit, 0)
}

// submit ends a client's think time.
func (p *replication) submit(int) {
	now := p.Engine.Now()
	p.active.Add(now, -1)
	p.jobs.Add(now, 1)
	if p.memoryless && p.active.Value() > 0 {
		p.awaitJob()
	}
	p.pipelines[p.typeOfJob.Next()].gather(now)
}

func (p *replication) served(batch int, wait, _ float64) {
	p.pipelines[batch%maxTypes].finish(batch/maxTypes, wait)
}
