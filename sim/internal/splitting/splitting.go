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

	// A trial is thinned, by Russian roulette, once it has fallen by thinningDepth levels.
	thinningDepth, thinningFactor = 2, 5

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
	// Uniform draws a number between 0 and 1.
	Uniform() float64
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
	weight     float64 // the rate at which the states that it stands for are reached
}

// Replicate makes one independent estimate.
func (p Plan) Replicate(system System) (Outcome, error) {
	found, err := p.collectRoots(system, p.window)
	credits, states := make([]float64, len(found.roots)), found.roots
	for k := 0; len(states) > 0 && err == nil; k++ {
		s := stage{next: math.Inf(1), thinning: p.Base}
		if k+1 < len(p.Levels) {
			s.next = p.Levels[k+1]
		}
		if k >= thinningDepth {
			s.thinning = p.Levels[k-thinningDepth]
		}
		states, err = p.run(system, states, s, func(t trial) { credits[t.root] += t.hits })
	}
	each := 1 / found.exposure // for a hit below the first level
	o := Outcome{Rate: found.hits * each, Squares: found.hits * each * each}
	for _, credit := range credits {
		o.Rate += credit
		o.Squares += credit * credit
	}
	return o, err
}

// A stage is the way from one level to the next.
type stage struct {
	next float64
	// Few trials that fall below the thinning level come back, so only one in thinningFactor goes on, and counts that much more.
	thinning float64
}

// run makes the trials of a stage, tells observe of each, and returns the states that reach the next level.
// It spreads the trials evenly over the states, by weight.
func (p Plan) run(system System, states []state, s stage, observe func(trial)) (reached []state, err error) {
	weight := totalWeight(states) / trials
	due := weight * system.Uniform()
	for _, from := range states {
		for due -= from.weight; due < 0; due += weight {
			t := trial{state: from}
			t.weight = weight
			if err := p.try(system, &t, s); err != nil {
				return nil, err
			}
			if observe(t); t.importance >= s.next && !t.ended {
				t.snapshot = system.Save()
				reached = append(reached, t.state)
			}
		}
	}
	return reached, nil
}

func totalWeight(states []state) (total float64) {
	for _, s := range states {
		total += s.weight
	}
	return total
}

// A trial is a run from a saved state until the base, the next level or a final event.
type trial struct {
	state
	highest float64
	hits    float64 // each with the weight that the trial then had
	ended   bool    // in a final event
}

func (p Plan) try(system System, t *trial, s stage) (err error) {
	system.Restore(t.snapshot)
	for t.highest = t.importance; t.importance > p.Base && t.importance < s.next && !t.ended && err == nil; {
		if t.importance < s.thinning {
			if system.Uniform()*thinningFactor >= 1 {
				break
			}
			t.weight, s.thinning = t.weight*thinningFactor, p.Base
		}
		var hits int
		t.importance, hits, err = p.step(system)
		t.highest, t.hits, t.ended = max(t.highest, t.importance), t.hits+t.weight*float64(hits), p.Final && hits > 0
	}
	return err
}

// step is the system's, with the Top counted as a hit.
func (e Event) step(system System) (importance float64, hits int, err error) {
	importance, hits, err = system.Step()
	if importance >= e.Top {
		hits = 1
	}
	return importance, hits, err
}
