package queue

import (
	"sync/atomic"

	"github.com/sojourn-sim/sojourn/scenarios/internal/replay"
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// replay returns the queue fed by a trace.
func (p Params) replay() *model.System {
	var sawNeeds atomic.Bool
	s := replay.System(p.Replay, func(r *sim.Replication, meter *replay.Meter) replay.Target {
		gauge, lost := new(station.Gauge), new(collect.Proportion)
		servers := station.New(&r.Engine, station.Config{
			Discipline: station.Discipline(p.Discipline), Servers: p.Servers, Gauge: gauge,
			Done: func(_ int, wait, response float64) { meter.Done(wait, response) },
		})
		gauge.Report(r, "", p.Servers)
		if p.Limit > 0 {
			r.Report("loss_probability", lost)
		}
		return func(job model.TraceJob) (bool, error) {
			if job.Need != 0 && job.Need != 1 && !sawNeeds.Load() {
				sawNeeds.Store(true)
			}
			full := p.Limit > 0 && servers.Len() == p.Limit
			if lost.Add(full); !full {
				servers.Arrive(0, job.Duration)
			}
			return !full, nil
		}
	})
	if p.Limit > 0 {
		s.Shown = append(s.Shown, "loss_probability")
	}
	traceNotes := s.Notes
	s.Notes = func() (notes []string) {
		if traceNotes != nil {
			notes = traceNotes()
		}
		if sawNeeds.Load() {
			notes = append(notes, "every job took one server, whatever its need in the trace; the multiserver model uses the needs")
		}
		return notes
	}
	return s
}
