package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// formula returns the exact solver of a network whose jobs each take one step: a visit, a hold, a
// fork or a try. If that has none it says why, and for any other network it says nothing.
func (r *routing) formula() (solve solver, unfit string) {
	if len(r.origins) == 0 {
		return nil, ""
	}
	c := r.graph.Classes[r.origins[0]]
	alone := len(r.graph.Classes) == 1 && c.Open() && c.Batch.Single()
	switch s := only(c.Steps).(type) {
	case *spec.Hold:
		return r.poolFormula()
	case *spec.Visit:
		if s.Replicas > 1 && alone {
			return r.replicasFormula(s)
		}
		return r.oneQueue()
	case *spec.Fork:
		if alone {
			return r.forkFormula(s)
		}
	case *spec.Try:
		if alone {
			return r.timeoutFormula(s)
		}
	}
	return nil, ""
}

// only returns the step of a list that has just one, or else nil.
func only(steps []spec.Step) spec.Step {
	if len(steps) != 1 {
		return nil
	}
	return steps[0]
}

// soleVisit returns the station and the service of a class's steps that are one visit and no
// more, without replicas. For any others the station is nil.
func (r *routing) soleVisit(class int, steps []spec.Step) (at *compile.Station, service dist.Dist) {
	v, ok := only(steps).(*spec.Visit)
	if !ok || v.Replicas > 1 {
		return nil, service
	}
	at = r.graph.Stations[r.graph.Number(v.Station)]
	if service = v.Service; service.IsZero() {
		service = at.Routings[class].Service
	}
	if len(at.Routings[class].Routes) > 0 || service.Mean() == 0 {
		return nil, service
	}
	return at, service
}

// isMc reports whether a sole visit is to copies of an ordinary fcfs station with exponential
// service, without patience and breakdowns.
func isMc(at *compile.Station, service dist.Dist) bool {
	return at != nil && ordinary(at) && !at.Impatient && !at.Breaks() && at.Discipline == resource.FCFS && service.IsExponential()
}

// isMM1 reports whether a sole visit is to copies of M/M/1.
func (r *routing) isMM1(at *compile.Station, service dist.Dist) bool {
	return isMc(at, service) && at.Servers == 1 && at.Limit == 0 && r.graph.Classes[0].Interarrival.IsExponential()
}

// addJobs adds the figures of the jobs of a class, or of all if it has no name.
func (r *routing) addJobs(s *model.Solution, class string, jobs queue.Result, ask model.Query) {
	at := spec.Prefix(class)
	s.Metrics[at+"throughput"], s.Metrics[at+"jobs"] = jobs.Throughput, jobs.Jobs
	s.Metrics[at+"queue_length"], s.Metrics[at+"wait_probability"] = jobs.QueueLength, jobs.WaitProbability
	theory.AddResult(s, at, jobs, ask.Deadline)
	if r.graph.Loses {
		s.Metrics[at+"loss_probability"] = jobs.LossProbability + jobs.AbandonProbability
	}
	if class == "" {
		s.Tail = jobs.Response.Tail
	}
}

// ofStep starts a solution with the figures of the jobs, whose only step is s.
func (r *routing) ofStep(s spec.Step, throughput, jobs float64, response queue.Time, ask model.Query) model.Solution {
	solution, unknown := model.Solution{Metrics: map[string]float64{}}, math.NaN()
	result := queue.Result{
		Throughput: throughput, Jobs: jobs, Response: response, LossProbability: max(0, 1-throughput/r.graph.Classes[0].ArrivalRate),
		Wait: meanOnly(unknown), QueueLength: unknown, WaitProbability: unknown,
	}
	r.addJobs(&solution, "", result, ask)
	r.addJobs(&solution, r.graph.Classes[0].Name, result, ask)
	at := spec.Prefix(spec.NameOf(s))
	solution.Metrics[at+"response_time"] = response.Mean
	if r.graph.Loses {
		solution.Metrics[at+"loss_probability"] = result.LossProbability
	}
	return solution
}

func meanOnly(mean float64) queue.Time { return queue.Time{Mean: mean, M2: math.NaN()} }

// addVisits adds the figures of a station, at which a result describes all copies together.
func (r *routing) addVisits(s model.Solution, station *compile.Station, found queue.Result) {
	for _, class := range slices.Compact([]string{"", spec.Prefix(r.graph.Classes[0].Name)}) {
		at := spec.Prefix(station.Name) + class
		s.Metrics[at+"throughput"], s.Metrics[at+"jobs"] = found.Throughput, found.Jobs
		s.Metrics[at+"utilization"], s.Metrics[at+"queue_length"] = found.Utilization, found.QueueLength
		s.Metrics[at+"response_time"], s.Metrics[at+"wait_time"] = found.Response.Mean, found.Wait.Mean
		if station.Limit > 0 {
			s.Metrics[at+"loss_probability"] = found.LossProbability
		}
	}
}

