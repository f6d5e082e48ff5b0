package solve

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiclass"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// oneQueue returns the exact solver of an open network in which every job makes one visit,
// all to one station. If that has none it says why, and for any other network it says nothing.
func (r *routing) oneQueue() (solve solver, unfit string) {
	var visits []int // the stage of each class
	for i, class := range r.origins {
		program := r.layout.Classes[class].Steps
		v, ok := program[0].(*spec.Visit)
		if !ok || len(program) > 1 || r.Classes[i].Population > 0 || len(r.Stations) > 1 {
			return nil, ""
		}
		stage := r.Stages[r.Classes[i].Entry].Next[0].To
		if len(r.layout.Routing(compile.StationClass{Station: r.layout.Number(v.Station), Class: class}).Routes) > 0 || r.services[stage].Mean() == 0 {
			return nil, ""
		}
		visits = append(visits, stage)
	}
	s := r.layout.Stations[0]
	switch {
	case s.Discipline == resource.Delay && s.Limit == 0:
		return nil, ""
	case len(visits) == 1 && r.Classes[0].Batch.Mean <= 1:
		return r.oneClass(visits[0])
	case s.Discipline == resource.PS || s.Discipline == resource.Delay:
		return nil, ""
	}
	return r.severalClasses(visits)
}

// queueAt returns one copy of a station as a queue that has all the jobs of one open class.
func (n *layout) queueAt(at compile.StationClass, service dist.Dist) (q theory.Queue, unfit string) {
	s, c := n.Stations[at.Station], n.Classes[at.Class]
	q = theory.Queue{
		ArrivalRate: c.ArrivalRate / float64(s.Copies), Interarrival: c.Interarrival, Service: service,
		Servers: s.Servers, Limit: s.Limit, Discipline: s.Discipline,
		Patience: n.Routing(at).Patience,
	}
	switch s.Discipline {
	case resource.Priority, resource.Preemptive: // there is one level
		q.Discipline = resource.FCFS
	case resource.Delay:
		q.Discipline, q.Servers = resource.FCFS, min(s.Limit, queue.MaxServers)
	}
	switch {
	case s.Copies == 1:
	case !c.Interarrival.IsExponential():
		unfit = "needs Poisson arrivals when there are copies"
	case s.Balance == spec.RoundRobin:
		q.Interarrival = dist.Erlang(1/q.ArrivalRate, s.Copies)
	case s.Balance != spec.AtRandom:
		unfit = "needs copies that are chosen at random or in turn"
	}
	return q, unfit
}

func moments(d dist.Dist) queue.Moments {
	return queue.Moments{Mean: d.Mean(), M2: d.Moment(2), M3: d.Moment(3)}
}

func (r *routing) oneClass(stage int) (solve solver, unfit string) {
	s := r.layout.Stations[0]
	q, unfit := r.layout.queueAt(compile.StationClass{Station: 0, Class: r.origins[0]}, r.services[stage])
	if unfit != "" {
		return nil, unfit
	}
	exact, unfit := q.Exact()
	if s.Breaks() {
		exact, unfit = breakdowns(q, s.Breakdown)
	}
	if unfit != "" {
		return nil, unfit
	}
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		result, err := exact()
		if err != nil {
			return model.Solution{}, err
		}
		solution, err := r.named(r.fromQueues([]int{stage}, []queue.Result{result}), nil)
		class := spec.Prefix(r.Classes[0].Name)
		for _, at := range slices.Compact([]string{"", class}) {
			theory.AddResult(&solution, at, result, ask.Deadline)
			theory.AddResult(&solution, spec.Prefix(s.Name)+at, result, 0)
			solution.Metrics[at+"wait_probability"] = result.WaitProbability
		}
		solution.Tail = result.Response.Tail
		return solution, err
	}, ""
}

