package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/cmd/internal/study/results"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// printPartial prints the points that are done. It writes no file: a results.json is
// always of a whole study.
func (s *Invocation) printPartial() error {
	result, err := s.folder.Result()
	if result == nil {
		return err
	}
	return report.NewSearch(s.model, result, s.Metrics).Write(s.Stdout, s.Stderr, s.Format)
}

// finish writes and prints the results of a folder that has every piece.
func (s *Invocation) finish(ctx context.Context) error {
	f := s.folder
	result, ended := f.Result()
	if result == nil {
		return ended
	} else if result.Partial {
		return errors.New("a piece was damaged or removed while the study ran; the same command redoes it")
	}
	view := report.NewSearch(s.model, result, s.Metrics)
	if err := s.writeFiles(view); err != nil {
		return kept(err)
	}
	if err := view.Write(s.Stdout, s.Stderr, s.Format); err != nil {
		return err
	}
	for _, name := range view.Chosen {
		if name != experiment.AllMetrics && !view.Has(name) && !slices.Contains(f.Record.Sought, name) {
			ended = fmt.Errorf("%s is not in these results, which were begun without it; give --out a new folder", name)
		}
	}
	s.sayf("wrote %s, %s and %s in %s", results.ResultsJSON, results.ResultsCSV, results.ReportHTML, f.Dir)
	return cmp.Or(s.writeRecords(ctx), ended, view.Failure())
}

// writeFiles writes the results with all their metrics, and draws them. Details, which --format csv
// prints in place of the estimates, get a file of their own.
func (s *Invocation) writeFiles(view report.View) error {
	f, whole := s.folder, view.Showing(nil)
	as := func(format report.Format) func(io.Writer) error {
		return func(w io.Writer) error { return whole.Write(w, io.Discard, format) }
	}
	if err := f.Write(results.ResultsJSON, as(report.JSON)); err != nil { // first, since it must not be lost to a fault in the others
		return err
	}
	if view.HasDetails() {
		return errors.Join(f.Write(results.ResultsCSV, whole.WriteSummary), f.Write(results.DetailsCSV, as(report.CSV)), s.draw(view))
	}
	return errors.Join(f.Write(results.ResultsCSV, as(report.CSV)), s.draw(view))
}

// draw writes the study's chart if it names one, and the report of --plot with the record
// of the study below it.
func (s *Invocation) draw(view report.View) error {
	record := s.folder.Record
	asRun := *record.Study
	asRun.Metrics = record.Sought
	plot := plotting.Report{View: view, Title: asRun.Title, Command: asRun.CommandLine()}
	name, style, err := record.Study.Chart()
	if err == nil && name != "" {
		err = s.folder.Write(name, style.Content(name, plot))
	}
	if err != nil {
		return err
	}
	p := style.Page(plot)
	facts := page.Facts{{Name: "program", Value: strings.TrimPrefix(record.Program.String(), "sojourn ")}}
	for _, in := range record.Inputs {
		facts = append(facts, page.Fact{Name: in.Name, Value: fmt.Sprintf("%d bytes, SHA-256 %s", in.Bytes, in.SHA256)})
	}
	links := page.Files{results.ResultsJSON, results.ResultsCSV}
	if view.HasDetails() {
		links = append(links, results.DetailsCSV)
	}
	p.Blocks = append(p.Blocks, page.Fold{Summary: "Record", Blocks: []page.Block{facts}}, links)
	return s.folder.Write(results.ReportHTML, p.Write)
}

// writeRecords writes the jobs of each point that has no file of them yet, if the study
// asks for that. A finished piece keeps no job, so the point is run again.
func (s *Invocation) writeRecords(ctx context.Context) error {
	names := s.folder.Record.RecordsFiles()
	if !slices.ContainsFunc(names, func(name string) bool { return !s.folder.Has(name) }) {
		return nil
	}
	if err := cmp.Or(s.checkProgram(), s.reopen(ctx)); err != nil {
		return err
	}
	return s.each(len(names), func(i int) error {
		if s.folder.Has(names[i]) {
			return nil
		}
		err := s.folder.Write(names[i], report.Records(func(write func(sim.Record) error) bool {
			point, _ := s.study.Plan.Point(ctx, i, func(c *experiment.Case) { c.Options.Run.Records = write })
			return ctx.Err() == nil && point.Simulation != nil // or else the results say why
		}))
		return cmp.Or(err, ctx.Err())
	})
}
