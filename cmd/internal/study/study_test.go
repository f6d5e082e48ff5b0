package study_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func load(t *testing.T, text string) (*study.Study, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return study.Read(path, scenarios.All())
}

const head = "version: 1\ncommand: check\nmodel: queue\n"

func TestAFaultIsNamedWithItsLine(t *testing.T) {
	const params = head + "params: {service: 1, arrival-rate: 0.5}\n"
	for text, want := range map[string]string{
		"- a":                          ":1: a study must be a map",
		"command: check\nmodel: queue": `:1: the study has no version; add a line such as "version: 1"`,
		"novel: 1\nversion: 2":         `:2: this sojourn reads studies of version 1, not "2"`,
		"version: 1\ncommand: chek\nmodel: queue":     `:2: a study cannot run the command "chek"; did you mean "check"`,
		"version: 1\ncommand: check\nmodel: queu":     `:3: `,
		head + "parms: {}":                            `:4: there is no key "parms"; did you mean "params"`,
		head + "params:\n  service: 1\n  server: 2":   `:6: params has no key "server"; did you mean "servers"`,
		head + "params: {seed: 1}":                    ":4: seed belongs under run",
		head + "params: {service: 0,5}":               "write a list as [2, 3] and a decimal as 0.5",
		head + "params: {service:1}":                  "a colon needs a space",
		head + "params:\n  service:":                  ":5: service has no value",
		head + "params: {service: {mean: 1}}":         ":4: service must be a value or a list",
		head + "params: {service: 1}":                 "s.yaml: --arrival-rate",
		params + "run: {servers: 2}":                  ":5: servers belongs under params",
		params + "run:\n  seed: 1\n  jobs: 2.7":       ":7: jobs: ",
		params + "run: {precision: .nan}":             ":5: precision: ",
		params + "sweep: {service: [1, -1]}":          ":5: service: ",
		params + "sweep: {servers: [{a: 1}]}":         ":5: an item of servers must be a single value",
		params + "search: {minimize: servers}":        ":5: search does not apply",
		params + "baseline: {servers: 1}":             ":5: baseline: needs a sweep",
		params + "data: {decimal: dot}":               ":5: decimal: write point or comma",
		params + "metrics: [wait]":                    ":5: metrics: ",
		head + "params: {trace: '-'}":                 "not a stream",
		head + "params:\n  trace: absent.csv":         ":5: trace: ",
		"version: 1\ncommand: optimize\nmodel: queue": "--over",
	} {
		s, err := load(t, text)
		if err == nil {
			_, err = s.Prepare(t.Context(), experiment.Env{})
		}
		if !validation.BadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// Stored folders are matched by these lines, so they must never change.
func TestTerms(t *testing.T) {
	s, err := load(t, head+"title: T\nrun: {workers: 2, seed: 010, expect: {wait_time: 1, jobs: 2}}\nsweep: {servers: [1, 2], method: "+
		"[a, b]}\nparams: {service: 1}")
	want := []string{
		"command: check", "model: queue", "params service: 1", "sweep 1, servers: 1,2", "sweep 2, method: a,b",
		"run expect: wait_time=1", "run expect: jobs=2", "run seed: 010",
	}
	if err != nil || !slices.Equal(s.Terms(), want) {
		t.Fatalf("got %q, %v", s.Terms(), err)
	}
}

func TestAnyTextSurvivesAFile(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "300"} {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	words := rapid.SampledFrom([]string{"null", "~", ": ", " #", "'", `"`, `\`, "\n", "\t", "*a", "<<", "-", "[", ",", "\u00a0",
		",\u00a0", "é", " ", "1", "!x", "---", "\u0085"})
	rapid.Check(t, func(r *rapid.T) {
		text := strings.TrimSpace(strings.Join(rapid.SliceOfN(rapid.OneOf(words, rapid.StringN(0, 2, -1)), 1, 5).Draw(r, "text"), ""))
		if !utf8.ValidString(text) {
			r.Skip()
		}
		want := &study.Study{Title: text, Command: "check", Model: "queue", Params: []notation.Setting{{Name: "trace", Text: text}},
			Run: []notation.Setting{{Name: "expect", Text: text}}}
		data, err := want.YAML("")
		if err != nil {
			r.Fatal(err)
		}
		if got, err := load(t, string(data)); err != nil || got.Title != text || !slices.Equal(got.Terms(), want.Terms()) {
			r.Fatalf("%q read back as %+v, %v", data, got, err)
		}
	})
}
