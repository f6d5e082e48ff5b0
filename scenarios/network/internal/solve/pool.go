package solve

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiserver"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A holder is an open class whose only step holds units of a pool around one delay.
type holder struct {
	*compile.Class
	units int
	time  dist.Dist
}

// poolFormula solves a pool that is all there is. It is an ordinary queue if all requests are
// alike, and otherwise one whose jobs each need several servers.
func (r *routing) poolFormula() (solve solver, unfit string) {
	var holders []holder
	var rate float64
	for _, class := range r.origins {
		c := r.graph.Classes[class]
		hold, isHold := only(c.Steps).(*spec.Hold)
		if !isHold || !c.Open() || !c.Batch.Single() || len(r.graph.Pools) > 1 {
			return nil, ""
		}
		pause, isPause := only(hold.Steps).(*spec.Pause)
		if !isPause || pause.Time.Mean() == 0 {
			return nil, "covers a hold only around one delay"
		}
		holders, rate = append(holders, holder{c, hold.Units, pause.Time}), rate+c.ArrivalRate
	}
	pool, first := r.graph.Pools[0], holders[0]
	unlike := slices.ContainsFunc(holders[1:], func(h holder) bool {
		return h.units != first.units || !h.time.IsExponential() || !first.time.IsExponential() || h.time.Mean() != first.time.Mean()
	})
	switch {
	case len(holders) > 1 && slices.ContainsFunc(holders, func(h holder) bool { return !h.Interarrival.IsExponential() }):
		return nil, "needs Poisson arrivals when classes share a pool"
	case !unlike:
		return r.poolAsQueue(holders, rate)
	case pool.Loses() || slices.ContainsFunc(holders, func(h holder) bool { return !h.time.IsExponential() }):
		return nil, "needs exponential delays, and a pool with no limit or timeout, when classes hold it differently"
	}
	system := multiserver.System{Servers: int64(pool.Size)}
	for _, h := range holders {
		class := multiserver.Class{Need: int64(h.units), Share: h.ArrivalRate / rate, Service: h.time.Mean()}
		system.Classes = append(system.Classes, class)
	}
	return func(ctx context.Context, ask model.Query) (model.Solution, error) {
		found, err := system.Solve(ctx, rate)
		if err != nil {
			return model.Solution{}, err
		}
		result := func(t multiserver.Times, rate float64) queue.Result {
			return queue.Result{Wait: t.Wait, Response: t.Response, WaitProbability: t.WaitProbability,
				Throughput: rate, Jobs: rate * t.Response.Mean, QueueLength: rate * t.Wait.Mean}
		}
		solution := r.ofPool(result(found.Times, rate), found.Utilization, ask)
		for i, h := range holders {
			r.addJobs(&solution, h.Name, result(found.Classes[i], h.ArrivalRate), ask)
		}
		return solution, nil
	}, ""
}

func (r *routing) poolAsQueue(holders []holder, rate float64) (solve solver, unfit string) {
	pool, first := r.graph.Pools[0], holders[0]
	q := theory.Queue{
		ArrivalRate: rate, Interarrival: first.Interarrival, Service: first.time,
		Servers: pool.Size / first.units, Discipline: resource.FCFS, Patience: pool.Timeout,
	}
	if pool.Limit != nil {
		q.Limit = q.Servers + *pool.Limit
	}
	exact, unfit := q.Exact()
	if unfit != "" {
		return nil, unfit
	}
	return func(_ context.Context, ask model.Query) (model.Solution, error) {
		all, err := exact()
		solution := r.ofPool(all, all.Throughput*first.time.Mean()*float64(first.units)/float64(pool.Size), ask)
		for _, h := range holders {
			own, share := all, h.ArrivalRate/rate
			own.Throughput, own.Jobs, own.QueueLength = share*all.Throughput, share*all.Jobs, share*all.QueueLength
			r.addJobs(&solution, h.Name, own, ask)
		}
		return solution, err
	}, ""
}

// ofPool starts a solution with the figures of all jobs, and of the pool that they hold.
func (r *routing) ofPool(all queue.Result, utilization float64, ask model.Query) model.Solution {
	solution, pool := model.Solution{Metrics: map[string]float64{}}, r.graph.Pools[0]
	r.addJobs(&solution, "", all, ask)
	at, metrics := spec.Prefix(pool.Name), solution.Metrics
	metrics[at+"utilization"], metrics[at+"queue_length"], metrics[at+"wait_time"] = utilization, all.QueueLength, all.Wait.Mean
	if pool.Loses() {
		metrics[at+"loss_probability"] = all.LossProbability + all.AbandonProbability
	}
	return solution
}
