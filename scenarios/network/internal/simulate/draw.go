package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// Each task draws from the stream of its own key, and each job's key is the next
// of its class. So a job is the same in every configuration, whatever became of those
// before it. What only some configurations draw comes from variants of the key.
const (
	forStations = 1 + iota // patience, and the choice of a copy
	forTimeout
	forRetry
)

// A sampler is a distribution of times, ready for one replication to draw from.
type sampler struct {
	mean               float64
	exponential, fixed bool
	dist               dist.Dist
	input              *sim.Input // the control of its draws, or nil
}

// newSampler returns nil for no distribution.
func newSampler(d dist.Dist) *sampler {
	if d.IsZero() {
		return nil
	}
	return &sampler{mean: d.Mean(), exponential: d.Name() == "exp", fixed: d.IsConstant(), dist: d}
}

func (from *sampler) draw(random *stream.Stream) float64 {
	switch {
	case from.exponential:
		return from.mean * random.Exponential()
	case from.fixed:
		random.Uint64() // keeps the task's later draws in step with those of a configuration that draws here
		return from.mean
	}
	return from.dist.Draw(random)
}

// sideStream returns the stream for what a task's stations draw besides its service.
func (t *task) sideStream() *stream.Stream {
	if !t.sideStarted {
		t.sideStarted = true
		t.side.Restart(t.key.Variant(forStations))
	}
	return &t.side
}

// expectAll tells the run of every distribution, before any event is scheduled.
func (s *simulation) expectAll() {
	harmless := s.oneHarmlessFixedTime()
	s.EachTime(func(d dist.Dist) {
		if !harmless || !d.IsConstant() {
			s.run.Expect(d)
		}
	})
}

// oneHarmlessFixedTime reports whether the only fixed time is one that cannot end at the
// same instant as any other event, so that the engine need not order ties, which is slow.
// That holds for a timeout, a patience or a delay whose start starts nothing else fixed,
// provided that no two tasks start at once.
func (s *simulation) oneHarmlessFixedTime() bool {
	fixed, harmless, together := 0, 0, false
	s.EachTime(func(d dist.Dist) { fixed += count(d.Repeats()) })
	isFixed := func(d dist.Dist) int { return count(d.Mean() > 0 && d.IsConstant()) }
	s.EachRouting(func(at compile.StationClass, r *compile.Routing) {
		harmless += isFixed(r.Patience)
		if def := s.Stations[at.Station]; def.Discipline == resource.Delay && def.Limit == 0 {
			harmless += isFixed(r.Service)
		}
	})
	s.EachStep(func(step spec.Step) {
		switch step := step.(type) {
		case *spec.Pause:
			harmless += isFixed(step.Time)
		case *spec.Try:
			harmless += isFixed(step.Timeout)
			together = together || step.Breaker.Failures > 0
		case *spec.Fork, *spec.Throttle:
			together = true
		case *spec.Visit:
			together = together || step.Replicas > 1
		}
	})
	for _, c := range s.Classes {
		together = together || !c.Batch.Single() || c.Closed() && c.Think.Mean() == 0
	}
	return fixed == 1 && harmless == 1 && !together && !s.AnyBlocks && !s.Varies
}
