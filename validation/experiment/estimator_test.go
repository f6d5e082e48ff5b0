package experiment_test

import (
	"testing"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// simulateMean returns the mean response time of a short run, which must use the given estimator.
func simulateMean(t *testing.T, system, estimator string) sim.Estimate {
	t.Helper()
	spec, err := experiment.Parse("simulate " + system + " --jobs 4000 --replications 16 --confidence 99.9%")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := experiment.New(spec, experiment.Env{})
	if err != nil {
		t.Fatal(err)
	}
	point, err := plan.Point(t.Context(), 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got := point.Simulation.Estimator; got != estimator {
		t.Errorf("%s: the estimator is %s, want %s", system, got, estimator)
	}
	return point.Simulation.Metrics["response_time"]
}

func TestControlsAreUsedUnlessTurnedOff(t *testing.T) {
	for _, system := range []string{
		"queue --load 0.8 --service 1",
		"queue --load 0.8 --service 1 --servers 40",
		"queue --load 0.8 --service 1 --discipline ps",
		"multiserver --servers 6 --need 2,3 --share 0.5,0.5 --service 0.4,1.6 --arrival-rate 1.6",
		"multiserver --servers 6 --need 2,3 --share 0.5,0.5 --service 0.4,1.6 --arrival-rate 1.6 --policy first-fit",
		"fleet --servers 4 --load 0.7 --service 1 --policy random",
		"fleet --servers 4 --load 0.8 --service 1 --policy least-busy",
	} {
		plain := simulateMean(t, system+" --controls off", "plain")
		for _, kernel := range []string{"auto", "events"} {
			e := simulateMean(t, system+" --kernel "+kernel, "controls")
			// The lower sides are in proportion to the standard errors; skewness lengthens the upper ones.
			if 1.5*(e.Value-e.Low) > plain.Value-plain.Low || e.Low > plain.High || e.High < plain.Low {
				t.Errorf("%s, kernel %s: %+v with controls, and %+v without", system, kernel, e, plain)
			}
		}
	}
}
