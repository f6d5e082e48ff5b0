package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/multiserver"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/bail"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// formula returns the exact solver of a network whose jobs each take one step: a visit, a hold, a
// fork or a try. If that has none it says why, and for any other network it says nothing.
func (r *routing) formula() (_ solver, err error) {
	defer bail.Catch(&err)
	c := r.graph.Classes[r.origins[0]]
	visit, fork, try := spec.Only[*spec.Visit](c.Steps), spec.Only[*spec.Fork](c.Steps), spec.Only[*spec.Try](c.Steps)
	switch {
	case r.graph.Varies || r.graph.Rebalances:
	case spec.Only[*spec.Hold](c.Steps) != nil:
		return r.poolFormula(), nil
	case visit != nil && visit.Replicas == 1:
		return r.oneQueue(), nil
	case !r.oneStream():
	case visit != nil:
		return r.replicasFormula(visit), nil
	case fork != nil:
		return r.forkFormula(fork), nil
	case try != nil:
		return r.timeoutFormula(try), nil
	}
	return nil, nil
}

// need ends the search for a formula, unless an assumption holds.
func need(holds bool, reason string) {
	if !holds {
		bail.On(analytic.NotApplicable("%s", reason))
	}
}

// oneStream reports whether the network has one class, whose jobs arrive singly.
func (r *routing) oneStream() bool {
	return len(r.graph.Classes) == 1 && r.graph.AnyOpen && r.graph.Classes[0].Batch.Single()
}

// soleVisit returns the station and the service of a class's steps that are one visit and no
// more, without replicas. For any others the station is nil.
func (r *routing) soleVisit(class int, steps []spec.Step) (at *compile.Station, service dist.Dist) {
	v := spec.Only[*spec.Visit](steps)
	if v == nil || v.Replicas > 1 {
		return nil, service
	}
	at = r.graph.Stations[r.graph.Number(v.Station)]
	if service = cmp.Or(v.Service, at.Routings[class].Service); len(at.Routings[class].Routes) > 0 || service.Mean() == 0 {
		return nil, service
	}
	return at, service
}

// isMc reports whether a sole visit is to copies of an ordinary station with some discipline and
// exponential service, without patience, breakdowns and blocking.
func isMc(at *compile.Station, service dist.Dist, discipline resource.Discipline) bool {
	return at != nil && ordinary(at) && !at.Impatient && !at.Breaks() && !at.Blocks() &&
		at.Discipline == discipline && service.IsExponential()
}

// isMM1 reports whether a sole visit is to copies of M/M/1.
func (r *routing) isMM1(at *compile.Station, service dist.Dist, discipline resource.Discipline) bool {
	return isMc(at, service, discipline) && at.Servers == 1 && at.Limit == 0 && r.graph.Classes[0].Interarrival.IsExponential()
}

// addStep adds the figures of the jobs of one stream, and of their only step.
func (s *sheet) addStep(step spec.Step, throughput, jobs float64, response queue.Time) {
	result := queue.Result{
		Throughput: throughput, Jobs: jobs, Response: response, LossProbability: max(0, 1-throughput/s.graph.Classes[0].ArrivalRate),
		Wait: meanOnly(unknown), QueueLength: unknown, WaitProbability: unknown,
	}
	for _, class := range s.names() {
		s.addJobs(class, result)
		s.addLaws(class, result)
	}
	at := spec.Prefix(spec.NameOf(step))
	if s.Metrics[at+"response_time"] = response.Mean; s.graph.Loses {
		s.Metrics[at+"loss_probability"] = result.LossProbability
	}
}

// addStation adds the figures of a station that has the visits of one stream.
func (s *sheet) addStation(at *compile.Station, visits queue.Result) {
	for _, class := range s.names() {
		s.addVisits(at, class, visits)
	}
}

