package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

func ExampleRun() {
	report, err := Run(context.Background(), "solve queue --service 1 --method exact --sweep arrival-rate=0.5..1:0.25", Env{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, p := range report.Points {
		if p.Stable {
			fmt.Printf("%v: %.4g\n", p.Params["arrival-rate"], p.Solutions[0].Metrics["response_time"])
		} else {
			fmt.Println(p.Error)
		}
	}
	// Output:
	// 0.5: 2
	// 0.75: 4
	// unstable: the arrival rate 1 is not below the capacity 1
}

func TestGridVariesItsLastSweepFastest(t *testing.T) {
	report, err := Run(t.Context(), "solve queue --service 1 --arrival-rate 9 --sweep arrival-rate=0.1,0.2 --sweep servers=1..2", Env{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, p := range report.Points {
		got = append(got, fmt.Sprint(p.Params["arrival-rate"], p.Params["servers"]))
	}
	if want := "0.1 1, 0.1 2, 0.2 1, 0.2 2"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

func TestBadPointIsRefusedBeforeAnyWork(t *testing.T) {
	worked := Env{Progress: func(_ int, stage string, _, _ int64) {
		if stage != "reading" {
			t.Error("work began")
		}
	}}
	if _, err := Run(t.Context(), "simulate queue --service 1 --arrival-rate 1 --limit 3 --sweep servers=1..4",
		worked); !validation.BadInput(err) {
		t.Error(err)
	}
}

// Help, units and the order of output all come from the declarations.
func TestEveryMetricIsDeclared(t *testing.T) {
	for _, m := range scenarios.All() {
		folder := t.TempDir()
		for name, content := range m.Files {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		collapsed := false // one search for rare events shows their name, and each is slow
		for _, flags := range m.Cases {
			spec, _ := Parse("check " + m.Name + " " + flags)
			plan, err := New(spec, Env{Dir: folder})
			if err != nil {
				t.Fatal(err)
			}
			c, err := plan.Case(0)
			if err != nil {
				t.Fatal(err)
			}
			if c.Options.Run.Replications = 2; c.System.Simulation.Ending == sim.Steady && c.Options.Run.Horizon == 0 {
				c.Options.Run.Jobs, c.Options.Run.Warmup = 200, 1
			}
			c.Options.Rare.Skip = collapsed
			simulated, err := validation.Simulate(t.Context(), c.System, c.Options)
			if err != nil && c.System.Simulation.Start != nil {
				t.Fatalf("%s %s: %v", m.Name, flags, err)
			}
			collapsed = collapsed || simulated.MayCollapse()
			solved, _ := validation.Solve(t.Context(), c.System, c.Options)
			for _, name := range append(append(simulated.MetricNames(), solved.MetricNames()...), c.System.Shown...) {
				if err := m.CheckMetric(name); err != nil {
					t.Errorf("%s: %v", flags, err)
				}
			}
		}
	}
}

func TestALonePointIsReadOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reads := 0
	env := measuring(1)
	env.Files.Admit = func(string) error {
		reads++
		return ctx.Err()
	}
	const line = "solve queue --service empirical:f --load 0.5 --resamples 0"
	if r, err := Run(ctx, line, env); err != nil || reads != 1 || r.Shown == nil {
		t.Errorf("%d reads gave %+v: %v", reads, r, err)
	}
	env.Progress = func(int, string, int64, int64) { cancel() }
	if r, err := Run(ctx, line, env); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("a point that was never read gave %+v: %v", r, err)
	}
}

func TestPointsWithoutACommonMethodSayWhyTheyHaveNoDifference(t *testing.T) {
	r := mustRun(t, "solve queue --service 1 --load 0.5 --sweep method=exact,allen-cunneen --baseline method=exact", Env{})
	if len(r.Points[0].Warnings) != 0 || len(r.Points[1].Warnings) != 1 {
		t.Errorf("the warnings are %q and %q", r.Points[0].Warnings, r.Points[1].Warnings)
	}
}
