package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A classObserver splits what happens at a station by the class at the visit, and its
// waiting by the class in which the job began.
type classObserver struct {
	*node
	sharing []sharing // of each copy, under PS
}

// A sharing holds the jobs that share the servers of one copy.
type sharing struct {
	jobs, busy int
	groups     []shareGroup
}

// A shareGroup is those of them that are counted alike.
type shareGroup struct {
	visits        *visitMeter
	origin        *jobMeter
	jobs          int
	busy, waiting float64 // as last counted
}

func newClassObserver(at *node) *classObserver {
	o := &classObserver{node: at}
	if at.def.Discipline == resource.PS {
		o.sharing = make([]sharing, at.def.Copies)
	}
	return o
}

func (o *classObserver) Observe(c resource.Change) {
	o.meter.gauge.Observe(c)
	if o.sharing != nil {
		o.share(c)
		return
	}
	if c.From == c.To {
		return
	}
	t := o.tasks[c.Job]
	c.Servers = 0
	t.visit.routing.meter.gauge.Observe(c)
	countWaiting(t, c)
}

// share gives each group its part of the busy servers.
func (o *classObserver) share(c resource.Change) {
	at := &o.sharing[c.Station]
	at.busy += c.Busy
	if moved := count(c.From == resource.Outside) - count(c.To == resource.Outside); moved != 0 {
		t := o.tasks[c.Job]
		group := at.group(t.visit.routing.meter, t.source.meter)
		group.visits.gauge.Jobs.Add(c.Time, float64(moved))
		group.jobs += moved
		at.jobs += moved
	}
	for i := range at.groups {
		group := &at.groups[i]
		busy := float64(group.jobs*at.busy) / float64(max(1, at.jobs))
		waiting := float64(group.jobs) - busy
		group.visits.gauge.Busy.Add(c.Time, busy-group.busy)
		group.origin.waiting.Add(c.Time, waiting-group.waiting)
		group.busy, group.waiting = busy, waiting
	}
}

func (s *sharing) group(visits *visitMeter, origin *jobMeter) *shareGroup {
	i := slices.IndexFunc(s.groups, func(g shareGroup) bool { return g.visits == visits && g.origin == origin })
	if i < 0 {
		i, s.groups = len(s.groups), append(s.groups, shareGroup{visits: visits, origin: origin})
	}
	return &s.groups[i]
}

// A waitObserver splits the waiting for a pool, or for room, by the class in which the job began.
type waitObserver struct {
	*simulation
	gauge *resource.Gauge
}

// observeWaits returns the observer of a pool that has the given gauge.
func (s *simulation) observeWaits(gauge *resource.Gauge) resource.Observer {
	if s.HasClasses {
		return waitObserver{s, gauge}
	}
	return gauge
}

func (o waitObserver) Observe(c resource.Change) {
	o.gauge.Observe(c)
	if c.From != c.To {
		countWaiting(o.tasks[c.Job], c)
	}
}

// A startObserver tells the records of jobs when a service starts.
type startObserver struct{ *simulation }

func (o startObserver) Observe(c resource.Change) {
	if c.To == resource.Serving && c.From != c.To {
		o.run.Started(o.tasks[c.Job].job)
	}
}

func countWaiting(t *task, c resource.Change) {
	waits := func(s resource.State) int { return count(s == resource.Waiting || s == resource.Interrupted) }
	if change := waits(c.To) - waits(c.From); change != 0 {
		t.source.meter.waiting.Add(c.Time, float64(change))
	}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
