package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A maker draws a network with nested steps. All its times are in one unit.
type maker struct {
	*rapid.T
	unit     float64
	fixed    bool // whole numbers of the unit, so that many events tie
	names    int
	policies bool // see policy_test.go
}

func (m *maker) upTo(most int) int { return rapid.IntRange(0, most).Draw(m.T, "n") }

func (m *maker) time(most int) dist.Dist {
	mean := m.unit * float64(1+m.upTo(most-1))
	if m.fixed || m.upTo(3) == 0 {
		return dist.Deterministic(mean)
	}
	return dist.Exponential(mean)
}

func (m *maker) steps(depth int) (steps []spec.Step) {
	for range 1 + m.upTo(1) {
		steps = append(steps, m.step(depth))
	}
	return steps
}

func (m *maker) step(depth int) spec.Step {
	m.names++
	name := fmt.Sprint("step", m.names)
	if m.policies && m.upTo(2) == 0 {
		return m.policyStep(name, depth)
	}
	kind := m.upTo(2)
	if depth > 0 {
		kind = rapid.SampledFrom([]int{7, 6, 5, 7, 6, 5, 4, 3, 2, 1, 0}).Draw(m.T, "kind")
	}
	switch kind {
	case 0:
		return &spec.Visit{Name: name, Station: []string{"a", "b", "c"}[m.upTo(2)]}
	case 1:
		return &spec.Visit{Station: "c", Replicas: 1 + m.upTo(2), Service: m.time(3)}
	case 2:
		return &spec.Pause{Time: m.time(3)}
	case 3:
		return &spec.Chance{Probability: 0.5, Steps: m.steps(depth - 1), Else: m.steps(depth - 1)}
	case 4:
		return &spec.Repeat{Name: name, Times: m.upTo(2), Steps: m.steps(depth - 1)}
	case 5:
		return &spec.Hold{Name: name, Pool: []string{"p", "q"}[m.upTo(1)], Steps: m.steps(depth - 1)}
	case 6:
		branches := [][]spec.Step{m.steps(depth - 1), m.steps(depth - 1), m.steps(0)}
		return &spec.Fork{Name: name, Branches: branches, Join: 1 + m.upTo(2), Cancel: m.upTo(1) == 0}
	}
	try := &spec.Try{Name: name, Steps: m.steps(depth - 1), Timeout: m.time(12), Attempts: 1 + m.upTo(2), Cancel: m.upTo(1) == 0}
	if m.upTo(1) == 0 {
		try.Backoff, try.Growth, try.Budget = m.time(2), 2, new(0.3)
	}
	return try
}

func (m *maker) station(name string, disciplines ...resource.Discipline) spec.Station {
	s := spec.Station{Name: name, Service: m.time(3), Servers: 1 + m.upTo(1), Discipline: disciplines[m.upTo(len(disciplines)-1)]}
	if m.upTo(2) > 0 {
		s.Limit, s.WhenFull = s.Servers+m.upTo(2), []spec.WhenFull{spec.Block, spec.Drop}[m.upTo(1)]
	}
	if m.upTo(2) == 0 {
		s.Patience = m.time(4)
	}
	if m.upTo(3) == 0 && s.Discipline != resource.Delay {
		s.Breakdown = spec.Breakdown{Every: m.time(30), Repair: m.time(1)}
	}
	return s
}

