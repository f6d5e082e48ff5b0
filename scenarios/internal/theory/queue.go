package theory

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// NeedsRenewal is why a method that takes the gaps between arrivals one at a time is unfit for bursts.
const NeedsRenewal = "needs independent times between arrivals, which those of mmpp are not"

// A Queue is G/G/c/K under some discipline.
type Queue struct {
	ArrivalRate  float64
	Interarrival dist.Dist // only its shape is used
	Service      dist.Dist
	Servers      int
	Limit        int // 0 for none
	Discipline   resource.Discipline
	Patience     dist.Dist // zero for none
	WaitDeadline *float64  // for service_level; nil for none
}

// Exact returns the exact solver that covers the queue. If there is none, it says
// which assumption fails.
func (q Queue) Exact() (solve func() (queue.Result, error), unfit string) {
	poisson, mean, alone := q.Interarrival.IsExponential(), q.Service.Mean(), q.Servers == 1 && q.Limit == 0
	gaps, mg1 := q.Interarrival.WithMean(1/q.ArrivalRate), queue.MG1{ArrivalRate: q.ArrivalRate, Service: Moments(q.Service)}
	solve = queue.MMc{ArrivalRate: q.ArrivalRate, Service: mean, Servers: q.Servers, Limit: q.Limit}.Solve
	if !poisson {
		solve = func() (queue.Result, error) {
			return queue.GMc{ArrivalRate: q.ArrivalRate, Interarrival: Transform(gaps), Service: mean, Servers: q.Servers}.Solve()
		}
	}
	// Without memory, the number of jobs is the same under any discipline that is blind to sizes.
	memoryless := q.Service.IsExponential() && q.Discipline != resource.SRPT && (poisson || q.Limit == 0)
	switch {
	case q.Interarrival.IsCorrelated():
		return nil, NeedsRenewal
	case InStep(gaps, q.Service, q.Servers):
		return q.Unhindered, ""
	case !q.Patience.IsZero() && q.Limit != q.Servers:
		return q.impatient()
	case memoryless && (q.Discipline == resource.FCFS || q.Limit == q.Servers):
		return solve, ""
	case memoryless && (!poisson || !alone):
		return meansOf(solve, q.Discipline), ""
	case !poisson && q.Limit > 0:
		return nil, "needs Poisson arrivals when there is a limit"
	case !poisson && q.Discipline == resource.SRPT:
		return nil, "needs Poisson arrivals under srpt"
	case !poisson:
		return nil, "needs Poisson arrivals or exponential service"
	case q.Limit == q.Servers:
		return queue.MGcc{ArrivalRate: q.ArrivalRate, Service: mg1.Service, Servers: q.Servers}.Solve, ""
	case q.Discipline == resource.PS && alone:
		return mg1.PS, ""
	case q.Discipline == resource.PS: // its means depend on the mean service time alone
		return meansOf(solve, resource.PS), ""
	case q.Discipline == resource.SRPT && !alone:
		return nil, "needs one server and no limit under srpt"
	case !alone:
		return nil, "needs exponential service when there are several servers or a limit"
	case q.Discipline == resource.LCFS:
		return mg1.LCFS, ""
	case q.Discipline == resource.Random:
		return mg1.RandomOrder, ""
	case q.Discipline == resource.SRPT:
		return func() (queue.Result, error) { return mg1.SRPT(q.Service.Survival) }, ""
	}
	return mg1.Solve, ""
}

// InStep reports whether a queue is D/D/c at a load of at most 1. Each job then finds a
// server free, if only just, so the queue is stable even at a load of 1.
func InStep(interarrival, service dist.Dist, servers int) bool {
	return interarrival.IsConstant() && service.IsConstant() &&
		service.Mean() <= float64(servers)*interarrival.Mean()*(1+1e-15)
}

// Unhindered solves a queue in which no job waits, so that a response time is a service time.
func (q Queue) Unhindered() (queue.Result, error) {
	busy := q.ArrivalRate * q.Service.Mean()
	return queue.Result{
		Wait:       queue.Time{Tail: dist.Deterministic(0).Survival},
		Response:   queue.Time{Mean: q.Service.Mean(), M2: q.Service.Moment(2), Tail: q.Service.Survival},
		Throughput: q.ArrivalRate, Jobs: busy, Utilization: min(1, busy/float64(q.Servers)),
	}, nil
}

