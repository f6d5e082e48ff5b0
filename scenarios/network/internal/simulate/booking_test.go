package simulate

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// bookable draws a network of steps in which a goes on to a tail of stations. Most can be booked, and many chained.
func (m *maker) bookable() spec.Params {
	var p spec.Params
	names := []string{"a", "b", "c", "d", "e", "f", "g"}
	for i, name := range names {
		mean := 0.1 * float64(1+m.upTo(4))
		s := spec.Station{Name: name, Service: []dist.Dist{dist.Exponential(mean), dist.Lognormal(mean, 2)}[m.upTo(1)]}
		switch m.upTo(11) {
		case 1:
			s.Servers, s.Service = 2+m.upTo(3), s.Service.WithMean(2*mean)
		case 2:
			s.Limit = 1 + m.upTo(2)
		case 3:
			s.Discipline = []resource.Discipline{resource.Delay, resource.PS, resource.Random}[m.upTo(2)]
		case 5:
			s.Discipline, s.Servers, s.Copies = resource.PS, 1+m.upTo(2), 1+m.upTo(1)
		case 4:
			s.Copies, s.Balance = 2, []spec.Balance{spec.AtRandom, spec.RoundRobin, spec.LeastBusy, spec.TwoChoices}[m.upTo(3)]
		}
		s.Next = map[string]float64{}
		if i+1 < len(names) {
			s.Next[names[i+1]] = []float64{1, 0.7}[m.upTo(1)]
		}
		if s.Next[names[min(i+1, len(names)-1)]] < 1 && m.upTo(1) == 0 {
			s.Next[names[m.upTo(i)]] = 0.2
		}
		p.Stations = append(p.Stations, s)
	}
	p.Stations[2].Copies, p.Stations[2].Limit = 3, 0
	inPool := func(pool string, steps ...spec.Step) spec.Step { return &spec.Hold{Pool: pool, Steps: steps} }
	p.Pools = []spec.Pool{{Name: "p", Size: 99}, {Name: "q", Size: 2}}
	p.Classes = []spec.Class{
		{Name: "open", ArrivalRate: 0.1, Steps: append(m.steps(m.upTo(2)), inPool("p", &spec.Visit{Station: "a"}))},
		{Name: "closed", Population: 1 + m.upTo(5), Think: m.time(5), Steps: []spec.Step{inPool("q", &spec.Visit{Station: "a"})}},
	}
	if m.upTo(1) == 0 {
		p.Stations[4].Next = map[string]float64{"f as closed": 0.6}
	}
	return p
}

