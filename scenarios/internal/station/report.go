package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// ReportTimes names response_time, wait_time, wait_probability, deadline_miss (if
// the run has a deadline) and throughput, after a prefix, for the jobs of all the
// given Times together.
func ReportTimes(r *sim.Replication, prefix string, times ...*Times) {
	ReportStarved(r, prefix, nil, times...)
}

// ReportStarved is ReportTimes where a job can wait for longer than any run. The
// means come from the areas under the numbers of jobs in a gauge, unless that is nil.
func ReportStarved(r *sim.Replication, prefix string, areas *resource.Gauge, times ...*Times) {
	var waits, responses collect.Pool
	for _, t := range times {
		t.Response.Limit = r.Deadline()
		waits, responses = append(waits, &t.Wait), append(responses, &t.Response)
	}
	if areas == nil {
		r.Report(prefix+"response_time", responses)
		r.Report(prefix+"wait_time", waits)
	} else {
		r.Report(prefix+"response_time", WithArea(responses, areas.Jobs.Total))
		r.Report(prefix+"wait_time", WithArea(waits, areas.QueueLength().Total))
	}
	r.Report(prefix+"wait_probability", waits.Exceeding())
	if r.Deadline() > 0 {
		r.Report(prefix+"deadline_miss", responses.Exceeding())
	}
	r.ReportAs(prefix+"throughput", sim.Rate, sumPerTime(times, (*Times).Count))
}

// Varying stands for a number of servers that changes.
const Varying = 0

// ReportGauge names utilization, jobs and queue_length, after a prefix such as "cpu.", and the servers if they are Varying.
// A gauge is kept apart from the jobs' own times, so that Little's law checks one by the other.
func ReportGauge(r *sim.Replication, prefix string, g *resource.Gauge, servers int) {
	if servers != Varying && servers < resource.MaxServers { // a delay has none
		r.Report(prefix+"utilization", collect.Share(&g.Busy, float64(servers)))
	}
	r.Report(prefix+"jobs", &g.Jobs)
	r.Report(prefix+"queue_length", g.QueueLength())
	if servers == Varying { // one that has been taken away finishes its job, so the utilization can pass 1
		r.ReportAs(prefix+"utilization", sim.Count, g.Utilization())
		r.Report(prefix+"servers", &g.Servers)
	}
}

// ReportRecursion is ReportTimes and ReportGauge for a recursion, which has no gauge: the
// area under the number of jobs is the sum of their response times.
func ReportRecursion(r *sim.Replication, t *Times, servers int) {
	ReportTimes(r, "", t)
	if servers < resource.MaxServers {
		r.Report("utilization", collect.Share(PerTime(t.Served), float64(servers)))
	}
	ReportCounts(r, t)
}

// ReportCounts names jobs and queue_length for a recursion.
func ReportCounts(r *sim.Replication, times ...*Times) {
	r.Report("jobs", sumPerTime(times, (*Times).Spent))
	r.Report("queue_length", sumPerTime(times, (*Times).Waited))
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

// byArea is a time whose mean is the area under a count of jobs, over those that
// finished. The mean of finished jobs alone would miss the starved ones, which
// hold most of it. Its second moment cannot be known.
type byArea struct {
	collect.Collector
	area func(now float64) collect.Total
}

func (b byArea) Total(now float64) collect.Total {
	t := b.Collector.Total(now)
	t.Sum, t.Squares = b.area(now).Sum, math.NaN()
	return t
}

// WithArea returns c with its mean taken by area, and any quantiles kept.
func WithArea(c collect.Collector, area func(now float64) collect.Total) collect.Collector {
	if d, ok := c.(collect.Distribution); ok {
		return spreadByArea{byArea{c, area}, d}
	}
	return byArea{c, area}
}

type spreadByArea struct {
	byArea
	spread collect.Distribution
}

func (s spreadByArea) AddTo(h *collect.Histogram) { s.spread.AddTo(h) }
