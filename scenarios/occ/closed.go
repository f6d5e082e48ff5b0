package occ

import (
	"context"

	solver "github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// ClosedParams describe a box in which a new transaction replaces each that commits.
type ClosedParams struct {
	Box
	Population int // k
}

func (p *ClosedParams) declare(f *model.Flags) {
	f.Int(&p.Population, "population", "transactions in progress, each on its own CPU").AtMost(maxCPUs).Required()
	p.Box.declare(f)
}

// ClosedModel is the closed system as the command line sees it.
var ClosedModel = model.Define(model.Info{
	Name:    "occ-closed",
	Summary: "optimistic concurrency control with a fixed number of transactions",
	About: `Each of k transactions executes, queues for one validator, and commits; a new one
then takes its place. A transaction that conflicts with one that committed during
its run fails validation and runs again. With exponential times, exact solves the
Markov chain; method1, method2 and method2-basic are the approximations of Sassen,
van der Wal and Bodlaender.`,
	Metrics: model.Standard("response_time wait_time wait_probability deadline_miss throughput jobs queue_length", ownMetrics...),
	Examples: []string{
		"sojourn check occ-closed --population 8 --execute 1 --validate 1/5 --commit 1/15 --conflict 0.1",
		"sojourn solve occ-closed --execute 5ms --validate 1ms --commit 2ms --items 1000 --touched 10 --method exact " +
			"--sweep population=1..12",
		"sojourn simulate occ-closed --population 8 --execute erlang:5ms:k=4 --validate det:1ms --commit 2ms --items 100000 " +
			"--touched 4 --conflicts items --skew 0.8 --restart same",
	},
	Cases: []string{
		"--execute 1 --validate 1/5 --commit 1/15 --conflict 0.1 --sweep population=1,2,8,12",
		"--execute 1 --validate 1/5 --commit 1/15 --conflict 0.1 --population 8 --kernel events",
		"--execute 1/0.7 --validate 1/2.3 --commit 1/1.1 --population 5 --sweep conflict=0,0.37,1",
		"--execute 1 --validate 1/15 --commit 1/5 --population 10 --items 1000 --touched 10",
		"--execute 1/10 --validate 5 --commit 1/3 --population 4 --conflict 0.5",
		"--validate 1/15 --commit 1/15 --population 8 --conflict 0.1 --method method2 --tolerance 3% " +
			"--sweep execute=det:1,lognormal:1:scv=2",
		"--execute 1 --validate 1/5 --commit 1/15 --population 8 --conflict 0.1 --backoff 2 --method method2 --tolerance 10%",
	},
}, (*ClosedParams).declare, NewClosed)

// NewClosed checks the parameters and returns their system.
func NewClosed(p ClosedParams) (*model.System, error) {
	return model.New(p, (*ClosedParams).declare, buildClosed)
}

func buildClosed(p ClosedParams) (*model.System, error) {
	if err := p.complete(p.Population); err != nil {
		return nil, err
	}
	m := sim.Model{Start: p.start, Scale: float64(p.Population), Stable: true, Tail: p.tail()}
	if p.settlesEarly(p.Population) {
		m.Recursion = p.recursion
	}
	return &model.System{
		Simulation: m,
		Methods:    p.methods(p.Population, quickClosed, "", p.solve),
		Shown:      []string{"response_time", "response_time_p99", "throughput", "success_probability", "validator_utilization"},
		SolvedOnly: []string{"conflict_probability"},
		Laws:       []model.Law{model.Little(""), p.validatorLaw()},
	}, nil
}

func (p ClosedParams) start(r *sim.Replication) {
	var box *simulation
	box = p.simulate(r, func(resource.Ticket) { box.admit(transaction{job: r.Enter("")}) })
	box.present.Set(0, float64(p.Population))
	for range p.Population {
		box.admit(transaction{job: r.Enter("")})
	}
}

func (p ClosedParams) solve(ctx context.Context, method solver.Method, progress solver.Progress, q model.Query) (model.Solution, error) {
	s, err := solver.SolveClosed(ctx, solver.Closed{Box: p.solvable(), Population: p.Population}, method, progress)
	return p.solution(s, method, 0, q.Deadline), err
}
