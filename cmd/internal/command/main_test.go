package command_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/sojourn-sim/sojourn/cmd/app"
	"github.com/sojourn-sim/sojourn/cmd/internal/command"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
)

// TestMain lets the test binary stand in for sojourn, to be killed or submitted.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == "stuck" {
		os.Args = os.Args[1:]
		app.Main(model.Define(model.Info{Name: "stuck"}, func(*struct{}, *model.Flags) {}, func(struct{}) (*model.System, error) {
			fmt.Println("stuck")
			time.Sleep(time.Hour)
			return nil, errors.New("nobody interrupted")
		}))
	}
	if len(os.Args) > 1 && !strings.HasPrefix(os.Args[1], "-") {
		app.Main()
	}
	debug.SetGCPercent(1000) // else hundreds of small commands spend half their time collecting
	m.Run()
}

// execute runs a command in this process.
func execute(t testing.TB, stdin string, args ...string) (stdout, stderr string, status int) {
	var out, errs strings.Builder
	status = command.Execute(t.Context(), scenarios.All(), args, command.Streams{In: strings.NewReader(stdin), Out: &out, Err: &errs})
	return out.String(), errs.String(), status
}

// sojourn runs a command in this process, and requires an exit status of it.
func sojourn(t testing.TB, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, got := execute(t, "", args...)
	if got != status {
		t.Fatalf("sojourn %q exits %d, not %d:\n%s", args, got, status, stderr)
	}
	return stdout, stderr
}

// says runs a command line without quotes, and requires words of its standard error.
func says(t *testing.T, status int, line string, words ...string) {
	t.Helper()
	_, stderr := sojourn(t, status, strings.Fields(line)...)
	holds(t, stderr, words...)
}

func holds(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is not in:\n%.2000s", word, text)
		}
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// process returns sojourn as a process of its own.
func process(t testing.TB, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), must(os.Executable()), args...)
}

func write(path, text string) {
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	check(os.WriteFile(path, []byte(text), 0o666))
}

func read(path ...string) string { return string(must(os.ReadFile(filepath.Join(path...)))) }

// inStudy moves to an empty folder, and writes s.yaml there.
func inStudy(t testing.TB, study string) {
	t.Chdir(t.TempDir())
	write("s.yaml", "version: 1\n"+study+"\n")
}

func sameResults(t *testing.T, a, b string) {
	t.Helper()
	for _, name := range []string{"results.json", "results.csv", "report.html"} {
		if read(a, name) != read(b, name) {
			t.Fatalf("%s differs between %s and %s", name, a, b)
		}
	}
}

func reportIn(dir string) (r validation.Report) {
	check(json.Unmarshal([]byte(read(dir, "results.json")), &r))
	return r
}

// snapshot returns all that is in a folder, with its times.
func snapshot(dir string) string {
	var all strings.Builder
	check(filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		all.WriteString(path + must(d.Info()).ModTime().String())
		if !d.IsDir() {
			all.WriteString(read(path))
		}
		return err
	}))
	return all.String()
}

func glob(pattern string) []string { return must(filepath.Glob(pattern)) }

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
