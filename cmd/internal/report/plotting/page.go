package plotting

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	// openRows is the longest table that is not folded. A browser does not lay out
	// what is folded, so a page of any length opens at once.
	openRows = 60
	maxRows  = 50_000
	// openRemarks is how many warnings or notes stand at each end of a long list.
	openRemarks = 2
)

// Page returns the full report: verdicts, warnings, charts, tables and the command.
func (r Report) Page() page.Page {
	v, d := r.View, r.View.Document()
	p := page.Page{
		Title:  cmp.Or(r.Title, "sojourn "+v.Command+" "+v.Model),
		Blocks: []page.Block{page.Paragraph(d.Title)},
		Footer: "Made by Sojourn " + report.Version() + ".",
	}
	var totals page.Totals
	counts := v.Verdicts()
	for _, verdict := range page.Verdicts {
		if n := counts[verdict]; n > 0 {
			totals = append(totals, page.Total{Count: n, Badge: page.BadgeOf(verdict)})
		}
	}
	if totals != nil {
		p.Add(totals)
	}
	if approximations := r.approximations(); approximations != nil {
		p.Add(page.Chart(errorFigure(v, approximations)))
	}
	f, _ := r.figure(pagePanels)
	p.Add(Illustrate(d.Blocks, f)...)
	if diagram := Diagram(v); diagram != nil {
		p.Add(page.Chart{Title: DiagramTitle, Diagram: diagram})
	}
	if len(v.Swept) == 0 {
		_, tables, _ := Parts(v.Showing([]string{experiment.AllMetrics}).Document().Blocks)
		p.Add(page.Fold{Summary: "All metrics", Blocks: tables})
	}
	if r.Command != "" {
		p.Add(page.Commands{r.Command})
	}
	return p
}

// Illustrate arranges a document's blocks for a browser: its warnings, then a chart, then the rest.
func Illustrate(blocks []page.Block, f figure.Figure) []page.Block {
	warnings, tables, notes := Parts(blocks)
	return slices.Concat(warnings, []page.Block{page.Chart(f)}, tables, notes)
}

// Parts takes a document apart for a browser. Long tables and long lists of remarks are
// folded, and paired differences are the first table.
func Parts(blocks []page.Block) (warnings, tables, notes []page.Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case page.Warning:
			warnings = append(warnings, b)
		case page.Table:
			if b.Paired && len(b.Rows) == 1 { // as a column, no screen cuts it off
				b.Table = b.Transposed()
			}
			if b.Paired {
				tables = slices.Insert(tables, 0, foldIfLong(b.Table))
			} else {
				tables = append(tables, foldIfLong(b.Table))
			}
		default:
			notes = append(notes, b)
		}
	}
	return foldMiddle(warnings, "warnings"), tables, foldMiddle(notes, "notes")
}

// foldMiddle leaves the first few remarks open, and the last, which sum a run up.
func foldMiddle(remarks []page.Block, kind string) []page.Block {
	n := len(remarks)
	if n <= 3*openRemarks {
		return remarks
	}
	more := page.Fold{Summary: fmt.Sprintf("%d more %s", n-2*openRemarks, kind), Blocks: remarks[openRemarks : n-openRemarks]}
	return slices.Concat(remarks[:openRemarks], []page.Block{more}, remarks[n-openRemarks:])
}

func foldIfLong(t figure.Table) page.Block {
	rows := len(t.Rows)
	if rows <= openRows {
		return page.Table{Table: t}
	}
	summary := fmt.Sprintf("%s: %d rows", cmp.Or(t.Title, "Results"), rows)
	if rows > maxRows {
		summary = fmt.Sprintf("%s: the first %d of %d rows; CSV and JSON have them all", cmp.Or(t.Title, "Results"), maxRows, rows)
	}
	t.Title, t.Rows = "", t.Rows[:min(rows, maxRows)]
	return page.Fold{Summary: summary, Blocks: report.Tables(t)}
}
