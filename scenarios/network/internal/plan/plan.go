// Package plan tells a run what it cannot see for itself in a network: its size, the parts that
// few jobs meet, and the heavy tails of its metrics.
package plan

import (
	"cmp"
	"math"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim"
)

// Scale returns about how many jobs are in service, or in a pause, at a time.
func Scale(g *compile.Graph) float64 {
	busy := float64(g.Population)
	offered := make([]float64, len(g.Stations))
	for _, c := range g.Classes {
		rate, plan := c.JobRate(), c.Demand
		for i, work := range plan.Work {
			offered[i] += rate * work
			plan.Time -= work
		}
		busy += rate * max(0, plan.Time)
	}
	for i, s := range g.Stations {
		room := cmp.Or(float64(s.Limit)*float64(s.Copies), math.Inf(1))
		busy += min(offered[i], g.Stations[i].Capacity(), room)
	}
	return busy
}

// Parts returns what only some jobs meet: a slow path that one job in a million takes
// can hold most of the mean.
func Parts(g *compile.Graph) (parts []sim.Part) {
	rate := 0.0
	for class := range g.Classes {
		rate += g.Classes[class].Rate
	}
	add := func(name string, meetings, time float64) {
		if share := min(1, meetings); share > 0 && time > 0 {
			parts = append(parts, sim.Part{Name: name, Share: share, Time: time * meetings / share})
		}
	}
	g.EachRouting(func(at compile.StationClass, r *compile.Routing) {
		name, visits := "station "+g.Stations[at.Station].Name, r.Rate/rate
		if g.HasClasses {
			name += " in class " + g.Classes[at.Class].Name
		}
		add(name, visits, r.Service.Mean())
	})
	for _, c := range g.Classes {
		for _, s := range c.Demand.Timed {
			add(s.What, c.Rate/rate*s.Count, s.Time)
		}
	}
	for _, s := range g.Stations {
		if s.Breaks() {
			failures := float64(s.MostServers()) * float64(s.Copies) / (s.Breakdown.Every.Mean() + s.Breakdown.Repair.Mean())
			parts = append(parts, sim.Part{Name: "a breakdown of " + s.Name, Share: min(1, failures/rate), Time: s.Breakdown.Repair.Mean()})
		}
	}
	return parts
}

// MaxWithQuantiles is the most parts of one kind for which each keeps a histogram.
const MaxWithQuantiles = 32
