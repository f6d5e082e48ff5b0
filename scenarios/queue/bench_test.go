package queue

import (
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/sim"
)

// These runs are so short that their cost is mostly that of run control.
func BenchmarkShortRuns(b *testing.B) {
	for name, c := range map[string]struct {
		load string
		o    sim.Options
	}{
		"mean":     {"0.9", sim.Options{Metrics: []string{"response_time"}}},
		"windows":  {"0.5", sim.Options{Horizon: 10, Every: 0.25, Replications: 10_000}},
		"resample": {"0.5", sim.Options{Replications: 1, Jobs: 4000, Warmup: 100, NoControls: true}},
	} {
		b.Run(name, func(b *testing.B) {
			s := trial.Build(b, Model, "--service 1 --load "+c.load)
			c.o.Workers = 1
			for b.Loop() {
				b.ReportMetric(float64(trial.Run(b, s, c.o).Jobs), "jobs")
			}
		})
	}
}
