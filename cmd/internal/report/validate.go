package report

import (
	"fmt"
	"io"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/harness"
)

// A Validation is the result of validate: the models' scores, or else the coverage of intervals.
type Validation struct {
	Schema   int                `json:"schema"`
	Command  string             `json:"command"`
	Passed   bool               `json:"passed"`
	Partial  bool               `json:"partial,omitempty"`
	Models   []harness.Score    `json:"models,omitempty"`
	Coverage []harness.Coverage `json:"coverage,omitempty"`
}

// Write writes the result, and returns how many of its tests failed.
func (r Validation) Write(w io.Writer, f Format) (failures int, err error) {
	d, failures := r.scores()
	if r.Models == nil {
		d, failures = r.coverage()
	}
	if r.Partial {
		d.Blocks = append(d.Blocks, page.Warning(interrupted))
	}
	r.Schema, r.Command, r.Passed = validation.Schema, "validate", failures == 0 && !r.Partial
	return failures, Write(w, f, r, d)
}

func (r Validation) scores() (d page.Page, failures int) {
	t := figure.Table{Columns: []string{"model", "points", "jobs", "comparisons", "laws", "failures"}}
	var notes []string
	var total harness.Score
	for _, s := range r.Models {
		t.Add(figure.Text(s.Model), countCell(s.Points), numberCell(float64(s.Jobs), count(s.Jobs)), countCell(s.Comparisons),
			countCell(s.Laws), countCell(len(s.Failures)))
		total.Points += s.Points
		total.Comparisons += s.Comparisons
		total.Laws += s.Laws
		for i, f := range s.Failures {
			if i == 0 || f.Command != s.Failures[i-1].Command {
				notes = append(notes, f.Command)
			}
			notes = append(notes, "  "+f.What)
			failures++
		}
	}
	notes = append(notes, fmt.Sprintf("%d comparisons and %d laws at %d points: %d failed.",
		total.Comparisons, total.Laws, total.Points, failures))
	return page.Page{Blocks: append(Tables(t), Remarks(notes, nil)...)}, failures
}

func (r Validation) coverage() (d page.Page, failures int) {
	t := figure.Table{Columns: []string{"case", "metric", "runs", "coverage", "withheld", "far off", "worst", "median jobs"}}
	var worst harness.Coverage
	for _, c := range r.Coverage {
		e := c.Covered
		text := fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*e.Value, 100*e.Low, 100*e.High)
		if c.TooLow {
			text += " too low"
			failures++
		}
		if c.Worst > worst.Worst {
			worst = c
		}
		if c.Estimator != "" {
			c.Metric += ", " + c.Estimator
		}
		t.Add(figure.Text(c.Case), figure.Text(c.Metric), countCell(c.Seeds),
			figure.Cell{Text: text, Numeric: true, Value: e.Value, Low: e.Low, High: e.High},
			numberCell(c.Withheld, fmt.Sprintf("%.1f%%", 100*c.Withheld)), numberCell(c.Far, fmt.Sprintf("%.2f%%", 100*c.Far)),
			figure.Fixed(c.Worst, 1), numberCell(float64(c.MedianJobs), count(c.MedianJobs)))
	}
	var notes []string
	if worst.Worst > 0 {
		notes = append(notes, "Far off is by more than 2.5 half-widths, and worst is in half-widths.",
			"The worst of all is "+worst.WorstCase+".")
	}
	return page.Page{Blocks: append(Tables(t), Remarks(notes, nil)...)}, failures
}
