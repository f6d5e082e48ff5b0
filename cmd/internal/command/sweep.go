package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"al.essio.dev/pkg/shellescape"
	"github.com/spf13/cobra"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// An answering command is simulate, solve, check or optimize: one that prints a report, and can be saved as a study.
type answering struct {
	*modelCommand
	format   *report.Format
	plot     *plotFlags
	saveAs   string
	dryRun   bool
	recordTo string
}

func addOutputs(c *modelCommand) *answering {
	a := &answering{modelCommand: c}
	c.Flags().StringVar(&a.saveAs, "save", "", "first write this command to `FILE` as a study, for sojourn run")
	c.Flags().BoolVar(&a.dryRun, "dry-run", false, "check the input, and write --save's file, but run nothing")
	markRare(c.Command, "dry-run")
	c.Flags().StringSliceVar(&c.spec.Metrics, "metrics", nil, "`NAMES` of the metrics to show, or all; JSON always has all")
	a.format, a.plot = addFormat(c.Command), addPlot(c.Command)
	return a
}

// begin checks the outputs, and keeps the command as a study if that was asked. It says whether to stop there.
func (a *answering) begin() (stop bool, err error) {
	err = cmp.Or(report.CheckMetrics(a.model, a.spec.Metrics), a.plot.claim(a.guard))
	saves := a.Flags().Changed("save")
	var file atomicfile.File
	if err == nil && saves {
		file, err = a.guard.Claim("save", a.saveAs, study.Kind)
	}
	if err != nil || !saves && !a.dryRun {
		return err != nil, err
	}
	kept := study.New(a.spec)
	kept.TakeData(a.Flags())
	kept.TakePlot(a.plot.path, a.plot.settings)
	kept.Records = a.recordTo != ""
	if kept.Dir, err = study.Resolve("."); err != nil {
		return true, err
	}
	bar := progress.New(a.ErrOrStderr())
	prepared, err := kept.Prepare(a.Context(), a.env())
	if bar.Done(); err != nil || !saves {
		return true, err
	}
	if err := prepared.Save(file); err != nil {
		return true, err
	}
	fmt.Fprintf(a.ErrOrStderr(), "saved; to run it: sojourn run %s\n", shellescape.Quote(a.saveAs))
	return a.dryRun, nil
}

// setUpSweep makes simulate, solve or check, which each run one point or a grid of them.
func setUpSweep(c *modelCommand) {
	addAssignments(c.Command, "sweep", "NAME=VALUES", "run at each of 1..20, 1..1.8:0.2 or a,b,c; repeat it for a grid", &c.spec.Sweeps)
	addBaseline(c.Command, &c.spec.Baseline)
	a := addOutputs(c)
	if c.spec.Command != experiment.Solve {
		c.Flags().StringVar(&a.recordTo, "records", "", "write each job of the first replication, or of a replay, to `FILE` as CSV")
		markRare(c.Command, "records")
	}
	c.RunE = a.sweep
}

func (a *answering) sweep(cmd *cobra.Command, _ []string) error {
	records, err := a.claimRecords()
	if err != nil {
		return err
	}
	env := a.env()
	a.spec.AddOwnSweep(a.model, env)
	if stop, err := a.begin(); stop {
		return err
	}
	bar := progress.New(cmd.ErrOrStderr())
	defer bar.Done()
	var plan *experiment.Plan
	env.Progress = func(point int, stage string, done, total int64) { bar.Step(point, plan.Len(), stage, done, total) }
	if plan, err = experiment.New(a.spec, env); err != nil {
		return err
	}
	a.hintAtServers(plan)
	result, ended := runRecording(cmd.Context(), plan, records)
	if result == nil {
		return ended
	}
	return a.show(bar, report.NewView(a.model, result, a.spec.Metrics), plan, ended)
}

// show draws and prints an answer, which came from a plan or none. It returns the error that the command ends with.
func (a *answering) show(bar *progress.Bar, view report.View, plan *experiment.Plan, ended error) error {
	bar.Update("writing", 1, 1)
	if view.Partial {
		plan = nil // there is no time to solve between its points
	}
	unsaved := a.plot.save(plotting.Report{View: view, Command: a.spec.String(), Plan: plan})
	unprinted := view.Write(bar.Until(a.OutOrStdout()), bar.Until(a.ErrOrStderr()), *a.format)
	return cmp.Or(errors.Join(ended, unsaved, unprinted), view.Failure())
}

