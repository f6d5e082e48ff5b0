package occ

import (
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/sim"
)

func TestKernelsSeeTheSameTransactions(t *testing.T) {
	for _, flags := range []string{
		"--population 1 --conflict 1" + caseC,
		"--population 7 --conflict 0.3 --restart same" + caseC,
		"--population 6 --conflict 0.4 --backoff 0.5" + caseC,
		"--cpus 4 --arrival-rate 1 --conflict 0.4 --backoff det:0.25 --execute 1 --validate det:0.25 --commit 0.1",
		"--population 300 --conflict 0.01" + odd,
		// A commit ends at the instant of a validation.
		"--population 6 --conflict 0.5 --execute 1 --validate det:0.25 --commit det:0.25",
		"--population 6 --conflict 1 --execute 1 --validate det:0.25 --commit det:0.5",
		"--population 6 --conflict 1 --execute 1 --validate det:0.1 --commit det:0.3",
		"--cpus 5 --arrival-rate 3.2 --dispatch 1/40 --conflict 0.01" + caseC,
		"--cpus 3 --arrival-rate 0.45 --dispatch det:2 --conflict 0.37" + odd,
		"--cpus 100 --arrival-rate 1 --conflict 0.05 --execute lognormal:1:scv=3 --validate 0.1 --commit 2",
	} {
		s, o := build(t, flags), sim.Options{Replications: 2, Jobs: 20_000, Warmup: 1000, Deadline: 5}
		s.Simulation.Stable = true
		quick := trial.Run(t, s, o)
		o.EventsOnly = true
		events := trial.Run(t, s, o)
		if quick.Kernel != "recursion" || len(quick.Metrics) != len(events.Metrics) {
			t.Fatalf("%s: kernel %s has %d metrics, and events %d", flags, quick.Kernel, len(quick.Metrics), len(events.Metrics))
		}
		for name, want := range events.Metrics {
			tolerance := 1e-8
			switch name {
			case "jobs", "queue_length": // the recursion counts a transaction's time when it leaves
				tolerance = 0.03
			case "success_probability", "runs_per_transaction": // and a validation when it joins the queue
				tolerance = 2 * events.Metrics["jobs"].Value / float64(o.Jobs)
			}
			// Rounding puts a time that is exactly on the edge of a histogram's bucket on either side.
			if strings.HasPrefix(name, "response_time_p") && strings.Contains(flags, "commit det") {
				tolerance = 1.0 / 256
			}
			if got := quick.Metrics[name].Value; !(math.Abs(got-want.Value) <= tolerance*want.Value) {
				t.Errorf("%s: %s is %.12g, and on events %.12g", flags, name, got, want.Value)
			}
		}
	}
}