func bookableGraph(t *testing.T, seed int) *compile.Graph {
	g, err := compile.New(rapid.Custom(func(t *rapid.T) spec.Params { return (&maker{T: t, unit: 1}).bookable() }).Example(seed))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// shortRun measures a number of jobs for most seeds, and for the others runs to a horizon in windows.
func shortRun(seed int) sim.Options {
	o := sim.Options{Seed: uint64(seed), Replications: 2, Workers: 1, Jobs: 150, Warmup: 50, Deadline: 5, NoControls: true}
	if seed%3 == 0 {
		o.Jobs, o.Warmup, o.Horizon, o.Every = 0, 0, 200, 70
	}
	return o
}

// An outcome is what a run ends in.
type outcome struct {
	*sim.Result
	err error
}

func runWith(t *testing.T, start func(*sim.Replication), o sim.Options) outcome {
	result, err := sim.Run(t.Context(), sim.Model{Start: start, Stable: true}, o)
	return outcome{result, err}
}

// expectSame compares two runs of a network, in whole and in each window.
func expectSame(t *testing.T, seed int, g *compile.Graph, got, want outcome) {
	t.Helper()
	if got.err != nil || want.err != nil {
		if fmt.Sprint(got.err) != fmt.Sprint(want.err) {
			t.Errorf("seed %d: the run ends in %v, want %v", seed, got.err, want.err)
		}
		return
	}
	compare := func(when string, got, want map[string]sim.Estimate, partsToo bool) {
		if len(got) != len(want) {
			t.Errorf("seed %d: %s has %d figures, want %d", seed, when, len(got), len(want))
		}
		for name, b := range want {
			if !partsToo && model.ParseMetricName(name).Part != "" && !overTime(name) {
				continue
			}
			if a := got[name]; !(math.Abs(a.Value-b.Value) <= rounding(g, name)*(1+b.Value)) {
				t.Errorf("seed %d: %s of %s is %g, want %g", seed, name, when, a.Value, b.Value)
			}
		}
	}
	compare("the run", got.Metrics, want.Metrics, !g.LeavesWork) // only booking knows the visits that are still under way at the end
	for i, window := range want.Timeline {
		compare(fmt.Sprint("window ", i), got.Timeline[i].Metrics, window.Metrics, true)
	}
}

// rounding returns how far a figure may differ by rounding alone. A loop through a ps station magnifies it, and
// a fixed size that is shared can end on the edge between two buckets of a histogram.
func rounding(g *compile.Graph, name string) float64 {
	switch {
	case !slices.ContainsFunc(g.Stations, func(s *compile.Station) bool { return s.Discipline == resource.PS }):
		return 1e-9
	case strings.Contains(name, "_time_p"):
		return 0.004
	}
	return 1e-6
}

// Booking changes no job's times, and so no figure of a run.
func TestBookedStationsEqualEventsJobForJob(t *testing.T) {
	booked, chained := 0, 0
	for seed := range seeds(40, 3000) {
		g, o := bookableGraph(t, seed), shortRun(seed)
		got := runWith(t, Model(g).Start, o)
		o.EventsOnly = true
		expectSame(t, seed, g, got, runWith(t, Model(g).Start, o))
		for _, s := range g.Stations {
			booked, chained = booked+count(s.Booked && got.err == nil), chained+count(s.Chained && got.err == nil)
		}
	}
	if booked < 100 || chained < 15 {
		t.Errorf("only %d stations were booked, and %d chained", booked, chained)
	}
}

// Fixed times give the same run in an alarm's list as with an event each, and where they are said never to tie, as with ties in order.
func TestShortcutsForFixedTimesChangeNothing(t *testing.T) {
	unordered := 0
	for seed := range seeds(30, 1000) {
		g, o := bookableGraph(t, seed), shortRun(seed)
		got := runWith(t, Model(g).Start, o)
		want := runWith(t, func(r *sim.Replication) {
			r.Engine.OrderTies()
			for _, a := range start(g, r).alarms {
				unordered += count(a.times.Fixed && g.NeverTies)
				a.times.Fixed = false
			}
		}, o)
		expectSame(t, seed, g, got, want)
	}
	if unordered == 0 {
		t.Error("no network had fixed times that never tie")
	}
}

func overTime(metric string) bool {
	averages := []string{"throughput", "jobs", "utilization", "queue_length", "abandoned_work"}
	return slices.Contains(averages, model.ParseMetricName(metric).Metric)
}

// fixedTree draws an open network whose stations each have one feed. Most times are fixed, and often add up to one another.
func (m *maker) fixedTree() spec.Params {
	p := spec.Params{Classes: []spec.Class{{Name: "open", ArrivalRate: 0.7, Entry: "0"}}}
	for i := range 6 {
		mean := 0.37 * float64(1+m.upTo(2))
		services := []dist.Dist{dist.Exponential(mean), dist.Empirical("", []float64{0, 0.37, mean}), dist.Deterministic(mean)}
		s := spec.Station{Name: fmt.Sprint(i), Service: services[min(2, m.upTo(4))], Next: map[string]float64{}}
		if m.upTo(7) == 0 {
			s.Servers = 2
		}
		if i > 0 {
			p.Stations[max(0, i-1-m.upTo(1))].Next[s.Name] = 0.5
		}
		p.Stations = append(p.Stations, s)
	}
	return p
}

func TestChainsOfFixedTimesEqualEventsJobForJob(t *testing.T) {
	fixed := 0
	for seed := range seeds(30, 1000) {
		g, err := compile.New(rapid.Custom(func(t *rapid.T) spec.Params { return (&maker{T: t}).fixedTree() }).Example(seed))
		if err != nil {
			t.Fatal(err)
		}
		o := shortRun(3 * seed) // to a horizon, as a number of jobs could end between two events of one instant
		got := runWith(t, Model(g).Start, o)
		o.EventsOnly = true
		expectSame(t, seed, g, got, runWith(t, Model(g).Start, o))
		for _, s := range g.Stations {
			fixed += count(s.Booked && s.Service.Repeats())
		}
	}
	if fixed < 60 {
		t.Errorf("only %d stations with fixed times were booked", fixed)
	}
}