// hintAtServers speaks up if --workers was likely taken for --servers. It changes no result, and so is no part of a report.
func (a *answering) hintAtServers(plan *experiment.Plan) {
	if !a.Flags().Changed("workers") || a.Flags().Changed("servers") || slices.Contains(plan.Varied(), "servers") {
		return
	}
	if c, err := plan.Case(0); err == nil {
		if servers, _ := c.Params["servers"].Number(); servers == 1 && c.Options.Run.Workers > 1 {
			fmt.Fprintf(a.ErrOrStderr(), "hint: --workers is how many threads Sojourn runs on, and this system has one server; "+
				"for %d servers, give --servers %[1]d\n", c.Options.Run.Workers)
		}
	}
}

// claimRecords returns the file of --records, or the zero File without that flag.
func (a *answering) claimRecords() (atomicfile.File, error) {
	switch {
	case !a.Flags().Changed("records"):
		return atomicfile.File{}, nil
	case len(a.spec.Sweeps) > 0 || a.Flags().Changed(experiment.Points):
		return atomicfile.File{}, model.Errorf("records",
			`holds the jobs of one run; leave out the sweep, or put "records: true" in a study`)
	}
	return a.guard.Claim("records", a.recordTo, atomicfile.Kind{Name: "a file of jobs that sojourn wrote", Matches: func(data []byte) bool {
		return bytes.HasPrefix(data, []byte(report.RecordsHeader))
	}})
}

// runRecording runs a plan, and writes its jobs to a file unless that is the zero File. An older file stays if the run fails.
func runRecording(ctx context.Context, plan *experiment.Plan, file atomicfile.File) (result *validation.Report, ended error) {
	if file.Path() == "" {
		return plan.Run(ctx)
	}
	unwritten := file.Write(report.Records(func(write func(sim.Record) error) bool {
		plan.Records = write
		result, ended = plan.Run(ctx)
		return ended == nil && result.Points[0].Simulation != nil
	}))
	return result, cmp.Or(unwritten, ended)
}

const fewestServers = "  sojourn optimize queue --arrival-rate 300/s --service 20ms " +
	"--over servers=1..50 --minimize servers --require 'wait_time_p99<=50ms'"

func (l commandLine) optimize(cmd *cobra.Command) {
	cmd.Example = fewestServers + `
  sojourn optimize queue --servers 8 --service 20ms --over load=0.1..0.99:0.01 --maximize load --require 'response_time_p99<=250ms'
  sojourn optimize batching --clients 300 --servers 4 --think 1 --batch-time linear:0.05:1 --over batch-size=1..300 --maximize throughput`
	l.perModel(experiment.Optimize, setUpSearch)(cmd)
}

// notInASearch are the run controls that optimize refuses.
var notInASearch = []string{"distribution", "by-replication"}

func setUpSearch(c *modelCommand) {
	c.Long += "\n\nOptimize judges each value of --over, and gives the best that meets every --require:\n\n" + fewestServers
	addParams(c.Command, "", optimize.Flags(), &c.spec.Settings)
	markRare(c.Command, "every", "jobs", "replications")
	for _, name := range notInASearch {
		c.Flags().Lookup(name).Hidden = true
	}
	c.RunE = addOutputs(c).search
}

func (a *answering) search(cmd *cobra.Command, _ []string) error {
	if i := slices.IndexFunc(notInASearch, cmd.Flags().Changed); i >= 0 {
		return model.Errorf(notInASearch[i], "does not apply to a search; simulate the best candidate with it")
	}
	if stop, err := a.begin(); stop {
		return err
	}
	bar, env := progress.New(cmd.ErrOrStderr()), a.env()
	defer bar.Done()
	env.Progress = func(_ int, stage string, done, total int64) { bar.Update(stage, done, total) }
	result, ended := optimize.Run(cmd.Context(), a.spec, env)
	if result == nil {
		return ended
	}
	return a.show(bar, report.NewSearch(a.model, result, a.spec.Metrics), nil, ended)
}
