package fleet

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/fleet/internal/balance"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// maxSimulated is the most servers of a simulation.
const maxSimulated = 1_000_000

// A simulation is one replication of the fleet.
type simulation struct {
	run         *sim.Replication
	gaps, sizes *dist.Sampler
	arrival     engine.Handler

	dispatcher   station.Station // nil if dispatching takes no time
	dispatchTime float64
	undispatched store.Ring[float64] // the sizes of the jobs there
	choose       func(size float64) (server int)
	servers      *station.Lines   // a job's ID is its server
	ranking      *balance.Ranking // nil under Central

	gauge, dispatching station.Gauge // of the whole fleet, and of the dispatcher
	times              station.Times
	longest            collect.Level
}

func (p Params) start(r *sim.Replication) {
	if p.Servers > maxSimulated {
		r.Engine.Fail(fmt.Errorf("%w: a simulated fleet has at most %d servers, not %d; use solve", sim.ErrTooLarge, maxSimulated, p.Servers))
		return
	}
	s := &simulation{run: r, dispatchTime: p.dispatchTime()}
	s.gaps, s.sizes = r.Sampler("arrival", dist.Exponential(1/p.ArrivalRate)), r.Sampler("service", p.Service)
	station.ReportTimes(r, "", &s.times)
	s.gauge.Report(r, "", p.Servers)
	r.Report("server_jobs", collect.Per(collect.View(s.pastDispatcher), float64(p.Servers)))

	queues := 1
	if p.Policy != Central {
		queues, s.ranking = p.Servers, balance.NewRanking(p.Servers)
		r.Report("max_server_jobs", &s.longest)
	}
	s.servers = station.NewLines(&r.Engine, station.Config{Servers: p.Servers / queues, Gauge: &s.gauge, Done: s.depart}, queues)
	if s.dispatchTime > 0 {
		s.dispatcher = station.New(&r.Engine, station.Config{Gauge: &s.dispatching, Done: s.dispatched})
		s.dispatching.Report(r, "dispatcher.", 1)
	}
	s.choose, s.arrival = p.balancer(r, s.ranking), s.arrive
	r.Engine.After(s.gaps.Next(), s.arrival, 0)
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
		backlog := balance.NewBacklog(p.Servers)
		return func(size float64) int { return backlog.Assign(r.Engine.Now(), size) }
	case Choices:
		sampler := balance.NewSampler(ranking, p.Choices, p.Replacement)
		return func(float64) int { return sampler.Best(random) }
	}
	return func(float64) int { return 0 }
}

func (s *simulation) arrive(int) {
	s.run.Engine.After(s.gaps.Next(), s.arrival, 0)
	s.run.Arrive()
	if s.dispatcher == nil {
		s.assign(s.sizes.Next(), 0)
		return
	}
	s.undispatched.PushBack(s.sizes.Next())
	s.gauge.Add(s.run.Engine.Now(), 1, 0)
	s.dispatcher.Arrive(0, s.dispatchTime)
}

// dispatched picks the server as the job leaves the dispatcher, so on fresh counts.
func (s *simulation) dispatched(_ int, _, delay float64) {
	s.gauge.Add(s.run.Engine.Now(), -1, 0)
	s.assign(s.undispatched.PopFront(), delay)
}

func (s *simulation) assign(size, delay float64) {
	server := s.choose(size)
	s.servers.Join(server, server, size, delay)
	if s.ranking != nil {
		s.ranking.Add(server)
		s.longest.Set(s.run.Engine.Now(), float64(s.ranking.Most()))
	}
}

func (s *simulation) depart(server int, wait, response float64) {
	if s.ranking != nil {
		s.ranking.Remove(server)
		s.longest.Set(s.run.Engine.Now(), float64(s.ranking.Most()))
	}
	s.times.Record(wait, response)
	s.run.Depart()
}

func (s *simulation) pastDispatcher(now float64) collect.Total {
	t := s.gauge.Jobs.Total(now)
	t.Sum = max(0, t.Sum-s.dispatching.Jobs.Total(now).Sum)
	return t
}
