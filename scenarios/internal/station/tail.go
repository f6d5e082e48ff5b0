package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Tail returns a sim.Model's Tail for jobs that queue at stations whose service
// times have moments below the given order.
//
// Where jobs are served to their end, a queue builds only while enough servers are
// held by long jobs at once: one more than the whole servers that the load leaves
// spare. Each adds order - 1 to the wait's tail (Scheller-Wolf and Vesilo). Where
// jobs are preempted or the queue is limited, a wait is at worst like a service time.
func Tail(order float64, d resource.Discipline, servers int, load float64, limited bool) func(metric string) float64 {
	if math.IsInf(order, 1) {
		return nil
	}
	wait := order
	switch {
	case d == resource.Delay:
		wait = math.Inf(1)
	case d != resource.PS && d != resource.SRPT && !limited:
		wait = max(1, float64(servers)-math.Floor(load*float64(servers))) * (order - 1)
	}
	return func(metric string) float64 {
		switch model.ParseMetricName(metric).Metric {
		case "wait_time":
			return wait
		case "response_time":
			return min(order, wait)
		case "jobs", "queue_length", "server_jobs", "max_server_jobs":
			if !limited {
				return min(order, wait)
			}
		}
		if order <= 2 { // every average feels the long jobs, and converges slowly
			return 3
		}
		return math.Inf(1)
	}
}

// WithGaps adds to a Tail, which may be nil, that the times between arrivals have moments only below an order. A long
// gap keeps no job waiting, but every average over time feels it.
func WithGaps(tail func(metric string) float64, order float64) func(metric string) float64 {
	if math.IsInf(order, 1) {
		return tail
	}
	return func(metric string) float64 {
		own := math.Inf(1)
		if tail != nil {
			own = tail(metric)
		}
		switch model.ParseMetricName(metric).Metric {
		case "throughput", "utilization", "jobs", "queue_length", "servers":
			return min(own, order)
		}
		return own
	}
}
