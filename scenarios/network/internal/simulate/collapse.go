package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/plan"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A system that retries can be healthy for long, and then collapse for good. Either its
// abandoned work grows without end, or, where queues are limited, most jobs fail from
// then on. The second is judged by blocks of jobs.
const (
	healthBlock     = 500
	healthyShare    = 0.8 // of a block's jobs succeed
	healthyBlocks   = 4   // in a row, before there can be a collapse
	collapsedShare  = 0.4
	collapsedBlocks = 40
	hopelessBlocks  = 400 // from the start, without one success
)

// health is what a replication that seeks a steady state knows of a collapse.
type health struct {
	watched       bool
	inBacklog     bool    // abandoned tasks count in the run's backlog, whose growth shows long before mostAbandoned
	mostAbandoned int     // tasks, beyond which they are taken to grow without end
	maxOutage     float64 // an outage or a burst may make jobs fail for this long

	ended, succeeded int // in this block
	good, bad        int // blocks in a row
	wasHealthy       bool
	everSucceeded    bool
	lastHealthy      float64 // the end of the latest healthy block
}

func (s *simulation) newHealth() health {
	h := health{mostAbandoned: maxTasks}
	if !s.run.MayOverload() {
		return h
	}
	h.watched, h.inBacklog, h.maxOutage = s.Loses, true, math.Inf(1)
	steady, scv := !s.Varies && !s.Bursty, 0.0
	s.EachTime(func(d dist.Dist) { scv = max(scv, min(d.SCV(), 1000)) })
	ordinary := 20_000 + 200*scv + 8*plan.Scale(s.Graph)
	if comesBack := s.Retries || s.Population > 0; !steady || !comesBack {
		ordinary *= 6 // still below the backlog that the run calls overload at once
	}
	h.mostAbandoned = int(min(ordinary, maxTasks))
	if steady && s.Retries { // the growth is then reported as a collapse
		h.inBacklog, h.maxOutage = false, 0
		for _, at := range s.Stations {
			if repair := at.Breakdown.Repair; at.Breaks() && repair.Mean() > 0 {
				h.maxOutage = max(h.maxOutage, 2*repair.Quantile(1-1e-6))
			}
		}
	}
	return h
}

// checkHealth counts the end of a job.
func (s *simulation) checkHealth(succeeded bool) {
	h := &s.health
	h.ended++
	h.succeeded += count(succeeded)
	if h.ended < healthBlock {
		return
	}
	share := float64(h.succeeded) / healthBlock
	h.ended, h.succeeded = 0, 0
	h.everSucceeded = h.everSucceeded || share > 0
	switch {
	case share >= healthyShare:
		h.good, h.bad, h.lastHealthy = h.good+1, 0, s.engine.Now()
	case share < collapsedShare:
		h.good, h.bad = 0, h.bad+1
	default:
		h.good, h.bad = 0, 0
	}
	h.wasHealthy = h.wasHealthy || h.good >= healthyBlocks
	switch {
	case h.wasHealthy && h.bad >= collapsedBlocks && s.engine.Now()-h.lastHealthy > h.maxOutage:
		s.run.Collapse(h.lastHealthy, fmt.Sprintf("most jobs fail from then on, while retries keep %s busy", s.fullest()))
	case !h.everSucceeded && h.bad >= hopelessBlocks && s.abandoned > hopelessBlocks*healthBlock/10:
		s.run.Collapse(0, s.pileUp())
	case !h.everSucceeded && h.bad >= hopelessBlocks:
		s.engine.Fail(fmt.Errorf("%w: none of the first %d jobs succeeded, so they have no times to measure",
			sim.ErrUnstable, hopelessBlocks*healthBlock))
	}
}

// runAway ends a replication that has too many tasks.
func (s *simulation) runAway() {
	if s.run.MayOverload() && s.abandoned > s.health.mostAbandoned {
		s.run.Collapse(s.health.lastHealthy, s.pileUp())
		return
	}
	s.engine.Fail(fmt.Errorf("%w: work has run away: at time %.4g more than the limit of %d attempts and branches are under way, "+
		"most of all at %s; limit its queue, cancel what is no longer needed, or shorten the run",
		sim.ErrTooLarge, s.engine.Now(), maxTasks, s.fullest()))
}

func (s *simulation) pileUp() string {
	return "work for clients that have left piles up without end at " + s.fullest()
}

// fullest says which station or pool holds the most jobs.
func (s *simulation) fullest() string {
	if name := s.fullestPart(); name != "" {
		return string(s.KindOf(name)) + " " + name
	}
	return "delays"
}

func (s *simulation) fullestPart() string {
	jobs := map[*node]float64{}
	for _, t := range s.tasks {
		ahead := func(b booking) bool { return b.began+b.wait+b.busy > s.engine.Now() }
		if i := slices.IndexFunc(t.bookings[:t.booked], ahead); t.state == isBooked && i >= 0 {
			jobs[s.routings[t.bookings[i].routing].node]++
		} else if t.visit.at != nil {
			jobs[t.visit.at.node]++
		}
	}
	name, most := "", 0.0
	for _, at := range s.nodes {
		if jobs[at] > most {
			name, most = at.def.Name, jobs[at]
		}
	}
	for _, p := range s.pools {
		if jobs := p.gauge.Jobs.Value(); jobs > most {
			name, most = p.def.Name, jobs
		}
	}
	return name
}
