package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
)

func TestRanges(t *testing.T) {
	if got := slurm.Ranges([]int{1, 2, 3, 5, 7, 8}); got != "1-3,5,7-8" {
		t.Error(got)
	}
}

func TestPathsStayTextInAScript(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no sh")
	}
	dir := filepath.Join(t.TempDir(), "=it's \"$HOME\" `id` <a>;\n#SBATCH *")
	script := slurm.Script{Program: dir + " program", Dir: dir}
	if err := os.WriteFile(script.Program, []byte("#!/bin/sh\nprintf '%s|' \"$GOMAXPROCS\" \"$@\"\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("sh", "-c", script.Task(8))
	cmd.Env = []string{"SLURM_ARRAY_TASK_ID=3", "SLURM_CPUS_ON_NODE=2"}
	if out, err := cmd.CombinedOutput(); err != nil || string(out) != "2|run|"+dir+"|--shard|3/8|" {
		t.Errorf("the program got %q: %v", out, err)
	}
}

func TestOnlyWholeReasonsLast(t *testing.T) {
	for reason, want := range map[string]bool{
		"QOSUsageThreshold": false, "Priority": false, "QOSMaxJobsPerUserLimit": false, "AssocGrpCpuLimit": false, "Dependency": false,
		"QOSMinCpuNotSatisfied": true, "QOSMinGRES": true, "QOSMaxCpuPerNode": true, "AssocMaxWallDurationPerJobLimit": true,
		"JobHeldUser": true, "launch failed requeued held": true, "DependencyNeverSatisfied": true, "PartitionTimeLimit": true,
	} {
		if got := (slurm.Task{State: "PENDING", Reason: reason}).Stuck(); got != want {
			t.Errorf("%s: stuck is %v", reason, got)
		}
	}
}

func TestLogsGoToAFolderWithABackslash(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no Slurm")
	}
	dir := filepath.Join(t.TempDir(), `a\b`)
	if err := os.MkdirAll(filepath.Join(dir, slurm.LogDir), 0o777); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("sh", "-c", slurm.Script{Program: "/bin/echo", Dir: dir}.Task(8))
	cmd.Env = []string{"SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=3"}
	if err := cmd.Run(); err != nil {
		t.Fatal(err)
	}
	if log, err := os.ReadFile(filepath.Join(dir, slurm.LogDir, "7_3.log")); !strings.Contains(string(log), "--shard 3/8") {
		t.Errorf("the log has %q: %v", log, err)
	}
}
