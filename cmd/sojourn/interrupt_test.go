//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/sojourn-sim/sojourn/validation"
)

func TestInterruptPrintsAPartialReport(t *testing.T) {
	// A signal that comes before the program has started kills it; then wait longer.
	for delay := 300 * time.Millisecond; ; delay *= 2 {
		cmd := exec.Command("sojourn", "simulate", "queue", "--arrival-rate", "0.5", "--service", "1",
			"--replications", "2", "--jobs", "1e14", "--format", "json")
		var out bytes.Buffer
		cmd.Stdout = &out
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(delay)
		if err := cmd.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		code := status(cmd.Wait())
		if code == -1 && delay < 10*time.Second {
			continue
		}
		var report validation.Report
		if err := json.Unmarshal(out.Bytes(), &report); code != 130 || err != nil || !report.Partial {
			t.Errorf("exit status %d, error %v, output %s", code, err, &out)
		}
		return
	}
}
