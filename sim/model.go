// Package sim turns a model into estimates with confidence intervals.
//
// A [Model] says how to start one replication. [Run] does the rest: it runs
// replications in parallel, finds the warm-up, goes on until the headline metric
// is as precise as asked, and refuses to average a backlog that only grows.
// The result depends on the seed and never on the number of workers.
// docs/background/statistics.md gives the methods and their measured coverage.
package sim

// A Model is a system to simulate. Only Start is required.
type Model struct {
	// Start builds one replication: it makes the state, names the metrics with
	// [Replication.Report] and schedules the first events. It is called from many
	// goroutines, so replications must share nothing that they change.
	Start func(*Replication)

	// Recursion, if not nil, builds a replication that needs no events. It reports
	// the same metrics from the same streams as Start, and is preferred to it.
	Recursion func(*Replication) Recursion

	// Ending says when a replication is over.
	Ending Ending

	// Headline is the metric whose precision ends a run. If it is empty, that is
	// response_time, or the first metric of a model that reports none.
	Headline string

	// Scale is about how many jobs the system holds while none waits: its busy
	// servers, or its population. A large system gets fewer, longer replications.
	Scale float64

	// Parts are the classes, branches or stations that only some jobs meet. A run goes
	// on until it has met often enough each one that can matter to the headline, or
	// warns that it has not. The long values of each [Replication.Sampler] are allowed
	// for without it.
	Parts []Part

	// Warmup is the least warm-up, in jobs, for a system whose start is hard to see.
	Warmup float64

	// Period, if not 0, is the time after which the system's load and capacity repeat. Its
	// steady state is then measured over whole periods.
	Period float64
	// Transient says that load or capacity change without repeating, so that a run needs
	// a horizon.
	Transient bool

	// Independent says that no job affects another, so that no warm-up is needed and
	// a short run will do.
	Independent bool

	// NoThreshold says that the system behaves at any backlog as it does at a small one: it has
	// no limit, timeout, patience or second server. A [Control] then ends a run sooner.
	NoThreshold bool

	// Stable says that a steady state is known to exist. Otherwise Run watches for
	// a growing backlog.
	Stable bool

	// Tail, if not nil, gives the order from which a reported metric's moments are
	// infinite, or +Inf. At 2 or less its mean gets no interval, and at 1 or less
	// it is left out. Without it, a sampler with such a tail gives a warning.
	Tail func(metric string) float64

	// RareEvents, if not nil, returns what [EstimateRare] can look for. Run does not use it.
	RareEvents func() []RareEvent
}

// A Recursion moves a replication on by n jobs. It returns the time reached, and
// about how many jobs are in the system then.
type Recursion func(n int) (now, backlog float64)

// An Ending says when a replication is over.
type Ending uint8

// The endings.
const (
	// Steady replications run for ever; Run measures their steady state.
	Steady Ending = iota
	// Terminating replications are measured from the start until no event is left.
	Terminating
	// Replay is one terminating replication with nothing random in it. Its values
	// have no intervals.
	Replay
)
