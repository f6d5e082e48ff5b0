package network_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/sim"
)

// A drafter writes small exponential networks at random, with every feature of a station.
type drafter struct {
	*rand.Rand
	classes, stations int
}

func (d drafter) pick(options ...string) string { return options[d.IntN(len(options))] }

// sometimes returns a setting once in so many times.
func (d drafter) sometimes(times int, format string, args ...any) string {
	if d.IntN(times) > 0 {
		return ""
	}
	return fmt.Sprintf(", "+format, args...)
}

func (d drafter) time() float64 { return float64(3+d.IntN(12)) / 10 }

func (d drafter) next(station int) string {
	onward := ""
	if station+1 < d.stations {
		onward = fmt.Sprintf("s%d: 0.6, ", station+1)
	}
	if d.IntN(2) == 0 {
		return "{" + onward + "}"
	}
	return fmt.Sprintf("{%ss%d as c%d: 0.3}", onward, d.IntN(d.stations), d.IntN(d.classes))
}

func (d drafter) network() string {
	var file strings.Builder
	file.WriteString("classes:\n")
	for c := range d.classes {
		load := fmt.Sprintf("arrival-rate: %g%s", d.time()/2, d.sometimes(3, "batch: %s", d.pick("2", "geometric:1.5")))
		if d.IntN(2) == 0 {
			load = fmt.Sprintf("population: %d, think: %s", 1+d.IntN(3), d.pick("0", "1", "2", "3"))
		}
		last := d.stations - 1
		work := d.pick("entry: s0", "entry: s0", fmt.Sprintf("steps: [s0, {chance: 0.5, steps: [s%d]}]", last))
		fmt.Fprintf(&file, "  c%d: {%s, priority: %d, %s}\n", c, load, d.IntN(3), work)
	}
	file.WriteString("stations:\n")
	for s := range d.stations {
		servers := 1 + d.IntN(2)
		fmt.Fprintf(&file, "  s%d: {service: %g, servers: %d, limit: %d, discipline: %s, next: %s%s%s%s%s%s}\n",
			s, d.time(), servers, servers+d.IntN(3),
			d.pick("fcfs", "lcfs", "random", "priority", "preemptive", "preemptive", "ps", "delay"), d.next(s),
			d.sometimes(2, "when-full: block"),
			d.sometimes(4, "patience: %g", 2*d.time()),
			d.sometimes(3, "breakdown: {every: %g, repair: %g}", 4*d.time(), d.time()),
			d.sometimes(4, "copies: %d, balance: %s", 2+d.IntN(2), d.pick("random", "round-robin", "least-busy", "choices")),
			d.sometimes(2, "for: {c0: {service: %g%s%s}}", d.time(),
				d.sometimes(3, "patience: %g", d.time()), d.sometimes(3, "next: %s", d.next(s))))
	}
	return file.String()
}

