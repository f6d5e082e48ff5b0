package network_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/network"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "net.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVersion1ReadsTheSameHoweverItIsSaved(t *testing.T) {
	worker := dist.Erlang(0.02, 2)
	want := network.Params{Interarrival: dist.Deterministic(0.05), Entry: "gate", Stations: []network.Station{
		{Name: "gate", Service: dist.Exponential(0), Next: map[string]float64{"api.v1": 0.25, "api.v2": 0.75}},
		{Name: "api.v1", Service: worker, Servers: 3, Discipline: resource.PS, Next: map[string]float64{"db": 1}},
		{Name: "api.v2", Service: worker, Servers: 10, Discipline: resource.PS, Next: map[string]float64{"db": 0.5}},
		{Name: "db", Service: dist.Exponential(0.01), Discipline: resource.LCFS, Limit: 100, Next: map[string]float64{}},
	}}
	data, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	windows := strings.ReplaceAll(string(data), "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	for name, text := range map[string]string{
		"as it is": string(data), "no version": strings.Replace(string(data), "version: 1\n", "", 1),
		"BOM": "\ufeff" + windows, "UTF-16": wide,
	} {
		if got, err := network.Read(write(t, text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestFaultsAreGivenWithTheirLine(t *testing.T) {
	const open, closed = "arrival-rate: 1\nentry: a\nstations:\n", "population: 2\nentry: a\nstations:\n"
	for text, want := range map[string]string{
		open + "  a:\n    service: 1\n    next:\n      b: 1":                                            `7: a.next.b: unknown station "b"`,
		open + "  b: {service: 1}":                                                                      `2: entry: unknown station "a"`,
		open + "  a: {service: 1}\n  b: {service: 1}":                                                   "5: stations.b: is unreachable",
		open + "  a: {service: 1, next: {b: 0}}\n  b: {service: 1}":                                     "5: stations.b: is unreachable",
		open + "  a: {service: 1, next: {a: 0.5, b: 0.6}}\n  b: {service: 1}":                           "4: a.next: the probabilities sum to 1.1",
		open + "  a: {service: 1, next: {a: -0.1}}":                                                     "4: a.next.a: a probability must be",
		open + "  a: {service: 1, next: b}\n  b: {service: 1, next: b}":                                 "5: b.next: is in a loop with no way out",
		"think: 1\n" + closed + "  a: {service: 1, next: {a: 0.3, b: 0.7}}\n  b: {service: 1, next: a}": "5: a.next: is in a loop with no way out",
		open + "  a: {service: 1, next: [a]}":                                                           "4: a.next must be a map",
		open + "  a: {servers: 2}":                                                                      "4: a.service: is required",
		open + "  a: {service: 1, servers: 2.7}":                                                        `4: a.servers: "2.7" is not a whole number`,
		open + "  a: {service: 1, servers: 0}":                                                          "4: a.servers: must be from 1",
		open + "  a: {service: 1, server: 2}":                                                           `4: unknown setting "a.server"; did you mean "servers"?`,
		open + "  a: {service: 1, servers: 3, limit: 2}":                                                "4: a.limit: counts the jobs in service",
		closed + "  a: {service: 1, limit: 2}":                                                          "4: a.limit: a closed network",
		open + "  a: {service: .nan}":                                                                   "4: a.service: ",
		open + "  a: {service: 1,5}":                                                                    "4: \"5\" stands alone after a comma",
		open + "  a:\n    service: 1\n    speed: 1,5":                                                   "6: a.speed: this may be one",
		open + "  a: {service:1}":                                                                       "4: \"service:1\" has no value",
		open + "  a: {service: 20ms}":                                                                   "4: a.service: the mean of exp: --service 20ms has a unit",
		open + "  a: {service: 0}":                                                                      "3: stations: none takes any time",
		open + "  a: {service: 1}\nthink: 1":                                                            "5: think: belongs to a closed network",
		open + "  a: {service: 1}\npopulation: 1":                                                       "5: population: makes a closed network",
		open + "  a: {service: 1}\ninterarrival: 1":                                                     "5: interarrival: cannot be given with",
		"entry: a\nstations: {a: {service: 1}}":                                                         "1: arrival-rate: is required",
		"population: 1\nstations: {a: {service: 1}}":                                                    "1: entry: is required",
		"population: 1\nentry: a":                                                                       "1: stations: is required",
		"classes: 2\nversion: 2":                                                                        `2: version "2" is not known`,
		"- a":                                                                                           "1: a network must be a map",
	} {
		_, err := network.Read(write(t, text))
		if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), "net.yaml:"+want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestFaultsInClassesAndStepsAreGivenWithTheirLine(t *testing.T) {
	const db, steps = "stations: {db: {service: 1}}\n", "stations: {db: {service: 1}}\narrival-rate: 1\nsteps:\n  - db\n"
	for text, want := range map[string]string{
		steps + "  - dbs":                                                   `5: steps.2.visit: unknown station "dbs"; did you mean "db"?`,
		steps + "  - {tyr: [db]}":                                           `5: steps.2: unknown step "tyr"; did you mean "try"?`,
		steps + "  - {try: [db], delay: 1}":                                 "5: steps.2: a step does one thing",
		steps + "  - name: call\n    try: [db]\n    tries: 3":               `7: unknown setting "call.tries"`,
		steps + "  - try:\n      - db\n      - {hold: p, steps: [db]}":      "7: steps.2.try.2.hold: there are no pools",
		steps + "  - {try: []}":                                             "5: steps.2.try: needs at least one step",
		steps + "  - {try: [db], budget: -1}":                               "5: steps.2.budget: must be from 0",
		steps + "  - {fork: [[db], [db]], join: 3}":                         "5: steps.2.join: must be at most the 2 branches",
		steps + "  - {visit: db, replicas: 2}":                              "5: steps.2.replicas: 2 replicas need as many copies",
		steps + "  - {name: db, delay: 1}":                                  "5: db.name: a station and a step are both called",
		steps + "  - {chance: 2, steps: [db]}":                              "5: steps.2.chance: must be from 0 to 1",
		steps + "  - {repeat: 2000, steps: [{repeat: 2000, steps: [db]}]}":  "5: steps.2.steps.1.repeat: ",
		steps + "pools: {p: 2}":                                             "5: pools.p: no step holds it",
		steps + "entry: db":                                                 "3: steps: cannot be given with entry",
		"population: 2\nentry: a\nstations: {a: {service: 1, patience: 0}}": "3: a.patience: a client that leaves",
		steps + "period: 5":                                                 "5: period: is the time after which",
		db + "arrival-rate: 1\nclasses: {a: {population: 1, entry: db}}":    "2: arrival-rate: belongs to a class",
		db + "classes:\n  a: {entry: db}":                                   "3: a.arrival-rate: is required",
		db + "classes:\n  a: {arrival-rate: 1}":                             "3: a.entry: is required",
		db + "classes:\n  a: {arrival-rate: 1, batch: 2.5, entry: db}":      "3: a.batch: must be a whole number",
		"classes: {a: {population: 1, entry: db}}\nstations:\n  db:\n    service: 1\n    for: {b: " +
			"{service: 2}}": `5: db.for.b: unknown class "b"`,
		"population: 2\nsteps: [a, b]\nstations:\n  a: {service: 1, discipline: ps}\n  b: {service: 1, limit: " +
			"1, when-full: block}": "5: b.when-full: a job that is blocked",
	} {
		_, err := network.Read(write(t, text))
		if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), "net.yaml:"+want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestTooManyStations(t *testing.T) {
	text := "population: 1\nentry: s0\nstations:\n"
	for i := range 1001 {
		text += fmt.Sprintf("  s%d: {service: 1}\n", i)
	}
	if _, err := network.Read(write(t, text)); !errors.Is(err, analytic.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestAliasesCannotHideTooManySteps(t *testing.T) {
	text := "arrival-rate: 1\nx-0: &s0 [{delay: 1}]\n"
	for i := range 5 {
		text += fmt.Sprintf("x-%d: &s%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("{try: *s%d}, ", i), 9))
	}
	var err error
	file := write(t, text+"steps: *s5")
	if allocations := testing.AllocsPerRun(1, func() { _, err = network.Read(file) }); allocations > 10_000 {
		t.Errorf("it took %v allocations", allocations)
	}
	if !errors.Is(err, analytic.ErrTooLarge) || !strings.Contains(err.Error(), ":7: too large: the network has more than") {
		t.Errorf("got %v", err)
	}
	if _, err := network.Read(write(t, text+"steps: *s2")); err != nil {
		t.Errorf("anchors that no step uses gave %v", err)
	}
}

func TestFlagsChangeTheFile(t *testing.T) {
	const file = "--file testdata/version1.yaml "
	got := trial.Solve(t, trial.Build(t, network.Model,
		file+"--arrival-rate 40/s --api.v2.servers 1 --api.v2.next.db 1 --db.service 5ms"), "qna")
	if got["api.v2.utilization"] < 0.599999 || got["api.v2.utilization"] > 0.600001 || got["db.throughput"] < 39.9999 {
		t.Errorf("got %v", got)
	}
	for flags, want := range map[string]string{
		"--population 3": "--population: the file's network is open", "--dbs.servers 2": `did you mean "db"?`,
		"--db.servers 0": "--db.servers: must be", "--db.next 1": "next.STATION",
		"--db.next.nowhere 1": "--db.next.nowhere: unknown station", "--db.for.web.service 1s": "has no classes",
		"--batch 2.5 --arrival-rate 1/s": "--batch: must be a whole number",
		"--think 1s":                     "--think: belongs to a closed network", "--arrival-rate 3": "has a unit",
	} {
		_, _, err := network.Model.Build(new(notation.Reader), trial.Settings(file+flags))
		if !errors.Is(err, analytic.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", flags, err, want)
		}
	}
}

// Each list of changes gives the network that the edit beside it does.
func TestAChangeMeansWhatAnEditDoes(t *testing.T) {
	const text = `
classes:
  batch: {interarrival: "gamma:4:scv=2", steps: [{delay: 1}, {name: call, chance: share, steps: [db.1]}]}
  web: {arrival-rate: 0.1, entry: db.1}
params: {share: 0.5}
stations: {db.1: {service: 1, next: {db.1: 0.1}, for: {batch: {service: "erlang:1:k=4"}}}}`
	for flags, edit := range map[string][2]string{
		"--db.1.batch.service.mean 2":                          {"erlang:1", "erlang:2"},
		"--db.1.for.batch.service.k 2":                         {"k=4", "k=2"},
		"--db.1.web.next.db.1 0.2":                             {"for: {", "for: {web: {next: {db.1: 0.2}}, "},
		"--batch.steps.1.delay 3":                              {"delay: 1", "delay: 3"},
		"--call.chance 0.2":                                    {"0.5", "0.2"},
		"--params.share 0.2":                                   {"0.5", "0.2"},
		"--batch.arrival-rate 1/8 --batch.interarrival.scv 3":  {"4:scv=2", "8:scv=3"},
		"--batch.interarrival.scv 3 --batch.arrival-rate 1/8":  {"4:scv=2", "8:scv=3"},
		"--db.1.batch.max 2 --db.1.batch none --load-factor 2": {"params:", "load-factor: 2\nparams:"},
	} {
		got := trial.Solve(t, open(t, text, flags), "qna")["response_time"]
		want := trial.Solve(t, open(t, strings.Replace(text, edit[0], edit[1], 1), ""), "qna")["response_time"]
		if !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: the response time is %v, and %v with the file edited", flags, got, want)
		}
	}
}

func TestNoneTakesAwayAnOptionalSetting(t *testing.T) {
	const text = `
classes:
  clients: {think: 1, population: 2, entry: a}
  feed: {batch: 2, arrival-rate: 0.1, entry: a}
stations: {a: {service: 1, batch: {wait: 1, scale: size, max: 2}, for: {feed: {patience: 1, service: 2}}}}`
	o := sim.Options{Seed: 1, Replications: 2, Warmup: 10, Jobs: 100}
	for name, written := range map[string]string{
		"clients.think": "think: 1,", "feed.batch": "batch: 2,", "a.for.feed.patience": "patience: 1,",
		"a.batch.wait": "wait: 1,", "a.batch.scale": "scale: size,",
	} {
		got := trial.Run(t, open(t, text, "--"+name+" none"), o).Metrics["response_time"].Value
		want := trial.Run(t, open(t, strings.Replace(text, written, "", 1), ""), o).Metrics["response_time"].Value
		if got != want {
			t.Errorf("%s=none: the response time is %v, and %v with the file edited", name, got, want)
		}
	}
}

func TestDataFilesAreFoundBesideTheNetwork(t *testing.T) {
	path, asked := write(t, "population: 1\nentry: a\nstations: {a: {service: 'empirical:times.csv'}}"), ""
	r := &notation.Reader{Files: notation.Files{Durations: func(path, _ string) (notation.Durations, error) {
		asked = path
		return notation.Durations{Values: []float64{1, 2}}, nil
	}}}
	_, _, err := network.Model.Build(r, []notation.Setting{{Name: "file", Text: path}})
	if err != nil || asked != filepath.Join(filepath.Dir(path), "times.csv") || r.Dir != "" {
		t.Errorf("read %q, and left the folder at %q: %v", asked, r.Dir, err)
	}
}
