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
		"arrival-rate: 0.2\nentry: s\nstations: {s: {service: 1, breakdown: {every: 5, repair: 1}LIMIT}}",
		"arrival-rate: 0.6\nentry: s\nstations: {s: {service: 1, copies: 2, balance: round-robinLIMIT}}",
		"arrival-rate: 3\nentry: s\nstations: {s: {service: 1, servers: 2, patience: 1LIMIT}}",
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