func (m *maker) network() spec.Params {
	orders := []resource.Discipline{
		resource.FCFS, resource.LCFS, resource.SRPT, resource.Random, resource.Priority, resource.Preemptive, resource.Delay,
	}
	a, b, c := m.station("a", orders...), m.station("b", orders...), m.station("c", append(orders, resource.PS, resource.PS)...)
	a.Next = map[string]float64{"a": 0.2, "b": 0.4}
	b.Next = map[string]float64{"c": 0.3}
	c.Copies, c.WhenFull = 3, spec.Drop
	c.Balance = []spec.Balance{spec.AtRandom, spec.RoundRobin, spec.LeastBusy, spec.TwoChoices}[m.upTo(3)]
	pause := []spec.Step{&spec.Pause{Time: m.time(1)}}
	all := []spec.Step{&spec.Hold{Pool: "p", Steps: []spec.Step{&spec.Hold{Pool: "q", Steps: []spec.Step{&spec.Visit{Station: "a"}}}}}}
	first := spec.Class{Interarrival: m.time(6), Batch: spec.Batch{Mean: float64(1 + m.upTo(1))}}
	first.Steps = append(m.steps(3), append(pause, all...)...)
	pools := []spec.Pool{{Name: "p", Size: 1 + m.upTo(5)}, {Name: "q", Size: 1 + m.upTo(5)}}
	p := spec.Params{Stations: []spec.Station{a, b, c}, Pools: pools}
	if m.upTo(1) == 0 {
		p.SetOnlyClass(first)
		return p
	}
	first.Name, b.Next["c as second"] = "first", 0.2
	p.Classes = []spec.Class{first, {Name: "second", Priority: -1, Interarrival: m.time(9), Steps: append(m.steps(2), pause...)}}
	return p
}

const jobsInTest = 300

// drain starts a number of jobs, runs until long after the last, and shows what is left.
// It skips a network that is refused.
func drain(t *testing.T, p spec.Params, unit float64, inspect func(*simulation, error)) {
	t.Helper()
	n, err := compile.New(p)
	if err != nil {
		if !strings.Contains(err.Error(), "under ps") {
			t.Fatal(err)
		}
		return
	}
	begin := func(r *sim.Replication) {
		s := start(n, r)
		for _, from := range s.sources {
			left, first := jobsInTest*max(1, from.class.Batch.Mean), from.first
			from.entry, from.first = nil, func(*task) action {
				if left--; left == 0 {
					from.gaps = dist.NewSampler(dist.Deterministic(1e9*unit), nil)
				}
				return first
			}
		}
		_ = r.Engine.Advance(100.3*unit, math.MaxInt32) // an error stays
		for _, at := range s.nodes {
			expectGauge(at, r.Engine.Now(), func(what string, got, want float64) {
				if math.Abs(got-want) > 1e-7*max(1, want) {
					t.Errorf("while jobs are under way, %s is %v, want %v", what, got, want)
				}
			})
		}
		inspect(s, r.Engine.Advance(1e5*unit, math.MaxInt32))
		r.Engine.Fail(context.Canceled) // the run itself has no more to do
	}
	_, _ = sim.Run(t.Context(), sim.Model{Start: begin}, sim.Options{Seed: 1, Replications: 1, Horizon: unit})
}

func seeds(quick, slow int) int {
	if os.Getenv("SOJOURN_TEST_SLOW") != "" {
		return slow
	}
	return quick
}

func TestInvariantsOfNestedSteps(t *testing.T) {
	checkInvariants(t, (*maker).network)
}

func checkInvariants(t *testing.T, network func(*maker) spec.Params) {
	finished := 0
	for seed := range seeds(60, 3000) {
		p := rapid.Custom(func(t *rapid.T) spec.Params { return network(&maker{T: t, unit: 1, fixed: seed%3 == 0}) }).Example(seed)
		drain(t, p, 1, func(s *simulation, err error) {
			switch {
			case errors.Is(err, sim.ErrUnstable) && strings.Contains(err.Error(), "deadlock"):
				checkDeadlocked(t, seed, s)
			case err != nil:
				t.Errorf("seed %d: %v", seed, err)
			default:
				finished++
				checkEmpty(t, seed, s)
			}
		})
	}
	if finished < seeds(30, 1500) {
		t.Errorf("only %d networks ran to their end", finished)
	}
}

func checkDeadlocked(t *testing.T, seed int, s *simulation) {
	t.Helper()
	// Only a deadlock that a search has just found is left marked as met.
	for _, u := range s.tasks {
		if u.seen == s.search.round && (u.state == running || u.hasTimer()) {
			t.Errorf("seed %d: a task in a deadlock can still move", seed)
		}
	}
}

