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

// stepFormula returns the exact solver of an open network whose jobs take one step: a fork,
// a visit with replicas, or a try. For any other network, known is false.
func (n *layout) stepFormula() (solve solver, unfit string, known bool) {
	c := n.Classes[0]
	if len(n.Classes) > 1 || !c.Open() || !c.Batch.Single() || len(n.Classes[0].Steps) > 1 {
		return nil, "", false
	}
	switch s := n.Classes[0].Steps[0].(type) {
	case *spec.Fork:
		solve, unfit = n.forkFormula(s)
	case *spec.Visit:
		solve, unfit = n.replicasFormula(s)
	case *spec.Try:
		solve, unfit = n.timeoutFormula(s)
	default:
		return nil, "", false
	}
	return solve, unfit, true
}

// soleVisit returns the station and the service of steps that are one visit and no more,
// at a station that does not break down and that no job leaves for want of patience.
func (n *layout) soleVisit(steps []spec.Step) (at *compile.Station, v *spec.Visit, service dist.Dist) {
	v, ok := steps[0].(*spec.Visit)
	if !ok || len(steps) > 1 {
		return nil, nil, service
	}
	at, r := n.Stations[n.Number(v.Station)], n.Routing(compile.StationClass{Station: n.Number(v.Station), Class: 0})
	service = v.Service
	if service.IsZero() {
		service = r.Service
	}
	if len(r.Routes) > 0 || !r.Patience.IsZero() || at.Breaks() || service.Mean() == 0 {
		return nil, nil, service
	}
	return at, v, service
}

// isMM1 reports whether a sole visit is to copies of M/M/1 under fcfs.
func (n *layout) isMM1(at *compile.Station, service dist.Dist) bool {
	return at != nil && at.Discipline == resource.FCFS && at.Servers == 1 && at.Limit == 0 &&
		service.IsExponential() && n.Classes[0].Interarrival.IsExponential()
}

// ofStep starts a solution with the figures of the jobs, whose only step is s.
func (n *layout) ofStep(s spec.Step, throughput, jobs float64, response queue.Time, ask model.Query) model.Solution {
	solution := model.Solution{Metrics: map[string]float64{}, Tail: response.Tail}
	metrics, loss := solution.Metrics, max(0, 1-throughput/n.Classes[0].ArrivalRate)
	for _, at := range slices.Compact([]string{"", spec.Prefix(n.Classes[0].Name)}) {
		metrics[at+"throughput"], metrics[at+"jobs"] = throughput, jobs
		theory.AddResult(&solution, at, queue.Result{Wait: meanOnly(math.NaN()), Response: response, LossProbability: loss}, ask.Deadline)
		if n.Loses {
			metrics[at+"loss_probability"] = loss
		}
	}
	if spec.NameOf(s) != "" {
		metrics[spec.Prefix(spec.NameOf(s))+"response_time"] = response.Mean
		if n.Loses {
			metrics[spec.Prefix(spec.NameOf(s))+"loss_probability"] = loss
		}
	}
	return solution
}

func meanOnly(mean float64) queue.Time { return queue.Time{Mean: mean, M2: math.NaN()} }

// addStation adds the figures of a station, at which a result describes all copies together.
func (n *layout) addStation(s model.Solution, station *compile.Station, r queue.Result) {
	for _, class := range slices.Compact([]string{"", spec.Prefix(n.Classes[0].Name)}) {
		at := spec.Prefix(station.Name) + class
		s.Metrics[at+"throughput"], s.Metrics[at+"jobs"] = r.Throughput, r.Jobs
		s.Metrics[at+"utilization"], s.Metrics[at+"queue_length"] = r.Utilization, r.QueueLength
		s.Metrics[at+"response_time"], s.Metrics[at+"wait_time"] = r.Response.Mean, r.Wait.Mean
		if station.Limit > 0 {
			s.Metrics[at+"loss_probability"] = r.LossProbability
		}
	}
}

