package fleet

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/internal/balance"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/control"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// maxSimulated is the most servers of a simulation.
const maxSimulated = 1_000_000

// serverBits hold the number of any server.
const serverBits = 20

// A simulation is one replication of the fleet.
type simulation struct {
	run        *sim.Replication
	sizes      *dist.Sampler
	workload   *control.Workload
	unfinished station.Unfinished
	blind      *blindControl // in place of those, if the policy never looks at the servers

	dispatcher   *resource.Station // nil if dispatching takes no time
	dispatchTime float64
	undispatched store.Ring[float64] // the sizes of the jobs there
	delays       store.Ring[float64] // of those that have passed it at this instant
	onward       engine.Handler
	choose       func(size float64) (server int)
	servers      []resource.Station // they know a job as its number and its server, in one
	ranking      *balance.Ranking   // nil under Central

	gauge, dispatching resource.Gauge // of the whole fleet, and of the dispatcher
	times              station.Times
	longest            collect.Level
}

func (p Params) start(r *sim.Replication) {
	if p.Servers > maxSimulated {
		r.Engine.Fail(fmt.Errorf("%w: a simulated fleet has at most %d servers, not %d; use solve",
			sim.ErrTooLarge, maxSimulated, p.Servers))
		return
	}
	s := &simulation{run: r, dispatchTime: p.dispatchTime()}
	gaps := r.Sampler("arrival", varying.OrPoisson(p.scheduled, p.ArrivalRate))
	s.sizes = r.Sampler("service", p.Service)
	if p.blind() {
		s.blind = p.newBlindControl(r)
	} else {
		s.workload, s.unfinished.Busy = r.Workload(gaps.Dist(), p.Service), &s.gauge.Busy
	}
	station.ReportTimes(r, "", &s.times)
	station.ReportGauge(r, "", &s.gauge, p.Servers)
	r.Report("server_jobs", collect.Per(collect.View(s.pastDispatcher), float64(p.Servers)))

	queues := 1
	if p.Policy != Central {
		queues, s.ranking = p.Servers, balance.NewRanking(p.Servers)
		r.Report("max_server_jobs", &s.longest)
	}
	config := resource.Config{Servers: p.Servers / queues, Observer: &s.gauge, Done: s.depart}
	if r.Recording() {
		config.Started = func(id, _ int) { r.Started(id >> serverBits) }
	}
	s.servers = resource.NewStations(&r.Engine, config, queues)
	if s.dispatchTime > 0 {
		s.dispatcher = resource.NewStation(&r.Engine, resource.Config{Observer: &s.dispatching, Done: s.dispatched})
		s.onward = s.forward
		station.ReportGauge(r, "dispatcher.", &s.dispatching, 1)
	}
	s.choose = p.balancer(r, s.ranking)
	station.Arrivals(&r.Engine, gaps, s.arrive)
}

// balancer returns the policy's choice of a server. None scans the fleet.
func (p Params) balancer(r *sim.Replication, ranking *balance.Ranking) func(size float64) int {
	random := r.Stream("balancer")
	switch p.Policy {
	case Random:
		return func(float64) int { return random.IntN(p.Servers) }
	case RoundRobin:
		last := -1
		return func(float64) int {
			last = (last + 1) % p.Servers
			return last
		}
	case LeastBusy:
		return func(float64) int { return ranking.Least(random) }
	case LeastWork:
		dry := store.NewTournament(p.Servers) // unlike the amounts of work, the times at which they run out stay put
		return func(size float64) int {
			server, at := dry.Min()
			dry.Set(server, max(at, r.Engine.Now())+size)
			return server
		}
	case Choices:
		sampler := balance.NewSampler(ranking, p.Choices, p.Replacement)
		return func(float64) int { return sampler.Best(random) }
	}
	return func(float64) int { return 0 }
}

func (s *simulation) arrive() {
	job, size := s.run.Enter(""), s.sizes.Next()
	if s.workload != nil {
		s.workload.Arrive(s.unfinished.At(s.run.Engine.Now()), size)
		s.unfinished.Add(size)
	}
	if s.dispatcher == nil {
		s.assign(job, size, 0)
		return
	}
	s.undispatched.PushBack(size)
	s.gauge.Jobs.Add(s.run.Engine.Now(), 1)
	s.dispatcher.Arrive(job, s.dispatchTime)
}

func (s *simulation) dispatched(job int, _, delay float64) {
	s.delays.PushBack(delay)
	s.run.Engine.Then(engine.Arrival, s.onward, job)
}

// forward picks the server as the job leaves the dispatcher, so on fresh counts.
func (s *simulation) forward(job int) {
	s.gauge.Jobs.Add(s.run.Engine.Now(), -1)
	s.assign(job, s.undispatched.PopFront(), s.delays.PopFront())
}

func (s *simulation) assign(job int, size, delay float64) {
	server := s.choose(size)
	if s.blind != nil {
		s.blind.arrive(s.run.Engine.Now(), server, size)
	}
	s.servers[server].Request(resource.Request{Job: job<<serverBits | server, Size: size, Waited: delay})
	if s.ranking != nil {
		s.ranking.Add(server)
		s.longest.Set(s.run.Engine.Now(), float64(s.ranking.Most()))
	}
}

func (s *simulation) depart(id int, wait, response float64) {
	job, server := id>>serverBits, id&(1<<serverBits-1)
	if s.ranking != nil {
		s.ranking.Remove(server)
		s.longest.Set(s.run.Engine.Now(), float64(s.ranking.Most()))
	}
	s.times.Leave(s.run, job, wait, response)
}

func (s *simulation) pastDispatcher(now float64) collect.Total {
	t := s.gauge.Jobs.Total(now)
	t.Sum = max(0, t.Sum-s.dispatching.Jobs.Total(now).Sum)
	return t
}
