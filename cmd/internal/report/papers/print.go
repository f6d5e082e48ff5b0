package papers

import (
	"io"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

// WriteList writes the names of items.
func WriteList(w io.Writer, items []reproduce.Item, format report.Format) error {
	t := figure.Table{Columns: []string{"item", "title"}}
	list := reportJSON{Schema: schema, Command: "reproduce"}
	for _, item := range items {
		t.Add(figure.Text(item.ID), figure.Text(item.Title))
		list.Items = append(list.Items, itemJSON{Result: reproduce.Result{Item: item}})
	}
	hint := `Run an item, a paper or all, as in "sojourn reproduce all --out results".`
	return report.Write(w, format, list, page.Page{Blocks: append(report.Tables(t), page.Paragraph(hint))})
}

// Write writes one item in full, or a scoreboard of several.
func (r Run) Write(w io.Writer, format report.Format) error {
	scoreboard, notes := r.scoreboard()
	switch {
	case format == report.JSON:
		return report.WriteJSON(w, r.json())
	case format == report.CSV:
		return report.WriteCSV(w, r.findings())
	case len(r.Items) == 1:
		item := r.Results[0]
		item.Tables = tables(item)
		s := itemSection(item)
		s.Add(report.Remarks(notes, r.warnings())...)
		return report.WriteDocument(w, format, page.Page{Title: s.Title, Blocks: s.Blocks})
	}
	// There is no row of totals, since the findings of an item are of different groups.
	byItem, byErratum := figure.Table{Columns: []string{"item"}}, figure.Table{Columns: []string{"erratum", "items", "findings"}}
	for _, result := range r.Results {
		addScore(&byItem, result.ID, itemColumns(result))
		for _, f := range result.Findings {
			if f.Verdict == reproduce.Mismatch {
				parts := []string{result.ID + ": mismatch:", f.Statement, f.Where, f.Why, f.Range, f.Evidence}
				if f.Kind == reproduce.Number {
					parts = append(parts, "(printed", f.Printed.Text+", computed", f.Computed.Text+")")
				}
				notes = append(notes, strings.Join(strings.Fields(strings.Join(parts, " ")), " "))
			}
		}
	}
	_, errata := tally(r.Results...)
	for _, e := range errata {
		byErratum.Add(figure.Text(e.Name), figure.Text(strings.Join(e.Items, ", ")), figure.Number(float64(e.Findings)))
	}
	shown := slices.DeleteFunc([]figure.Table{byItem, byErratum, scoreboard}, func(t figure.Table) bool { return len(t.Rows) == 0 })
	return report.WriteDocument(w, format, page.Page{Blocks: append(report.Tables(shown...), report.Remarks(notes, r.warnings())...)})
}