func (r *routing) forkFormula(f *spec.Fork) solver {
	var stations []*compile.Station
	var means []float64
	rate, capacity := r.graph.Classes[0].ArrivalRate, 0.0
	for _, branch := range f.Branches {
		at, service := r.soleVisit(0, branch)
		need(r.isMM1(at, service, resource.FCFS) && at.Copies == 1 && !slices.Contains(stations, at),
			"covers a fork only if each branch is one visit to an M/M/1 station of its own")
		stations, means, capacity = append(stations, at), append(means, service.Mean()), capacity+1/service.Mean()
	}
	if f.Join == 1 && f.Cancel || len(stations) == 1 {
		// The first branch to finish cancels the rest. All stations then hold the same jobs,
		// and work as one M/M/1 queue at the sum of their rates.
		return func(_ context.Context, s *sheet) error {
			each, err := queue.MMc{ArrivalRate: rate, Service: 1 / capacity, Servers: 1}.Solve()
			s.addStep(f, rate, each.Jobs, each.Response)
			for i, at := range stations {
				each.Throughput = rate / means[i] / capacity
				s.addStation(at, each)
			}
			return err
		}
	}
	need(len(stations) == 2 && means[0] == means[1], "covers a fork only with two equal branches, or with join: 1 and cancel: true")
	return func(_ context.Context, s *sheet) error {
		first, both, err := queue.ForkJoin{ArrivalRate: rate, Service: means[0]}.Solve()
		each, errEach := queue.MMc{ArrivalRate: rate, Service: means[0], Servers: 1}.Solve()
		response := [...]float64{1: first, 2: both}[f.Join]
		s.addStep(f, rate, rate*response, meanOnly(response))
		s.addStation(stations[0], each)
		s.addStation(stations[1], each)
		return cmp.Or(err, errEach)
	}
}

func (r *routing) replicasFormula(v *spec.Visit) solver {
	at, service := r.soleVisit(0, []spec.Step{&spec.Visit{Station: v.Station, Service: v.Service}})
	need(r.isMM1(at, service, resource.FCFS) && !at.SharesLine, "covers replicas only on copies of an M/M/1 station")
	return func(_ context.Context, s *sheet) error {
		rate, mean := r.graph.Classes[0].ArrivalRate, service.Mean()
		response, err := queue.Redundant{ArrivalRate: rate, Service: mean, Servers: at.Copies, Replicas: v.Replicas}.ResponseTime()
		replicas, busy := float64(v.Replicas)*rate*response, rate*mean
		s.addStep(v, rate, rate*response, meanOnly(response))
		s.addStation(at, queue.Result{
			Throughput: rate, Jobs: replicas, Utilization: busy / float64(at.Copies), QueueLength: replicas - busy,
			Response: meanOnly(response), Wait: meanOnly(unknown),
		})
		return err
	}
}

func (r *routing) timeoutFormula(t *spec.Try) solver {
	at, service := r.soleVisit(0, t.Steps)
	need(t.Attempts == 1 && t.Breaker.Failures == 0 && !t.Timeout.IsZero() && (t.Timeout.IsConstant() || t.Timeout.IsExponential()),
		"covers try only with one attempt, no breaker, and a constant or exponential timeout")
	need(isMc(at, service, resource.FCFS) && at.Copies == 1,
		"covers a timeout only around one visit to an fcfs station with exponential service, which does not block")
	q, timeout := r.queueAt(at, service), queue.Timeout{Mean: t.Timeout.Mean(), Constant: t.Timeout.IsConstant()}
	need(!t.Cancel || q.Interarrival.IsExponential(), "needs Poisson arrivals when a timeout cancels")
	need(!t.Cancel || !timeout.Constant || q.Servers == 1 && q.Limit == 0, "needs one server and no limit when a constant timeout cancels")
	untimed := exactly(q)
	return func(_ context.Context, s *sheet) (err error) {
		var found queue.Timed
		if t.Cancel {
			mmc := queue.MMc{ArrivalRate: q.ArrivalRate, Service: service.Mean(), Servers: q.Servers, Limit: q.Limit}
			found, err = timeout.Cancelling(mmc)
		} else if found.Queue, err = untimed(); err == nil {
			found, err = timeout.RunningOn(found.Queue)
		}
		s.addStep(t, found.Successes, found.Outstanding, found.Response)
		s.addStation(at, found.Queue)
		return err
	}
}