// policies writes a network with formulas of the state, lists of stations, speeds, batches, weights or a ring.
func (d drafter) policies() string {
	var file strings.Builder
	closed, ring := d.IntN(2) == 0, d.IntN(6) == 0
	station := func() string { return fmt.Sprint("s", d.IntN(d.stations)) }
	step := func() string {
		count := station() + d.pick(".jobs", ".queue_length")
		return d.pick(station(), "{delay: 0.5}",
			fmt.Sprintf("{if: %s > %d, steps: [%s], else: [%s]}", count, d.IntN(2), d.pick("fail", station()), d.pick("", station())),
			fmt.Sprintf("{chance: 1/(1+%s), steps: [%s]}", count, station()),
			fmt.Sprintf("{chance: 0.2, steps: [fail]}, %s", station()))
	}
	file.WriteString("classes:\n")
	for c := range d.classes {
		load := fmt.Sprintf("arrival-rate: %g%s", d.time(), d.sometimes(4, "batch: 2"))
		if closed {
			load = fmt.Sprintf("population: %d, think: %g", 2+d.IntN(2), d.time())
		}
		list := fmt.Sprintf("{visit: [s%d, s%d], balance: %s}", d.stations-1, d.IntN(d.stations-1),
			d.pick("random", "round-robin", "least-busy", "choices", "first-free", "first-free"))
		work := "steps: [" + d.pick(list, list+", "+step(), step()+", "+list, "s0, "+step()) + "]"
		if ring {
			load, work = fmt.Sprint("population: ", 2+d.IntN(2)), "entry: s0"
		}
		fmt.Fprintf(&file, "  c%d: {%s, priority: %d, %s}\n", c, load, d.IntN(3), work)
	}
	file.WriteString("stations:\n")
	for s := range d.stations {
		servers, more := 1+d.IntN(2), d.sometimes(4, "next: {%s: 0.3}", station())
		if ring {
			more = fmt.Sprintf(", next: s%d", (s+1)%d.stations)
		}
		if !closed || d.IntN(4) == 0 || ring {
			more += fmt.Sprintf(", limit: %d%s", servers+d.IntN(3), d.sometimes(2, "when-full: block"))
		}
		fmt.Fprintf(&file, "  s%d: {service: %g, servers: %d, %s%s%s%s%s%s}\n", s, d.time(), servers,
			d.pick("discipline: "+d.pick("fcfs", "lcfs", "random", "priority", "preemptive", "ps"), "discipline: fcfs",
				fmt.Sprintf("batch: {min: %d, max: %d, scale: sqrt(size)}", 1+d.IntN(2), 2+d.IntN(2))), more,
			d.sometimes(3, "speed: %s", d.pick("[1, 0.6, 1.5]", "1/sqrt(jobs)")),
			d.sometimes(8, "patience: %g", 2*d.time()),
			d.sometimes(6, "copies: 2, %s", d.pick("weights: [1, 3]", "balance: first-free", "balance: least-busy")),
			d.sometimes(3, "for: {c0: {service: %g}}", d.time()))
	}
	return file.String()
}

func method(s *model.System, name string) model.Method {
	return s.Methods[slices.IndexFunc(s.Methods, func(m model.Method) bool { return m.Name == name })]
}

// The simulator and the chain share no code, and must agree on every metric of the chain.
func TestRandomNetworksAgreeWithTheirMarkovChains(t *testing.T) {
	t.Run("stations", func(t *testing.T) { agreeWithChains(t, 1, drafter.network) })
	t.Run("policies", func(t *testing.T) { agreeWithChains(t, 2, drafter.policies) })
}

