package sim

import (
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// Ten jobs end together every ten units of time, and every replication stops in mid-wave.
func TestARateIsCoveredWhereJobsFinishInWaves(t *testing.T) {
	waves := Model{Stable: true, Scale: 10, Start: func(r *Replication) {
		var done collect.Rate
		r.Report("rate", &done)
		var finish engine.Handler
		finish = func(int) {
			done.Add(1)
			r.Depart()
			r.Engine.After(10, finish, 0)
		}
		for range 10 {
			r.Engine.After(10, finish, 0)
		}
	}}
	covers(t, mustRun(t, waves, Options{Warmup: 100, Jobs: 1005}), "rate", 1)
}
