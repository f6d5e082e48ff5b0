// Package theory adapts the solvers of single queues to a model's methods. Other
// models use it wherever they reduce to such a queue.
package theory

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

var unknown = math.NaN()

// AddTime puts a time's mean, second moment and quantiles into metrics.
func AddTime(metrics map[string]float64, name string, t queue.Time) {
	metrics[name], metrics[name+"_m2"] = t.Mean, t.M2
	for _, p := range sim.Quantiles() {
		metrics[sim.Figure{Metric: name, Quantile: p}.String()] = t.Quantile(p)
	}
}

// AddTimes puts wait_time, response_time and deadline_miss into metrics, after a prefix.
func AddTimes(metrics map[string]float64, prefix string, wait, response queue.Time, deadline float64) {
	AddTime(metrics, prefix+"wait_time", wait)
	AddTime(metrics, prefix+"response_time", response)
	if deadline > 0 && response.Tail != nil {
		metrics[prefix+"deadline_miss"] = response.Tail(deadline)
	}
}

// Solution returns a queue's result under the standard names. Only a limited queue
// has a loss_probability.
func Solution(r queue.Result, deadline float64, limited bool) model.Solution {
	metrics := map[string]float64{
		"wait_probability": r.WaitProbability, "throughput": r.Throughput,
		"utilization": r.Utilization, "jobs": r.Jobs, "queue_length": r.QueueLength,
	}
	if limited {
		metrics["loss_probability"] = r.LossProbability
	}
	s := model.Solution{Metrics: metrics, Tail: r.Response.Tail}
	AddResult(&s, "", r, deadline)
	return s
}

// AddResult adds all that is known of a queue's times, after a prefix: wait_time and
// response_time of the jobs served, and deadline_miss of all jobs.
func AddResult(s *model.Solution, prefix string, r queue.Result, deadline float64) {
	AddTimes(s.Metrics, prefix, r.Wait, r.Response, 0)
	AddQuantiles(s, prefix, r.Wait, r.Response)
	if deadline > 0 && r.Response.Tail != nil {
		s.Metrics[prefix+"deadline_miss"] = r.DeadlineMiss(deadline)
	}
}

// AddQuantiles lets a solution give any quantile of wait_time and response_time, after a prefix.
func AddQuantiles(s *model.Solution, prefix string, wait, response queue.Time) {
	if s.Quantiles == nil {
		s.Quantiles = map[string]func(float64) float64{}
	}
	s.Quantiles[prefix+"wait_time"] = wait.Quantile
	s.Quantiles[prefix+"response_time"] = response.Quantile
}

// Stable returns the error for an arrival rate that is not below the capacity. A
// rate within rounding of it, such as 1/0.3 against 10/3, is not below it.
func Stable(arrivalRate, capacity float64) error {
	if arrivalRate < capacity*(1-1e-13) || math.IsInf(capacity, 1) {
		return nil
	}
	return analytic.Overloaded("the arrival rate %.7g is not below the capacity %.7g",
		analytic.Rate(arrivalRate), analytic.Rate(capacity))
}
