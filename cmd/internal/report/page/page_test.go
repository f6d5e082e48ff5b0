package page_test

import (
	"html"
	"strings"
	"testing"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const markup = `"></title></svg><script>alert(1)</script><img src=x.png onerror=alert(2)> & {{.}}`

// everything returns a page of every kind of block, with text in every string.
func everything(text string) page.Page {
	curve := figure.Series{Name: text}
	for load := 0.1; load < 1; load += 0.1 {
		curve.Add(load, 1e-7/(1-load+0.01))
	}
	panel := figure.Panel{Title: text, X: figure.Axis{Label: text}, Y: figure.Axis{Label: text, Log: true}, Series: []figure.Series{curve}}
	table := page.Table{Table: figure.Table{Title: text}}
	row := []figure.Cell{{Text: "agrees", Verdict: "agrees"}, figure.Text(text), {}}
	for range 12 {
		row = append(row, figure.Interval(10.02, 9.93, 10.11))
	}
	for range row {
		table.Columns = append(table.Columns, text)
	}
	table.Add(row...)
	var totals page.Totals
	for i, tone := range []page.Tone{page.Good, page.Notable, page.Plain, page.Bad} {
		totals = append(totals, page.Total{Count: i + 1, Badge: page.Badge{Text: text, Tone: tone}})
	}
	long := text + strings.Repeat("unbroken", 30)
	return page.Page{
		Title: text, Footer: text,
		Blocks: []page.Block{totals, page.Index{{ID: text, Title: text, Badges: []page.Badge{{Text: "holds", Tone: page.Good}}}}},
		Sections: []page.Section{{Title: text, Sections: []page.Section{{ID: text, Title: long, Blocks: []page.Block{
			page.Paragraph(long), page.Warning(text), page.Commands{long}, page.Facts{{Name: long, Value: long}},
			page.Chart{Title: text, Panels: []figure.Panel{panel, panel, panel}},
			page.Finding{Badge: page.Badge{Text: "differs", Tone: page.Notable}, Statement: text, Blocks: []page.Block{table}},
			page.Fold{Summary: text, Blocks: []page.Block{table}}, page.Files{text, "javascript:alert(3)"},
		}}}}},
	}
}

func TestTextStaysText(t *testing.T) {
	var b strings.Builder
	if err := everything(markup).Write(&b); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []string{"<script", "<img", `href="javascript`, "ZgotmplZ"} {
		if strings.Contains(b.String(), bad) {
			t.Errorf("the page holds %s", bad)
		}
	}
	if want := "<h1>" + html.EscapeString(markup) + "</h1>"; !strings.Contains(b.String(), want) {
		t.Errorf("the page lacks %s", want)
	}
}
