// Package papers reports a run of reproduce: its verdicts as text and JSON, and its
// data, charts and page in a folder.
package papers

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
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

// schema is the version of the JSON form.
const schema = 1

type reportJSON struct {
	Schema  int                       `json:"schema"`
	Command string                    `json:"command"`
	Seed    *uint64                   `json:"seed,omitempty"`
	Quick   bool                      `json:"quick,omitempty"`
	Partial bool                      `json:"partial,omitempty"`
	Totals  map[reproduce.Verdict]int `json:"totals,omitempty"`
	// Totals counts findings of every kind alike. These two keep the groups apart, and count an error once.
	Scoreboard []score            `json:"scoreboard,omitempty"`
	Errata     []erratum          `json:"errata,omitempty"`
	Items      []reproduce.Result `json:"items"`
}

// WriteList writes the names of items.
func WriteList(w io.Writer, items []reproduce.Item, format report.Format) error {
	t := figure.Table{Columns: []string{"item", "title"}}
	list := reportJSON{Schema: schema, Command: "reproduce"}
	for _, item := range items {
		t.AddText(item.ID, item.Title)
		list.Items = append(list.Items, reproduce.Result{Item: item})
	}
	hint := `Run an item, a paper or all, as in "sojourn reproduce all --out results".`
	return report.Write(w, format, list, page.Page{Blocks: append(report.Tables(t), page.Paragraph(hint))})
}

// Write writes one item in full, or a scoreboard of several.
func (r Run) Write(w io.Writer, format report.Format) error {
	scores, errata := tally(r.Results...)
	scoreboard, notes := scoreboard(scores)
	items := slices.Clone(r.Results)
	for i, item := range items {
		if len(item.Tables) == 0 { // the data of its chart take their place
			for _, p := range item.Figure.Panels {
				items[i].Tables = append(items[i].Tables, p.Table())
			}
		}
	}
	switch {
	case format == report.JSON:
		totals := reproduce.Count(items...)
		return report.WriteJSON(w, reportJSON{schema, "reproduce", &r.Seed, r.Quick, r.partial(), totals, scores, errata, items})
	case format == report.CSV:
		return report.WriteCSV(w, r.findings())
	case len(r.Items) == 1:
		s := itemSection(items[0])
		return report.WriteDocument(w, format, page.Page{Title: s.Title, Blocks: append(s.Blocks, report.Remarks(notes, r.warnings())...)})
	}
	// There is no row of totals, since the findings of an item are of different groups.
	byItem, byErratum := scoreTable("item"), figure.Table{Columns: []string{"erratum", "items", "findings"}}
	for _, item := range items {
		byItem.Add(itemScore(item).row(item.ID)...)
		notes = append(notes, mismatches(item)...)
	}
	for _, e := range errata {
		byErratum.Add(figure.Text(e.Name), figure.Text(strings.Join(e.Items, ", ")), figure.Number(float64(e.Findings)))
	}
	shown := slices.DeleteFunc([]figure.Table{byItem, byErratum, scoreboard}, func(t figure.Table) bool { return len(t.Rows) == 0 })
	return report.WriteDocument(w, format, page.Page{Blocks: append(report.Tables(shown...), report.Remarks(notes, r.warnings())...)})
}

func mismatches(result reproduce.Result) (notes []string) {
	for _, f := range result.Findings {
		parts := []string{result.ID + ": mismatch:", f.Statement, f.Where, f.Why, f.Range, f.Evidence}
		if f.Group == reproduce.PrintedNumbers {
			parts = append(parts, "(printed", f.Printed.Text+", computed", f.Computed.Text+")")
		}
		if f.Verdict == reproduce.Mismatch {
			notes = append(notes, strings.Join(strings.Fields(strings.Join(parts, " ")), " "))
		}
	}
	return notes
}

// findings has a row for every finding of the run.
func (r Run) findings() figure.Table {
	t := figure.Table{Columns: []string{
		"item", "kind", "statement", "where", "printed", "computed", "verdict", "evidence", "why", "group", "erratum", "range",
	}}
	for _, result := range r.Results {
		for _, f := range result.Findings {
			t.Add(figure.Text(result.ID), figure.Text(f.Kind), figure.Text(f.Statement), figure.Text(f.Where),
				f.Printed, f.Computed, figure.Text(string(f.Verdict)), figure.Text(f.Evidence), figure.Text(f.Why),
				figure.Text(string(f.Group)), figure.Text(f.Erratum), figure.Text(f.Range))
		}
	}
	return t
}
