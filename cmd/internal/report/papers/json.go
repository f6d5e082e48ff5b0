package papers

import (
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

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
	Scoreboard []score    `json:"scoreboard,omitempty"`
	Errata     []erratum  `json:"errata,omitempty"`
	Items      []itemJSON `json:"items"`
}

type itemJSON struct {
	reproduce.Result
	Tables   []tableJSON   `json:"tables,omitempty"`
	Findings []findingJSON `json:"findings,omitempty"`
}

type tableJSON struct {
	Title   string       `json:"title,omitempty"`
	Columns []string     `json:"columns"`
	Rows    [][]cellJSON `json:"rows"`
}

type findingJSON struct {
	reproduce.Finding
	Printed  cellJSON `json:"printed,omitzero"`
	Computed cellJSON `json:"computed,omitzero"`
}

type cellJSON struct {
	Text  string   `json:"text,omitempty"`
	Value *float64 `json:"value,omitempty"`
	Low   *float64 `json:"low,omitempty"`
	High  *float64 `json:"high,omitempty"`
}

func cellOf(c figure.Cell) cellJSON {
	switch {
	case !c.Numeric:
		return cellJSON{Text: c.Text}
	case c.Low < c.High:
		return cellJSON{Value: &c.Value, Low: &c.Low, High: &c.High}
	}
	return cellJSON{Value: &c.Value}
}

func (r Run) json() reportJSON {
	out := reportJSON{Schema: schema, Command: "reproduce", Seed: &r.Seed, Quick: r.Quick, Partial: r.partial(),
		Totals: reproduce.Count(r.Results...)}
	out.Scoreboard, out.Errata = tally(r.Results...)
	for _, x := range r.Results {
		item := itemJSON{Result: x}
		for _, t := range tables(x) {
			rows := make([][]cellJSON, len(t.Rows))
			for i, row := range t.Rows {
				for _, c := range row {
					rows[i] = append(rows[i], cellOf(c))
				}
			}
			item.Tables = append(item.Tables, tableJSON{t.Title, t.Columns, rows})
		}
		for _, f := range x.Findings {
			item.Findings = append(item.Findings, findingJSON{f, cellOf(f.Printed), cellOf(f.Computed)})
		}
		out.Items = append(out.Items, item)
	}
	return out
}