// checkEmpty checks that every job has ended once, and has given back all that it had.
func checkEmpty(t *testing.T, seed int, s *simulation) {
	t.Helper()
	now, timers := s.engine.Now(), len(s.sources)
	expect := func(what string, got, want float64) {
		t.Helper()
		if math.Abs(got-want) > 1e-7*max(1, want) {
			t.Errorf("seed %d: %s is %v, want %v", seed, what, got, want)
		}
	}
	expect("the number of jobs that ended", s.whole.Lost.Total(now).Weight, float64(max(jobsInTest, s.run.Enter(""))))
	free := 0.0
	for task := s.free; task != nil; task = task.nextFree {
		free++
	}
	expect("the number of free tasks", free, float64(len(s.tasks)))
	expect("the number of children", float64(s.children+s.abandoned), 0)
	for _, p := range s.pools {
		expect("the use of a pool", float64(p.units.InUse()+p.units.Waiting()+len(p.holders)), 0)
	}
	for _, r := range s.retries {
		expect("the number of probes under way", float64(count(r.breaker.Probing)), 0)
	}
	waiting := s.rooms.QueueLength().Total(now).Sum + s.countedTwice.Total(now).Sum
	for _, at := range s.nodes {
		for _, p := range at.copies {
			expect("what is left at "+at.def.Name, float64(p.present+len(p.members)), 0)
			if !at.booked && !at.timed {
				expect("what is served at "+at.def.Name, float64(p.station.Len()+p.station.Held()), 0)
			}
			if p.room != nil {
				expect("the room taken", float64(p.room.InUse()+p.room.Waiting()), 0)
			}
		}
		timers += count(at.def.Breaks()) * at.def.Servers * at.def.Copies
		classes := visitsOf(at.visited)
		waiting += classes.waiting.Total(now).Sum
		if at.LeavesWork {
			expect("the work done at "+at.def.Name, at.work.Total(now).Sum, classes.busy.Total(now).Sum)
		}
		expectGauge(at, now, expect)
	}
	expect("the number of pending events", float64(s.engine.Pending()), float64(timers))
	for _, p := range s.pools {
		waiting += p.gauge.QueueLength().Total(now).Sum
	}
	if s.HasClasses {
		expect("the classes' waiting", s.sources[0].waited+s.sources[1].waited, waiting)
	}
	if s.whole.Lost.Total(now).Sum == 0 {
		expect("the jobs' time", s.whole.Response.Total(now).Sum, s.whole.Present.Total(now).Sum)
	}
}

// expectGauge checks the sums of the classes' visits against the station's own count.
func expectGauge(at *node, now float64, expect func(what string, got, want float64)) {
	if classes := visitsOf(at.visited); !at.booked && !at.timed {
		expect("the classes' jobs at "+at.def.Name, classes.present.Total(now).Sum, at.gauge.Jobs.Total(now).Sum)
		expect("the classes' work at "+at.def.Name, classes.busy.Total(now).Sum, at.gauge.Busy.Area(now)+at.gauge.Surplus.Area(now))
		expect("the classes' queue at "+at.def.Name, classes.waiting.Total(now).Sum, at.gauge.QueueLength().Total(now).Sum)
	}
}

// With fixed times nearly every event ties with another, in tenths as in whole numbers.
// Jobs here come back to a station, which under ps magnifies rounding without bound, so
// the promise is not made for that discipline; docs/reference/cli.md says so.
func TestTheUnitOfTimeChangesNothing(t *testing.T) {
	total := 0.0
	for seed := range seeds(20, 1000) {
		var lost, response [2]float64
		for i, unit := range []float64{1, 0.1} {
			p := rapid.Custom(func(t *rapid.T) spec.Params { return (&maker{T: t, unit: unit, fixed: true}).network() }).Example(seed)
			if shared := &p.Stations[2]; shared.Discipline == resource.PS {
				shared.Discipline = resource.FCFS
			}
			drain(t, p, unit, func(s *simulation, _ error) {
				lost[i], response[i] = s.whole.Lost.Total(0).Sum, s.whole.Response.Total(0).Sum/unit
			})
		}
		total += response[0]
		if lost[0] != lost[1] || math.Abs(response[0]-response[1]) > 1e-6*response[0] {
			t.Errorf("seed %d: the units give %v lost jobs and total times of %v", seed, lost, response)
		}
	}
	if total == 0 {
		t.Error("no job ever succeeded")
	}
}
