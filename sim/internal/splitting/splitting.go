// Package splitting estimates the rate of a rare event by fixed-effort multilevel splitting.
//
// The system has an importance, such as the jobs at a station, which is high before the event.
// A plain run counts how often the importance first crosses a level after leaving its base, and
// saves those states, the roots. Trials from them measure the chance of reaching the next level
// before the base, and so on up. The rate is the flux of crossings times the product of the chances.
//
// A pilot places the levels. Its data are discarded, so the estimate is unbiased.
package splitting

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
)

const (
	trials      = 200    // from each level
	roots       = 100    // that a replication aims to collect
	passShare   = 0.2    // of trials, that a level is placed to let through
	plainEvents = 50_000 // in the run that finds the base

	// LeastRoots is how many effective roots an estimate needs. With fewer, its few lucky
	// lineages say that the importance misses the way in which the event comes about.
	LeastRoots = 50
)

// A System is one replication, at its start.
type System interface {
	// Step fires one event. It returns the importance after it, and how often the rare event happened in it.
	Step() (importance float64, hits int, err error)
	// Exposure returns what the rate is taken over so far: the time, or the number of jobs.
	Exposure() float64
	Save() *engine.Snapshot
	// Restore returns to a saved state, and draws afresh all that has not shown itself in that.
	Restore(*engine.Snapshot)
}

// An Event is what is looked for.
type Event struct {
	// Final says that the system never comes back from it, and then starts anew.
	Final bool
	// Top is the importance that counts as a final event, or +Inf.
	Top float64
	// Floor is a rate so low that it is enough to show that the true one is lower.
	Floor float64
	// Warmup is the number of events that it takes the system to fill.
	Warmup int
}

// A Plan is what a pilot found.
type Plan struct {
	Event
	Base   float64
	Levels []float64
	// Rate is the pilot's rough estimate. It is 0 if no trial could get any further.
	Rate float64
	// Truncated says that the Top was lowered on reaching the Floor, so that estimates are upper limits.
	Truncated bool

	// Exposure is about that of each replication's plain run.
	Exposure float64

	window int // events in which a plain run collects its roots
}

// An Outcome is what one replication found.
type Outcome struct {
	Rate float64
	// Squares is the sum of the squares of each root's part of the Rate.
	Squares float64
}

// EffectiveRoots returns how many equal roots would give an estimate as steady as these outcomes do.
func EffectiveRoots(outcomes []Outcome) float64 {
	sum, squares := 0.0, 0.0
	for _, o := range outcomes {
		sum, squares = sum+o.Rate, squares+o.Squares
	}
	if sum == 0 {
		return 0
	}
	return sum / squares * sum
}

// A state is where trials start.
type state struct {
	snapshot   *engine.Snapshot
	importance float64
	root       int
}

// Replicate makes one independent estimate.
func (p Plan) Replicate(system System) (Outcome, error) {
	found, err := p.collectRoots(system, p.window)
	if err != nil {
		return Outcome{}, err
	}
	credits := make([]float64, len(found.roots))
	states, weight := found.roots, found.flux()
	for stage := 0; len(states) > 0; stage++ {
		next := math.Inf(1)
		if stage+1 < len(p.Levels) {
			next = p.Levels[stage+1]
		}
		share := weight / float64(effort(states))
		states, err = p.stage(system, states, next, func(from state, t trial) { credits[from.root] += share * float64(t.hits) })
		if err != nil {
			return Outcome{}, err
		}
		weight = share * float64(len(states))
	}
	each := 1 / found.exposure // for a hit below the first level
	o := Outcome{Rate: found.hits * each, Squares: found.hits * each * each}
	for _, credit := range credits {
		o.Rate += credit
		o.Squares += credit * credit
	}
	return o, nil
}

// effort returns the number of trials from some states, which is the same from each.
func effort(states []state) int {
	return max(1, int(math.Round(trials/float64(len(states))))) * len(states)
}

// stage runs trials from each state in turn, tells observe of each, and returns the states that reach the next level.
func (p Plan) stage(system System, states []state, next float64, observe func(state, trial)) (reached []state, err error) {
	for i := range effort(states) {
		from := states[i%len(states)]
		t, err := p.try(system, from, next)
		if err != nil {
			return nil, err
		}
		observe(from, t)
		if t.highest >= next && !t.ended {
			reached = append(reached, state{system.Save(), t.highest, from.root})
		}
	}
	return reached, nil
}

// A trial is a run from a saved state until the base, the next level or a final event.
type trial struct {
	highest float64
	hits    int
	ended   bool // in a final event
}

func (p Plan) try(system System, from state, next float64) (t trial, err error) {
	system.Restore(from.snapshot)
	t.highest = from.importance
	for importance := from.importance; importance > p.Base && importance < next && !t.ended; {
		var hits int
		if importance, hits, err = p.step(system); err != nil {
			break
		}
		t.highest, t.hits, t.ended = max(t.highest, importance), t.hits+hits, p.Final && hits > 0
	}
	return t, err
}

// step is the system's, with the Top counted as a hit.
func (e Event) step(system System) (importance float64, hits int, err error) {
	importance, hits, err = system.Step()
	if importance >= e.Top {
		hits = 1
	}
	return importance, hits, err
}
