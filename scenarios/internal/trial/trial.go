// Package trial holds what the tests of models share.
package trial

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

// Settings reads flags written as "--name value --name value".
func Settings(flags string) (settings []notation.Setting) {
	for pair := range slices.Chunk(strings.Fields(flags), 2) {
		settings = append(settings, notation.Setting{Name: strings.TrimPrefix(pair[0], "--"), Text: pair[1]})
	}
	return settings
}

// Build returns the system that flags describe.
func Build(t testing.TB, m *model.Model, flags string) *model.System {
	t.Helper()
	s, _, err := m.Build(new(notation.Reader), Settings(flags))
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	return s
}

// Run simulates a system.
func Run(t testing.TB, s *model.System, o sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), s.Simulation, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Solve returns the metrics of one of a system's methods.
func Solve(t testing.TB, s *model.System, method string) map[string]float64 {
	t.Helper()
	m := s.Methods[slices.IndexFunc(s.Methods, func(m model.Method) bool { return m.Name == method })]
	if m.Unfit != "" {
		t.Fatalf("method %s %s", method, m.Unfit)
	}
	solution, err := m.Solve(t.Context(), model.Query{Progress: func(string, int64, int64) {}})
	if err != nil {
		t.Fatal(err)
	}
	return solution.Metrics
}

// Covers checks that each true value is inside its simulated interval, at a level
// that lets hundreds of such checks all pass 99 times in 100.
func Covers(t testing.TB, what string, result *sim.Result, truth map[string]float64) {
	t.Helper()
	for name, want := range truth {
		if result.Withheld[name] != "" && sim.ParseFigure(name).Square {
			continue // a run this short says that it cannot bound it
		}
		got, ok := result.At(name, 1-2e-5)
		if rounding := 1e-7 * math.Abs(want); !ok || !(got.Low-rounding <= want && want <= got.High+rounding) {
			t.Errorf("%s: %s is %+v, want %g", what, name, got, want)
		}
	}
}

// Steady checks that 160,000 more jobs make next to no more allocations. Working out
// the intervals takes a few hundred, more or fewer with the data.
func Steady(t testing.TB, s *model.System) {
	t.Helper()
	allocations := func(jobs int64) float64 {
		return testing.AllocsPerRun(1, func() {
			Run(t, s, sim.Options{Replications: 2, Jobs: jobs, Warmup: sim.NoWarmup, Workers: 1})
		})
	}
	if short, long := allocations(20_000), allocations(100_000); long > short+500 {
		t.Errorf("%g allocations became %g in a run five times as long", short, long)
	}
}

// Time benchmarks one replication, long enough to be mostly in the steady state.
func Time(b *testing.B, s *model.System) {
	o := sim.Options{Replications: 1, Jobs: int64(max(200_000, 20*s.Simulation.Scale)), Warmup: sim.NoWarmup, Workers: 1}
	var jobs, events int64
	for b.Loop() {
		result := Run(b, s, o)
		jobs, events = jobs+result.Jobs, events+result.Events
	}
	b.ReportMetric(float64(b.Elapsed())/float64(jobs), "ns/job")
	b.ReportMetric(float64(events)/float64(jobs), "events/job")
}
