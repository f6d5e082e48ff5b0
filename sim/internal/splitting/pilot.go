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
// If that is seldom crossed, the plain run may have been on its way to a final event, so its upper half is left out.
func Pilot(system System, event Event) (Plan, error) {
	p, events := Plan{Event: event}, plainEvents+2*event.Warmup
	seen, err := event.importances(system, events)
	if err != nil {
		return p, err
	}
	slices.Sort(seen)
	var crossed crossings
	for len(seen) >= events/8 && crossed.count < roots/10 {
		p.Base = seen[len(seen)/2]
		first, found := levelAbove(seen, p.Base, 0.1)
		if !found {
			first = math.Nextafter(p.Base, math.Inf(1))
		}
		p.Levels = []float64{first}
		if crossed, err = p.collectRoots(system, events); err != nil {
			return p, err
		}
		if seen = seen[:len(seen)/2]; !p.Final {
			break
		}
	}
	p.window = int(float64(events) * roots / max(crossed.count, roots/10))
	p.Exposure = crossed.exposure * float64(p.window) / float64(events)
	p.Rate = crossed.hits / crossed.exposure
	return p, p.climb(system, crossed.roots)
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

// climb adds levels until the event is common from the last.
func (p *Plan) climb(system System, states []state) error {
	for stalled := 0; len(states) > 0 && stalled < stalledStages; {
		level := p.Levels[len(p.Levels)-1]
		var highest []float64
		var hits, hitting float64
		returned := level
		_, err := p.run(system, states, stage{math.Inf(1), p.Base}, func(t trial) {
			highest = append(highest, t.highest)
			if hits += t.hits; t.hits > 0 {
				hitting++
			}
			if !t.ended {
				returned = max(returned, t.highest)
			}
		})
		if err != nil {
			return err
		}
		slices.Sort(highest)
		next, higher := levelAbove(highest, level, passShare)
		if hitting >= passShare*trials || hitting > 0 && !(higher && next < p.Top) {
			p.Rate += hits
			if returned > level && !math.IsInf(p.Top, 1) {
				p.Top = min(p.Top, p.Base+pointOfNoReturn*(returned+1-p.Base))
			}
			return nil
		}
		var reached []state
		if higher {
			if reached, err = p.run(system, states, stage{next, p.Base}, func(trial) {}); err != nil {
				return err
			}
		}
		if len(reached) == 0 {
			stalled++
			continue
		}
		if rate := totalWeight(reached); rate*pilotError < p.Floor {
			p.Final, p.Top, p.Truncated, p.Rate = true, next, true, rate
			return nil
		}
		states, stalled, p.Levels = reached, 0, append(p.Levels, next)
	}
	return nil
}
