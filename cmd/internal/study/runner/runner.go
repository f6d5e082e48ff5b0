// Package runner runs a study into its result folder: whole, in shards, or on Slurm.
package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"al.essio.dev/pkg/shellescape"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// An Invocation is one run of the command run or merge.
type Invocation struct {
	Models         model.Catalogue
	Stdout, Stderr io.Writer
	Format         report.Format
	Metrics        []string // to show; the study's if nil
	MixVersions    bool
	Guard          *atomicfile.Guard

	model  *model.Model
	study  *study.Prepared // nil in a merge that has nothing to compute
	folder *results.Folder

	bar         *progress.Bar
	unit, units int // which of the bar's work is in hand
}

// A Request is what the command run is asked to do with a study.
type Request struct {
	Out                string             // the result folder, if it is not the usual one
	Controls, Baseline []notation.Setting // which override the study's
	Shard, Shards      int                // counted from 1, or both 0 for the whole
	DryRun, Slurm      bool
	Cluster
}

// Run does what a result folder lacks of the study in a file, or in another such folder.
func (s *Invocation) Run(ctx context.Context, path string, r Request) error {
	if r.Slurm && !r.DryRun {
		if err := slurm.Check(r.Options); err != nil {
			return err
		}
	}
	given, out, err := s.load(path)
	if err == nil {
		err = cmp.Or(given.Override(r.Controls, r.Baseline), s.findModel(given))
	}
	if err == nil {
		err = s.prepare(ctx, given)
	}
	switch out = cmp.Or(r.Out, out); {
	case err != nil:
		return err
	case r.DryRun:
		s.sayf("the study is well formed, and has %s", notation.Count(s.study.Points, "point"))
		return nil
	case r.Slurm:
		return s.as(results.Submit, out, func() error { return s.onSlurm(ctx, r.Cluster) })
	case r.Shards > 0:
		return s.as(results.ShardRole(r.Shard, r.Shards), out, func() error { return s.runShard(ctx, r.Shard, r.Shards) })
	}
	return s.as(results.Whole, out, func() error { return s.runWhole(ctx) })
}

// load reads the study in a file or in a result folder, and names the usual folder for its results.
func (s *Invocation) load(path string) (given *study.Study, out string, err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		source, err := results.Open(s.place(path))
		if err != nil {
			return nil, "", err
		}
		return source.Record.Study, path, nil
	}
	if err = s.Guard.Read(path); err == nil {
		given, err = study.Read(path, s.Models)
	}
	return given, strings.TrimSuffix(path, filepath.Ext(path)) + "-results", err
}

func (s *Invocation) place(dir string) atomicfile.Folder {
	return atomicfile.Folder{Dir: filepath.Clean(dir), Guard: s.Guard, Notices: s.Stderr}
}

func (s *Invocation) findModel(given *study.Study) (err error) {
	if s.model, err = s.Models.Find(given.Model); err != nil {
		return err
	}
	if s.Metrics == nil {
		s.Metrics = given.Metrics
		return nil
	}
	return report.CheckMetrics(s.model, s.Metrics)
}

// prepare reads every point of a study.
func (s *Invocation) prepare(ctx context.Context, given *study.Study) (err error) {
	s.bar = progress.New(s.Stderr)
	defer s.bar.Done()
	env := experiment.Env{Models: s.Models, Files: notation.Files{Admit: s.Guard.Read}}
	env.Progress = func(_ int, stage string, done, total int64) { s.bar.Step(s.unit, s.units, stage, done, total) }
	s.study, err = given.Prepare(ctx, env)
	return err
}

// reopen reads the input files of a folder that was opened without them.
func (s *Invocation) reopen(ctx context.Context) error {
	if s.study != nil {
		return nil
	}
	if err := s.prepare(ctx, s.folder.Record.Study); err != nil {
		return err
	}
	return s.folder.Record.Admits(s.folder.Dir, results.NewRecord(s.study))
}

// as opens the result folder of the study that was prepared, and works there in a role.
func (s *Invocation) as(role results.Role, dir string, work func() error) (err error) {
	record := results.NewRecord(s.study)
	record.Sought = s.Metrics
	s.folder, err = results.Begin(s.place(dir), record, role)
	defer s.folder.Close()
	if err != nil {
		return err
	}
	return work()
}

func (s *Invocation) sayf(format string, args ...any) { fmt.Fprintf(s.Stderr, format+"\n", args...) }

