package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
)

// A tokenBucket is the state of a Throttle.
type tokenBucket struct{ tokens, updated float64 }

func (s *simulation) compileThrottle(step *spec.Throttle, next action) action {
	b := &tokenBucket{tokens: float64(step.Burst)}
	s.buckets = append(s.buckets, b)
	return s.readingState(func(t *task) action {
		now := s.engine.Now()
		b.tokens, b.updated = min(float64(step.Burst), b.tokens+(now-b.updated)*step.Rate), now
		if b.tokens < 1-compile.Rounding-s.engine.Slack()*step.Rate { // one that falls due at this instant is there
			return s.failWith(t, sim.Dropped)
		}
		b.tokens = max(0, b.tokens-1)
		return next
	})
}
