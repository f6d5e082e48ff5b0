package runner

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/progress"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// writeRecords writes the jobs of each point that has no file of them yet, if the study
// asks for that. A finished piece keeps no job, so the point is run again.
func (s *Invocation) writeRecords(ctx context.Context) error {
	f := s.folder
	for i, name := range f.Record.RecordsFiles() {
		if f.Has(name) {
			continue
		}
		if err := cmp.Or(s.checkProgram(), s.reopen(ctx)); err != nil {
			return err
		}
		err := f.Write(name, func(w io.Writer) error { return s.recordPoint(ctx, i, w) })
		if err != nil && !errors.Is(err, errNoAnswer) {
			return kept(err)
		}
	}
	return nil
}

// reopen reads the input files of a folder that was opened without them.
func (s *Invocation) reopen(ctx context.Context) error {
	if s.study != nil {
		return nil
	}
	if _, err := s.Prepare(ctx, s.folder.Record.Study); err != nil {
		return err
	}
	return s.folder.Record.Admits(s.folder.Dir, results.NewRecord(s.study))
}

// errNoAnswer marks a point that was not simulated. The results say why.
var errNoAnswer = errors.New("no answer")

func (s *Invocation) recordPoint(ctx context.Context, i int, w io.Writer) error {
	s.bar = progress.New(s.Stderr)
	defer s.bar.Done()
	s.starting(i, s.study.Len())
	rows := report.NewRecordWriter(w)
	point, _ := s.study.Plan.Point(ctx, i, func(c *experiment.Case) { c.Options.Run.Records = rows.Write })
	if err := cmp.Or(ctx.Err(), rows.Flush()); err != nil {
		return err
	}
	if point.Simulation == nil {
		return errNoAnswer
	}
	return nil
}
