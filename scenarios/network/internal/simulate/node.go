package simulate

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/balancer"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/departures"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A node is a station of the network in one replication, with all its copies.
type node struct {
	*simulation
	def      *compile.Station
	copies   []instance
	routings []*routing // by class; nil for one that never comes
	visited  []*routing // those that are not nil
	arrive   action     // takes a task here
	enter    action     // the end of a move for which the task has its place already

	booked bool // see booking.go
	timed  bool // see sharing.go
	plain  bool // a request has no formula for its rank, hold or patience
	limit  int  // on the jobs at each copy, or 0
	blocks bool // a job that finds it full waits for room
	holds  bool // a job keeps its server until it knows that it can go on
	keeps  bool // a job keeps its place until it knows where it goes

	gauge               resource.Gauge // of a booked or timed station, only the servers
	work, abandonedWork collect.Rate   // kept only where work can be left behind
	responses           *collect.Tally // of all classes, where those have none of their own
	drained             float64        // see addWork
	balancer            *balancer.Balancer

	order    *compile.Evaluator // nil unless a formula replaces the priority
	hottest  copyGauge          // where copies have weights
	batches  collect.Mean       // their sizes
	drops    int                // from time 0
	newBatch int                // the size of one whose first job is about to start
}

// A copyGauge is the gauge of one copy.
type copyGauge struct {
	resource.Gauge
	number int
}

func (g *copyGauge) Observe(c resource.Change) {
	if c.Station == g.number {
		g.Gauge.Observe(c)
	}
}

// An instance is one copy of a station.
type instance struct {
	node    *node
	number  int
	present int // the jobs that count towards the limit, where the node keeps count

	queue   bookedQueue        // if the node is booked
	shared  *departures.Shared // if it is timed
	station *resource.Station  // if it is neither

	room    *resource.Pool // a unit for each job present, where jobs wait for room
	members []*task        // the jobs present, in a network that has blocking
	seen    uint64         // by the search for a deadlock
}

func (s *simulation) buildNodes() {
	for number, def := range s.Stations {
		at := &node{
			simulation: s, def: def, routings: make([]*routing, len(s.Classes)),
			limit: def.Limit, blocks: def.Blocks(), holds: s.MayBeBlockedAt(def), balancer: balancer.New(def),
		}
		if def.Booked && !s.run.EventsOnly() {
			at.booked, at.timed = def.Discipline != resource.PS, def.Discipline == resource.PS
		}
		returnsToCopy := def.Copies > 1 && slices.Contains(def.Feeds, number)
		at.keeps = s.AnyBlocks || def.Limit > 0 || def.SharesLine || at.balancer.Counts() || returnsToCopy
		at.plain = !s.AnyBlocks && !def.Impatient && def.OrderOf == nil
		at.arrive, at.enter = at.move, at.takePlace
		if def.Balance == spec.FirstFree && def.Copies > 1 {
			at.arrive = s.sharedLine([]*node{at})
		}
		if def.OrderOf != nil {
			at.order = def.OrderOf.Evaluator()
		}
		at.buildCopies()
		s.nodes = append(s.nodes, at)
	}
	s.buildRoutings()
}

func (at *node) buildCopies() {
	def := at.def
	at.copies = make([]instance, def.Copies)
	var stations []resource.Station
	if at.booked || at.timed {
		at.gauge.Servers.Add(0, float64(def.Servers*def.Copies))
	} else {
		stations = resource.NewStations(at.engine, at.config(), def.Copies)
	}
	for i := range at.copies {
		p := &at.copies[i]
		p.node, p.number = at, i
		switch {
		case at.timed:
			p.shared = departures.NewShared(def.Servers, at.addTimer(nil, p.sharedFinisher()))
		case !at.booked:
			p.station = &stations[i]
		case def.Discipline != resource.Delay:
			p.queue = departures.NewBooked[*task](def.Servers, at.addTimer(&p.queue, nil))
		}
		if at.blocks {
			size := min(at.limit, resource.MaxServers)
			p.room = resource.NewPool(at.engine, resource.PoolConfig{Size: size, Observer: &at.rooms, Granted: at.roomFreed})
		}
	}
}

func (at *node) config() resource.Config {
	def, r := at.def, at.run
	config := resource.Config{
		Discipline: def.Discipline, Servers: def.Servers, Schedule: def.ServerSchedule, Autoscale: def.Autoscale,
		Observer: &at.gauge, Done: at.onServed, Abandoned: at.onReneged,
	}
	if r.Recording() || def.SharesLine || def.Batch.Max > 0 {
		config.Started = at.onStarted
	}
	if def.StartsEmpty {
		config.Servers = 0
	}
	if def.HasSpeed() {
		config.Speed = at.tabulate(def.SpeedFunc())
	}
	if def.Batch.Max > 0 {
		config.Batch = at.batchRule()
	}
	if def.Shares != nil {
		at.hottest.number = def.Hottest()
		config.Observer = resource.Observers{&at.gauge, &at.hottest}
	}
	if def.Discipline == resource.Random {
		config.Stream = r.Stream("order at " + def.Name)
	}
	if def.Breaks() {
		config.Breakdown = &resource.Breakdown{
			Every:  r.Sampler("failures at "+def.Name, def.Breakdown.Every).Next,
			Repair: r.Sampler("repairs at "+def.Name, def.Breakdown.Repair).Next,
		}
	}
	return config
}

func (at *node) batchRule() resource.Batch {
	def, scale := at.def.Batch, at.tabulate(at.def.ScaleFunc())
	rule := resource.Batch{Min: def.Min, Max: def.Max, Scale: func(size int) float64 {
		at.newBatch = size
		return scale(size)
	}}
	if def.Wait != nil {
		rule.Wait = *def.Wait
	}
	return rule
}

// tabulate keeps the first values of a function of a number of jobs. A fault ends the run.
func (s *simulation) tabulate(f func(jobs int) (float64, error)) func(jobs int) float64 {
	var known [256]float64
	return func(jobs int) float64 {
		if jobs < len(known) && known[jobs] > 0 {
			return known[jobs]
		}
		x, err := f(jobs)
		if err != nil {
			s.engine.Fail(err)
		} else if jobs < len(known) {
			known[jobs] = x
		}
		return x
	}
}

// isDirect reports whether a visit needs no choice of a copy, and no count of the jobs there.
func (at *node) isDirect() bool { return !at.keeps && len(at.copies) == 1 }
