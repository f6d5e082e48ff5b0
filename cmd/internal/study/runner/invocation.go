package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"sync/atomic"

	"al.essio.dev/pkg/shellescape"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// An Invocation is one run of the command run or merge.
type Invocation struct {
	Models         model.Catalogue
	Stdout, Stderr io.Writer
	Format         report.Format
	Metrics        []string // to show, in place of the study's
	MixVersions    bool
	Guard          *atomicfile.Guard

	model  *model.Model
	study  *study.Prepared // nil in a merge that has nothing to compute
	folder *results.Folder

	bar         *progress.Bar
	done, total atomic.Int64 // units
}

// Folder returns the place of a result folder.
func (s *Invocation) Folder(dir string) atomicfile.Folder {
	return atomicfile.Folder{Dir: filepath.Clean(dir), Guard: s.Guard, Notices: s.Stderr}
}

// Close releases the folder.
func (s *Invocation) Close() {
	if s.folder != nil {
		s.folder.Close()
	}
}

func (s *Invocation) sayf(format string, args ...any) {
	fmt.Fprintf(s.Stderr, format+"\n", args...)
}

// dir returns the folder as a word of a command to copy.
func (s *Invocation) dir() string { return shellescape.Quote(s.folder.Dir) }

// Prepare reads every point of a study, and returns how many it has.
func (s *Invocation) Prepare(ctx context.Context, given *study.Study) (points int, err error) {
	if err := s.findModel(given); err != nil {
		return 0, err
	}
	bar := progress.New(s.Stderr)
	defer bar.Done()
	env := experiment.Env{Models: s.Models, Progress: s.showProgress, Files: notation.Files{Admit: s.Guard.Read}}
	s.study, err = given.Prepare(ctx, env)
	if err != nil {
		return 0, err
	}
	return s.study.Len(), nil
}

func (s *Invocation) findModel(given *study.Study) (err error) {
	s.model, err = s.Models.Find(given.Model)
	if err != nil {
		return err
	}
	return report.CheckMetrics(s.model, s.Metrics)
}

func (s *Invocation) showProgress(_ int, stage string, done, total int64) {
	if s.bar != nil {
		s.bar.Step(int(s.done.Load()), int(s.total.Load()), stage, done, total)
	}
}

// starting tells the bar which of the units is begun.
func (s *Invocation) starting(unit, units int) {
	s.done.Store(int64(unit))
	s.total.Store(int64(units))
	s.showProgress(0, "starting", 0, 0)
}

// Begin opens the result folder of the study that was prepared.
func (s *Invocation) Begin(dir string, role results.Role) (err error) {
	record := results.NewRecord(s.study)
	if s.Metrics != nil {
		record.Sought = s.Metrics
	}
	s.folder, err = results.Begin(s.Folder(dir), record, role)
	if err == nil && s.folder.Unlocked {
		s.sayf("warning: the file system of %s has no locks, so a second run there would not be refused", dir)
	}
	return err
}

// checkProgram refuses to add to the work of a build that may compute other digits.
func (s *Invocation) checkProgram() error {
	if f := s.folder; f.Program != f.Record.Program && !s.MixVersions {
		return analytic.Invalid("%s was begun by %v, and this is %v, which may compute other digits; finish it with that one, "+
			"give --out a new folder, or add --mix-versions", f.Dir, f.Record.Program, f.Program)
	}
	return nil
}

// kept adds to a failure of the disk that nothing is lost by it.
func kept(err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%w; finished work is kept, and the same command goes on", err)
	}
	return err
}

// survey looks at the folder, and says what was found of an earlier run.
func (s *Invocation) survey(shards int) survey {
	survey := look(s.folder, divide(s.study, shards)...)
	if survey.damaged > 0 {
		s.sayf("%s damaged, and will be redone", report.Plural(survey.damaged, "piece"))
	}
	if points := s.folder.Record.Points; survey.missing < points {
		s.sayf("%d of %s already done", points-survey.missing, report.Plural(points, "point"))
	}
	return survey
}

// RunWhole does all that the folder lacks, and writes the results.
func (s *Invocation) RunWhole(ctx context.Context) error {
	err := s.compute(ctx, s.survey(1).shares[0])
	if errors.Is(err, context.Canceled) {
		s.sayf("finished work is kept in %s, and the same command goes on", s.folder.Dir)
		return errors.Join(s.printPartial(), err)
	}
	if err != nil {
		return err
	}
	return s.finish(ctx)
}

// RunShard does what the folder lacks of one shard, counted from 1.
func (s *Invocation) RunShard(ctx context.Context, shard, shards int) error {
	if err := s.folder.NoteShards(shards); err != nil {
		return err
	}
	if err := s.compute(ctx, look(s.folder, divide(s.study, shards)[shard-1]).shares[0]); err != nil {
		return err
	}
	s.sayf("shard %d/%d is done; when all are, run: sojourn merge %s", shard, shards, s.dir())
	return nil
}
