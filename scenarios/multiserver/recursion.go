package multiserver

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// recursion is strict FCFS without events. It takes its time averages from the
// jobs' times: the area under the number of jobs is the sum of their response times.
func (c *cluster) recursion(r *sim.Replication) sim.Recursion {
	s, schedule := c.newSource(r), station.NewSchedule(c.servers)
	r.Report("utilization", collect.Share(station.PerTime(func() (work float64) {
		for i, t := range s.times {
			work += float64(s.needs[i]) * t.Served()
		}
		return work
	}), float64(c.servers)))
	station.ReportCounts(r, s.times...)
	c.reportClasses(r, s, func(class int) collect.Collector { return station.PerTime(s.times[class].Spent) })

	return func(jobs int) (now, backlog float64) {
		for range jobs {
			class := s.choice.Next()
			size := s.sizes[class].Next()
			wait := schedule.Next(s.gaps.Next(), size, s.needs[class])
			s.times[class].Record(wait, wait+size)
		}
		return schedule.Now(), schedule.Wait() * c.arrivalRate
	}
}
