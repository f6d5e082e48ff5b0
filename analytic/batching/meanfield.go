package batching

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/internal/ode"
)

// MeanField returns the limit as clients and servers grow in proportion with
// the batch size fixed (the paper's Theorem 1), scaled to this system. It takes
// O(1) time and uses only the means of the times. It ignores the wait for a
// batch to fill, so it overstates throughput, most when a batch is a large
// share of the clients.
func MeanField(s System) (Solution, error) {
	if err := s.validate(); err != nil {
		return Solution{}, err
	}
	return s.meanField(), nil
}

func (s System) meanField() Solution {
	inService, serverTime := s.timesPerJob()
	unqueued := inService // a job's response time while servers are to spare
	if s.BatcherRate > 0 {
		unqueued += 1 / s.BatcherRate
	}
	clients := float64(s.Clients)
	throughput := clients / (s.ThinkTime + unqueued)
	queued := 0.0
	if capacity := float64(s.Servers) / serverTime; capacity < throughput {
		queued = clients * (1 - capacity/throughput)
		throughput = capacity
	}
	jobs := make([]float64, len(s.Types))
	for i, t := range s.Types {
		jobs[i] = throughput * s.share(i) * t.BatchTime
	}
	if s.BatcherRate > 0 {
		jobs[0] += throughput / s.BatcherRate
	}
	jobs[len(jobs)-1] += queued // a type that preempts never queues in the limit
	return s.solution(throughput*s.ThinkTime, jobs...)
}

// Bound returns an upper bound on the throughput, the paper's Eq. (2): the
// servers cannot be more than busy, and a client cannot cycle faster than it
// thinks and is served. It holds for any distributions and any batcher rate.
func Bound(s System) (float64, error) {
	inService, serverTime := s.timesPerJob()
	return min(float64(s.Servers)/serverTime, float64(s.Clients)/(s.ThinkTime+inService)), s.validate()
}

// Path returns the mean field's number of active clients at a time, when all
// are active at time 0. Times are exponential.
func Path(ctx context.Context, s System, time float64) (float64, error) {
	if err := s.validate(); err != nil {
		return 0, err
	}
	// The state is the share of clients that are active, in the batcher, and
	// past it with a job of each type.
	const active, gathering, firstType = 0, 1, 2
	drift := func(slope, w []float64) {
		submitted := w[active] / s.ThinkTime
		batched := submitted
		if s.BatcherRate > 0 {
			batched = s.BatcherRate * w[gathering]
		}
		slope[active], slope[gathering] = -submitted, submitted-batched
		free := float64(s.Servers) / float64(s.Clients)
		for i, t := range s.Types {
			busy := min(free, w[firstType+i]/float64(t.BatchSize))
			free -= busy
			served := busy * float64(t.BatchSize) / t.BatchTime
			slope[firstType+i] = s.share(i)*batched - served
			slope[active] += served
		}
	}
	w := make([]float64, firstType+len(s.Types))
	w[active] = 1
	err := ode.Advance(ctx, drift, w, time)
	return w[active] * float64(s.Clients), err
}
