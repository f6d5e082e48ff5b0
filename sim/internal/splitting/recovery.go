package splitting

import (
	"errors"
	"math"
	"slices"
)

// ErrIdle is the error of a Step when no event is left.
var ErrIdle = errors.New("no event is left")

// A Service is a System whose importance is its backlog, and whose servers can be stopped.
type Service interface {
	System
	// Stall stops all service, or lets it go on.
	Stall(stalled bool)
	// Jobs returns how many jobs have ended so far, and how many of those were lost.
	Jobs() (ended, lost float64)
}

const (
	blocks = 10 // of the healthy run, whose lowest median is the healthy backlog
	// A backlog that has neither drained nor stopped falling after this many rounds counts as draining.
	rounds = 40
	// A backlog that changes by less than this share in a round is level.
	levelShare = 0.02
	// A backlog that stays is a collapse if it goes on growing, or if this share of the jobs is lost.
	lostShare = 0.1
)

// Recovers stalls a service until it has a large backlog, and reports whether that drains. If not, it returns the
// backlog that marks a collapse, and leaves the service collapsed.
func Recovers(service Service, backlog float64, warmup int) (recovers bool, top float64, err error) {
	seen, err := Event{Final: true, Top: backlog, Warmup: warmup}.importances(service, plainEvents)
	if err != nil {
		return false, 0, err
	}
	healthy := math.Inf(1)
	for block := range slices.Chunk(seen, len(seen)/blocks) {
		healthy = min(healthy, median(block))
	}
	start := service.Save()
	for range 2 { // a slow drain can look like a collapse once
		service.Restore(start)
		if recovers, top, err = drains(service, backlog, healthy); recovers || err != nil {
			return recovers, 0, err
		}
	}
	return false, min(backlog, top), nil
}

func drains(service Service, backlog, healthy float64) (drained bool, stays float64, err error) {
	service.Stall(true)
	for i, importance := 0, 0.0; importance < backlog && i < 20*int(backlog) && err == nil; i++ {
		importance, _, err = service.Step()
	}
	service.Stall(false)
	if err != nil && !errors.Is(err, ErrIdle) {
		return false, 0, err
	}
	seen, unfalling := make([]float64, plainEvents/2+10*int(backlog)), 0
	for round, before := 0, 0.0; round < rounds; round++ {
		endedBefore, lostBefore := service.Jobs()
		for i := range seen {
			if seen[i], _, err = service.Step(); err != nil || seen[i] <= healthy {
				return true, 0, err
			}
		}
		ended, lost := service.Jobs()
		stays = median(seen)
		grows, losing := stays > before*(1+5*levelShare), lost-lostBefore >= lostShare*(ended-endedBefore)
		if unfalling++; round == 0 || !grows && !(losing && stays > before*(1-levelShare)) {
			unfalling = 0
		}
		if before = stays; unfalling == 3 {
			return false, stays, nil
		}
	}
	return true, 0, nil
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
