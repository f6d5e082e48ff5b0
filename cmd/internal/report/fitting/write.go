package fitting

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic/fit"
	"github.com/sojourn-sim/sojourn/cmd/internal/input"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/plotting"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Write writes the report. CSV has no place for remarks, so they go to stderr.
func (r *Report) Write(stdout, stderr io.Writer, format report.Format) error {
	switch format {
	case report.JSON:
		return report.WriteJSON(stdout, struct {
			Schema   int      `json:"schema"`
			Command  string   `json:"command"`
			Model    string   `json:"model"`
			Fit      *Report  `json:"fit"`
			Warnings []string `json:"warnings"`
		}{validation.Schema, "fit", r.model, r, r.warnings})
	case report.CSV:
		if err := report.WriteCSV(stdout, r.rows()); err != nil {
			return err
		}
		return report.WriteDocument(stderr, report.Text, page.Page{Blocks: r.closing()})
	}
	return report.WriteDocument(stdout, format, r.document())
}

// rows returns every figure in one long table, for CSV. The column "of" holds the
// candidate that a figure belongs to, or where a prediction is made.
func (r *Report) rows() figure.Table {
	t := figure.Table{Columns: []string{"kind", "of", "name", "value", "low", "high"}}
	addEstimate := func(kind, of string, e estimate) {
		t.Add(figure.Text(kind), figure.Text(of), figure.Text(e.name),
			figure.Number(e.Value), figure.Number(float64(e.Low)), figure.Number(float64(e.High)))
	}
	addGoodness := func(kind, of string, g goodness) {
		for _, name := range g.names() {
			t.Add(figure.Text(kind), figure.Text(of), figure.Text(name), figure.Number(g[name]))
		}
	}
	for _, p := range r.Parameters {
		addEstimate("parameter", "", p)
	}
	addGoodness("goodness", r.Form, r.Goodness)
	for _, c := range r.Candidates {
		addGoodness("candidate", c.Spelled, c.Goodness)
	}
	for _, p := range r.Predictions {
		addEstimate("prediction", notation.Numbers(p.At).String(), p.estimate)
	}
	return t
}

// closing says what was read, what to beware of, and what to run next.
func (r *Report) closing() []page.Block {
	remarks := report.Remarks(r.Input.Lines(), r.warnings)
	if r.Next == "" {
		return remarks
	}
	return append(remarks, page.Paragraph("To "+r.purpose+":"), page.Commands{r.Next})
}

func (r *Report) document() page.Page {
	interval := r.level() + " interval"
	tables := []figure.Table{{Columns: []string{"parameter", "estimate", interval, "meaning"}}}
	for _, p := range r.Parameters {
		tables[0].Add(figure.Text(p.name), r.scale(p.unit).Number(p.Value), r.interval(p), figure.Text(p.meaning))
	}
	var notes []string
	if len(r.Candidates) > 0 {
		tables = append(tables, r.ranking())
	} else if len(r.Goodness) > 0 {
		var parts []string
		for _, name := range r.Goodness.names() {
			parts = append(parts, name+" "+r.Goodness.cell(name).Text)
		}
		notes = append(notes, fmt.Sprintf("Fit to %d points: %s", r.Points, strings.Join(parts, ", ")))
	}
	if len(r.Predictions) > 0 {
		t := figure.Table{Columns: []string{r.given, "predicted " + r.Predictions[0].name, interval}}
		for _, p := range r.Predictions {
			t.Add(r.scale(r.givenUnit).Number(p.At), r.scale(p.unit).Number(p.Value), r.interval(p.estimate))
		}
		tables = append(tables, t)
	}
	return page.Page{Title: r.title, Blocks: slices.Concat(report.Tables(tables...), report.Remarks(notes, nil), r.closing())}
}

func (r *Report) ranking() figure.Table {
	t := figure.Table{Columns: []string{"rank", "candidate"}}
	for i, c := range r.Candidates {
		t.Add(figure.Number(float64(i+1)), figure.Text(c.Spelled))
	}
	for _, name := range r.Goodness.names() {
		t.AddColumn(name, func(row int) figure.Cell { return r.Candidates[row].Goodness.cell(name) })
	}
	return t
}

func (g goodness) cell(name string) figure.Cell {
	c := figure.Fixed(g[name], 4)
	if name == relativeError {
		c.Text = figure.Fixed(100*g[name], 1).Text + "%"
	}
	return c
}

// level returns the confidence as people write it.
func (r *Report) level() string { return fmt.Sprintf("%.8g%%", 100*r.Confidence) }

func (r *Report) scale(unit model.Unit) report.Scale {
	return report.Scale{Unit: unit, Seconds: r.Seconds}
}

// interval writes both ends, since a fit's intervals are often lopsided. Each has
// about two digits in which it differs from the estimate.
func (r *Report) interval(p estimate) figure.Cell {
	end := func(l limit) string {
		x, digits := float64(l), 5
		if x != p.Value && x != 0 {
			digits = min(5, max(3, 2+int(math.Floor(math.Log10(x))-math.Floor(math.Log10(math.Abs(x-p.Value))))))
		}
		unit, size := r.scale(p.unit).Pick(x)
		return figure.Number(units.Round(x/size, digits)).Text + unit
	}
	switch {
	case math.IsNaN(float64(p.Low)):
		return figure.Text("none")
	case p.High > math.MaxFloat64:
		return figure.Text(end(p.Low) + " or more")
	}
	return figure.Text(end(p.Low) + " to " + end(p.High))
}

// Page returns the report with its chart.
func (r *Report) Page() page.Page {
	d := r.document()
	d.Blocks = plotting.Illustrate(d.Blocks, figure.Figure{Panels: r.panels()})
	return d
}

// Figure returns the chart of the data and the fit.
func (r *Report) Figure() figure.Figure { return figure.Figure{Title: r.title, Panels: r.panels()} }

func (r *Report) axis(label string, unit model.Unit) figure.Axis {
	a := figure.Axis{Label: label}
	if r.Seconds {
		a.Unit = map[model.Unit]string{model.Time: "s", model.Rate: "1/s"}[unit]
	}
	return a
}

// mostDrawn is about how many markers a chart can show apart.
const mostDrawn = 1000

// scatter draws measurements, or evenly spaced rows of them if they are many.
func scatter(name string, data input.Data) figure.Series {
	s, n := figure.Series{Name: name, Style: figure.Points}, len(data.At)
	if n > mostDrawn {
		s.Name += " (a sample)"
	}
	for i := range min(n, mostDrawn) {
		row := i * n / min(n, mostDrawn)
		s.Add(data.At[row], data.Values[row])
	}
	return s
}

// curve draws f at each x, with its interval as a band that stops at top.
func (r *Report) curve(name string, x []float64, top float64, f func(float64) fit.Estimate) figure.Series {
	s := figure.Series{Name: name}
	for _, at := range x {
		if e := f(at); finite(e.Low) {
			s.Name = name + ", with its " + r.level() + " interval as a band"
			s.AddInterval(at, e.Value, e.Low, max(e.Value, min(e.High, top)))
		} else {
			s.Add(at, e.Value)
		}
	}
	return s
}

func line(name string, x []float64, f func(float64) float64) figure.Series {
	s := figure.Series{Name: name}
	for _, at := range x {
		s.Add(at, f(at))
	}
	return s
}
