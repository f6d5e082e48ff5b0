package solve

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/batching"
	"github.com/sojourn-sim/sojourn/analytic/network"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// oneQueue returns the exact solver of a network in which every job makes one visit, all to one
// station. If that has none it says why, and for any other network it says nothing.
func (r *routing) oneQueue() (solve solver, unfit string) {
	var visits []int // the stage of each class
	for i, class := range r.origins {
		if s, _ := r.soleVisit(class, r.graph.Classes[class].Steps); s == nil || len(r.Stations) > 1 || s.HasSpeed() {
			return nil, ""
		}
		for _, route := range r.Stages[r.Classes[i].Entry].Next {
			visits = append(visits, route.To)
		}
	}
	s := r.graph.Stations[0]
	switch alone := len(r.origins) == 1 && r.Classes[0].Batch.Mean <= 1; {
	case len(visits) < len(r.origins) || r.unfit != "" && (s.OrderOf == nil || !alone):
	case s.Batch.Max > 0 && alone:
		return r.fullBatches(visits[0])
	case s.Batch.Max > 0 || r.graph.Population > 0 || s.Discipline == resource.Delay && s.Limit == 0:
	case alone:
		return r.oneClass(visits[0])
	case s.Discipline != resource.PS && s.Discipline != resource.Delay:
		return r.severalClasses(visits)
	}
	return nil, ""
}

