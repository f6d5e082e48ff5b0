//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

func TestEveryModelIsMeasuredAtAStableLoad(t *testing.T) {
	folder := t.TempDir()
	measured := []string{"usl"} // a formula, with nothing to simulate
	if err := writeNetworks(folder); err != nil {
		t.Fatal(err)
	}
	for _, m := range sizes {
		for _, size := range []int{m.usual, 10 * m.usual} {
			spec, err := experiment.Parse("simulate " + m.flags(size))
			if err != nil {
				t.Fatal(err)
			}
			plan, err := experiment.New(spec, experiment.Env{Dir: folder})
			if err != nil {
				t.Fatal(err)
			}
			c, err := plan.Case(0)
			if err == nil && c.System.Stability != nil {
				_, err = c.System.Stability(t.Context())
			}
			if measured = append(measured, spec.Model); err != nil {
				t.Errorf("%s: %v", spec, err)
			}
		}
	}
	for _, m := range scenarios.All() {
		if !slices.Contains(measured, m.Name) {
			t.Errorf("%s has no entry in sizes", m.Name)
		}
	}
}

func timed(answer float64, seconds ...float64) *program {
	p := &program{name: "peer", jobs: 1e7}
	for _, cpu := range seconds {
		p.samples = append(p.samples, sample{cpu: cpu, answer: answer, jobs: 1e7})
	}
	return p
}

func TestCostsAreInYardsticksAndAnswersCanFail(t *testing.T) {
	var out bytes.Buffer
	b := bench{out: &out}
	slow, fast := timed(10.05, 0.9, 1.5), timed(10.5, 0.8, 0.4)
	whole := timed(10, 0.01, 0.03)
	whole.toPrecision = true
	err := b.print([]work{{name: "M/M/1", truth: 10, variance: 36_000, programs: []*program{slow, fast, whole}}}, 50e-9)
	for _, want := range []string{
		"| 90.0 | 1.00 | 1.80 |", "| 40.0 | 0.44 | 0.80 |", "agrees: +1.2 standard errors", "differs: +11.8 standard errors",
		"| 10000000 | 20 |", "| 13829760 | 1245 |",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if err == nil {
		t.Error("a wrong answer passed")
	}
}

func TestAMissingPeerNamesItsPackage(t *testing.T) {
	tools := t.TempDir()
	t.Setenv("PATH", tools)
	build := func() string {
		err := (&bench{ctx: t.Context(), folder: t.TempDir()}).build("")
		if err == nil {
			t.Fatal("built without a compiler")
		}
		return err.Error()
	}
	if got := build(); !strings.Contains(got, "install g++") {
		t.Error(got)
	}
	if err := os.WriteFile(filepath.Join(tools, "g++"), []byte("#!/bin/sh\nexit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if got := build(); !strings.Contains(got, "libns3-dev") || !strings.Contains(got, "libsystemc-dev") {
		t.Error(got)
	}
}
