package simulate

import (
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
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
	s.EachTime(func(d dist.Dist) {
		if !s.NeverTies || !d.IsConstant() {
			s.run.DeclareInput(d)
		}
	})
}
