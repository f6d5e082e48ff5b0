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
	blocks = 5 // of a healthy run, each as long as its warm-up
	// A backlog that has neither drained nor stopped falling after this many rounds counts as draining.
	rounds = 40
	// A backlog that changes by less than this share in a round is level.
	levelShare = 0.02
	// A backlog that stays is a collapse if it goes on growing, or if this share of the jobs is lost.
	lostShare = 0.1
)

// Collapses stalls a service until it has a large backlog, and sees whether that drains. If not, it
// returns the backlog that marks a collapse, and leaves the service collapsed. Otherwise it returns 0.
func Collapses(service Service, backlog float64, warmup int) (top float64, err error) {
	healthy, err := healthyBacklog(service, backlog, warmup)
	if err != nil {
		return 0, err
	}
	service.Stall(true)
	for i, importance := 0, 0.0; importance < backlog && i < 20*int(backlog) && err == nil; i++ {
		importance, _, err = service.Step()
	}
	service.Stall(false)
	if err != nil && !errors.Is(err, ErrIdle) {
		return 0, err
	}
	seen, unfalling := make([]float64, 10*warmup+10*int(backlog)), 0
	for round, before := 0, 0.0; round < rounds; round++ {
		endedBefore, lostBefore := service.Jobs()
		for i := range seen {
			if seen[i], _, err = service.Step(); err != nil || seen[i] <= healthy {
				return 0, err
			}
		}
		ended, lost := service.Jobs()
		stays := median(seen)
		grows, losing := stays > before*(1+5*levelShare), lost-lostBefore >= lostShare*(ended-endedBefore)
		if unfalling++; round == 0 || !grows && !(losing && stays > before*(1-levelShare)) {
			unfalling = 0
		}
		if before = stays; unfalling == 3 {
			return min(backlog, stays), nil
		}
	}
	return 0, nil
}

// healthyBacklog returns the lowest median of a few blocks of events, as the service may collapse in a later one.
func healthyBacklog(service Service, backlog float64, warmup int) (healthy float64, err error) {
	healthy, seen := math.Inf(1), make([]float64, warmup)
	for block := 0; block <= blocks; block++ {
		for i := range seen {
			if seen[i], _, err = service.Step(); err != nil || seen[i] >= backlog {
				return min(healthy, median(seen[:i+1])), err
			}
		}
		if block > 0 {
			healthy = min(healthy, median(seen))
		}
	}
	return healthy, nil
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
