// Package papers reports a run of reproduce: its verdicts as text and JSON, and its
// data, charts and page in a folder.
package papers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

// A Run is the items that were asked for, and the results of those that ended.
type Run struct {
	Items   []reproduce.Item
	Results []reproduce.Result
	Quick   bool
	Seed    uint64
}

func (r Run) partial() bool { return len(r.Results) < len(r.Items) }

func (r Run) warnings() (warnings []string) {
	if r.partial() {
		warnings = append(warnings, fmt.Sprintf("partial result: %d of %d items were made", len(r.Results), len(r.Items)))
	}
	if r.Quick && reproduce.Count(r.Results...)[reproduce.Undecided] > 0 {
		warnings = append(warnings, "a quick run is too short to decide everything; leave out --quick")
	}
	return warnings
}

// Failure returns an error if there is a mismatch.
func (r Run) Failure() error {
	var failed []string
	for _, result := range r.Results {
		if reproduce.Count(result)[reproduce.Mismatch] > 0 {
			failed = append(failed, result.ID)
		}
	}
	if failed == nil {
		return nil
	}
	return fmt.Errorf("%w: a mismatch that nothing explains, in %s", report.ErrFailed, strings.Join(failed, ", "))
}

// findings has a row for every finding of the run.
func (r Run) findings() figure.Table {
	t := figure.Table{Columns: []string{
		"item", "kind", "statement", "where", "printed", "computed", "verdict", "evidence", "why", "group", "erratum", "range",
	}}
	for _, result := range r.Results {
		for _, f := range result.Findings {
			t.Add(figure.Text(result.ID), figure.Text(string(f.Kind)), figure.Text(f.Statement), figure.Text(f.Where),
				f.Printed, f.Computed, figure.Text(string(f.Verdict)), figure.Text(f.Evidence), figure.Text(f.Why),
				figure.Text(string(f.Group)), figure.Text(f.Erratum), figure.Text(f.Range))
		}
	}
	return t
}

// A numberSet is printed numbers that are shown together, such as a table's column.
type numberSet struct {
	figure.Table
	worst reproduce.Verdict
	whys  []string
}

// split returns an item's printed numbers by set, and its other findings.
func split(result reproduce.Result) (sets []*numberSet, statements []reproduce.Finding) {
	for _, f := range result.Findings {
		if f.Kind != reproduce.Number {
			statements = append(statements, f)
			continue
		}
		i := slices.IndexFunc(sets, func(s *numberSet) bool { return s.Title == f.Statement })
		if i < 0 {
			i, sets = len(sets), append(sets,
				&numberSet{Table: figure.Table{Title: f.Statement, Columns: []string{"at", "printed", "computed", "verdict"}}})
		}
		sets[i].add(f)
	}
	return sets, statements
}

func (s *numberSet) add(f reproduce.Finding) {
	row := []figure.Cell{figure.Text(f.Where), f.Printed, f.Computed, figure.Text(string(f.Verdict))}
	if f.Verdict != reproduce.Reproduced && f.Verdict != reproduce.Undecided {
		note := fmt.Sprintf("printed is %s; %s", report.Percent(f.Printed.Value/f.Computed.Value-1), f.Evidence)
		row, s.Columns = append(row, figure.Text(strings.TrimSuffix(note, "; "))), append(s.Columns[:4], "note")
	}
	s.Add(row...)
	s.worst = verdicts[max(slices.Index(verdicts, s.worst), slices.Index(verdicts, f.Verdict))]
	if f.Why != "" && !slices.Contains(s.whys, f.Why) {
		s.whys = append(s.whys, f.Why)
	}
}

// tables returns an item's own tables, or else the data of its chart's panels.
func tables(result reproduce.Result) []figure.Table {
	if len(result.Tables) > 0 {
		return result.Tables
	}
	var all []figure.Table
	for _, p := range result.Figure.Panels {
		all = append(all, p.Table())
	}
	return all
}
