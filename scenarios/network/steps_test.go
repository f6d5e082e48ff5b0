package network_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/sim"
)

func open(t *testing.T, text, flags string) *model.System {
	t.Helper()
	return trial.Build(t, network.Model, "--file "+write(t, text)+" "+flags)
}

type figures = map[string]float64

// Each expected figure follows by hand from the network beside it.
func TestStepsAgreeWithTheory(t *testing.T) {
	late := math.Exp(-1) // an exponential time of mean 1 outlasts 1
	for name, c := range map[string]struct {
		text string
		want figures
	}{
		"an attempt that times out still loads the server": {
			"arrival-rate: 0.5\nsteps: [{try: [db], timeout: 'det:2'}]\nstations: {db: {service: 1}}",
			figures{"loss_probability": late, "db.utilization": 0.5, "db.jobs": 1},
		},
		"work after the client has left": {
			"arrival-rate: 1\nsteps: [{name: call, try: [far], timeout: 'det:1', attempts: 2}]\n" +
				"stations: {far: {service: 1, discipline: delay}}",
			figures{"far.abandoned_work": late, "call.attempts": 1 + late, "far.jobs": 1 + late, "call.loss_probability": late * late},
		},
		"cancelling reaches what an inner step left behind": {
			"arrival-rate: 1\nsteps: [{try: [{fork: [[far], [{delay: 'det:0.5'}]], join: 1}, {delay: 'det:9'}], " +
				"timeout: 'det:1', cancel: true}]\nstations: {far: {service: 1, discipline: delay}}",
			figures{"far.jobs": 1 - late, "jobs": 1},
		},
		"what a branch that won left behind runs on": {
			"arrival-rate: 1\nsteps: [{fork: [[{fork: [[far], [{delay: 'det:0.1'}]], join: 1}], [{delay: 'det:9'}]], " +
				"join: 1, cancel: true}]\nstations: {far: {service: 1, discipline: delay}}",
			figures{"far.jobs": 1},
		},
		"two cancelling branches are one server of both rates": {
			"arrival-rate: 1\nsteps: [{fork: [[a], [b]], join: 1, cancel: true}]\nstations: {a: {service: 1}, b: {service: 1}}",
			figures{"response_time": 1, "a.throughput": 0.5, "b.utilization": 0.5},
		},
		"so are replicas at every copy": {
			"arrival-rate: 1\nsteps: [{visit: a, replicas: 2}]\nstations: {a: {service: 1, copies: 2}}",
			figures{"response_time": 1, "a.jobs": 2},
		},
		"a job that comes back keeps the copy that won": { // no job, a race, one job and two are as likely as 2, 1, 2 and 2
			"arrival-rate: 1\nsteps: [{visit: a, replicas: 2}]\nstations: {a: {service: 1, copies: 2, limit: 1, next: {a: 0.5}}}",
			figures{"loss_probability": 3.0 / 7, "a.jobs": 8.0 / 7},
		},
		"each step goes through the balancer": { // two clients, on two copies at random, are a closed product form
			"population: 2\nsteps: [{repeat: 5, steps: [a]}]\nstations: {a: {service: 1, copies: 2}}",
			figures{"response_time": 7.5, "a.utilization": 2.0 / 3},
		},
		"a pool around a delay is M/M/c": {
			"arrival-rate: 1\nsteps: [{hold: p, steps: [{delay: 1}]}]\npools: {p: 2}",
			figures{"p.wait_time": 1.0 / 3, "wait_time": 1.0 / 3, "p.utilization": 0.5, "queue_length": 1.0 / 3},
		},
		"an empty budget allows a retry for each token earned": {
			"arrival-rate: 1\nsteps: [{name: call, try: [{delay: 1}], timeout: 'det:0.5', attempts: 9, budget: 0.25}]",
			figures{"call.attempts": 1.25},
		},
		"a switch of class outlives a try, and not a fork": {
			"classes:\n  a: {arrival-rate: 1, steps: [{fork: [[gate]]}, work, {try: [gate]}, work]}\n  b: {}\nstations:\n" +
				"  gate: {service: 0, for: {a: {next: gate as b}}}\n  work: {service: 0.1, discipline: ps, for: {b: {service: 0.4}}}",
			figures{"work.a.utilization": 0.1, "work.b.utilization": 0.4, "work.b.jobs": 0.8, "a.queue_length": 0.5},
		},
		"a blocked job keeps its server": { // three states, each as likely as the others
			"population: 2\nsteps: [a, b]\nstations: {a: {service: 1}, b: {service: 1, limit: 1, when-full: block}}",
			figures{"throughput": 2.0 / 3, "a.jobs": 4.0 / 3, "a.response_time": 2, "a.wait_time": 0.5, "wait_time": 1},
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := sim.Options{Seed: 1, Replications: 16, Warmup: 200, Jobs: 2000}
			trial.Covers(t, name, trial.Run(t, open(t, c.text, ""), o), c.want)
		})
	}
}

const service = `
arrival-rate: 50/s
steps:
  - web
  - {name: call, try: [{hold: connections, steps: [db]}], timeout: "det:60ms", attempts: 2, backoff: 10ms}
pools: {connections: 3}
stations:
  web: {service: 10ms, discipline: delay}
  db:  {service: 20ms, servers: 3}
`

