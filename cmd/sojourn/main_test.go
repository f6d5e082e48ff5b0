package main

import (
	"errors"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this program on the PATH, as sojourn.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"sojourn": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// exits N ARGS... runs sojourn, and wants that exit status.
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			if got := strconv.Itoa(status(ts.Exec("sojourn", args[1:]...))); got != args[0] {
				ts.Fatalf("exit status %s, want %s", got, args[0])
			}
		},
	}})
}

func status(err error) int {
	var exit *exec.ExitError
	switch {
	case errors.As(err, &exit):
		return exit.ExitCode()
	case err != nil:
		return -1
	}
	return 0
}
