package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/slurm"
)

// Merge joins the shards in a folder. If partial, it only prints the points that are done.
func (s *Invocation) Merge(ctx context.Context, dir string, partial bool) (err error) {
	s.folder, err = results.Open(s.Folder(dir))
	if err != nil {
		return err
	}
	if err := s.findModel(s.folder.Record.Study); err != nil {
		return err
	}
	if partial {
		return s.printPartial()
	}
	if err := s.folder.Enter(results.Merge); err != nil {
		return err
	}
	return s.merge(ctx)
}

// merge finishes the points that were split by replication, and writes the results.
// Only for those does it need the study's input files.
func (s *Invocation) merge(ctx context.Context) error {
	f := s.folder
	if f.Complete() {
		return s.finish(ctx)
	}
	if err := s.reopen(ctx); err != nil {
		return err
	}
	shards := f.Shards()
	shares := divide(s.study, max(1, shards))
	survey := look(f, shares...)
	if len(survey.unfinished()) > 0 && f.Program != f.Record.Program {
		// The shards may all be done, by a build whose replications this one has to run again.
		theirs := *f
		theirs.Program = f.Record.Program
		if done := look(&theirs, shares...); len(done.unfinished()) == 0 {
			survey = done
		}
	}
	if len(survey.unfinished()) > 0 {
		return s.missing(survey, shards)
	}
	if err := s.compute(ctx, survey.ready); err != nil {
		return err
	}
	return s.finish(ctx)
}

// missing returns the error that names what has still to be run, and how.
func (s *Invocation) missing(found survey, shards int) error {
	f, unfinished := s.folder, found.unfinished()
	lack := fmt.Sprintf("%s lacks %d of its %s", f.Dir, found.missing, report.Plural(f.Record.Points, "point"))
	if found.damaged > 0 {
		lack += fmt.Sprintf(" (%d damaged)", found.damaged)
	}
	if shards == 0 {
		return fmt.Errorf("%s; to go on: sojourn run %s", lack, s.dir())
	}
	var names []string
	for _, shard := range unfinished {
		names = append(names, fmt.Sprintf("%d/%d", shard, shards))
	}
	which := "missing shard " + names[0]
	if len(names) > 8 {
		which = fmt.Sprintf("missing shards %s of %d", slurm.Ranges(unfinished), shards)
	} else if len(names) > 1 {
		which = "missing shards " + strings.Join(names, ", ")
	}
	advice := fmt.Sprintf("to go on: sojourn run %s --shard %s", s.dir(), names[0])
	if _, err := os.Stat(f.Path(slurm.LogDir)); !errors.Is(err, os.ErrNotExist) {
		advice = fmt.Sprintf("the logs are in %s, and the same --slurm command submits what is missing", f.Path(slurm.LogDir))
	} else if slices.Contains(unfinished, shards) {
		which += fmt.Sprintf(" (%d/%[1]d is also called 0/%[1]d)", shards)
	}
	return fmt.Errorf("%s: %s; %s", lack, which, advice)
}
