package occ

import (
	"context"

	solver "github.com/sojourn-sim/sojourn/analytic/occ"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Params describe the open system: transactions arrive, pass one dispatcher, and
// wait in order for a CPU.
type Params struct {
	Box
	CPUs        int       // N
	ArrivalRate float64   // λ, of Poisson arrivals
	Dispatch    dist.Dist // of mean 1/μ0; no dispatcher if zero
}

func (p *Params) declare(f *model.Flags) {
	f.Int(&p.CPUs, "cpus", "CPUs; a transaction holds one until it has committed").AtMost(maxCPUs).Required()
	f.Rate(&p.ArrivalRate, "arrival-rate", "rate of Poisson arrivals").Required()
	f.Dist(&p.Dispatch, "dispatch", "time at the one dispatcher, which every arrival passes first; none if left out").OrZero()
	p.Box.declare(f)
}

// Model is the open system as the command line sees it.
var Model = model.Define(model.Info{
	Name:    "occ",
	Summary: "optimistic concurrency control on N CPUs, with Poisson arrivals",
	About: `Transactions pass a dispatcher and wait for one of N CPUs. There each executes,
queues for one validator, and commits, or runs again if it conflicts with one that
committed during its run. More CPUs bring more conflicts, so the capacity rises
with N and then falls. With exponential times, exact solves the Markov chain;
method1, method2 and method2-basic are the approximations of Sassen, van der Wal
and Bodlaender.`,
	Metrics: model.Standard("response_time wait_time wait_probability deadline_miss throughput utilization jobs queue_length capacity",
		ownMetrics...),
	Examples: []string{
		"sojourn check occ --cpus 6 --arrival-rate 2 --dispatch 1/40 --execute 1 --validate 1/15 --commit 1/15 --conflict 0.1",
		"sojourn solve occ --arrival-rate 2.4 --dispatch 1/40 --execute 1 --validate 1/5 --commit 1/15 --conflict 0.1 --method method2 " +
			"--sweep cpus=4..14",
		"sojourn simulate occ --cpus 8 --arrival-rate 300/s --execute lognormal:5ms:scv=1 --validate det:1ms --commit 2ms " +
			"--items 10000 --touched 20 --deadline 50ms",
	},
	Cases: []string{
		"--cpus 6 --dispatch 1/40 --execute 1 --validate 1/15 --commit 1/15 --conflict 0.1 --sweep arrival-rate=0.5,2,3.2",
		"--arrival-rate 0.25 --dispatch 1/1.7 --execute 1/0.7 --validate 1/2.3 --commit 1/1.1 --conflict 0.37 --sweep cpus=1,3 " +
			"--sweep kernel=auto,events",
		"--cpus 8 --arrival-rate 2.4 --execute 1 --validate 1/5 --commit 1/15 --conflict 0.1",
	},
}, (*Params).declare, New)

// New checks the parameters and returns their system.
func New(p Params) (*model.System, error) { return model.New(p, (*Params).declare, buildOpen) }

func buildOpen(p Params) (*model.System, error) {
	if err := p.complete(p.CPUs); err != nil {
		return nil, err
	}
	unfit := ""
	if p.Dispatch.Mean() == 0 {
		p.Dispatch = dist.Deterministic(0)
	} else if !p.Dispatch.IsExponential() {
		unfit = "needs exponential --dispatch times"
	}
	test := &stabilityTest{Params: p}
	m := sim.Model{Start: p.start, Scale: min(p.ArrivalRate*p.firstRun(), float64(p.CPUs)), Tail: p.tail()}
	if p.settlesEarly(p.CPUs) && m.Scale >= leastRecursionScale {
		m.Recursion = p.recursion
	}
	return &model.System{
		Simulation: m,
		Methods:    p.methods(p.CPUs, quickOpen, unfit, p.solve),
		Stability:  func(ctx context.Context) (bool, error) { return test.proven.Do(ctx, test.decide) },
		Notes:      func() []string { return test.notes },
		Shown:      []string{"response_time", "response_time_p99", "success_probability", "utilization", "validator_utilization"},
		SolvedOnly: []string{"conflict_probability"},
		Laws:       []model.Law{model.Little(""), model.FlowBalance("", p.ArrivalRate), p.validatorLaw()},
	}, nil
}

func (p Params) solve(ctx context.Context, method solver.Method, progress solver.Progress, q model.Query) (model.Solution, error) {
	system := solver.Open{Box: p.solvable(), CPUs: p.CPUs, ArrivalRate: p.ArrivalRate, Dispatch: p.Dispatch.Mean()}
	s, err := solver.SolveOpen(ctx, system, method, progress)
	solution := p.solution(s, method, system.Dispatch, q.Deadline)
	solution.Metrics["utilization"], solution.Metrics["capacity"] = s.InBox/float64(p.CPUs), s.Capacity
	return solution, err
}
