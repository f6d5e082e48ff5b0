package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

const (
	// maxRows is the most candidates in a table for people.
	maxRows = 9
	// fewMetrics is how many columns the model's chief metrics fill a table up to.
	fewMetrics = 3
)

// A Search is the result of optimize, and the metrics to show from it.
type Search struct {
	*optimize.Result
	// View has the candidates as the points of a sweep.
	View View
	// Asked are the metrics that the goal or the user named.
	Asked []string

	wanted  []string // by the user
	metrics []string // those asked, and more to fill the table
}

// Write writes the result. CSV has a row for each candidate and no place for remarks,
// so they go to stderr.
func (v Search) Write(stdout, stderr io.Writer, f Format) error {
	switch f {
	case JSON:
		return WriteJSON(stdout, v.Result)
	case CSV:
		if v.wanted == nil {
			v = NewSearch(v.View.model, v.Result, []string{experiment.AllMetrics})
		}
		if err := WriteCSV(stdout, v.table(func(int) bool { return true }, true)); err != nil {
			return err
		}
		return writeRemarks(stderr, v.notes(), v.warnings())
	}
	return WriteDocument(stdout, f, v.Document())
}

// NewSearch shows the metrics of a result's goal, and those that are wanted besides.
func NewSearch(m *model.Model, r *optimize.Result, wanted []string) Search {
	v := Search{Result: r, View: NewView(m, &r.Report, nil), wanted: wanted}
	present, asked := v.View.Present(), []string{optimize.AllJobs + r.Objective.Name, r.Objective.Name}
	for _, requirement := range r.Requirements {
		asked = append(asked, optimize.WorstWindow+requirement.Metric, requirement.Metric)
	}
	v.Asked = among(slices.Concat(asked, v.View.Showing(wanted).chosen), present)
	if v.metrics = v.Asked; wanted == nil {
		more := among(slices.Concat(v.Asked, r.Shown), present)
		v.metrics = more[:min(len(more), max(len(v.Asked), fewMetrics))]
	}
	v.metrics = v.View.withLosses(v.metrics, present)
	return v
}

// Failure returns an error if the user named a metric that no candidate has.
func (v Search) Failure() error { return v.View.lacking(v.wanted) }

// Document returns the result as a person reads it.
func (v Search) Document() page.Page {
	d := page.Page{Title: v.View.title()}
	if rows := v.nearBest(); len(rows) > 0 {
		severalMethods := len(v.methods()) != 1 // the notes name a lone one
		d.Blocks = Tables(v.table(func(i int) bool { return v.Rows > 0 || slices.Contains(rows, i) }, severalMethods))
	}
	d.Blocks = append(d.Blocks, Remarks(v.notes(), v.warnings())...)
	return d
}

// nearBest picks the points to show: the best, then those that it was not told
// from, then its neighbours.
func (v Search) nearBest() []int {
	best := max(0, slices.Index(v.Outcomes, optimize.Best))
	distance := func(i int) int {
		d := max(i-best, best-i)
		if o := v.Outcomes[i]; o != optimize.Best && o != optimize.Tie && o != optimize.Undecided {
			d += len(v.Points)
		}
		return d
	}
	var rows []int
	for i, o := range v.Outcomes {
		inner := i + cmp.Compare(best, i)
		if o != optimize.Unstable || v.Outcomes[inner] != o { // one is enough to show the edge
			rows = append(rows, i)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return distance(a) - distance(b) })
	return rows[:min(len(rows), maxRows)]
}

func (v Search) table(shown func(point int) bool, withMethod bool) figure.Table {
	own := 1
	if withMethod {
		own = 2
	}
	t := figure.Table{Columns: slices.Concat(v.Swept, []string{"outcome", "method"}[:own], v.metrics)}
	for i, p := range v.Points {
		if !shown(i) {
			continue
		}
		row := append(v.View.lead(p), figure.Text(string(v.Outcomes[i])), figure.Text(methodOf(p)))[:len(v.Swept)+own]
		for _, name := range v.metrics {
			row = append(row, v.cell(p, name))
		}
		t.Add(row...)
	}
	return t
}

// methodOf returns what judged a point, or "" if nothing could.
func methodOf(p validation.Point) string {
	switch {
	case p.Error != "":
		return ""
	case p.Simulation != nil:
		return optimize.Simulation
	}
	return p.Solutions[0].Method
}

func (v Search) cell(p validation.Point, metric string) figure.Cell {
	if p.Simulation == nil && p.Error == "" {
		return v.View.solved(&p.Solutions[0], metric)
	}
	return v.View.simulated(p, metric)
}
