package compile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/file"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

const arrivals = "arrival-rate: 0.1\n"

func compiled(t *testing.T, text string) *compile.Graph {
	t.Helper()
	path := filepath.Join(t.TempDir(), "network.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var f file.File
	if err := f.Read(new(notation.Reader), path); err != nil {
		t.Fatal(err)
	}
	g, err := compile.New(f.Params)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestOnlyFixedTimesThatStartTogetherCanTie(t *testing.T) {
	const wait = "{delay: 'det:1'}"
	for steps, never := range map[string]bool{
		"[a, " + wait + ", " + wait + "]":                                  true,
		"[{fork: [[a], [" + wait + ", a, " + wait + "]]}]":                 true,
		"[{try: [a], timeout: 2, attempts: 3, backoff: 'det:1'}]":          true,
		"[a, {try: [" + wait + "], timeout: 1}]":                           false,
		"[a, {fork: [[" + wait + "], [" + wait + "]]}]":                    false,
		"[{try: [{try: [a], timeout: 1}], timeout: 2}]":                    false,
		"[{try: [{try: [a], attempts: 3, backoff: 'det:1'}], timeout: 2}]": false,
		"[{visit: a, service: 'det:1'}]":                                   false,
	} {
		if g := compiled(t, arrivals+"stations: {a: {service: 1}}\nsteps: "+steps); g.NeverTies != never {
			t.Errorf("%s: NeverTies is %v", steps, g.NeverTies)
		}
	}
}

func TestWhichStationsAreBookedAndChained(t *testing.T) {
	for _, c := range []struct{ steps, a, b, want string }{
		{"a", "", "", "booked chained"},
		{"[a, b]", "", "", "booked booked"},
		{"a", ", servers: 2", "", "booked booked"},
		{"a", "", ", limit: 3", "booked booked"},
		{"a", ", discipline: lcfs", "", "events booked"},
		{"a", ", discipline: ps", "", "booked booked"},
		{"a", "", ", discipline: ps", "booked booked"},
		{"a", "", ", patience: 1", "booked events"},
		{"a", "", ", limit: 3, when-full: block", "events events"},
		{"[{visit: a, service: 'gamma:1:scv=20'}]", "", "", "events booked"},
		{"[{try: [a], timeout: 9}]", "", "", "booked booked"},
		{"[a, {try: [b], timeout: 9, cancel: true}]", "", "", "booked events"},
		{"[{try: [a], timeout: 9, cancel: true}]", "", "", "events events"},
	} {
		var got []string
		text := fmt.Sprintf("steps: %s\nstations: {a: {service: 1, next: b%s}, b: {service: 1%s}}", c.steps, c.a, c.b)
		for _, s := range compiled(t, arrivals+text).Stations {
			got = append(got, map[[2]bool]string{{}: "events", {true}: "booked", {true, true}: "chained"}[[2]bool{s.Booked, s.Chained}])
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAFixedTimeIsBookedOnlyWhereNothingSeesItsEnd(t *testing.T) {
	for text, want := range map[string]bool{
		"arrival-rate: 0.1\nentry: a\nstations: {a: {service: 'det:1', next: b}, b: {service: 'det:1'}}":           true,
		"interarrival: det:2\nentry: a\nstations: {a: {service: 'det:1', next: b}, b: {service: 'det:1'}}":         false,
		"population: 2\nentry: a\nstations: {a: {service: 'det:1', next: b}, b: {service: 'det:1'}}":               false,
		"arrival-rate: 0.1\nentry: a\nstations: {a: {service: 'det:1', next: b}, b: {service: 'det:1', limit: 1}}": false,
		"arrival-rate: 0.1\nentry: a\nstations: {a: {service: 'det:1', next: {a: 0.5, b: 0.5}}, b: {service: 1}}":  false,
		"arrival-rate: 0.1\nsteps: [a, b]\nstations: {a: {service: 'det:1'}, b: {service: 1}}":                     false,
	} {
		if got := compiled(t, text).Stations[0].Booked; got != want {
			t.Errorf("%s\nbooked is %v", text, got)
		}
	}
}
