package snapshot

import (
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A run is advanced in slices of a power of two events. When the end is a slice's last
// event, the run takes it for a pause and resumes.
func TestTheEndHoldsWhereverItFalls(t *testing.T) {
	for power := 1; power <= 1<<17; power *= 2 {
		ticks := float64(power - 1)
		result, err := sim.Run(t.Context(), sim.Model{Ending: sim.Terminating, Headline: "ticks", Start: func(r *sim.Replication) {
			var count collect.Level
			var tick engine.Handler
			tick = func(int) {
				count.Add(r.Engine.Now(), 2)
				r.Engine.After(1, tick, 0)
			}
			r.Engine.After(1, tick, 0)
			r.Report("ticks", Of(&count, 2))
			EndAt(r, ticks+0.5)
		}}, sim.Options{Replications: 1})
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Metrics["ticks"].Value; got != ticks {
			t.Errorf("got %g ticks, want %g", got, ticks)
		}
	}
}
