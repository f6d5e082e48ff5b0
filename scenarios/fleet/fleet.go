// Package fleet is many FCFS servers behind a load balancer, whose own work may
// take time.
package fleet

import (
	"context"
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// A Policy is how the balancer picks a job's server.
type Policy string

// The policies.
const (
	Random     Policy = "random"
	RoundRobin Policy = "round-robin"
	LeastBusy  Policy = "least-busy" // the fewest jobs; ties at random
	LeastWork  Policy = "least-work" // the least unfinished work
	Choices    Policy = "choices"    // the fewest jobs among a random few
	Central    Policy = "central"    // one shared queue
)

// Params describe a fleet. Give Load, ArrivalRate or an ArrivalSchedule.
type Params struct {
	Servers      int     // N
	Load         float64 // ρ, the busy share of the servers
	ArrivalRate  float64 // λ, of Poisson arrivals to the whole fleet
	Service      dist.Dist
	Policy       Policy  // Random if empty
	Choices      int     // d, the servers that the Choices policy samples; 2 if 0
	Replacement  bool    // whether it may sample a server twice
	DispatchCost float64 // α, the dispatcher's time for each job
	ProbeCost    float64 // β, its further time for each server that it looks at

	model.Varying
	LoadFactor float64   // multiplies the schedule's rates; 1 if 0
	scheduled  dist.Dist // the gaps between its arrivals
}

func (p *Params) declare(f *model.Flags) {
	f.Int(&p.Servers, "servers", "number of servers").AtMost(1e9).Required()
	f.Number(&p.Load, "load", "busy share of the servers")
	f.Rate(&p.ArrivalRate, "arrival-rate", "rate of Poisson arrivals to the whole fleet, in place of --load")
	varying.Declare(f, &p.Varying)
	f.Number(&p.LoadFactor, "load-factor", "multiplies the rates of the arrival schedule; 1 if not given").Range(1e-9, 1e9).Rare()
	f.OneOf("load", "arrival-rate", "arrival-schedule")
	f.Dist(&p.Service, "service", "time that a job needs on a server").Required()
	model.Choice(f, &p.Policy, "policy", "where a job is sent", Random, RoundRobin, LeastBusy, LeastWork, Choices, Central)
	f.Int(&p.Choices, "choices", "servers that the choices policy samples").AtMost(maxSimulated).Default("2")
	f.Bool(&p.Replacement, "replacement", "let the choices policy sample a server twice")
	f.Time(&p.DispatchCost, "dispatch-cost", "time that one FCFS dispatcher takes for each job").OrZero().Default("0")
	f.Time(&p.ProbeCost, "probe-cost", "its further time for each server that it looks at").OrZero().Default("0")
}

// Model is the fleet as the command line sees it.
var Model = model.Define(model.Info{
	Name:    "fleet",
	Summary: "many servers behind a load balancer, under six policies",
	About: `A balancer sends each job to one of N servers, each with its own FCFS queue. With a
dispatch or probe cost, jobs first pass one dispatcher: least-busy and least-work make
it look at N servers a job, choices at D, and the others at none.`,
	Metrics: model.Standard("response_time wait_time wait_probability deadline_miss throughput utilization jobs queue_length",
		model.Metric{Name: "server_jobs", Meaning: "mean number of jobs at a server"},
		model.Metric{Name: "max_server_jobs", Meaning: "time average of the most jobs at any server"}),
	Examples: []string{
		"sojourn simulate fleet --servers 16 --load 0.7 --service 1 --sweep policy=random,least-busy,choices",
		"sojourn solve fleet --servers 1000 --load 0.9 --service 20ms --policy choices --sweep choices=1..4",
		"sojourn simulate fleet --servers 50 --load 0.8 --service 20ms --probe-cost 5us --sweep policy=least-busy,choices",
	},
	Cases: []string{
		"--servers 8 --service 1 --deadline 4 --sweep load=0.2,0.6,0.85 --sweep policy=random,round-robin,least-work,central",
		"--servers 8 --service 1 --load 0.7 --kernel events --sweep policy=random,round-robin",
		"--servers 16 --load 0.6 --policy random --sweep service=det:1,hyperexp:1:scv=4",
		"--servers 10 --load 0.9 --service erlang:1:k=2 --sweep policy=round-robin,central",
		"--servers 10 --service 1 --policy least-busy --sweep load=0.3,0.9",
		"--servers 500 --service 1 --policy choices --sweep load=0.5,0.8 --sweep choices=2,3",
		"--servers 20 --load 0.8 --service 1 --policy choices --method refined-mean-field --tolerance 2% --precision 1% " +
			"--sweep replacement=true,false",
		"--servers 1 --load 0.7 --service erlang:1:k=3 --policy least-busy",
		"--servers 100 --load 0.7 --service 1 --dispatch-cost 0.002 --probe-cost 0.0001 --sweep policy=random,least-busy,choices",
	},
}, (*Params).declare, New)

// New checks the parameters and returns their system.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, build) }

func build(p Params) (*model.System, error) {
	if p.Policy == Choices && p.Choices > p.Servers && !p.Replacement {
		return nil, model.Errorf("choices", "cannot sample %d distinct servers of %d; lower it, or give --replacement",
			p.Choices, p.Servers)
	}
	gaps, err := varying.Gaps(p.Varying, p.LoadFactor, schedule.Schedule{})
	switch {
	case err != nil:
		return nil, err
	case !gaps.IsZero():
		p.scheduled, p.ArrivalRate = gaps, 1/gaps.Mean()
	case p.LoadFactor != 0:
		return nil, model.Errorf("load-factor", "applies only to an --arrival-schedule; change --load instead")
	}
	if capacity := float64(p.Servers) / p.Service.Mean(); p.Load > 0 {
		p.ArrivalRate = p.Load * capacity
	} else {
		p.Load = p.ArrivalRate / capacity
	}
	s := &model.System{
		Simulation: sim.Model{Start: p.start, Scale: float64(p.Servers), Tail: p.tail()},
		Methods:    p.methods(),
		Stability:  func(context.Context) (bool, error) { return true, p.theory().Check() },
		Shown:      []string{"response_time", "response_time_p99", "wait_time", "wait_probability", "max_server_jobs"},
		Laws:       []model.Law{model.Little(""), model.FlowBalance("", p.ArrivalRate)},
		Service:    p.Service,
	}
	s.Derive("arrival-rate", p.ArrivalRate)
	s.Derive("load", p.Load)
	if p.blind() {
		s.Simulation.Recursion = p.recursion
	}
	if p.dispatchTime() > 0 { // then every job waits
		s.Shown[3] = "dispatcher.utilization"
	}
	if p.Policy == Central {
		s.Shown = s.Shown[:4]
	}
	if !gaps.IsZero() {
		varying.Apply(s, p.Period, true)
	}
	return s, nil
}

// probes returns the number of servers that the policy looks at for a job.
func (p Params) probes() int {
	switch p.Policy {
	case LeastBusy, LeastWork:
		return p.Servers
	case Choices:
		return p.Choices
	}
	return 0
}

func (p Params) dispatchTime() float64 { return p.DispatchCost + p.ProbeCost*float64(p.probes()) }

// tail gives the order from which a metric's moments are infinite. A queue builds
// when long jobs hold all the servers that a job may pick from, or all that are
// spare. A policy that counts jobs also leaves a few behind any one long job.
func (p Params) tail() func(string) float64 {
	order := p.Service.TailIndex()
	if p.Policy == Central || p.Policy == LeastWork || math.IsInf(order, 1) {
		return station.Tail(order, resource.FCFS, p.Servers, p.Load, false)
	}
	held := min(p.probes(), p.Servers-int(min(p.Load, 1)*float64(p.Servers)))
	if p.Policy == Choices && p.Replacement {
		held = 1
	}
	tail := station.Tail(order, resource.FCFS, max(1, held), 0, false)
	return func(metric string) float64 {
		switch metric {
		case "wait_time":
			return tail("response_time")
		case "dispatcher.jobs", "dispatcher.queue_length":
			return math.Inf(1)
		}
		return tail(metric)
	}
}
