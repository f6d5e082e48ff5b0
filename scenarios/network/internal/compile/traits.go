package compile

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Traits are the facts about a whole network that decide how it is simulated and solved.
type Traits struct {
	HasClasses   bool // the classes have names, and so metrics of their own
	HasSteps     bool // some class does more than enter at a station
	AnyOpen      bool // some class has arrivals from outside
	Population   int  // the clients of all classes
	NeverTies    bool // its fixed times cannot make two events coincide
	LongestChain int  // no visit has more chained to it
	Scheduled    bool // it has a schedule
	Bursty       bool // some arrivals are correlated
	Varies       bool // its load or its number of servers changes with time

	Loses        bool // some job can be lost
	AnyBlocks    bool // some station blocks
	AnyStarves   bool // see [Station.Starves]
	Rebalances   bool // some step goes straight back to a station that has copies
	HasChildren  bool // some step is a fork, a try or a visit to replicas
	Retries      bool // some try makes more than one attempt
	Withdraws    bool // some visit can be withdrawn
	LeavesWork   bool // some work can go on after its job has left it
	HoldsInCycle bool // nested holds take pools in orders that can deadlock

	hedges      bool    // some step cancels what is slower than the first to finish
	rejects     bool    // some step is a fail or a throttle
	longestWait float64 // of a delay, or for all the timeouts of a try
}

// findTraits finds those that the checks have not met on their way.
func (g *Graph) findTraits() {
	for class, c := range g.Classes {
		_, byEntry := g.Entry(class)
		g.HasSteps = g.HasSteps || !byEntry && c.Steps != nil
		g.Scheduled = g.Scheduled || !c.ArrivalSchedule.IsZero()
		g.Bursty = g.Bursty || c.Interarrival.IsCorrelated()
		g.Loses = g.Loses || c.CanFail
	}
	g.EachRouting(func(at StationClass, r *Routing) {
		s := g.Stations[at.Station]
		s.Impatient = s.Impatient || !r.Patience.IsZero()
		g.addTimes(r.Service, r.Patience)
		for _, to := range r.Routes {
			s.Feeds = append(s.Feeds, to.Station)
		}
	})
	for _, s := range g.Stations {
		g.Scheduled = g.Scheduled || !s.ServerSchedule.IsZero()
		g.Varies = g.Varies || s.Varies()
		g.AnyBlocks = g.AnyBlocks || s.Blocks()
		s.Feeds = union(s.Feeds)
		g.addTimes(s.Breakdown.Every, s.Breakdown.Repair)
	}
	for _, p := range g.Pools {
		g.addTimes(p.Timeout)
	}
	g.Varies = g.Varies || g.Scheduled
	g.EachStep(g.addTraitsOf)
	g.HoldsInCycle = hasCycle(g.nested)
	g.findBooked()
	g.NeverTies = g.neverTies()
}

func (g *Graph) addTraitsOf(step spec.Step) {
	if spec.NameOf(step) != "" {
		g.NamedSteps = append(g.NamedSteps, step)
	}
	stops, cancels := g.stopsWaiting(step)
	g.Withdraws = g.Withdraws || stops && cancels
	g.LeavesWork = g.LeavesWork || stops && !cancels
	switch s := step.(type) {
	case *spec.Visit:
		g.addTimes(s.Service)
		g.HasChildren, g.hedges = g.HasChildren || s.Replicas > 1, g.hedges || s.Replicas > 1
	case *spec.Fork:
		g.HasChildren, g.hedges = true, g.hedges || s.Cancel && s.Join < len(s.Branches)
	case *spec.Try:
		g.addTimes(s.Timeout, s.Backoff)
		g.HasChildren, g.Retries = true, g.Retries || s.Attempts > 1
		g.longestWait = max(g.longestWait, float64(s.Attempts)*s.Timeout.Mean())
	case *spec.Pause:
		g.addTimes(s.Time)
		g.longestWait = max(g.longestWait, s.Time.Mean())
	case *spec.Fail, *spec.Throttle:
		g.rejects = true
	}
}

// addTimes notes those of some distributions that are given.
func (g *Graph) addTimes(times ...dist.Dist) {
	g.times = append(g.times, slices.DeleteFunc(times, dist.Dist.IsZero)...)
}

// stopsWaiting reports whether a step can end before all that it started has, and whether it then withdraws the rest.
func (g *Graph) stopsWaiting(step spec.Step) (stops, cancels bool) {
	switch s := step.(type) {
	case *spec.Try:
		return !s.Timeout.IsZero(), s.Cancel
	case *spec.Fork:
		return s.Join < len(s.Branches) || g.Loses, s.Cancel
	case *spec.Visit:
		return s.Replicas > 1, true
	}
	return false, false
}

// hasCycle reports whether a directed graph, given by the successors of each vertex, has a cycle.
func hasCycle(next [][]int) bool {
	entered, left := make([]bool, len(next)), make([]bool, len(next))
	var returns func(vertex int) bool
	returns = func(vertex int) bool {
		if !entered[vertex] {
			entered[vertex] = true
			left[vertex] = !slices.ContainsFunc(next[vertex], returns)
		}
		return !left[vertex]
	}
	return slices.ContainsFunc(slices.Concat(next...), returns)
}

// MayBeBlockedAt reports whether a job may have to keep its server at a station, for want of room at
// the next. Steps may lead anywhere, and a ring to its entry.
func (g *Graph) MayBeBlockedAt(s *Station) bool {
	blocks := func(next int) bool { return g.Stations[next].Blocks() }
	return g.AnyBlocks && s.Discipline != resource.PS && (g.HasSteps || g.Population > 0 || slices.ContainsFunc(s.Feeds, blocks))
}