// What a job draws before its retries is the same, whatever became of the jobs before it.
func TestRetriesAndPoolsLeaveLaterJobsUnchanged(t *testing.T) {
	o := sim.Options{Seed: 1, Replications: 2, Warmup: sim.NoWarmup, Jobs: 2000}
	first := trial.Run(t, open(t, service, ""), o).Metrics
	for _, flags := range []string{"--call.attempts 5", "--connections.size 2", "--call.timeout none", "--db.service.mean 10ms"} {
		other := trial.Run(t, open(t, service, flags), o).Metrics
		if a, b := first["web.response_time"].Value, other["web.response_time"].Value; math.Abs(a/b-1) > 1e-3 {
			t.Errorf("%s: the mean time at web went from %v to %v", flags, a, b)
		}
		if first["response_time"].Value == other["response_time"].Value {
			t.Errorf("%s changed nothing", flags)
		}
	}
}

func TestStepsAllocateNothingForAJob(t *testing.T) {
	trial.Steady(t, open(t, service, "--call.cancel true"))
}

func TestRunsThatHaveNoSteadyStateSayWhy(t *testing.T) {
	const storm = "arrival-rate: 80/s\nsteps: [{try: [api], timeout: 'det:300ms', attempts: 4}]\nstations: {api: {service: 10ms"
	for text, want := range map[string]string{
		"population: 4\nthink: 1\nentry: a\nstations:\n  a: {service: 1, limit: 2, when-full: block, next: b}\n" +
			"  b: {service: 1, limit: 1, when-full: block, next: {a: 0.5}}": "in a, b:",
		"classes:\n  x: {arrival-rate: 0.2, steps: [{hold: p, steps: [a, {hold: q, steps: [a]}]}]}\n" +
			"  y: {arrival-rate: 0.2, steps: [{hold: q, steps: [a, {hold: p, steps: [a]}]}]}\n" +
			"pools: {p: 1, q: 1}\nstations: {a: {service: 0.5}}": "in p, q:",
		"population: 1\nsteps: [{hold: p, steps: [{fork: [[a], [{hold: p, steps: [a]}]]}]}]\npools: {p: 1}\nstations: {a: " +
			"{service: 1}}": "in p:",
		"arrival-rate: 1.5\nentry: a\nstations: {a: {service: det:0.1, limit: 3, next: b}, b: {service: 1}}": "most are at station b",
		storm + "}}": "replications collapsed",
		strings.Replace(storm, "80/s", "70/s", 1) + ", limit: 100}}":            "replications collapsed",
		"arrival-rate: 1\nsteps: [{try: [{delay: 'det:2'}], timeout: 'det:1'}]": "none of the first",
	} {
		_, err := sim.Run(t.Context(), open(t, text, "").Simulation, sim.Options{Seed: 1, Replications: 4, Warmup: 100, Jobs: 300_000})
		if !errors.Is(err, sim.ErrUnstable) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", text, err, want)
		}
	}
}

// Clients that keep their order end their jobs in waves, which a run of any length cuts somewhere.
func TestThroughputOfJobsThatLeaveInWaves(t *testing.T) {
	for _, clients := range []string{"7", "10", "30"} {
		s := open(t, "population: "+clients+"\nsteps: [{repeat: 4, steps: [a]}]\nstations: {a: {service: 1}}", "")
		trial.Covers(t, clients, trial.Run(t, s, sim.Options{Seed: 1}), figures{"throughput": 0.25})
	}
}

// Work that nobody waits for is no job, but its pile must be seen before it fills the memory.
func TestAPileOfAbandonedWorkIsFoundEarly(t *testing.T) {
	const hedged = "population: 2\nsteps: [{fork: [[fast], [slow]], join: 1}]\nstations: {fast: {service: 1}, slow: {service: 9"
	for _, text := range []string{hedged + "}}", hedged + ", autoscale: {max: 2, target: 60%, every: 100}}}"} {
		_, err := sim.Run(t.Context(), open(t, text, "").Simulation, sim.Options{Seed: 1, Replications: 8, Budget: 4e6})
		if !errors.Is(err, sim.ErrUnstable) || !strings.Contains(err.Error(), "station slow") {
			t.Errorf("%s:\n got %v\nwant an overload of station slow", text, err)
		}
	}
}

func TestOnlyASureOverloadIsCalledUnstable(t *testing.T) {
	const load = "arrival-rate: 2\nstations: {db: {service: 1"
	for text, want := range map[string]string{
		load + "}}\nsteps: [{try: [db], timeout: 'det:1'}]":                               "station db",
		load + ", servers: 3, breakdown: {every: 1, repair: 1}}}\nentry: db":              "station db",
		load + ", servers: 9}}\nsteps: [{hold: p, steps: [db]}]\npools: {p: 2}":           "pool p",
		load + ", servers: 9}}\nsteps: [{hold: p, units: 2, steps: [db]}]\npools: {p: 4}": "pool p",
		load + ", servers: 9}}\nsteps: [{hold: p, units: 2, steps: [db]}]\npools: {p: 5}": "",
		load + "}}\nsteps: [{if: 'db.jobs > 1', steps: [db, db], else: [db]}]":            "load is 2,",
		load + "}}\nsteps: [{if: 'db.jobs < 9', steps: [db]}]":                            "",
		load + "}}\nsteps: [{throttle: 0.5}, db]":                                         "",
		load + "}}\nsteps: [{try: [db], timeout: 'det:1', cancel: true}]":                 "",
		load + ", patience: 1}}\nentry: db":                                               "",
		load + ", autoscale: {max: 3, target: 0.8, every: 10}}}\nentry: db":               "",
		load + "}}\nsteps: [{fork: [[db], [{delay: 1}]], join: 1, cancel: true}]":         "",
	} {
		_, err := open(t, text, "").Stability(t.Context())
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %q", text, err, want)
		}
	}
}
