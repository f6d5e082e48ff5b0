package splitting

import (
	"math"
	"slices"
)

const (
	// A pilot gives up on a level from which this many stages get no further.
	stalledStages = 10
	// A pilot's rate can be this many times too low.
	pilotError = 20
	// The Top is lowered to this multiple of the highest rise from which any of the pilot's trials came back.
	pointOfNoReturn = 1.5
)

// Pilot places the levels. The base is the median importance, and the first level its 90th percentile.
func Pilot(system System, event Event) (Plan, error) {
	p, events := Plan{Event: event}, plainEvents+2*event.Warmup
	seen, err := event.importances(system, events)
	if err != nil {
		return p, err
	}
	slices.Sort(seen)
	p.Base = seen[len(seen)/2]
	first, found := levelAbove(seen, p.Base, 0.1)
	if !found {
		first = math.Nextafter(p.Base, math.Inf(1))
	}
	p.Levels = []float64{first}
	crossed, err := p.collectRoots(system, events)
	if err != nil {
		return p, err
	}
	p.window = int(float64(events) * roots / max(crossed.count, roots/10))
	p.Exposure = crossed.exposure * float64(p.window) / float64(events)
	p.Rate = crossed.hits / crossed.exposure
	return p, p.climb(system, crossed.roots, crossed.flux())
}

func (e Event) importances(system System, events int) (seen []float64, err error) {
	_, err = e.plainRun(system, events, func(importance float64, _ int, measured bool) {
		if measured {
			seen = append(seen, importance)
		}
	})
	return seen, err
}

// levelAbove returns the level that a share of some sorted values reach, or else the least of them above the floor.
func levelAbove(sorted []float64, floor, share float64) (level float64, found bool) {
	for _, level := range sorted[int(float64(len(sorted))*(1-share)):] {
		if level > floor {
			return level, true
		}
	}
	return 0, false
}

// climb adds levels until the event is common from the last, which is reached at the given rate.
func (p *Plan) climb(system System, states []state, rate float64) error {
	for stalled := 0; len(states) > 0 && stalled < stalledStages; {
		level := p.Levels[len(p.Levels)-1]
		var highest []float64
		var hits, hitting float64
		returned := level
		_, err := p.stage(system, states, math.Inf(1), func(_ state, t trial) {
			highest = append(highest, t.highest)
			hits, hitting = hits+float64(t.hits), hitting+float64(min(1, t.hits))
			if !t.ended {
				returned = max(returned, t.highest)
			}
		})
		if err != nil {
			return err
		}
		slices.Sort(highest)
		count := float64(len(highest))
		next, higher := levelAbove(highest, level, passShare)
		if hitting >= passShare*count || hitting > 0 && !(higher && next < p.Top) {
			p.Rate += rate * hits / count
			if returned > level && !math.IsInf(p.Top, 1) {
				p.Top = min(p.Top, p.Base+pointOfNoReturn*(returned+1-p.Base))
			}
			return nil
		}
		var reached []state
		if higher {
			if reached, err = p.stage(system, states, next, func(state, trial) {}); err != nil {
				return err
			}
		}
		if len(reached) == 0 {
			stalled++
			continue
		}
		rate *= float64(len(reached)) / count
		if rate*pilotError < p.Floor {
			p.Final, p.Top, p.Truncated, p.Rate = true, next, true, rate
			return nil
		}
		states, stalled, p.Levels = reached, 0, append(p.Levels, next)
	}
	return nil
}