func agreeWithChains(t *testing.T, leastStations int, draft func(drafter) string) {
	networks := 12
	if os.Getenv("SOJOURN_TEST_SLOW") != "" {
		networks = 400
	}
	for seed := uint64(0); networks > 0; seed++ {
		random := rand.New(rand.NewPCG(seed, 18))
		text := draft(drafter{random, 1 + random.IntN(2), max(leastStations, 1+random.IntN(3))})
		p, err := network.Read(write(t, text))
		if err != nil { // the features clash, or a station is out of reach
			continue
		}
		s := build(t, p)
		markov := method(s, "markov")
		if markov.Unfit != "" || markov.Costly != "" {
			continue
		}
		solution, err := solveIfSmall(t, markov)
		// A deadlock may take longer than a run.
		if errors.Is(err, analytic.ErrUnstable) || errors.Is(err, errLarge) || strings.Contains(fmt.Sprint(err), "no bound") {
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		networks--
		agrees(t, fmt.Sprintf("seed %d\n%s", seed, text), s, solution.Metrics)
	}
}

var errLarge = errors.New("too many states for a quick test")

func solveIfSmall(t *testing.T, markov model.Method) (model.Solution, error) {
	ctx, stop := context.WithCancelCause(t.Context())
	defer stop(nil)
	solution, err := markov.Solve(ctx, model.Query{Progress: func(stage string, done, _ int64) {
		if stage == "listing states" && done > 0 {
			stop(errLarge)
		}
	}})
	return solution, cmp.Or(context.Cause(ctx), err)
}

// agrees checks a run against exact figures, at a level at which tens of thousands all pass.
func agrees(t *testing.T, what string, s *model.System, exact map[string]float64) {
	t.Helper()
	run, err := sim.Run(t.Context(), s.Simulation, sim.Options{Seed: 1, Replications: 32, Warmup: 200, Jobs: 1500})
	if err != nil {
		t.Errorf("%s: %v", what, err)
		return
	}
	var wrong []string
	judged := 0
	for _, name := range slices.Sorted(maps.Keys(exact)) {
		want := exact[name]
		got, ok := run.At(name, 1-1e-6)
		if !ok || !got.HasInterval() || math.IsNaN(want) {
			continue
		}
		judged++
		const unseen = 2e-4 // a share of the 48,000 jobs that a run may well miss
		if want < got.Low-unseen || want > got.High+unseen {
			wrong = append(wrong, fmt.Sprintf("%s is %.5g to %.5g, want %.5g", name, got.Low, got.High, want))
		}
	}
	if wrong != nil || judged < 3 {
		t.Errorf("%s\n%d figures judged\n%s", what, judged, strings.Join(wrong, "\n"))
	}
}

// Each of these has an exact method, which the chain of a long enough queue must equal.
func TestExactEqualsMarkov(t *testing.T) {
	const levels = "classes: {a: {arrival-rate: 0.1, entry: s}, b: {arrival-rate: 0.1, priority: 2, entry: s}}\n"
	for _, text := range []string{
		levels + "stations: {s: {service: 1, discipline: priority, servers: 2LIMIT}}",
		levels + "stations: {s: {service: 1, discipline: preemptive, servers: 2LIMIT}}",
		levels + "stations: {s: {service: 1, discipline: preemptive, for: {b: {service: 2}}LIMIT}}",
		"arrival-rate: 0.1\nbatch: 2\nentry: s\nstations: {s: {service: 1LIMIT}}",
		"arrival-rate: 0.1\nbatch: geometric:1.2\nentry: s\nstations: {s: {service: 1LIMIT}}",
		"population: 6\nthink: 2\nentry: s\nstations: {s: {service: 1, batch: {min: 2, max: 2, scale: sqrt(size)}}}",
		"arrival-rate: 0.2\nentry: s\nstations: {s: {service: 1, breakdown: {every: 5, repair: 1}LIMIT}}",
		"arrival-rate: 0.6\nentry: s\nstations: {s: {service: 1, copies: 2, balance: round-robinLIMIT}}",
		"arrival-rate: 3\nentry: s\nstations: {s: {service: 1, servers: 2, patience: 1LIMIT}}",
		"arrival-rate: 3\nentry: s\nstations: {s: {service: 1, servers: 2, patience: 1, discipline: lcfsLIMIT}}",
		"arrival-rate: 3\nentry: s\nstations: {s: {service: 1, servers: 2, patience: 1, discipline: randomLIMIT}}",
	} {
		solve := func(limit, method string) map[string]float64 {
			p, err := network.Read(write(t, strings.Replace(text, "LIMIT", limit, 1)))
			if err != nil {
				t.Fatal(err)
			}
			return trial.Solve(t, build(t, p), method)
		}
		exact, compared := solve("", "exact"), 0
		for name, want := range solve(", limit: 30", "markov") {
			if got, given := exact[name]; given && !math.IsNaN(want) && !strings.HasSuffix(name, "loss_probability") {
				compared++
				if !(math.Abs(got-want) <= 1e-7*want) {
					t.Errorf("%s\n%s is %v by exact, and %v by markov", text, name, got, want)
				}
			}
		}
		if compared < 6 {
			t.Errorf("%s: only %d figures were compared", text, compared)
		}
	}
}

// Each expected figure follows by hand from the network beside it.
func TestClosedFormsOfStationsAndSteps(t *testing.T) {
	const two, held = "\nstations: {a: {service: 1}, b: {service: 1}}", "steps: [{hold: p, steps: [{delay: 1}]}]"
	for _, c := range []struct {
		text string
		want figures
	}{
		// The shares are 6/11, 3/11 and 2/11, and each copy is M/M/1.
		{"arrival-rate: 1.1\nentry: a\nstations: {a: {service: 1, copies: 3, weights: 'zipf:1'}}",
			figures{"a.max_utilization": 0.6, "jobs": 0.6/0.4 + 0.3/0.7 + 0.2/0.8}},
		{"arrival-rate: 1.5\nentry: a\nstations: {a: {service: 1, copies: 2, weights: [3, 2]}}",
			figures{"a.max_utilization": 0.9}},
		{"arrival-rate: 1\nentry: a\nstations: {a: {service: 1, copies: 2, balance: first-free}}",
			figures{"wait_time": 1.0 / 3, "a.utilization": 0.5}},
		{"arrival-rate: 0.5\nentry: a\nstations: {a: {service: 'det:1', discipline: preemptive, order: -now}}",
			figures{"response_time": 2}},
		{"arrival-rate: 1\nsteps: [{name: f, fork: [[a], [b]], join: 1, cancel: true}]" + two,
			figures{"f.response_time": 1, "a.throughput": 0.5}},
		{"arrival-rate: 0.5\nsteps: [{fork: [[a], [b]]}]" + two,
			figures{"response_time": (12 - 0.5) / 8 * 2, "b.jobs": 1}},
		{"arrival-rate: 1\nsteps: [{visit: a, replicas: 2}]\nstations: {a: {service: 1, copies: 2}}",
			figures{"response_time": 1, "a.jobs": 2}},
		{"arrival-rate: 0.5\nsteps: [a, {name: r, repeat: 3, steps: [{chance: 0.5, steps: [b]}]}]" + two,
			figures{"r.response_time": 1.5 * 4}},
		{"pools: {p: {size: 2, limit: 0}}\narrival-rate: 1\n" + held,
			figures{"p.loss_probability": 0.2, "p.utilization": 0.4}},
		{"pools: {p: 2}\nclasses: {x: {arrival-rate: 0.25, " + held + "}, y: {arrival-rate: 0.75, " + held + "}}",
			figures{"p.wait_time": 1.0 / 3, "x.throughput": 0.25, "y.jobs": 1}},
		{"pools: {p: 2}\nclasses: {x: {arrival-rate: 0.4, " + held + "}, " +
			"y: {arrival-rate: 0.1, steps: [{hold: p, units: 2, steps: [{delay: 2}]}]}}",
			figures{"p.utilization": 0.4, "y.throughput": 0.1}},
		{"pools: {p: {size: 5, limit: 1}}\narrival-rate: 1\nsteps: [{hold: p, units: 2, steps: [{delay: 1}]}]", // M/M/2/3
			figures{"p.loss_probability": 1.0 / 11, "p.utilization": 10.0 / 11 * 2 / 5}},
		{"arrival-rate: 1\nentry: a\nstations: {a: {service: 'det:1', discipline: delay, limit: 2}}",
			figures{"loss_probability": 0.2, "a.jobs": 0.8}},
		{"arrival-rate: 0.5\nsteps: [{fork: [[a], [b]], join: 1}]" + two, // the first and the last add up to both
			figures{"response_time": 4 - (12-0.5)/8*2}},
		{"arrival-rate: 1\nsteps: [{fork: [[a], [b]], join: 1, cancel: true}]\nstations: {a: {service: 1}, b: {service: 0.25}}",
			figures{"response_time": 0.25, "a.throughput": 0.2, "b.throughput": 0.8}},
		{"arrival-rate: 1.5\nsteps: [{visit: a, replicas: 3}]\nstations: {a: {service: 1, copies: 3}}",
			figures{"a.utilization": 0.5, "a.queue_length": 1.5}},
		{"arrival-rate: 1\nsteps: [{name: t, try: [a], timeout: 'exp:3', cancel: true}]\nstations: {a: {service: 1, servers: 50}}",
			figures{"t.loss_probability": 0.25, "t.response_time": 0.75, "throughput": 0.75}},
		{"classes: {x: {arrival-rate: 0.4, entry: a}, y: {arrival-rate: 0.6, entry: a, priority: 2}}\n" +
			"stations: {a: {service: 1, copies: 2, discipline: priority}}",
			figures{"x.wait_time": 0.5 / 0.8, "y.wait_time": 0.5 / 0.8 / 0.5, "a.queue_length": 1, "a.y.utilization": 0.3}},
	} {
		got := trial.Solve(t, open(t, c.text, ""), "exact")
		for name, x := range c.want {
			if !(math.Abs(got[name]-x) < 1e-7) {
				t.Errorf("%s\n%s is %v, want %v", c.text, name, got[name], x)
			}
		}
	}
}

// A job takes at least its service, and with many clients the busiest station sets the pace.
func TestTheLowerBoundOfAClosedNetwork(t *testing.T) {
	const text = "think: 6\nentry: a\nstations: {a: {service: 'det:2', next: {b: 0.5}}, b: {service: 'det:10', servers: 2}}\npopulation: "
	for population, want := range map[string]float64{"3": 7, "20": 20*2.5 - 6} {
		if got := trial.Solve(t, open(t, text+population, ""), "lower-bound")["response_time"]; math.Abs(got-want) > 1e-9 {
			t.Errorf("with %s clients the bound is %v, want %v", population, got, want)
		}
	}
}

func TestAMethodNamesTheFeatureThatItLacks(t *testing.T) {
	const open, closed = "arrival-rate: 0.1\n", "population: 3\nthink: 1\n"
	line := func(settings string) string {
		return "entry: a\nstations: {a: {service: 1, next: b}, b: {service: 1, " + settings + "}}"
	}
	for _, c := range []struct{ text, methods, says string }{
		{open + line("patience: 1"), "exact qna", "patience"},
		{open + line("limit: 2, when-full: block"), "qna", "blocks"},
		{open + line("copies: 2, balance: least-busy"), "exact qna", "copies"},
		{open + "batch: 2\n" + line("servers: 1"), "exact", "batches"},
		{open + line("servers: 1"), "markov", "no bound"},
		{closed + line("breakdown: {every: 5, repair: 1}"), "exact linearizer", "breaks down"},
		{closed + line("limit: 2"), "exact linearizer", "limit"},
		{closed + line("patience: 'det:1'"), "markov", "not exponential"},
		{closed + line("autoscale: {min: 1, max: 3, target: 0.5, every: 1}"), "exact markov linearizer", "constant servers"},
		{"population: 100000\nthink: 1\n" + line("patience: 1"), "markov", "limit of 2000000 states"},
		{open + "steps: [{hold: p, steps: [a]}]\npools: {p: 1}\nstations: {a: {service: 1}}", "exact markov qna", "hold"},
		{open + "steps: [{try: [a], timeout: 'det:1', attempts: 2}]\nstations: {a: {service: 1}}", "exact", "one attempt"},
		{open + "steps: [{try: [a], timeout: 3}]\nstations: {a: {service: 1, limit: 2, when-full: block}}", "exact", "does not block"},
	} {
		p, err := network.Read(write(t, c.text))
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range strings.Fields(c.methods) {
			if unfit := method(build(t, p), name).Unfit; !strings.Contains(unfit, c.says) {
				t.Errorf("%s\n%s says %q, want %q", c.text, name, unfit, c.says)
			}
		}
	}
}
