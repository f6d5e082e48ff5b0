// Package queue is one queue with any number of servers: G/G/c/K, under FCFS,
// processor sharing, LCFS, SRPT or random order, whose jobs may run out of patience.
package queue

import (
	"cmp"

	"github.com/sojourn-sim/sojourn/scenarios/internal/replay"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// Params describe a queue. Give Service and one of ArrivalRate, Load and Interarrival,
// or else a Trace.
type Params struct {
	ArrivalRate  float64 // λ, of Poisson arrivals
	Load         float64 // ρ, the offered work over the servers, with Poisson arrivals
	Interarrival dist.Dist
	Service      dist.Dist
	Servers      int                 // c; 1 if 0, and one for every job if model.Unlimited
	Limit        int                 // K, the most jobs in the system; none if 0
	Discipline   resource.Discipline // FCFS if empty, or PS, LCFS, SRPT or Random
	WaitingRoom  *int                // in place of Limit: the most jobs that can wait
	Patience     dist.Dist           // a job whose service has not started by then leaves; none if zero
	WaitDeadline *float64            // service_level is the share of arrivals that start within it
	model.Replay

	model.Varying
	ServerSchedule schedule.Schedule  // in place of Servers
	Autoscale      resource.Autoscale // starts from Servers
}

func (p *Params) declare(f *model.Flags) {
	f.Rate(&p.ArrivalRate, "arrival-rate", "rate of Poisson arrivals")
	f.Number(&p.Load, "load", "offered work over the servers, in place of --arrival-rate")
	f.Arrivals(&p.Interarrival, "interarrival", "time between arrivals, in place of --arrival-rate; mmpp gives bursts")
	f.Dist(&p.Service, "service", "time that a job needs on one server")
	f.Servers(&p.Servers, "servers", "number of servers, or inf").AtMost(1e9).Default("1").ReplacedBy("server-schedule")
	f.Int(&p.Limit, "limit", "most jobs in the system, service included; an arrival beyond it is lost")
	model.Optional(&p.WaitingRoom, f.Int, "waiting-room", "most jobs that can wait, in place of --limit").AtMost(1e15)
	f.Dist(&p.Patience, "patience", "time after which a job leaves, if its service has not started").OrZero()
	model.Optional(&p.WaitDeadline, f.Time, "wait-deadline", "gives service_level, the share of arrivals that start within this time")
	model.Choice(f, &p.Discipline, "discipline", "order of service",
		resource.FCFS, resource.PS, resource.LCFS, resource.SRPT, resource.Random)
	varying.Declare(f, &p.Varying)
	f.ServerSchedule(&p.ServerSchedule, "server-schedule", "servers that change, as 0s=8,30s=6").Rare()
	f.Autoscale(&p.Autoscale, "autoscale", "servers that follow the load, "+
		"as min=2,max=40,target=60%,every=15s,startup=30s,cooldown=5min").Rare()
	replay.Declare(f, &p.Replay, "log of jobs to replay: a table of arrival and duration; with --service, its arrivals alone")
	f.OneOf("arrival-rate", "load", "interarrival", "arrival-schedule", "trace")
	f.AnyOf("service", "trace")
}

// Model is the queue as the command line sees it.
var Model = model.Define(model.Info{
	Name:    "queue",
	Summary: "one queue with c servers (G/G/c/K): any common order, and patience",
	About: `Jobs arrive, wait for one of c identical servers, and leave. Exact answers cover
M/M/c/K, with --patience too (Erlang A), G/M/c, M/G/c/c, M/G/c under ps, and M/G/1
under every discipline; allen-cunneen approximates any other G/G/c.`,
	Metrics: model.Standard(
		"response_time wait_time wait_probability loss_probability deadline_miss throughput utilization jobs queue_length",
		append([]model.Metric{
			{Name: "abandon_probability", Meaning: "share of arrivals that run out of --patience"},
			{Name: "service_level", Meaning: "share of arrivals whose service starts within --wait-deadline"},
			{Name: "servers", Meaning: "mean number of servers, where that changes"},
		}, replay.Metrics...)...),
	Examples: []string{
		"sojourn check queue --arrival-rate 0.8 --service 1",
		"sojourn simulate queue --arrival-rate 300/s --service lognormal:20ms:scv=2 --servers 8 --deadline 250ms",
		"sojourn solve queue --arrival-rate 10/min --service 1min --patience 2min --wait-deadline 20s --sweep servers=9..14",
		"sojourn check queue --arrival-rate 0.7 --service hyperexp:1:scv=4 --sweep discipline=fcfs,ps,lcfs,srpt",
	},
	Cases: []string{
		"--service 1 --deadline 5 --sweep arrival-rate=0.1,0.5,0.9 --sweep kernel=auto,events",
		"--service 1 --servers 10 --deadline 3 --sweep arrival-rate=3,7,9.5 --sweep kernel=auto,events",
		"--service 1 --servers 300 --arrival-rate 285 --sweep kernel=auto,events",
		"--service 1 --servers 3 --limit 8 --sweep arrival-rate=1,3,9 --sweep discipline=fcfs,lcfs,ps",
		"--service 1 --arrival-rate 2 --limit 50 --discipline lcfs",
		"--service lognormal:1:scv=2 --servers 5 --limit 5 --sweep arrival-rate=2,8",
		"--arrival-rate 0.7 --sweep service=det:1,erlang:1:k=4,hyperexp:1:scv=4,uniform:1:spread=0.5,weibull:1:shape=0.7 " +
			"--sweep discipline=fcfs,ps,lcfs,srpt",
		"--arrival-rate 0.7 --service erlang:1:k=2 --discipline random",
		"--service 1 --servers 4 --wait-deadline 0.5 --sweep arrival-rate=3,6 --sweep patience=1.5,det:1",
		"--service 1 --servers 4 --arrival-rate 6 --patience 1.5 --wait-deadline 0 --sweep waiting-room=0,5",
		"--service 1 --arrival-schedule 0=0.5,6=3.5 --period 10 --servers 3 --sweep ramp=false,true",
		"--service 1 --arrival-schedule 0=3,10=8,20=3 --server-schedule 0=4,12=0,15=7 --limit 20 --patience 2 --horizon 30 --every 5",
		"--arrival-rate 3 --servers 4 --service gamma:1:scv=2 --discipline ps",
		"--service 1 --sweep interarrival=det:1.25,gamma:1.25:scv=2,hyperexp:1.5:scv=4,lognormal:2:scv=1 --sweep servers=1,2",
	},
}, (*Params).declare, New)

// New checks the parameters and returns their system.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, build) }

func build(p Params) (*model.System, error) {
	if err := p.complete(); err != nil {
		return nil, err
	}
	if p.Trace != nil {
		return p.replay()
	}
	if err := replay.CheckUnused(p.Replay); err != nil {
		return nil, err
	}
	if p.Load > 0 {
		p.ArrivalRate = p.Load * float64(p.Servers) / p.Service.Mean()
	}
	if p.ArrivalRate > 0 {
		p.Interarrival = dist.Exponential(1 / p.ArrivalRate)
	} else {
		p.ArrivalRate = 1 / p.Interarrival.Mean()
	}
	busy, servers := p.ArrivalRate*p.Service.Mean(), max(1, p.mostServers())
	tail := station.Tail(p.Service.TailIndex(), p.Discipline, servers, busy/float64(servers), p.sheds())
	s := &model.System{
		Simulation: sim.Model{
			Start: p.start, NoThreshold: p.Servers == 1 && !p.sheds() && !p.serversVary(),
			Scale: min(busy, float64(p.mostServers())) + p.keptByPatience(),
			Tail:  station.WithGaps(tail, p.Interarrival.TailIndex()),
		},
		Methods:   p.methods(),
		Stability: p.stability,
		Shown:     []string{"response_time", "response_time_p99", "wait_time", "wait_probability", "utilization"},
		Laws:      []model.Law{model.Little(""), p.flowBalance()},
		Service:   p.Service,
	}
	s.Derive("arrival-rate", p.ArrivalRate)
	s.Derive("load", cmp.Or(p.Load, busy/float64(p.Servers)))
	s.DeriveDist("interarrival", p.Interarrival)
	s.Shown = append(s.Shown, p.shares()...)
	if p.sheds() {
		s.Shown = append(s.Shown, "throughput")
	}
	if p.Limit > 0 && !p.scheduled() {
		s.Simulation.RareEvents = p.rareLoss
	}
	if p.recurs() {
		s.Simulation.Recursion = p.recursion
	}
	if p.impatient() && p.Servers != model.Unlimited { // Little's law would need the times of those that leave
		s.Laws[0] = p.utilizationLaw()
	}
	if p.starves() {
		s.Laws = s.Laws[1:] // its means come from Little's law
		s.Notes = func() []string {
			return []string{"Under overload " + string(p.Discipline) + " starves some jobs. The simulated mean times include theirs; " +
				"the quantiles describe only jobs that finish."}
		}
	}
	if p.Servers == model.Unlimited {
		s.Shown = []string{"response_time", "response_time_p99", "jobs", "throughput"}
	}
	if p.serversVary() {
		s.Shown = append(s.Shown, "servers")
		s.Laws = []model.Law{p.flowBalance()}
	}
	if p.scheduled() || p.serversVary() {
		varying.Apply(s, p.Period, p.scheduled())
	}
	return s, nil
}

// complete refuses parameters that do not go together. It turns a schedule of arrivals into an
// Interarrival, and a WaitingRoom into a Limit.
func (p *Params) complete() error {
	const atOnce = "has no meaning under ps, where every job starts at once"
	changer, follows := "autoscale", !p.ServerSchedule.IsZero()
	if follows {
		changer, p.ServerSchedule = "server-schedule", p.ServerSchedule.Repeated(p.Period)
	}
	switch unlimited, vary := p.Servers == model.Unlimited, p.serversVary(); {
	case unlimited && p.Load > 0:
		return model.Errorf("load", "has no meaning with unlimited --servers; give --arrival-rate")
	case unlimited && (p.Limit > 0 || p.WaitingRoom != nil || vary):
		return model.Errorf("servers", "cannot be unlimited with --limit, --waiting-room or --autoscale; give a number")
	case follows && p.ServerSchedule.Err() != nil:
		return &model.ParamError{Param: changer, Err: p.ServerSchedule.Err()}
	case follows && !p.Autoscale.IsZero():
		return model.Errorf(changer, "cannot be given with --autoscale; keep one")
	case follows && p.Servers > 1:
		return model.Errorf(changer, "cannot be given with --servers; keep one")
	case vary && p.Load > 0:
		return model.Errorf("load", "has no meaning with --%s; give --arrival-rate", changer)
	case vary && p.WaitingRoom != nil:
		return model.Errorf("waiting-room", "has no meaning with --%s; give --limit", changer)
	case vary && p.Trace != nil:
		return model.Errorf(changer, "does not apply to a replay; give the log's rates as an --arrival-schedule")
	case p.WaitingRoom != nil && p.Limit > 0:
		return model.Errorf("waiting-room", "and --limit say the same thing; give one")
	case p.Limit > 0 && p.Limit < p.Servers:
		return model.Errorf("limit", "counts the jobs in service too, so it must be at least the %d servers, not %d", p.Servers, p.Limit)
	case p.Discipline == resource.PS && p.impatient():
		return model.Errorf("patience", atOnce)
	case p.Discipline == resource.PS && p.WaitDeadline != nil:
		return model.Errorf("wait-deadline", atOnce+"; --deadline is on the response time")
	case p.WaitingRoom != nil:
		p.Limit = p.Servers + *p.WaitingRoom
	}
	gaps, err := varying.Gaps(p.Varying, p.LoadFactor, p.ServerSchedule)
	if !gaps.IsZero() {
		p.Interarrival, p.LoadFactor = gaps, 0
	}
	return err
}

func (p Params) impatient() bool { return !p.Patience.IsZero() }

func (p Params) serversVary() bool { return !p.ServerSchedule.IsZero() || !p.Autoscale.IsZero() }

func (p Params) scheduled() bool { return !p.ServerSchedule.IsZero() || !p.ArrivalSchedule.IsZero() }

// sheds reports whether some jobs go unserved.
func (p Params) sheds() bool { return p.Limit > 0 || p.impatient() }

// shares names the shares of arrivals that the queue reports.
func (p Params) shares() (names []string) {
	if p.Limit > 0 {
		names = append(names, "loss_probability")
	}
	if p.impatient() {
		names = append(names, "abandon_probability")
	}
	if p.WaitDeadline != nil {
		names = append(names, "service_level")
	}
	return names
}