// checkProgram refuses to add to the work of a build that may compute other digits.
func (s *Invocation) checkProgram() error {
	if f := s.folder; f.Program != f.Record.Program && !s.MixVersions {
		return analytic.Invalid("%s was begun by %v, and this is %v, which may compute other digits; finish it with that one, "+
			"give --out a new folder, or add --mix-versions", f.Dir, f.Record.Program, f.Program)
	}
	return nil
}

// survey looks at the folder, and says what was found of an earlier run.
func (s *Invocation) survey(shards int) survey {
	survey := look(s.folder, divide(s.study, shards)...)
	if survey.damaged > 0 {
		s.sayf("%s damaged, and will be redone", notation.Count(survey.damaged, "piece"))
	}
	if points := s.study.Points; len(survey.missing) < points {
		s.sayf("%d of %s already done", points-len(survey.missing), notation.Count(points, "point"))
	}
	return survey
}

func (s *Invocation) runWhole(ctx context.Context) error {
	switch err := s.compute(ctx, s.survey(1).missing); {
	case errors.Is(err, context.Canceled):
		s.sayf("finished work is kept in %s, and the same command goes on", s.folder.Dir)
		return errors.Join(s.printPartial(), err)
	case err != nil:
		return err
	}
	return s.finish(ctx)
}

func (s *Invocation) runShard(ctx context.Context, shard, shards int) error {
	if err := s.folder.NoteShards(shards); err != nil {
		return err
	}
	if err := s.compute(ctx, look(s.folder, divide(s.study, shards)[shard-1]).shares[0]); err != nil {
		return err
	}
	s.sayf("shard %d/%d is done; when all are, run: sojourn merge %s", shard, shards, shellescape.Quote(s.folder.Dir))
	return nil
}

// Merge joins the shards in a folder. If partial, it only prints the points that are done.
func (s *Invocation) Merge(ctx context.Context, dir string, partial bool) (err error) {
	if s.folder, err = results.Open(s.place(dir)); err != nil {
		return err
	}
	defer s.folder.Close()
	switch err := s.findModel(s.folder.Record.Study); {
	case err != nil:
		return err
	case partial:
		return s.printPartial()
	}
	return s.merge(ctx)
}

// merge finishes the points that were split by replication, and writes the results.
// Only for those does it need the study's input files.
func (s *Invocation) merge(ctx context.Context) error {
	f := s.folder
	if err := f.Enter(results.Merge); err != nil {
		return err
	}
	if f.Complete() {
		return s.finish(ctx)
	}
	if err := s.reopen(ctx); err != nil {
		return err
	}
	shards := f.Shards()
	shares := divide(s.study, max(1, shards))
	// The shards may all be done, by a build whose replications this one has to run again.
	theirs := *f
	theirs.Program = f.Record.Program
	found := look(f, shares...)
	if found.unfinished != nil && (f.Program == theirs.Program || look(&theirs, shares...).unfinished != nil) {
		return s.missing(found, shards)
	}
	if err := s.compute(ctx, found.missing); err != nil {
		return err
	}
	return s.finish(ctx)
}

// missing returns the error that names what has still to be run, and how.
func (s *Invocation) missing(found survey, shards int) error {
	f, dir := s.folder, shellescape.Quote(s.folder.Dir)
	lack := fmt.Sprintf("%s lacks %d of its %s", f.Dir, len(found.missing), notation.Count(f.Record.Points, "point"))
	if found.damaged > 0 {
		lack += fmt.Sprintf(" (%d damaged)", found.damaged)
	}
	if shards == 0 {
		return fmt.Errorf("%s; to go on: sojourn run %s", lack, dir)
	}
	var names []string
	for _, shard := range found.unfinished {
		names = append(names, fmt.Sprintf("%d/%d", shard, shards))
	}
	which := "missing shard " + names[0]
	if len(names) > 8 {
		which = fmt.Sprintf("missing shards %s of %d", slurm.Ranges(found.unfinished), shards)
	} else if len(names) > 1 {
		which = "missing shards " + strings.Join(names, ", ")
	}
	advice := fmt.Sprintf("to go on: sojourn run %s --shard %s", dir, names[0])
	if _, err := os.Stat(f.Path(slurm.LogDir)); !errors.Is(err, os.ErrNotExist) {
		advice = fmt.Sprintf("the logs are in %s, and the same --slurm command submits what is missing", f.Path(slurm.LogDir))
	} else if slices.Contains(found.unfinished, shards) {
		which += fmt.Sprintf(" (%d/%[1]d is also called 0/%[1]d)", shards)
	}
	return fmt.Errorf("%s: %s; %s", lack, which, advice)
}