func breakdowns(q theory.Queue, b spec.Breakdown) (solve func() (queue.Result, error), unfit string) {
	if !q.Interarrival.IsExponential() || !b.Every.IsExponential() || q.Servers > 1 || q.Limit > 0 || !q.Patience.IsZero() ||
		q.Discipline != resource.FCFS || b.Repair.Mean() == 0 {
		return nil, "needs M/G/1 under fcfs, and exponential times to failure, when there are breakdowns"
	}
	return func() (queue.Result, error) {
		return queue.MG1{ArrivalRate: q.ArrivalRate, Service: moments(q.Service)}.Breakdowns(b.Every.Mean(), moments(b.Repair))
	}, ""
}

// severalClasses covers priorities, batches, and service that differs by class.
func (r *routing) severalClasses(visits []int) (solve solver, unfit string) {
	s := r.layout.Stations[0]
	q := queue.Priority{Preemptive: s.Discipline == resource.Preemptive}
	batches, alike := false, true
	for i, c := range r.Classes {
		stage := r.Stages[visits[i]]
		switch {
		case !c.Arrivals.Exponential:
			return nil, "needs Poisson arrivals when there are classes or batches"
		case stage.Patience != nil || s.Limit > 0 || s.Breaks() || s.Discipline == resource.SRPT:
			return nil, "covers classes and batches only without patience, a limit, breakdowns and srpt"
		}
		class := queue.Class{ArrivalRate: 1 / c.Arrivals.Mean / float64(s.Copies), Service: moments(r.services[visits[i]])}
		if size := c.Batch.Mean; size > 1 {
			class.Batch, batches = queue.Moments{Mean: size, M2: size * size}, true
			if c.Batch.Geometric {
				class.Batch.M2 = size * (2*size - 1)
			}
		}
		if s.Discipline == resource.Priority || s.Discipline == resource.Preemptive {
			class.Level = stage.Priority
		}
		q.Classes = append(q.Classes, class)
		alike = alike && stage.Service.Exponential && class.Service.Mean == q.Classes[0].Service.Mean
	}
	switch {
	case s.Copies > 1 && (batches || s.Balance != spec.AtRandom):
		return nil, "needs single arrivals, and copies chosen at random, when there are classes or batches"
	case s.Servers > 1 && (batches || !alike):
		return nil, "needs single arrivals, and the same exponential service for all classes, when there are several servers"
	case batches && len(visits) > 1 && (s.Discipline == resource.LCFS || s.Discipline == resource.Random):
		return nil, "needs service in order of arrival when there are both classes and batches"
	}
	return func(context.Context, model.Query) (model.Solution, error) {
		results, err := q.MG1()
		if s.Servers > 1 {
			results, err = q.MMc(s.Servers)
		}
		if err != nil {
			return model.Solution{}, err
		}
		return r.named(r.fromQueues(visits, results), nil)
	}, ""
}

// fromQueues returns the solution in which each class has a result at every copy of the station.
func (r *routing) fromQueues(visits []int, results []queue.Result) multiclass.Solution {
	found := multiclass.Solution{Stages: make([]multiclass.StageSolution, len(r.Stages))}
	copies := float64(r.Stations[0].Copies)
	for i, result := range results {
		arrivals := r.layout.Classes[r.origins[i]].JobRate()
		at := multiclass.StageSolution{
			Throughput: copies * result.Throughput,
			Dropped:    arrivals * result.LossProbability, Abandoned: arrivals * result.AbandonProbability,
			Serving: copies * result.Throughput * r.services[visits[i]].Mean(), Waiting: copies * result.QueueLength,
		}
		found.Stages[visits[i]], found.Stages[r.Classes[i].Entry].Throughput = at, arrivals
		found.Classes = append(found.Classes, multiclass.ClassSolution{
			Throughput: at.Throughput, Lost: at.Dropped + at.Abandoned, Jobs: at.Jobs(), Waiting: at.Waiting,
			ResponseTime: result.Response.Mean, WaitTime: result.Wait.Mean,
		})
	}
	return found
}
