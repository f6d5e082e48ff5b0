package queue

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

func TestUnlimitedServersAreADelay(t *testing.T) {
	for _, flags := range []string{"--arrival-rate 3", "--interarrival det:1/3 --discipline ps", "--arrival-rate 3 --patience 1"} {
		s, _, err := Model.Build(new(notation.Reader), trial.Settings(flags+" --service gamma:2:scv=3 --servers inf"))
		if err != nil {
			t.Fatal(err)
		}
		exact := trial.Solve(t, s, "exact")
		if math.Abs(exact["jobs"]-6) > 1e-9 || exact["response_time"] != 2 || exact["wait_time"] != 0 {
			t.Errorf("%s: %v", flags, exact)
		}
		trial.Covers(t, flags, trial.Run(t, s, sim.Options{Precision: 0.05}), exact)
	}
}