func (n *layout) forkFormula(f *spec.Fork) (solve solver, unfit string) {
	var stations []*compile.Station
	var means []float64
	for _, branch := range f.Branches {
		at, v, service := n.soleVisit(branch)
		if !n.isMM1(at, service) || at.Copies > 1 || v.Replicas > 1 || slices.Contains(stations, at) {
			return nil, "covers a fork only if each branch is one visit to an M/M/1 station of its own"
		}
		stations, means = append(stations, at), append(means, service.Mean())
	}
	switch {
	case f.Join == 1 && f.Cancel || len(stations) == 1:
		return n.raceFormula(f, stations, means), ""
	case len(stations) > 2 || means[0] != means[1]:
		return nil, "covers a fork only with two equal branches, or with join: 1 and cancel: true"
	}
	rate := n.Classes[0].ArrivalRate
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		first, both, err := queue.ForkJoin{ArrivalRate: rate, Service: means[0]}.Solve()
		each, errEach := queue.MMc{ArrivalRate: rate, Service: means[0], Servers: 1}.Solve()
		response := [...]float64{1: first, 2: both}[f.Join]
		solution := n.ofStep(f, rate, rate*response, meanOnly(response), ask)
		for _, at := range stations {
			n.addStation(solution, at, each)
		}
		return solution, cmp.Or(err, errEach)
	}, ""
}

// raceFormula solves a fork whose first branch to finish cancels the rest. All stations
// then hold the same jobs, and work as one M/M/1 queue at the sum of their rates.
func (n *layout) raceFormula(f *spec.Fork, stations []*compile.Station, means []float64) solver {
	rate, capacity := n.Classes[0].ArrivalRate, 0.0
	for _, mean := range means {
		capacity += 1 / mean
	}
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		r, err := queue.MMc{ArrivalRate: rate, Service: 1 / capacity, Servers: 1}.Solve()
		solution := n.ofStep(f, rate, r.Jobs, r.Response, ask)
		for i, at := range stations {
			r.Throughput = rate / means[i] / capacity
			n.addStation(solution, at, r)
		}
		return solution, err
	}
}

func (n *layout) replicasFormula(v *spec.Visit) (solve solver, unfit string) {
	at, _, service := n.soleVisit([]spec.Step{v})
	if !n.isMM1(at, service) {
		return nil, "covers replicas only on copies of an M/M/1 station"
	}
	rate := n.Classes[0].ArrivalRate
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		q := queue.Redundant{ArrivalRate: rate, Service: service.Mean(), Servers: at.Copies, Replicas: v.Replicas}
		response, err := q.ResponseTime()
		solution := n.ofStep(v, rate, rate*response, meanOnly(response), ask)
		replicas, busy := float64(v.Replicas)*rate*response, rate*service.Mean()
		n.addStation(solution, at, queue.Result{
			Throughput: rate, Jobs: replicas, Utilization: busy / float64(at.Copies), QueueLength: replicas - busy,
			Response: meanOnly(response), Wait: meanOnly(math.NaN()),
		})
		return solution, err
	}, ""
}

func (n *layout) timeoutFormula(t *spec.Try) (solve solver, unfit string) {
	at, v, service := n.soleVisit(t.Steps)
	switch {
	case t.Attempts > 1 || t.Timeout.IsZero() || !t.Timeout.IsConstant() && !t.Timeout.IsExponential():
		return nil, "covers try only with one attempt, and a constant or exponential timeout"
	case at == nil || at.Discipline != resource.FCFS || at.Copies > 1 || !service.IsExponential():
		return nil, "covers a timeout only around one visit to an fcfs station with exponential service"
	}
	q, _ := n.queueAt(compile.StationClass{Station: n.Number(v.Station), Class: 0}, service)
	timed, unfit := timedQueue(q, queue.Timeout{Mean: t.Timeout.Mean(), Constant: t.Timeout.IsConstant()}, t.Cancel)
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		r, err := timed()
		if err != nil {
			return model.Solution{}, err
		}
		solution := n.ofStep(t, r.Successes, r.Outstanding, r.Response, ask)
		n.addStation(solution, at, r.Queue)
		return solution, nil
	}, unfit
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
