package simulate

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A node is a station of the network in one replication, with all its copies.
type node struct {
	*simulation
	engine     *engine.Engine // the simulation's, one load nearer
	direct     bool           // see direct.go
	def        *compile.Station
	copies     []instance
	routings   []*routing // by class; nil for one that never comes
	meter      visitMeter
	work       *workMeter    // nil unless work can be left behind
	unfinished *followedWork // nil unless a control follows it

	limit  int
	blocks bool
	holds  bool // a job keeps its server until it knows that it can go on
	keeps  bool // a job keeps its place until it knows where it goes

	balancer
	enter action // the end of a move for which the job has its place already
}

// A place is one copy of a station.
type instance struct {
	node    *node
	station *resource.Station
	present int            // the jobs that count towards the limit
	room    *resource.Pool // a unit for each of those, where jobs wait for room
	members []*task        // the jobs present, in a network that has blocking
	seen    uint64         // by the search for a deadlock
}

// A routing is a rule, ready to run.
type routing struct {
	service, patience *sampler
	ways              []way
	bounds            []uint64    // a 63-bit draw at or past bounds[i] takes a later way than i
	branch            *sim.Branch // the control of the ways, or nil
	priority          int
	meter             *visitMeter // nil in a network without classes
}

// A way is a route, or the end of one if it leads nowhere.
type way struct {
	to          *node
	class       int
	index       int // among the ways of its routing
	probability float64
}

func (s *simulation) buildNodes() {
	leavesWork := s.LeavesWork
	for i := range s.Stations {
		def := s.Stations[i]
		at := &node{simulation: s, engine: s.engine, def: def, limit: def.Limit, blocks: def.Blocks()}
		at.routings, at.enter = make([]*routing, len(s.Classes)), entering{at}
		if leavesWork {
			at.work = new(workMeter)
		}
		s.nodes = append(s.nodes, at)
	}
	s.EachRouting(func(at compile.StationClass, r *compile.Routing) {
		tr := s.newRouting(at.Class, r)
		for i, to := range r.Routes {
			tr.ways[i].to = s.nodes[to.Station]
		}
		s.nodes[at.Station].routings[at.Class] = tr
	})
	for _, at := range s.nodes {
		at.holds = s.AnyBlocks && at.def.Discipline != resource.PS
		at.keeps = at.holds || at.limit > 0 || at.def.Copies > 1
		at.direct = !at.keeps && !s.AnyBlocks && !s.HasClasses && at.routings[0].patience == nil
		at.buildCopies()
	}
}

// newRouting leaves it to the caller to say where the ways lead.
func (n *layout) newRouting(class int, r *compile.Routing) *routing {
	tr := &routing{service: newSampler(r.Service), patience: newSampler(r.Patience), priority: n.Classes[class].Priority}
	if n.HasClasses {
		tr.meter = new(visitMeter)
	}
	sum := 0.0
	for _, to := range r.Routes {
		sum += to.Probability
		tr.ways = append(tr.ways, way{class: to.Class, index: len(tr.ways), probability: to.Probability})
		tr.bounds = append(tr.bounds, uint64(min(sum, 1)*0x1p63))
	}
	if r.Exit > 0 {
		tr.ways = append(tr.ways, way{index: len(tr.ways), probability: r.Exit})
	}
	tr.bounds = tr.bounds[:len(tr.ways)-1]
	return tr
}

func (at *node) buildCopies() {
	def, r := at.def, at.run
	at.copies = make([]instance, def.Copies)
	config := resource.Config{
		Discipline: def.Discipline, Servers: def.Servers,
		Schedule: def.ServerSchedule, Autoscale: def.Autoscale,
		Observer: &at.meter.gauge, Done: at.served, Abandoned: at.reneged,
	}
	if at.direct {
		config.Done = at.directServer()
	}
	if at.HasClasses {
		config.Observer = newClassObserver(at)
	}
	if r.Recording() {
		config.Observer = resource.Observers{config.Observer, startObserver{at.simulation}}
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
	stations := resource.NewStations(at.engine, config, def.Copies)
	for i := range at.copies {
		at.copies[i] = instance{node: at, station: &stations[i]}
		if at.blocks {
			at.copies[i].room = resource.NewPool(at.engine, resource.PoolConfig{
				Size: min(at.limit, resource.MaxServers), Observer: at.observeWaits(&at.rooms), Granted: at.roomFreed,
			})
		}
	}
}
