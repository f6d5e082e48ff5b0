package compile

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/resource"
)

// mostBacklog limits the cost of asking whether a network recovers.
const mostBacklog = 50_000

// FeedsItsLoad reports whether a backlog can add to the load or take from the capacity, so that it may never drain.
func (g *Graph) FeedsItsLoad() bool {
	slowsDown := func(s *Station) bool { return s.CrowdedPace < s.BestPace && (g.AnyOpen || g.LeavesWork) }
	return g.Retries && g.Loses || g.Population > 0 && g.LeavesWork || len(g.Chances) > 0 || slices.ContainsFunc(g.Stations, slowsDown) ||
		g.hedges // less of a hedge is cancelled as the queues grow
}

// LargeBacklog returns a number of jobs with which every timeout and every hedge would fire, several times over.
func (g *Graph) LargeBacklog() float64 {
	visits := g.JobRate()
	g.EachRouting(func(_ StationClass, r *Routing) { visits = max(visits, r.Rate) })
	return min(mostBacklog, 300+3*visits*g.longestWait)
}

// JobRate returns about how many jobs begin in a unit of time.
func (g *Graph) JobRate() (rate float64) {
	for _, c := range g.Classes {
		rate += c.Rate
	}
	return rate
}

// MayDeadlock reports whether holds or blocking may form a cycle.
func (g *Graph) MayDeadlock() bool {
	blocking, feeds := 0, make([][]int, len(g.Stations))
	for i, s := range g.Stations {
		feeds[i] = s.Feeds
		if s.Blocks() {
			blocking++
		}
	}
	ring := slices.ContainsFunc(g.Classes, func(c *Class) bool { return c.Ring })
	return g.HoldsInCycle || blocking > 1 && (g.HasSteps || ring || hasCycle(feeds))
}

// LosesOnlyAtLimits reports whether a job is lost if, and only if, it finds a station full.
func (g *Graph) LosesOnlyAtLimits() bool {
	return !g.HasChildren && !g.rejects && !slices.ContainsFunc(g.Stations, func(s *Station) bool { return s.Impatient }) &&
		!slices.ContainsFunc(g.Pools, (*Pool).Loses)
}

// Unsplittable names something whose state splitting cannot restore, or whose future it cannot draw again. It is "" if there is none.
func (g *Graph) Unsplittable() string {
	for _, s := range g.Stations {
		switch {
		case s.Breaks():
			return "the breakdowns of " + s.Name
		case s.Varies():
			return "the autoscaling of " + s.Name
		case s.Discipline == resource.SRPT || s.OrderOf != nil && s.OrderOf.Uses(Size):
			return "the order by size at " + s.Name
		}
	}
	if g.Bursty {
		return "arrivals that come in bursts"
	}
	return ""
}

// Aging returns by how many mean jobs the work left of a service grows with each unit of time that it has lasted. That
// is above 0 where the tail is long, as a lognormal's is: one long job is then the usual start of a large backlog.
func (s *Station) Aging() (aging float64) {
	if s.Discipline == resource.PS || s.Discipline == resource.Delay || s.Batch.Max > 0 {
		return 0
	}
	for _, r := range s.Routings {
		if r.Service.IsZero() {
			continue
		}
		// The step to a quantile that is ten times as rare is ln 10 times the mean residual life.
		low, middle, high := r.Service.Quantile(1-1e-3), r.Service.Quantile(1-1e-4), r.Service.Quantile(1-1e-5)
		if slope := ((high-middle)/(middle-low) - 1) / math.Ln10; slope > 0.05 && middle > low {
			aging = max(aging, min(slope, 0.5)/r.Service.Mean())
		}
	}
	return aging
}

// Spill returns for how many jobs at a station each counts that is at one before it: for the share that go
// there, and for less if a backlog at the first is the more common.
func (g *Graph) Spill(from, to int) float64 {
	var sent, visits float64
	for _, r := range g.Stations[from].Routings {
		for _, route := range r.Routes {
			if route.Station == to {
				sent += r.Rate * route.Probability
			}
		}
		visits += r.Rate
	}
	first, second := g.Stations[from].Load, g.Stations[to].Load
	if from == to || sent == 0 || min(first, second) == 0 || max(first, second) >= 1 {
		return 0
	}
	return sent / visits * min(1, math.Log(first)/math.Log(second))
}
