package replay

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A Meter records the jobs that complete, in the log's unit of time.
type Meter struct {
	run       *sim.Replication
	floor     float64
	times     station.Times
	slowdown  collect.Mean
	longest   float64
	completed int64
}

func newMeter(r *sim.Replication, floor float64) *Meter {
	m := &Meter{run: r, floor: floor}
	ratio := func(name string, kind collect.Kind, parts func(now float64) (sum, weight float64)) {
		r.Report(name, collect.View(func(now float64) collect.Total {
			sum, weight := parts(now / ticks)
			return collect.Total{Kind: kind, Sum: sum, Weight: weight}
		}))
	}
	// station.ReportTimes would give the throughput per tick.
	r.Report("response_time", &m.times.Response)
	r.Report("wait_time", &m.times.Wait)
	r.Report("wait_probability", m.times.Wait.Exceeding())
	if m.times.Response.Limit = r.Deadline(); r.Deadline() > 0 {
		r.Report("deadline_miss", m.times.Response.Exceeding())
	}
	r.Report("bounded_slowdown", &m.slowdown)
	ratio("throughput", collect.PerTime, func(now float64) (float64, float64) { return float64(m.completed), now })
	ratio("longest_wait", collect.Average, func(float64) (float64, float64) { return m.longest, 1 })
	ratio("makespan", collect.Average, func(now float64) (float64, float64) { return now, 1 })
	return m
}

// Done records a completed job, given its times on the engine's clock.
func (m *Meter) Done(wait, response float64) {
	duration := (response - wait) / ticks
	wait, response = wait/ticks, response/ticks
	m.times.Record(wait, response)
	m.slowdown.Add(max(1, response/max(duration, m.floor)))
	m.longest = max(m.longest, wait)
	m.completed++
	m.run.Depart()
}
