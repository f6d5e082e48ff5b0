package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// Everything in this folder was written by the build of commit 226a4a3, or is its
// input. It must never be made again by a later build.
const released = "testdata/released"

// copyOfReleased returns a scratch copy of the released files.
func copyOfReleased(t *testing.T) string {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(released)); err != nil {
		t.Fatal(err)
	}
	return folder
}

func readFile(t *testing.T, parts ...string) []byte {
	data, err := os.ReadFile(filepath.Join(parts...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// execute runs sojourn in a folder. No argument may hold a space.
func execute(t *testing.T, folder, arguments string) (stdout []byte, stderr string, exit int) {
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "sojourn", strings.Fields(arguments)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &out, &errs
	exit = status(cmd.Run())
	return out.Bytes(), errs.String(), exit
}

// leaves returns each value of a JSON document by its path, such as /points/[0]/stable.
func leaves(t *testing.T, document []byte) map[string]any {
	found := map[string]any{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				walk(path+"/"+key, inner)
			}
		case []any:
			for i, inner := range value {
				walk(fmt.Sprintf("%s/[%d]", path, i), inner)
			}
		default:
			found[path] = value
		}
	}
	var root any
	if err := json.Unmarshal(document, &root); err != nil && len(document) > 0 {
		t.Fatal(err)
	}
	walk("", root)
	return found
}

func TestReleasedFlagsAreKnown(t *testing.T) {
	for line := range strings.Lines(string(readFile(t, released, "flags.txt"))) {
		command, flags, _ := strings.Cut(line, ":")
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			help, stderr, exit := execute(t, ".", command+" --help-all")
			if exit != 0 {
				help, stderr, exit = execute(t, ".", command+" --help")
			}
			if exit != 0 {
				t.Fatal(stderr)
			}
			for _, flag := range strings.Fields(flags) {
				if !regexp.MustCompile(`(?m)^ +(-\w, )?--` + flag + `\b[^-]`).Match(help) {
					t.Errorf("--%s is gone", flag)
				}
			}
		})
	}
}

// Each file of the archive is named for a command and its exit status, and lists
// the path and type of the fields that the command gave.
func TestReleasedCommandsGiveTheirFields(t *testing.T) {
	index := regexp.MustCompile(`\[\d+\]`)
	types := map[string]string{"float64": "number", "string": "string", "bool": "boolean"}
	for _, file := range txtar.Parse(readFile(t, released, "reports.txtar")).Files {
		want, command, _ := strings.Cut(file.Name, ": ")
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			stdout, stderr, exit := execute(t, released, command+" --format json")
			if got := fmt.Sprint("exits ", exit); got != want {
				t.Fatalf("%s, and it %s in the release\n%s", got, want, stderr)
			}
			fields := map[string]bool{}
			for path, value := range leaves(t, stdout) {
				fields[index.ReplaceAllString(path, "[]")+" "+types[fmt.Sprintf("%T", value)]] = true
			}
			for field := range strings.Lines(string(file.Data)) {
				if field = strings.TrimSpace(field); !fields[field] {
					t.Errorf("%s is gone", field)
				}
			}
		})
	}
}

func TestAFinishedFolderGivesEveryStoredValue(t *testing.T) {
	for _, study := range []string{"check", "search", "solve"} {
		for _, command := range []string{"merge finished-" + study, "run " + study + ".yaml --out finished-" + study} {
			stdout, stderr, exit := execute(t, copyOfReleased(t), command+" --format json")
			if exit != 0 {
				t.Fatalf("%s: %s", command, stderr)
			}
			got := leaves(t, stdout)
			stored := leaves(t, readFile(t, released, "finished-"+study, "results.json"))
			for _, path := range slices.Sorted(maps.Keys(stored)) {
				if got[path] != stored[path] {
					t.Errorf("%s: %s is %v, and was stored as %v", command, path, got[path], stored[path])
				}
			}
		}
	}
}

// One folder has the first of two points, and the other half of its one point's replications.
func TestAnUnfinishedFolderIsFinished(t *testing.T) {
	folder := copyOfReleased(t)
	finish := func(study string) map[string]any {
		command := "run " + study + ".yaml --out unfinished-" + study + " --format json"
		if _, stderr, exit := execute(t, folder, command); exit != 2 || !strings.Contains(stderr, "--mix-versions") {
			t.Errorf("%s exits %d without a word of --mix-versions: %s", command, exit, stderr)
		}
		stdout, stderr, exit := execute(t, folder, command+" --mix-versions")
		if exit != 0 {
			t.Fatalf("%s: %s", command, stderr)
		}
		return leaves(t, stdout)
	}
	const mean = "/simulation/metrics/response_time/"

	got, stored := finish("check"), leaves(t, readFile(t, released, "finished-check", "results.json"))
	var kept, computed int
	for _, point := range []string{"/points/[0]", "/points/[1]"} {
		switch path := point + mean + "value"; got[path] {
		case stored[path]:
			kept++
		case nil:
		default:
			computed++
		}
	}
	if kept == 0 || kept+computed != 2 {
		t.Errorf("%d points were kept and %d computed, of one stored and one missing", kept, computed)
	}

	got = finish("fixed")
	low, high := got["/points/[0]"+mean+"low"].(float64), got["/points/[0]"+mean+"high"].(float64)
	if width := high - low; got["/points/[0]/simulation/replications"] != 4.0 || low-width > 2 || high+width < 2 {
		t.Errorf("M/M/1 at load 0.5 takes from %g to %g, in %v replications", low, high, got["/points/[0]/simulation/replications"])
	}
}
