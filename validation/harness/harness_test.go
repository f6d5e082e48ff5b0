package harness

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/multiserver"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func ExampleCalibrate() {
	trial := Trial{Case: "queue --arrival-rate 0.5 --service det:1", Metrics: []string{"wait_time"}}
	coverage, err := Calibrate(context.Background(), []Trial{trial}, 40, Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, c := range coverage {
		fmt.Println(c.Estimator, "in", c.Seeds, "seeds; too low:", c.TooLow)
	}
	// Output:
	// controls in 40 seeds; too low: false
	// plain in 40 seeds; too low: false
}

// failures validates the model's first case that has the given flags.
func failures(t *testing.T, m *model.Model, flags string, sabotage func(*experiment.Case)) (text string) {
	t.Helper()
	one := *m
	one.Cases = m.Cases[slices.IndexFunc(m.Cases, func(c string) bool { return strings.Contains(c, flags) }):][:1]
	scores, err := Validate(t.Context(), []*model.Model{&one}, Options{sabotage: sabotage})
	if err != nil || scores[0].Comparisons == 0 || scores[0].Laws == 0 {
		t.Fatalf("%+v, %v", scores, err)
	}
	for _, f := range scores[0].Failures {
		estimator := "default"
		if strings.Contains(f.Command, "--controls off") {
			estimator = "plain"
		}
		text += estimator + ": " + f.What + "\n"
	}
	return text
}

// simulating swaps a case's simulation for that of other settings, and keeps its theory.
func simulating(t *testing.T, m *model.Model, change notation.Setting) func(*experiment.Case) {
	return func(c *experiment.Case) {
		var settings []notation.Setting
		for name, value := range c.Params {
			if m.Flags().Lookup(name) != nil {
				settings = append(settings, notation.Setting{Name: name, Text: value.String()})
			}
		}
		other, _, err := m.Build(new(notation.Reader), append(settings, change))
		if err != nil {
			t.Fatal(err)
		}
		c.System.Simulation = other.Simulation
	}
}

func TestCatchesPlantedFaults(t *testing.T) {
	both := func(what string) []string { return []string{"default: " + what, "plain: " + what} }
	for name, c := range map[string]struct {
		model    *model.Model
		flags    string
		sabotage func(*experiment.Case)
		says     []string
	}{
		"a service rate 2% off": {queue.Model, "arrival-rate=0.1,0.5,0.9",
			simulating(t, queue.Model, notation.Setting{Name: "service", Text: "1/1.02"}),
			both("response_time by exact disagrees")},
		"a small job passing a blocked head": {multiserver.Model, "--servers 0.7",
			simulating(t, multiserver.Model, notation.Setting{Name: "policy", Text: "first-fit"}),
			both("class1.wait_time by exact disagrees")},
		"no warm-up": {queue.Model, "--servers 300",
			func(c *experiment.Case) { c.Options.Run.Warmup = sim.NoWarmup }, []string{"by exact disagrees"}},
		"jobs counted 1% short": {queue.Model, "--limit 5", func(c *experiment.Case) {
			c.System.Laws = []model.Law{{Name: "Little", Sides: func(m func(string) float64) (float64, float64) {
				return 0.99 * m("jobs"), m("throughput") * m("response_time")
			}}}
		}, []string{"Little"}},
	} {
		t.Run(name, func(t *testing.T) {
			if sound := failures(t, c.model, c.flags, nil); sound != "" {
				t.Errorf("without the fault:\n%s", sound)
			}
			found := failures(t, c.model, c.flags, c.sabotage)
			for _, want := range c.says {
				if !strings.Contains(found, want) {
					t.Errorf("with the fault, want %q in:\n%s", want, found)
				}
			}
		})
	}
}

func TestCalibrationSeesIntervalsThatMiss(t *testing.T) {
	cold := Options{sabotage: func(c *experiment.Case) {
		c.Options.Run.Warmup, c.Options.Run.Jobs = sim.NoWarmup, 100
	}}
	coverage, err := Calibrate(t.Context(), Trials()[1:2], 20, cold)
	if err != nil || !coverage[0].TooLow {
		t.Errorf("%+v, %v", coverage, err)
	}
}

func TestBinomialInterval(t *testing.T) {
	// With no failure in n trials, the lower limit p solves p^n = 0.025.
	if e := binomial(1, 10, 0.95); e.High != 1 || fmt.Sprintf("%.5f", e.Low) != "0.69150" {
		t.Errorf("%+v", e)
	}
}

func TestEveryFamilyDrawsSystemsWithExactAnswers(t *testing.T) {
	o := Options{Settings: []notation.Setting{{Name: "precision", Text: "30%"}}}
	coverage, err := CalibrateRandom(t.Context(), nil, 2, o)
	for _, f := range families {
		if err != nil || !slices.ContainsFunc(coverage, func(c Coverage) bool { return c.Case == f.name && c.Seeds > 0 && !c.TooLow }) {
			t.Fatalf("%s is not in %+v: %v", f.name, coverage, err)
		}
	}
}

func TestEachRunWeighsTheSame(t *testing.T) {
	hit, miss, far := observation{distance: 0.5}, observation{distance: 2}, observation{distance: 3}
	none := observation{distance: math.NaN(), asked: true}
	c := cover([]outcome{{figures: []observation{hit}}, {figures: []observation{hit, miss, miss, far, none}}},
		func(observation) bool { return true })
	if c.Covered.Value != (1+0.25)/2 || c.Far != 0.125 || c.Worst != 3 || c.Withheld != 1 {
		t.Errorf("%+v", c)
	}
}

func TestMoreSystemsAreDrawnForTheTailsAlone(t *testing.T) {
	coverage, err := CalibrateRandom(t.Context(), []string{"patience"}, 3, Options{})
	seeds := map[string]int{}
	for _, c := range coverage {
		seeds[c.Metric] = c.Seeds
	}
	if err != nil || seeds[mean] != 3 || seeds[quantile] != 4 || seeds[farQuantile] == 0 {
		t.Errorf("%v, %v", seeds, err)
	}
}