func (r *routing) forkFormula(f *spec.Fork) (solve solver, unfit string) {
	var stations []*compile.Station
	var means []float64
	for _, branch := range f.Branches {
		at, service := r.soleVisit(0, branch)
		if !r.isMM1(at, service) || at.Copies > 1 || slices.Contains(stations, at) {
			return nil, "covers a fork only if each branch is one visit to an M/M/1 station of its own"
		}
		stations, means = append(stations, at), append(means, service.Mean())
	}
	switch {
	case f.Join == 1 && f.Cancel || len(stations) == 1:
		return r.raceFormula(f, stations, means), ""
	case len(stations) > 2 || means[0] != means[1]:
		return nil, "covers a fork only with two equal branches, or with join: 1 and cancel: true"
	}
	rate := r.graph.Classes[0].ArrivalRate
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		first, both, err := queue.ForkJoin{ArrivalRate: rate, Service: means[0]}.Solve()
		each, errEach := queue.MMc{ArrivalRate: rate, Service: means[0], Servers: 1}.Solve()
		response := [...]float64{1: first, 2: both}[f.Join]
		solution := r.ofStep(f, rate, rate*response, meanOnly(response), ask)
		for _, at := range stations {
			r.addVisits(solution, at, each)
		}
		return solution, cmp.Or(err, errEach)
	}, ""
}

// raceFormula solves a fork whose first branch to finish cancels the rest. All stations
// then hold the same jobs, and work as one M/M/1 queue at the sum of their rates.
func (r *routing) raceFormula(f *spec.Fork, stations []*compile.Station, means []float64) solver {
	rate, capacity := r.graph.Classes[0].ArrivalRate, 0.0
	for _, mean := range means {
		capacity += 1 / mean
	}
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		each, err := queue.MMc{ArrivalRate: rate, Service: 1 / capacity, Servers: 1}.Solve()
		solution := r.ofStep(f, rate, each.Jobs, each.Response, ask)
		for i, at := range stations {
			each.Throughput = rate / means[i] / capacity
			r.addVisits(solution, at, each)
		}
		return solution, err
	}
}

func (r *routing) replicasFormula(v *spec.Visit) (solve solver, unfit string) {
	at, service := r.soleVisit(0, []spec.Step{&spec.Visit{Station: v.Station, Service: v.Service}})
	if !r.isMM1(at, service) || at.SharesLine {
		return nil, "covers replicas only on copies of an M/M/1 station"
	}
	rate := r.graph.Classes[0].ArrivalRate
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		q := queue.Redundant{ArrivalRate: rate, Service: service.Mean(), Servers: at.Copies, Replicas: v.Replicas}
		response, err := q.ResponseTime()
		solution := r.ofStep(v, rate, rate*response, meanOnly(response), ask)
		replicas, busy := float64(v.Replicas)*rate*response, rate*service.Mean()
		r.addVisits(solution, at, queue.Result{
			Throughput: rate, Jobs: replicas, Utilization: busy / float64(at.Copies), QueueLength: replicas - busy,
			Response: meanOnly(response), Wait: meanOnly(math.NaN()),
		})
		return solution, err
	}, ""
}

func (r *routing) timeoutFormula(t *spec.Try) (solve solver, unfit string) {
	at, service := r.soleVisit(0, t.Steps)
	switch {
	case t.Attempts > 1 || t.Breaker.Failures > 0 || t.Timeout.IsZero() || !t.Timeout.IsConstant() && !t.Timeout.IsExponential():
		return nil, "covers try only with one attempt, no breaker, and a constant or exponential timeout"
	case !isMc(at, service) || at.Copies > 1:
		return nil, "covers a timeout only around one visit to an fcfs station with exponential service"
	}
	q, _ := r.queueAt(compile.StationClass{Station: r.graph.Number(at.Name)}, service)
	timed, unfit := timedQueue(q, queue.Timeout{Mean: t.Timeout.Mean(), Constant: t.Timeout.IsConstant()}, t.Cancel)
	if unfit != "" {
		return nil, unfit
	}
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		found, err := timed()
		if err != nil {
			return model.Solution{}, err
		}
		solution := r.ofStep(t, found.Successes, found.Outstanding, found.Response, ask)
		r.addVisits(solution, at, found.Queue)
		return solution, nil
	}, ""
}

func timedQueue(q theory.Queue, timeout queue.Timeout, cancel bool) (solve func() (queue.Timed, error), unfit string) {
	if !cancel {
		exact, unfit := q.Exact()
		return func() (queue.Timed, error) {
			r, err := exact()
			if err != nil {
				return queue.Timed{}, err
			}
			return timeout.RunningOn(r)
		}, unfit
	}
	switch {
	case !q.Interarrival.IsExponential():
		return nil, "needs Poisson arrivals when a timeout cancels"
	case timeout.Constant && (q.Servers > 1 || q.Limit > 0):
		return nil, "needs one server and no limit when a constant timeout cancels"
	}
	mmc := queue.MMc{ArrivalRate: q.ArrivalRate, Service: q.Service.Mean(), Servers: q.Servers, Limit: q.Limit}
	return func() (queue.Timed, error) { return timeout.Cancelling(mmc) }, ""
}