// collapse returns the method of the one network whose time to collapse is known, which checks the splitting. That
// is one plain try of two attempts at one ps server, with every time exponential. Any other network gets none.
func (r *routing) collapse() []model.Method {
	try := spec.Only[*spec.Try](r.graph.Classes[0].Steps)
	if !r.oneStream() || r.graph.Varies || try == nil || try.Attempts != 2 || !try.Timeout.IsExponential() {
		return nil
	}
	at, service := r.soleVisit(0, try.Steps)
	plain := !try.Cancel && try.Budget == nil && try.Backoff.Mean() == 0 && try.Breaker.Failures == 0
	if !plain || !r.isMM1(at, service, resource.PS) || at.Copies > 1 {
		return nil
	}
	retries := queue.Retries{ArrivalRate: r.graph.Classes[0].ArrivalRate, Service: service.Mean(), Timeout: try.Timeout.Mean()}
	method := r.method("collapse", model.Exact, nil, func(ctx context.Context, s *sheet) (err error) {
		s.Metrics[sim.TimeToCollapse], err = retries.TimeToCollapse(ctx)
		return err
	})
	method.NamedOnly = true
	return []model.Method{method}
}

// poolFormula covers open classes whose only step holds units of one pool around one delay. That is an
// ordinary queue if all requests are alike, and otherwise one whose jobs each need several servers.
func (r *routing) poolFormula() solver {
	pool, first := r.graph.Pools[0], r.graph.Classes[r.origins[0]]
	system, rate := multiserver.System{Servers: int64(pool.Size)}, r.graph.JobRate()
	var time dist.Dist
	alike, exponential := true, true
	for _, class := range r.origins {
		c := r.graph.Classes[class]
		hold := spec.Only[*spec.Hold](c.Steps)
		if hold == nil || !c.Open() || !c.Batch.Single() || len(r.graph.Pools) > 1 {
			return nil
		}
		pause := spec.Only[*spec.Pause](hold.Steps)
		need(pause != nil && pause.Time.Mean() > 0, "covers a hold only around one delay")
		need(len(r.origins) == 1 || c.Interarrival.IsExponential(), "needs Poisson arrivals when classes share a pool")
		own := multiserver.Class{Need: int64(hold.Units), Share: c.ArrivalRate / rate, Service: pause.Time.Mean()}
		system.Classes, time, exponential = append(system.Classes, own), pause.Time, exponential && pause.Time.IsExponential()
		alike = c == first || alike && exponential && own.Need == system.Classes[0].Need && own.Service == system.Classes[0].Service
	}
	if !alike {
		need(exponential && !pool.Loses(),
			"needs exponential delays, and a pool with no limit or timeout, when classes hold it differently")
		return func(ctx context.Context, s *sheet) error {
			found, err := system.Solve(ctx, rate)
			result := func(t multiserver.Times) queue.Result {
				return queue.Result{Wait: t.Wait, Response: t.Response, WaitProbability: t.WaitProbability,
					Throughput: rate, Jobs: rate * t.Response.Mean, QueueLength: rate * t.Wait.Mean}
			}
			if err == nil {
				s.addPool(found.Utilization, result(found.Times), func(class int) queue.Result { return result(found.Classes[class]) })
			}
			return err
		}
	}
	units := int(system.Classes[0].Need)
	q := theory.Queue{
		ArrivalRate: rate, Interarrival: first.Interarrival, Service: time,
		Servers: pool.Size / units, Discipline: resource.FCFS, Patience: pool.Timeout,
	}
	if pool.Limit != nil {
		q.Limit = q.Servers + *pool.Limit
	}
	solve := exactly(q)
	return func(_ context.Context, s *sheet) error {
		all, err := solve()
		s.addPool(all.Throughput*time.Mean()*float64(units)/float64(pool.Size), all, func(int) queue.Result { return all })
		return err
	}
}

// addPool adds the figures of a pool and its jobs. Those of a class are given as if all jobs were of it.
func (s *sheet) addPool(utilization float64, all queue.Result, ofClass func(class int) queue.Result) {
	for i, class := range s.origins {
		c, own := s.graph.Classes[class], ofClass(i)
		share := c.ArrivalRate / s.graph.JobRate()
		own.Throughput, own.Jobs, own.QueueLength = share*own.Throughput, share*own.Jobs, share*own.QueueLength
		s.addJobs(c.Name, own)
		s.addLaws(c.Name, own)
	}
	s.addJobs("", all)
	s.addLaws("", all)
	pool := s.graph.Pools[0]
	at := spec.Prefix(pool.Name)
	s.Metrics[at+"utilization"], s.Metrics[at+"queue_length"], s.Metrics[at+"wait_time"] = utilization, all.QueueLength, all.Wait.Mean
	if pool.Loses() {
		s.Metrics[at+"loss_probability"] = all.LossProbability + all.AbandonProbability
	}
}
