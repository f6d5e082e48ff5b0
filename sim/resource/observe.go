package resource

import "github.com/sojourn-sim/sojourn/sim/collect"

// An Observer is told of each change in a resource. It must not change the resource.
type Observer interface {
	Observe(Change)
}

// A Change is a job's move from one state to another. If From and To are the same, no
// job moved, and only the numbers of servers changed.
type Change struct {
	Time     float64
	Station  int // its index among those made together by NewStations
	Job      int
	From, To State
	Busy     int // the change in the number of servers that are serving
	Surplus  int // the change in Gauge.Surplus
	Servers  int // the change in the number of servers, broken or not
}

// Observers is an Observer that tells each of several.
type Observers []Observer

// Observe implements [Observer].
func (all Observers) Observe(c Change) {
	for _, o := range all {
		o.Observe(c)
	}
}

// A Gauge is the Observer that integrates counts over time. Resources may share one,
// which then has their sums. It is also the cheapest: alone, it is updated in line.
type Gauge struct {
	Jobs    collect.Level // present, in any state
	Busy    collect.Level // servers that are serving, or units in use
	Held    collect.Level // jobs that keep a server after service
	Surplus collect.Level // jobs in service less Busy, where they share a batch or hold several units
	Servers collect.Level // broken or not; 0 under Delay
}

// Observe implements [Observer].
func (g *Gauge) Observe(c Change) {
	if c.From == Outside || c.To == Outside {
		g.Jobs.Add(c.Time, float64(bit(c.From == Outside)-bit(c.To == Outside)))
	}
	if c.From == Holding || c.To == Holding {
		g.Held.Add(c.Time, float64(bit(c.To == Holding)-bit(c.From == Holding)))
	}
	if c.Busy != 0 {
		g.Busy.Add(c.Time, float64(c.Busy))
	}
	if c.Surplus != 0 {
		g.Surplus.Add(c.Time, float64(c.Surplus))
	}
	if c.Servers != 0 {
		g.Servers.Add(c.Time, float64(c.Servers))
	}
}

// Waiting returns the number of jobs that have no server.
func (g *Gauge) Waiting() float64 {
	return g.Jobs.Value() - g.Busy.Value() - g.Held.Value() - g.Surplus.Value()
}

// QueueLength returns the collector of the mean number of jobs that have no server.
func (g *Gauge) QueueLength() collect.Collector { return queueLength{g} }

// Utilization returns the collector of the time spent serving over the time of all servers.
func (g *Gauge) Utilization() collect.Collector { return utilization{g} }

// Reset forgets the past, as at the end of a warm-up. The two collectors above call it.
func (g *Gauge) Reset(now float64) {
	g.Jobs.Reset(now)
	g.Busy.Reset(now)
	g.Held.Reset(now)
	g.Surplus.Reset(now)
	g.Servers.Reset(now)
}

type queueLength struct{ *Gauge }

func (g queueLength) Total(now float64) collect.Total {
	t := g.Jobs.Total(now)
	t.Sum = collect.Excess(t.Sum, g.Busy.Total(now).Sum+g.Held.Total(now).Sum+g.Surplus.Total(now).Sum)
	return t
}

type utilization struct{ *Gauge }

func (g utilization) Total(now float64) collect.Total {
	return collect.Total{Kind: collect.TimeShare, Sum: g.Busy.Total(now).Sum, Weight: g.Servers.Total(now).Sum}
}
