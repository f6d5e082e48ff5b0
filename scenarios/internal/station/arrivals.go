package station

import (
	"math"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Arrivals calls arrive after each gap. Where the gaps cannot tie it takes the engine's timers, which are quicker than events.
func Arrivals(e *engine.Engine, gaps *dist.Sampler, arrive func()) {
	var onEvent engine.Handler
	onEvent = func(int) {
		e.AfterIn(engine.Arrival, gaps.Next(), onEvent, 0)
		arrive()
	}
	due := gaps.Next()
	if gaps.Dist().CanTie() || due > math.MaxFloat64 {
		e.AfterIn(engine.Arrival, due, onEvent, 0)
		return
	}
	var timer *engine.Tournament
	timer = e.UseTimers(1, func(int) {
		e.Reach(due)
		if due += gaps.Next(); due > math.MaxFloat64 {
			e.Fail(engine.ErrBadTime)
		}
		timer.Set(0, due)
		arrive()
	})
	timer.Set(0, due)
}
