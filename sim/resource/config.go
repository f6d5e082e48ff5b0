package resource

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/schedule"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// MaxServers is the most servers that a station, or units that a pool, can have.
const MaxServers = math.MaxInt32

// Config describes a station. Its callbacks come when the station is in order again,
// so they may use it.
type Config struct {
	Discipline Discipline     // FCFS if empty
	Servers    int            // 1 if 0; SetServers can make it 0
	Stream     *stream.Stream // for Random
	Breakdown  *Breakdown     // nil if servers never break
	Observer   Observer       // may be nil
	Batch      Batch          // if zero, a server takes one job at a time

	// Speed gives how many times as fast each server works with the given number of jobs present. It must
	// be above 0. If it is nil, the speed is 1.
	Speed func(jobs int) float64

	// One of these may change the number of servers with time. A Schedule takes the
	// place of Servers, and Autoscale starts from them.
	Schedule  schedule.Schedule
	Autoscale Autoscale

	// Done is called at the end of a job's service. The job has left and the next has
	// started, unless it asked to hold its server. The response is its wait plus its time in service.
	Done func(job int, wait, response float64)
	// Started is called as a job's service first starts, at the station of that index. It may
	// withdraw waiting jobs, and do nothing else to a station.
	Started func(job, station int)
	// Abandoned is called when a job has left for want of patience.
	Abandoned func(job int, wait float64)
}

// A group is what the stations made together share.
type group struct {
	engine   *engine.Engine
	visits   []visit
	details  []detail // by slot; a plain station does not touch them
	free     int32    // the first free slot, or none
	serial   uint64
	stations []Station

	gauge    *Gauge   // the observer, if it is a Gauge; else one that nobody reads
	observer Observer // any other observer
	finish   engine.Handler
	giveUp   engine.Handler
	form     engine.Handler
	surplus  int32 // of a pool: the units in use beyond one for each holder

	plain      bool // FCFS, LCFS or Delay, with nothing but a gauge
	counts     bool // it has nothing but a gauge, and each job in service is one busy server
	ranked     bool // jobs wait in a ranking, and not in a line
	preempts   bool
	shares     bool
	paced      bool // work goes at a rate that changes: under PS, or with a Speed
	batches    bool
	shortest   bool
	lastFirst  bool
	pool       bool // service has no end of its own
	discipline Discipline
	config     Config
}

// A detail is the part of a visit that only some stations need.
type detail struct {
	priority float64
	arrived  float64  // less any wait elsewhere
	place    [2]int32 // its index in the ranking of those that wait or give way, and in that of finishing
	server   int32    // its number, from 1, where servers break
	units    int32    // of a pool; for a batch, the jobs with which it began
	batch    int32    // the slot of the batch that it is in, or none
	members  line     // of a batch
}

// extra is the part of a station that only some need.
type extra struct {
	waiting  ranking
	serving  ranking // the first to give way first
	pace     pace
	batching batching
	servers  *breakable
}

// NewStation returns an empty station. A Config that has no meaning ends the engine's
// run with [ErrConfig].
func NewStation(e *engine.Engine, c Config) *Station { return &NewStations(e, c, 1)[0] }

// NewStations returns n separate stations with the same settings and callbacks, which
// are smaller and faster than as many from NewStation. Use them in place: do not copy one.
func NewStations(e *engine.Engine, c Config, n int) []Station {
	if err := c.check(); err != nil {
		e.Fail(err)
		c = Config{}
	}
	var scaler *autoscaler
	if !c.Autoscale.IsZero() {
		scaler = &autoscaler{Autoscale: c.Autoscale, engine: e, copies: make([]scaled, n)}
		c.Observer = scaler.before(c.Observer)
	}
	g := newGroup(e, c)
	g.stations = make([]Station, n)
	for i := range g.stations {
		s := &g.stations[i]
		s.group, s.index = g, int32(i)
		if g.ranked || g.paced || g.batches || c.Breakdown != nil {
			s.extra = &extra{waiting: ranking{group: g}, serving: ranking{group: g}}
			s.extra.pace.finishing = ranking{group: g, index: 1}
		}
		if c.Breakdown != nil {
			s.extra.servers = newBreakable(s)
		}
		switch {
		case c.Discipline == Delay:
			s.servers = MaxServers
		case c.Servers > 0 || !c.Autoscale.ToZero:
			s.SetServers(max(1, c.Servers))
		}
	}
	if !c.Schedule.IsZero() {
		follow(e, g.stations, c.Schedule)
	}
	if scaler != nil {
		scaler.start(g.stations)
	}
	return g.stations
}

func newGroup(e *engine.Engine, c Config) *group {
	if c.Discipline == "" {
		c.Discipline = FCFS
	}
	if c.Done == nil {
		c.Done = func(int, float64, float64) {}
	}
	g := &group{engine: e, config: c, discipline: c.Discipline, visits: make([]visit, 1), details: make([]detail, 1)}
	g.gauge, _ = c.Observer.(*Gauge)
	if g.gauge == nil {
		g.gauge, g.observer = new(Gauge), c.Observer
	}
	g.lastFirst, g.shortest = c.Discipline == LCFS, c.Discipline == SRPT
	g.shares = c.Discipline == PS
	g.preempts = c.Discipline == SRPT || c.Discipline == Preemptive
	g.ranked = g.preempts || c.Discipline == Priority || c.Discipline == Random
	g.paced, g.batches = g.shares || c.Speed != nil, c.Batch.Max > 0
	g.counts = !g.batches && g.observer == nil
	g.plain = !g.paced && !g.batches && !g.ranked && g.observer == nil && c.Breakdown == nil && c.Started == nil
	g.finish, g.giveUp, g.form = g.onFinish, g.onGiveUp, g.onForm
	if g.batches {
		e.OrderTies() // the jobs of a batch end together
	}
	if g.plain {
		g.finish = g.plainFinisher()
	}
	return g
}

func (c Config) check() error {
	switch c.Discipline {
	case "", FCFS, PS, LCFS, SRPT, Delay, Random, Priority, Preemptive:
	default:
		return fmt.Errorf("%w: there is no discipline %q", ErrConfig, c.Discipline)
	}
	switch {
	case c.Servers < 0:
		return fmt.Errorf("%w: %d servers", ErrConfig, c.Servers)
	case c.Discipline == Random && c.Stream == nil:
		return fmt.Errorf("%w: random order needs a Stream", ErrConfig)
	case c.Breakdown != nil && c.Discipline == Delay:
		return fmt.Errorf("%w: a delay has no servers to break", ErrConfig)
	case c.Breakdown != nil && (c.Breakdown.Every == nil || c.Breakdown.Repair == nil):
		return fmt.Errorf("%w: a Breakdown needs both Every and Repair", ErrConfig)
	case c.Batch.Max < c.Batch.Min || c.Batch.Min < 0 || !(c.Batch.Wait >= 0):
		return fmt.Errorf("%w: a Batch needs a Min from 0 to its Max, and a Wait that is not negative", ErrConfig)
	case c.Batch.Max > 0 && c.Discipline != "" && c.Discipline != FCFS:
		return fmt.Errorf("%w: batches are served under fcfs, not %s", ErrConfig, c.Discipline)
	}
	if err := c.checkCapacity(); err != nil {
		return fmt.Errorf("%w: %w", ErrConfig, err)
	}
	return nil
}
