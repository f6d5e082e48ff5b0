package slurm

import (
	"fmt"
	"path/filepath"
	"strings"

	"al.essio.dev/pkg/shellescape"
)

// A Script runs the program on a result folder. Both paths are absolute.
type Script struct {
	Program, Dir string
	Mix          bool // pass --mix-versions
}

// LogDir is the part of a result folder that holds the scripts and their logs.
const LogDir = "slurm"

// Task returns the script of an array whose indices are the shards of n.
func (s Script) Task(n int) string {
	return s.script("run", "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}", fmt.Sprintf(`--shard "$SLURM_ARRAY_TASK_ID/%d"`, n))
}

// Merge returns the script that joins the shards.
func (s Script) Merge() string { return s.script("merge", "${SLURM_JOB_ID}") }

// A task sees every core of its node, but only SLURM_CPUS_ON_NODE are its own.
// GOMAXPROCS holds the solvers and the collector to them, as well as the replications.
func (s Script) script(command, log string, flags ...string) string {
	words := append([]string{shellescape.Quote(s.Program), command, shellescape.Quote(s.Dir)}, flags...)
	if s.Mix {
		words = append(words, "--mix-versions")
	}
	if s.logsByItself() {
		words = append(words, fmt.Sprintf(`>>%s/"%s".log 2>&1`, shellescape.Quote(filepath.Join(s.Dir, LogDir)), log))
	}
	return fmt.Sprintf("#!/bin/sh\nexport GOMAXPROCS=\"${SLURM_CPUS_ON_NODE:-1}\"\nexec %s\n", strings.Join(words, " "))
}

// logsByItself reports whether Slurm cannot write to the folder. It drops each backslash
// from the path of a log, even from the part that --chdir gives.
func (s Script) logsByItself() bool { return strings.Contains(s.Dir, `\`) }

// Output returns the option that puts a job's log in the folder, under a name that may
// hold sbatch's patterns. The log is Slurm's own where it can be, so that it also says
// when a task ran out of time or memory.
func (s Script) Output(name string) string {
	if s.logsByItself() {
		return "--output=/dev/null"
	}
	return "--output=" + filepath.Join(strings.ReplaceAll(s.Dir, "%", "%%"), LogDir, name+".log")
}
