package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/internal/splitting"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// TimeToCollapse is the metric of a collapse or a deadlock: its mean time from a healthy state.
const TimeToCollapse = "time_to_collapse"

// A RareKind is a kind of event that an ordinary run may never meet.
type RareKind string

// The kinds.
const (
	Collapse RareKind = "collapse" // a backlog from which the system does not recover
	Deadlock RareKind = "deadlock"
	Loss     RareKind = "loss"  // of a job at a limit
	Never    RareKind = "never" // of a Rarity: no collapse and no deadlock was found
)

// A RareEvent is one that a model may have, and that [EstimateRare] can look for.
type RareEvent struct {
	Kind   RareKind
	Metric string // TimeToCollapse, or the share of jobs that a Loss makes
	// Places are the stations at which a Loss can happen. Each is watched by itself.
	Places []string
	// Backlog is a number of jobs far beyond the point of no return of any Collapse.
	Backlog float64
	// JobRate is about how many jobs begin in a unit of time.
	JobRate float64
	// Unfit names what the model has that cannot be restored or redrawn, or is "".
	Unfit string
	// Start builds a replication on events that watches a place, or the whole system if that is "".
	Start func(r *Replication, place string) Splittable
}

// A Splittable is a replication that can be saved, and then go on in many different ways.
type Splittable interface {
	// Watch returns the importance, which is high before the event, and how often the event has happened.
	Watch() (importance float64, hits int)
	// Jobs returns how many jobs have ended, and how many of those were lost. For a Loss they are the jobs that its share is of.
	Jobs() (ended, lost float64)
	// Fault names the station or the pool that holds the most jobs, or those of the latest deadlock.
	Fault() string
	// Stall stops all service at the place that is watched, or lets it go on.
	Stall(stalled bool)
	// Save adds all its state but its random streams to a snapshot, which has the engine's.
	Save(*engine.Snapshot)
	// Redraw draws afresh what has not shown itself yet, such as the work that each job has left.
	Redraw()
}

// A Rarity is what [EstimateRare] found. Its Estimate is a mean time for a collapse or a deadlock, and a share for a loss.
type Rarity struct {
	Kind  RareKind `json:"kind"`
	Place string   `json:"place,omitempty"` // that was watched, or is at fault
	// Beyond, if not 0, stands for the Estimate: a mean time is longer than this, or a share is smaller.
	Beyond float64 `json:"beyond,omitempty"`
	// Withheld says why there is neither.
	Withheld string `json:"withheld,omitempty"`
	// Roots is the effective number of independent lineages behind the figure.
	Roots  float64 `json:"effective_roots,omitempty"`
	Jobs   int64   `json:"jobs"`
	Events int64   `json:"events"`

	rates []float64 // of the event, by replication
}

// A Question is what [EstimateRare] is asked.
type Question struct {
	// Precision is the relative half-width to reach.
	Precision float64
	// Limit, if not 0, ends the search early once a rough estimate is clearly on one side of it.
	Limit float64
	// Longest is the mean time beyond which it is enough to say so.
	Longest float64
}

// EstimateRare estimates how rare an event is, by multilevel splitting. It returns nil if the system recovers
// from a backlog, if nothing leads to the event, or if a loss is common enough for [Run] to count.
// Of the options it uses Seed, Confidence, Budget, Workers and Progress.
func EstimateRare(ctx context.Context, m Model, o Options, event RareEvent, q Question) (*Rarity, error) {
	if q.Precision >= RoughPrecision && o.Budget == 0 {
		o.Budget = threshold.RoughBudget
	}
	o = Options{Seed: o.Seed, Confidence: o.Confidence, Budget: o.Budget, Workers: o.Workers, Progress: o.Progress}
	o.EventsOnly, o.NoControls = true, true
	o, err := o.resolve(m)
	if err != nil {
		return nil, err
	}
	m.Stable = true // so that the model leaves its collapse to this search
	s := &search{plan: &plan{ctx: ctx, model: m, Options: o}, RareEvent: event, Question: q, found: Rarity{Kind: event.Kind}}
	defer s.closeAll()
	s.begin("rare events", 0)
	possible, err := s.run()
	s.found.Jobs, s.found.Events = s.jobs.Load(), s.events.Load()
	switch {
	case errors.Is(err, errBudget):
		s.found.Withheld = fmt.Sprintf("the budget of %.3g events ran out in the pilot run", float64(o.Budget))
	case errors.Is(err, ErrTooLarge), errors.Is(err, splitting.ErrIdle):
		s.found.Withheld = err.Error()
	case err != nil || !possible:
		return nil, err
	}
	return &s.found, nil
}

// known reports false of nil, of a figure that is withheld, and of one that was read back without its replications.
func (r *Rarity) known() bool {
	return r != nil && r.Withheld == "" && (r.Kind == Never || r.Beyond > 0 || r.rates != nil)
}

// At returns the figure at a confidence. That of one that is Beyond a bound reaches from there to +Inf or to 0.
func (r *Rarity) At(confidence float64) (e Estimate, ok bool) {
	switch {
	case !r.known():
		return Estimate{}, false
	case r.Kind == Never:
		return Estimate{math.Inf(1), math.Inf(1), math.Inf(1)}, true
	case r.Beyond > 0 && r.Kind == Loss:
		return Estimate{0, 0, r.Beyond}, true
	case r.Beyond > 0:
		return Estimate{r.Beyond, r.Beyond, math.Inf(1)}, true
	}
	rate := meanRate(r.rates, confidence)
	if r.Kind == Loss {
		return rate, true
	}
	return Estimate{1 / rate.Value, 1 / rate.High, 1 / rate.Low}, true
}

// Include gives a result a figure that [EstimateRare] found, in place of any of its own.
func (r *Result) Include(metric string, found *Rarity) {
	if r.Rare == nil {
		r.Rare = map[string]*Rarity{}
	}
	r.Rare[metric] = found
	switch e, ok := found.At(r.Confidence); {
	case ok && !math.IsInf(e.High, 1):
		r.Metrics[metric] = e
		delete(r.Withheld, metric)
	case found.Kind == Never:
		r.Withheld[metric] = "the system recovers from a backlog, and no deadlock was found"
	case found.Kind != Loss:
		r.Withheld[metric] = cmp.Or(found.Withheld, fmt.Sprintf("it is over %.3g", e.Low))
	}
}
