// Package station holds what the built-in models share around sim/resource: the meters
// that report the standard metrics, the tails of those metrics, and the FCFS recursion.
package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Times holds the waits and response times of completed jobs. Each of its two
// histograms takes about 60 KB in each replication, so a model with hundreds of
// parts should give them a collect.Mean instead.
type Times struct {
	Wait, Response collect.Tally
	// The jobs that a run does not measure count in its rates and time averages alone.
	others struct{ count, wait, response float64 }
}

// Leave takes a completed job out of a replication, now, and reports whether it is measured.
func (t *Times) Leave(r *sim.Replication, job int, wait, response float64) (measured bool) {
	if r.TryLeaveFast(job) {
		t.Wait.Add(wait)
		t.Response.Add(response)
		return true
	}
	if !r.Leave(job, sim.Completed, wait) {
		t.others.count++
		t.others.wait += wait
		t.others.response += response
		return false
	}
	if slack := r.Engine.Slack(); slack > 0 {
		response = Snap(response, t.Response.Limit, slack)
	}
	arrival := r.Engine.Now() - response
	t.Wait.AddAt(arrival, wait)
	t.Response.AddAt(arrival, response)
	return true
}

// Done returns Leave as a station's callback, with the usual case in line.
//
//go:noinline
func (t *Times) Done(r *sim.Replication) func(job int, wait, response float64) {
	return func(job int, wait, response float64) {
		if !r.TryLeaveFast(job) {
			t.Leave(r, job, wait, response)
			return
		}
		t.Wait.Add(wait)
		t.Response.Add(response)
	}
}

// Snap returns the deadline in place of a response time that only rounding tells from it.
// A job of exactly the deadline meets it.
func Snap(response, deadline, slack float64) float64 {
	if math.Abs(response-deadline) <= slack {
		return deadline
	}
	return response
}

// Record adds one job of a recursion, which does not number them.
func (t *Times) Record(wait, response float64) {
	t.Wait.Add(wait)
	t.Response.Add(response)
}

// ReportTimes names response_time, wait_time, wait_probability, deadline_miss (if
// the run has a deadline) and throughput, after a prefix, for the jobs of all the
// given Times together.
func ReportTimes(r *sim.Replication, prefix string, times ...*Times) {
	for _, t := range times {
		t.Response.Limit = r.Deadline()
	}
	waits, responses := pools(times)
	r.Report(prefix+"response_time", responses)
	r.Report(prefix+"wait_time", waits)
	reportShares(r, prefix, times...)
}

func reportShares(r *sim.Replication, prefix string, times ...*Times) {
	waits, responses := pools(times)
	r.Report(prefix+"wait_probability", waits.Exceeding())
	if r.Deadline() > 0 {
		r.Report(prefix+"deadline_miss", responses.Exceeding())
	}
	r.ReportAs(prefix+"throughput", sim.Rate, sumPerTime(times, (*Times).Count))
}

// ReportGauge names utilization, jobs and queue_length, after a prefix such as "cpu.".
// A gauge is kept apart from the jobs' own times, so that Little's law checks one by the other.
func ReportGauge(r *sim.Replication, prefix string, g *resource.Gauge, servers int) {
	if servers < resource.MaxServers { // a delay has none
		r.Report(prefix+"utilization", collect.Share(&g.Busy, float64(servers)))
	}
	r.Report(prefix+"jobs", &g.Jobs)
	r.Report(prefix+"queue_length", g.QueueLength())
}

func sumPerTime(times []*Times, amount func(*Times) float64) collect.Collector {
	return PerTime(func() (sum float64) {
		for _, t := range times {
			sum += amount(t)
		}
		return sum
	})
}

// PerTime returns the collector of an amount over the time since the last reset.
// The amount is read from other collectors, which are reset before it.
func PerTime(amount func() float64) collect.Collector { return &perTime{amount: amount} }

type perTime struct {
	collect.Rate
	amount func() float64
	before float64 // what the amount was at the reset
}

func (p *perTime) Reset(now float64) {
	p.Rate.Reset(now)
	p.before = p.amount()
}

func (p *perTime) Total(now float64) collect.Total {
	t := p.Rate.Total(now)
	t.Sum = p.amount() - p.before
	return t
}

// The next four are amounts for [PerTime].

// Count returns the number of jobs.
func (t *Times) Count() float64 { return t.Response.Total(0).Weight + t.others.count }

// Spent returns the time that they were in the system.
func (t *Times) Spent() float64 { return t.Response.Total(0).Sum + t.others.response }

// Waited returns the time that they waited.
func (t *Times) Waited() float64 { return t.Wait.Total(0).Sum + t.others.wait }

// Served returns the time that they were in service.
func (t *Times) Served() float64 { return t.Spent() - t.Waited() }

// ReportCounts names jobs and queue_length for a recursion, which has no gauge.
func ReportCounts(r *sim.Replication, times ...*Times) {
	r.Report("jobs", sumPerTime(times, (*Times).Spent))
	r.Report("queue_length", sumPerTime(times, (*Times).Waited))
}

func pools(times []*Times) (waits, responses collect.Pool) {
	for _, t := range times {
		waits, responses = append(waits, &t.Wait), append(responses, &t.Response)
	}
	return waits, responses
}