// queueAt returns one copy of a station as a queue that has all the jobs of one open class.
func (r *routing) queueAt(at compile.StationClass, service dist.Dist) (q theory.Queue, unfit string) {
	s, c := r.graph.Stations[at.Station], r.graph.Classes[at.Class]
	q = theory.Queue{
		ArrivalRate: c.ArrivalRate / float64(s.Copies), Interarrival: c.Interarrival, Service: service,
		Servers: s.Servers, Limit: s.Limit, Discipline: s.Discipline,
		Patience: r.graph.Routing(at).Patience,
	}
	switch s.Discipline {
	case resource.Priority, resource.Preemptive: // there is one level
		q.Discipline = resource.FCFS
	case resource.Delay:
		q.Discipline, q.Servers = resource.FCFS, min(s.Limit, queue.MaxServers)
	}
	switch {
	case s.Copies == 1:
	case s.Balance == spec.FirstFree:
		q.ArrivalRate, q.Servers = c.ArrivalRate, s.Servers*s.Copies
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
	s := r.graph.Stations[0]
	q, unfit := r.queueAt(r.stops[stage], r.services[stage])
	if unfit != "" {
		return nil, unfit
	}
	exact, unfit := q.Exact()
	switch {
	case s.OrderOf != nil:
		exact, unfit = ordered(q, s)
	case s.Breaks():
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

// ordered covers the orders that make shortest job first, and last come first served.
func ordered(q theory.Queue, s *compile.Station) (solve func() (queue.Result, error), unfit string) {
	mg1, preempts := queue.MG1{ArrivalRate: q.ArrivalRate, Service: moments(q.Service)}, s.Discipline == resource.Preemptive
	switch order := s.OrderOf.Text; {
	case !q.Interarrival.IsExponential() || q.Servers > 1 || q.Limit > 0 || !q.Patience.IsZero() || s.Breaks():
	case order == "size":
		return func() (queue.Result, error) { return mg1.ShortestFirst(q.Service.Survival, preempts) }, ""
	case order == "-now" && preempts: // its means are those of sharing
		return mg1.PS, ""
	case order == "-now":
		return mg1.LCFS, ""
	}
	return nil, "covers an order only in M/G/1, and only if it is size or -now"
}

// fullBatches covers clients whose jobs are served in batches of one size.
func (r *routing) fullBatches(stage int) (solve solver, unfit string) {
	c, s, service := r.Classes[0], r.Stations[0], r.Stages[stage].Service
	if !c.Think.Exponential || !service.Exponential || s.Batching.Min < s.Batching.Max ||
		s.Copies > 1 || s.Limit > 0 || s.Every.Mean > 0 || r.Stages[stage].Patience != nil {
		return nil, "covers service in batches only for clients at one plain station, with exponential times and min equal to max"
	}
	return r.solver(func(ctx context.Context) (network.Solution, error) {
		size := s.Batching.Max
		scale, err := s.Batching.Scale(size)
		if err != nil {
			return network.Solution{}, err
		}
		time := scale * service.Mean
		found, err := batching.Exact(ctx, batching.System{
			Clients: c.Population, Servers: s.Servers, ThinkTime: c.Think.Mean,
			Types: []batching.JobType{{BatchSize: size, BatchTime: time}},
		})
		wait := max(0, found.ResponseTime-time)
		solution := r.fromQueues([]int{stage}, []queue.Result{{
			Throughput: found.Throughput, QueueLength: found.Throughput * wait,
			Wait: meanOnly(wait), Response: meanOnly(found.ResponseTime),
		}})
		at := &solution.Stages[stage]
		at.Serving, at.Batches = at.Throughput*time, at.Throughput/float64(size)
		at.Riding, solution.Classes[0].Jobs = at.Serving-at.Batches*time, found.Jobs
		solution.Stages[c.Entry].Throughput = at.Throughput
		return solution, err
	}), ""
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
	s := r.Stations[0]
	q := queue.Priority{Preemptive: s.Discipline == network.Preemptive}
	batches, alike := false, true
	for i, c := range r.Classes {
		stage := r.Stages[visits[i]]
		switch {
		case !c.Arrivals.Exponential:
			return nil, "needs Poisson arrivals when there are classes or batches"
		case stage.Patience != nil || s.Limit > 0 || s.Every.Mean > 0 || s.Discipline == network.SRPT:
			return nil, "covers classes and batches only without patience, a limit, breakdowns and srpt"
		}
		class := queue.Class{ArrivalRate: 1 / c.Arrivals.Mean / float64(s.Copies), Service: moments(r.services[visits[i]])}
		if size := c.Batch.Mean; size > 1 {
			class.Batch, batches = queue.Moments{Mean: size, M2: size * size}, true
			if c.Batch.Geometric {
				class.Batch.M2 = size * (2*size - 1)
			}
		}
		if s.Discipline == network.Priority || s.Discipline == network.Preemptive {
			class.Level = stage.Priority
		}
		q.Classes = append(q.Classes, class)
		alike = alike && stage.Service.Exponential && class.Service.Mean == q.Classes[0].Service.Mean
	}
	switch {
	case s.Copies > 1 && (batches || s.Balance != network.AtRandom):
		return nil, "needs single arrivals, and copies chosen at random, when there are classes or batches"
	case s.Servers > 1 && (batches || !alike):
		return nil, "needs single arrivals, and the same exponential service for all classes, when there are several servers"
	case batches && len(visits) > 1 && (s.Discipline == network.LCFS || s.Discipline == network.Random):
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
func (r *routing) fromQueues(visits []int, results []queue.Result) network.Solution {
	found := network.Solution{Stages: make([]network.StageSolution, len(r.Stages))}
	copies := float64(r.Stations[0].Copies)
	for i, result := range results {
		arrivals := r.graph.Classes[r.origins[i]].JobRate()
		at := network.StageSolution{
			Throughput: copies * result.Throughput,
			Dropped:    arrivals * result.LossProbability, Abandoned: arrivals * result.AbandonProbability,
			Serving: copies * result.Throughput * r.services[visits[i]].Mean(), Waiting: copies * result.QueueLength,
		}
		found.Stages[visits[i]], found.Stages[r.Classes[i].Entry].Throughput = at, arrivals
		found.Classes = append(found.Classes, network.ClassSolution{
			Throughput: at.Throughput, Lost: at.Dropped + at.Abandoned, Jobs: at.Jobs(), Waiting: at.Waiting,
			ResponseTime: result.Response.Mean, WaitTime: result.Wait.Mean,
		})
	}
	return found
}
