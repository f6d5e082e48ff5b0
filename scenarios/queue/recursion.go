package queue

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// recursion is the FCFS queue without events. It sees the same jobs as start does,
// and takes its time averages from their times: the area under the number of jobs
// is the sum of their response times.
func (p Params) recursion(r *sim.Replication) sim.Recursion {
	gaps, sizes := r.Sampler("arrival", p.Interarrival), r.Sampler("service", p.Service)
	schedule := station.NewSchedule(int64(p.Servers))
	workload := r.Workload(p.Interarrival, p.Service)
	times := new(station.Times)
	station.ReportTimes(r, "", times)
	if p.Servers != model.Unlimited {
		r.Report("utilization", collect.Share(station.PerTime(times.Served), float64(p.Servers)))
	}
	station.ReportCounts(r, times)

	block := station.NewJobs()
	return func(jobs int) (now, backlog float64) {
		for ; jobs > 0; jobs -= station.Block {
			block.Resize(min(jobs, station.Block))
			gaps.Fill(block.Gaps)
			sizes.Fill(block.Sizes)
			schedule.Singles(block)
			workload.ArriveAll(block.Gaps, block.Backlogs, block.Sizes)
			times.Wait.AddAll(block.Waits)
			times.Response.AddAll(block.Responses)
		}
		return schedule.Now(), schedule.Wait() * p.ArrivalRate
	}
}
