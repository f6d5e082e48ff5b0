package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/store"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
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
	arrive   action     // takes a task here
	enter    action     // the end of a move for which the task has its place already

	booked bool // see booking.go
	plain  bool // a request has no rank, hold or patience
	limit  int
	blocks bool
	holds  bool // a job keeps its server until it knows that it can go on
	keeps  bool // a job keeps its place until it knows where it goes

	gauge   resource.Gauge // of a booked station, only the servers
	meter   visitMeter
	work    *workMeter // nil unless work can be left behind
	backlog *backlog   // nil unless a control follows it
	balancer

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

	station  *resource.Station // unless the node is booked
	servers  []server          // if it is, and is no delay
	earliest *store.Tournament // finds which of several is free first

	room    *resource.Pool // a unit for each job present, where jobs wait for room
	members []*task        // the jobs present, in a network that has blocking
	seen    uint64         // by the search for a deadlock
}

// A routing is the service, the patience and the routes of one class at one node.
type routing struct {
	draw.Route
	node                    *node
	number, class, priority int
	service, patience       *draw.Time
	routes                  []route
	chains                  bool // some route is chained

	ended, underWay usage
	meter           *visitMeter // nil in a network without classes

	// Short ways to what a booking needs.
	first      *instance   // of the node's copies
	only       *server     // nil unless the node has just one
	backlog    *float64    // at that server
	plainMeter *visitMeter // the node's, if nothing else measures the visit and it has just a wait and a tally
}

// A route is one way on from a station, or the way out.
type route struct {
	from, to *routing // to is nil for the way out
	chained  bool     // the visit there is booked with this one
	direct   bool     // it leads between stations that keep no count
	rebooks  bool     // and both are booked, and no work is left behind
	index    int      // among those of its routing
}

func (s *simulation) buildNodes() {
	for _, def := range s.Stations {
		at := &node{
			simulation: s, def: def, routings: make([]*routing, len(s.Classes)),
			booked: def.Booked && !s.run.EventsOnly(), limit: def.Limit, blocks: def.Blocks(),
			holds: s.MayBeBlockedAt(def),
		}
		at.keeps = s.AnyBlocks || def.Limit > 0 || def.Copies > 1 || def.SharesLine
		at.plain = !s.AnyBlocks && !def.Impatient && def.Discipline != resource.Priority && def.Discipline != resource.Preemptive
		at.arrive, at.enter = at.move, at.takePlace
		if def.Balance == spec.FirstFree && def.Copies > 1 {
			at.arrive = s.sharedLine([]*node{at})
		}
		if def.OrderOf != nil {
			at.order = def.OrderOf.Evaluator()
		}
		if s.LeavesWork {
			at.work = new(workMeter)
		}
		at.buildCopies()
		s.nodes = append(s.nodes, at)
	}
	s.buildServers()
	s.EachRouting(func(at compile.StationClass, def *compile.Routing) {
		r := &routing{Route: draw.NewRoute(def), service: draw.NewTime(def.Service), patience: draw.NewTime(def.Patience)}
		for i := range r.Chances {
			r.routes = append(r.routes, route{from: r, index: i})
		}
		r.node, r.number, r.class, r.priority = s.nodes[at.Station], len(s.routings), at.Class, s.Classes[at.Class].Priority
		r.first, r.backlog = &r.node.copies[0], new(float64)
		if len(r.node.copies) == 1 && len(r.first.servers) == 1 {
			r.only = &r.first.servers[0]
		}
		if s.HasClasses {
			r.meter = new(visitMeter)
		} else if r.node.limit == 0 && !r.node.def.Impatient && len(s.nodes) <= plan.MaxWithQuantiles {
			r.plainMeter = &r.node.meter
		}
		r.node.routings[at.Class], s.routings = r, append(s.routings, r)
	})
	s.EachRouting(func(at compile.StationClass, def *compile.Routing) {
		r := s.nodes[at.Station].routings[at.Class]
		for i, to := range def.Routes {
			next := s.nodes[to.Station]
			r.routes[i].to, r.routes[i].chained = next.routings[to.Class], next.booked && next.def.Chained
			r.routes[i].direct = !r.node.keeps && !next.keeps
			r.routes[i].rebooks = r.routes[i].direct && r.node.booked && next.booked && !s.LeavesWork
			r.chains = r.chains || r.routes[i].chained
		}
	})
}

func (at *node) buildCopies() {
	def := at.def
	at.copies, at.balancer = make([]instance, def.Copies), newBalancer(def)
	var stations []resource.Station
	if !at.booked {
		stations = resource.NewStations(at.engine, at.config(), def.Copies)
	}
	for i := range at.copies {
		p := &at.copies[i]
		p.node, p.number = at, i
		if !at.booked {
			p.station = &stations[i]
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
