package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxDetailRows is the most rows of a distribution, or of replications, in a table for people.
const maxDetailRows = 40

// HasDetails reports whether distributions or the replications' own values were asked for.
func (v View) HasDetails() bool { return v.any(hasDistributions) || v.any(hasReplications) }

func hasDistributions(p validation.Point) bool { return p.Distributions != nil }

func hasReplications(p validation.Point) bool { return ownValues(p) != nil }

func ownValues(p validation.Point) map[string]sim.Values {
	if p.Simulation == nil {
		return nil
	}
	return p.Simulation.ByReplication
}

// details returns the tables of the distributions, and of a lone point's replications.
func (v View) details(metrics []string) (tables []figure.Table, notes []string) {
	const mostPoints = 8
	for _, p := range v.Points[:min(len(v.Points), mostPoints)] {
		for _, d := range p.Distributions {
			tables = append(tables, v.distributionTable(p, d))
		}
	}
	if len(v.Points) == 1 && v.any(hasReplications) {
		tables = append(tables, v.replicationTable(v.Points[0], metrics))
	}
	if v.any(hasDistributions) {
		notes = append(notes, "CSV and JSON have the distributions in full.")
	}
	if v.any(hasReplications) {
		notes = append(notes, "CSV and JSON have every replication's values.")
	}
	return tables, notes
}

// MethodsOf returns the methods that give any row of a distribution.
func MethodsOf(d validation.Distribution) []string {
	methods := map[string]float64{}
	for _, row := range d.Rows {
		maps.Copy(methods, row.Solved)
	}
	return slices.Sorted(maps.Keys(methods))
}

func (v View) distributionTable(p validation.Point, d validation.Distribution) figure.Table {
	t, scale := figure.Table{Columns: []string{"n"}}, Scale{}
	switch d.Function {
	case validation.Quantile:
		t.Title, t.Columns, scale = "quantiles of "+d.Metric, []string{"share"}, v.MetricScale(d.Metric)
	case validation.Exactly:
		t.Title = fmt.Sprintf("share of the time that %s = n", d.Metric)
	case validation.Above:
		t.Title = fmt.Sprintf("share of the time that %s > n", d.Metric)
	}
	if len(v.Swept) > 0 {
		t.Title += ", at " + v.Label(p)
	}
	methods := MethodsOf(d)
	if v.Command != experiment.Solve {
		t.Columns = append(t.Columns, "simulated")
	}
	t.Columns = append(t.Columns, methods...)
	for _, row := range rowsForPeople(d) {
		cells := []figure.Cell{{Text: notation.Numbers(row.At).String(), Numeric: true, Value: row.At}}
		if row.Simulated != nil {
			cells = append(cells, scale.Estimate(*row.Simulated))
		} else if v.Command != experiment.Solve {
			cells = append(cells, figure.Cell{})
		}
		for _, method := range methods {
			var cell figure.Cell
			if x, ok := row.Solved[method]; ok {
				cell = scale.Number(x)
			}
			cells = append(cells, cell)
		}
		t.Add(cells...)
	}
	return t
}

// rowsForPeople returns round quantiles, or a count's values at equal steps.
func rowsForPeople(d validation.Distribution) (rows []validation.DistributionRow) {
	round := []float64{0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999}
	step := (len(d.Rows)-1)/maxDetailRows + 1
	for i, row := range d.Rows {
		isTime := d.Function == validation.Quantile
		if isTime && slices.Contains(round, row.At) || !isTime && i%step == 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

func (v View) replicationTable(p validation.Point, metrics []string) figure.Table {
	own := ownValues(p)
	t := figure.Table{Title: "each replication's own values", Columns: []string{"replication"}}
	for i := range min(p.Simulation.Replications, maxDetailRows) {
		t.Add(countCell(i + 1))
	}
	for _, name := range metrics {
		if len(own[name]) < len(t.Rows) {
			continue
		}
		t.Columns = append(t.Columns, name)
		for i := range t.Rows {
			var cell figure.Cell
			if x := own[name][i]; !math.IsNaN(x) {
				cell = v.MetricScale(name).Number(x)
			}
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	return t
}