// impatient is Exact for a queue with patience.
func (q Queue) impatient() (_ func() (queue.Result, error), unfit string) {
	solve := queue.Impatient{
		ArrivalRate: q.ArrivalRate, Service: q.Service.Mean(), Servers: q.Servers, Limit: q.Limit,
		Patience: q.Patience.Mean(), Constant: q.Patience.IsConstant(),
	}.Solve
	switch {
	case !q.Interarrival.IsExponential() || !q.Service.IsExponential():
		return nil, "needs Poisson arrivals and exponential service when there is patience"
	case q.Patience.Mean() == 0 || !q.Patience.IsExponential() && !q.Patience.IsConstant():
		return nil, "needs patience that is exponential, or constant and above 0"
	case q.Discipline == resource.FCFS:
		return solve, ""
	case q.Patience.IsConstant() || q.Discipline != resource.LCFS && q.Discipline != resource.Random:
		return nil, "needs fcfs when there is patience"
	}
	// Without memory, the order changes only who is served, and so only the times.
	return func() (queue.Result, error) {
		r, err := solve()
		none := queue.Time{Mean: unknown, M2: unknown}
		r.Wait, r.Response, r.WaitProbability = none, none, unknown
		return r, err
	}, ""
}

// meansOf keeps the part of an FCFS solution that holds under another discipline.
func meansOf(solve func() (queue.Result, error), d resource.Discipline) func() (queue.Result, error) {
	return func() (queue.Result, error) {
		r, err := solve()
		r.Wait, r.Response = queue.Time{Mean: r.Wait.Mean, M2: unknown}, queue.Time{Mean: r.Response.Mean, M2: unknown}
		if d == resource.PS {
			r.WaitProbability = unknown
		}
		return r, err
	}
}

// Moments returns the first three of a distribution.
func Moments(d dist.Dist) queue.Moments {
	return queue.Moments{Mean: d.Mean(), M2: d.Moment(2), M3: d.Moment(3)}
}

// Transform returns the Laplace transform of a distribution.
func Transform(d dist.Dist) queue.Transform {
	switch d.Name() {
	case "exp", "det", "erlang", "gamma":
		return queue.GammaTransform(d.Mean(), d.SCV())
	case "hyperexp":
		return queue.HyperexpTransform(d.Mean(), d.Shape())
	case "pareto":
		return queue.ParetoTransform(d.Mean(), d.Shape())
	}
	return atoms(d, queue.TransformStep).Transform
}

// atoms returns a distribution's own values if they are few, and else a quadrature with the given step.
func atoms(d dist.Dist, step float64) queue.Atoms {
	if values := d.Values(); values != nil {
		return queue.Sample(values...)
	} else if d.IsConstant() {
		return queue.Sample(d.Mean())
	}
	return queue.Quadrature(d.Quantile, step)
}

// Methods returns exact and allen-cunneen.
func (q Queue) Methods() []model.Method {
	method := func(name string, kind model.Kind, solve func() (queue.Result, error), unfit string) model.Method {
		return model.Method{Name: name, Kind: kind, Unfit: unfit, Solve: func(_ context.Context, ask model.Query) (model.Solution, error) {
			r, err := solve()
			s := q.Solution(r, ask.Deadline)
			if kind == model.Exact {
				s.Counts = map[string]func() []float64{"jobs": q.jobsDistribution}
			}
			return s, err
		}}
	}
	exact, unfit := q.Exact()
	methods := []model.Method{method("exact", model.Exact, exact, unfit)}

	ggc := queue.GGc{
		ArrivalRate: q.ArrivalRate, Service: q.Service.Mean(), Servers: q.Servers,
		ArrivalSCV: q.Interarrival.SCV(), ServiceSCV: q.Service.SCV(),
	}
	unfit = ""
	switch {
	case q.Interarrival.IsCorrelated():
		unfit = NeedsRenewal
	case !q.Patience.IsZero():
		unfit = "needs a queue without patience"
	case q.Limit > 0:
		unfit = "needs a queue without a limit"
	case q.Interarrival.IsConstant() && q.Service.IsConstant() && Stable(q.ArrivalRate*q.Service.Mean(), float64(q.Servers)) != nil:
		unfit = "needs a load below 1"
	case q.Discipline != resource.FCFS && q.Discipline != resource.LCFS:
		unfit = "needs fcfs or lcfs"
	case min(q.Interarrival.TailIndex(), q.Service.TailIndex()) <= 2:
		unfit = "needs times with a finite variance"
	}
	return append(methods, method("allen-cunneen", model.Approximation, ggc.AllenCunneen, unfit))
}

// jobsDistribution returns the probability of each number of jobs in a stable queue, or
// nil if no solver gives it.
func (q Queue) jobsDistribution() []float64 {
	unpreempted := q.Discipline == resource.FCFS || q.Discipline == resource.LCFS || q.Discipline == resource.Random
	switch {
	case !q.Interarrival.IsExponential() || !q.Patience.IsZero():
	case q.Limit == q.Servers, q.Discipline == resource.PS, unpreempted && q.Service.IsExponential():
		return queue.MMc{ArrivalRate: q.ArrivalRate, Service: q.Service.Mean(), Servers: q.Servers, Limit: q.Limit}.JobsDistribution()
	case unpreempted && q.Servers == 1 && q.Limit == 0:
		return queue.MG1{ArrivalRate: q.ArrivalRate, Service: Moments(q.Service)}.JobsDistribution(atoms(q.Service, 1.0/32))
	}
	return nil
}
