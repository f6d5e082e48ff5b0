package command

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/runner"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// runFlags are the flags of run.
type runFlags struct {
	out, shard         string
	controls, baseline []notation.Setting
	dryRun, slurm      bool
	cluster            runner.Cluster
}

func runCommand(models model.Catalogue) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run STUDY.yaml [flags] [-- SBATCH-OPTIONS]",
		Short: "Run a study into a folder; resume it, share it, or submit it to Slurm",
		Long: `Run runs a study file, and writes results.json, results.csv and report.html in a folder.
Finished work is kept there, so after a crash the same command goes on. A result folder
may stand in place of its study file.

Simulate, solve, check and optimize write a study file with --save:

  version: 1
  command: check
  model: queue
  params: {service: 1}
  sweep: {arrival-rate: "0.1..0.9:0.2"}
  run: {precision: 0.5%, seed: 7}

The flags of run control override the file's.`,
		Example: `  sojourn check queue --service 1 --sweep arrival-rate=0.1..0.9:0.2 --save load.yaml --dry-run
  sojourn run load.yaml --out load
  sojourn run load.yaml --out load --shard 1/4
  sojourn run load.yaml --out load --slurm --wait -- --partition=short --time=1:00:00`,
	}
	var f runFlags
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.out, "out", "", "the result folder `DIR` (default STUDY-results, beside the file)")
	addAssignments(cmd, "baseline", "NAME=VALUE", "add each point's paired difference from this value of a sweep", &f.baseline)
	flags.BoolVar(&f.dryRun, "dry-run", false, "check the study and count its points, but run nothing")
	flags.StringVar(&f.shard, "shard", "", "run only share `I/N`, counted from 0 or from 1; sojourn merge joins them")
	flags.BoolVar(&f.slurm, "slurm", false, "submit what is missing as a Slurm job array, with the merge after it")
	flags.IntVar(&f.cluster.Tasks, "tasks", 0,
		fmt.Sprintf("with --slurm, the most tasks `N` to share the study among (default %d, or as before)",
			runner.DefaultTasks))
	flags.IntVar(&f.cluster.MaxRunning, "max-running", 0, "with --slurm, the most tasks `N` to run at once")
	flags.BoolVar(&f.cluster.Wait, "wait", false, "with --slurm, wait for the jobs and print the results")
	invocation := addInvocation(cmd, models)
	addParams(cmd, "", experiment.Controls(experiment.Check), &f.controls)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s := invocation()
		defer s.Close()
		return f.run(cmd, s, args)
	}
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, s *runner.Invocation, args []string) error {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 && (dash > 0 || f.slurm) {
		args, f.cluster.Options = args[:dash], args[dash:]
	}
	if len(args) != 1 {
		return analytic.Invalid("run needs one study file, as in: sojourn run STUDY.yaml --out DIR")
	}
	shard, shards, err := f.check(cmd)
	if err != nil {
		return err
	}
	given, err := f.load(args[0], s)
	if err != nil {
		return err
	}
	points, err := s.Prepare(cmd.Context(), given)
	if err != nil {
		return err
	}
	if f.dryRun {
		fmt.Fprintln(s.Stderr, "the study is well formed, and has", report.Plural(points, "point"))
		return nil
	}
	role := results.Whole
	if f.slurm {
		role = results.Submit
	} else if f.shard != "" {
		role = results.ShardRole(shard, shards)
	}
	if err := s.Begin(f.out, role); err != nil {
		return err
	}
	switch {
	case f.slurm:
		return s.Submit(cmd.Context(), f.cluster)
	case f.shard != "":
		return s.RunShard(cmd.Context(), shard, shards)
	}
	return s.RunWhole(cmd.Context())
}

// check refuses flags that contradict each other, and reads --shard.
func (f *runFlags) check(cmd *cobra.Command) (shard, shards int, err error) {
	given := cmd.Flags().Changed
	for _, name := range []string{"wait", "tasks", "max-running"} {
		if given(name) && !f.slurm {
			return 0, 0, model.Errorf(name, "needs --slurm")
		}
	}
	switch {
	case given("out") && f.out == "":
		return 0, 0, model.Errorf("out", "needs the name of a folder")
	case len(f.cluster.Options) > 0 && !f.slurm:
		return 0, 0, analytic.Invalid("what follows -- is for sbatch, and needs --slurm")
	case f.slurm && given("shard"):
		return 0, 0, model.Errorf("shard", "cannot be given with --slurm, which makes the shards itself; --tasks sets their number")
	case f.slurm && given("workers"):
		return 0, 0, model.Errorf("workers", "a task uses the CPUs that Slurm gives it; end the command with: -- --cpus-per-task=N")
	case given("tasks") && (f.cluster.Tasks < 1 || f.cluster.Tasks > runner.MaxShards):
		return 0, 0, model.Errorf("tasks", "must be from 1 to %d", runner.MaxShards)
	case given("max-running") && f.cluster.MaxRunning < 1:
		return 0, 0, model.Errorf("max-running", "must be 1 or more")
	case f.slurm && !f.dryRun:
		return 0, 0, slurm.Check(f.cluster.Options)
	case given("shard"):
		return parseShard(f.shard)
	}
	return 0, 0, nil
}

// parseShard reads I/N. Launchers count from 0 (Kubernetes) or from 1 (GNU parallel),
// so 0 is another name for N, and either count covers every shard once.
func parseShard(text string) (shard, shards int, err error) {
	i, n, _ := strings.Cut(text, "/")
	shard, badShard := strconv.Atoi(strings.TrimSpace(i))
	shards, badShards := strconv.Atoi(strings.TrimSpace(n))
	if badShard != nil || badShards != nil || shards < 1 || shards > runner.MaxShards || shard < 0 || shard > shards {
		return 0, 0, model.Errorf("shard", "needs I/N, as in 2/8, with I from 0 to N and N from 1 to %d, not %q",
			runner.MaxShards, text)
	}
	return cmp.Or(shard, shards), shards, nil
}

// load reads the study in a file or in a result folder, and settles --out.
func (f *runFlags) load(path string, s *runner.Invocation) (*study.Study, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		f.out = cmp.Or(f.out, path)
		source, err := results.Open(s.Folder(path))
		if err != nil {
			return nil, err
		}
		return source.Record.Study, source.Record.Study.Override(f.controls, f.baseline)
	}
	f.out = cmp.Or(f.out, strings.TrimSuffix(path, filepath.Ext(path))+"-results")
	if err := s.Guard.Read(path); err != nil {
		return nil, err
	}
	given, err := study.Read(path, s.Models)
	if err != nil {
		return nil, err
	}
	return given, given.Override(f.controls, f.baseline)
}

// addInvocation gives a command the flags that run and merge share. Once they are parsed,
// its result makes the invocation that they describe.
func addInvocation(cmd *cobra.Command, models model.Catalogue) func() *runner.Invocation {
	s := &runner.Invocation{Models: models}
	cmd.Flags().BoolVar(&s.MixVersions, "mix-versions", false,
		"finish a study that another build of sojourn began; the results say which points this one computed")
	cmd.Flags().StringSliceVar(&s.Metrics, "metrics", nil,
		"`NAMES` of the metrics to show, or all; results.json and results.csv have all")
	markRare(cmd, "mix-versions")
	format := addFormat(cmd)
	return func() *runner.Invocation {
		s.Stdout, s.Stderr, s.Format = cmd.OutOrStdout(), cmd.ErrOrStderr(), *format
		s.Guard = newGuard(cmd)
		return s
	}
}
