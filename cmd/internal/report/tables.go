package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/splitting"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	// unsettledNote explains the mark on a figure from a run that had not settled.
	unsettledNote = "* From a run that had not settled; its times and backlogs read low."
	// The most points whose distributions get tables, and the most rows of such a table or one of replications.
	maxDetailPoints, maxDetailRows = 8, 40
)

func isJudged(p *validation.Point) bool { return len(p.Checks) > 0 }
func hasReplications(p *validation.Point) bool {
	return p.Simulation != nil && p.Simulation.ByReplication != nil
}

// HasDistributions reports whether the point has whole distributions.
func HasDistributions(p *validation.Point) bool { return p.Distributions != nil }

// HasDetails reports whether distributions or the replications' own values were asked for.
func (v View) HasDetails() bool { return v.Any(HasDistributions) || v.Any(hasReplications) }

func lookUp[V any](values map[string]V, name string) *V {
	if value, ok := values[name]; ok {
		return &value
	}
	return nil
}

// methods returns the methods that give any of the metrics, in order.
func (v View) methods(metrics ...string) (methods []string) {
	for _, p := range v.Points {
		for _, s := range p.Solutions {
			if !slices.Contains(methods, s.Method) && slices.ContainsFunc(metrics, s.Gives) {
				methods = append(methods, s.Method)
			}
		}
	}
	return methods
}

// lead returns the first cells of a point's row: its swept parameters.
func (v View) lead(p *validation.Point) []figure.Cell {
	cells := make([]figure.Cell, len(v.Swept))
	for i, name := range v.Swept {
		if value, has := p.Params[name]; has { // a row of a search that has no best lacks some
			cells[i].Text = v.swept[i].Param(value)
			cells[i].Value, cells[i].Numeric = value.Number()
		}
	}
	return cells
}

func (v View) simulated(p *validation.Point, metric string) figure.Cell {
	if p.Simulation == nil {
		return figure.Cell{}
	}
	switch rare := p.Simulation.Rare[metric]; {
	case rare == nil || rare.Kind == splitting.Loss:
	case rare.Kind == splitting.Never:
		return figure.Text("never")
	case rare.Beyond > 0:
		return figure.Text("over " + validation.Rare{Seconds: v.TimeUnit == "s"}.Describe(rare.Beyond))
	}
	cell := v.MetricScale(metric).Estimate(p.Simulated(metric))
	if cell.Numeric && p.Simulation.Unsettled {
		cell.Text += " *"
	}
	return cell
}

func (v View) solved(s *validation.Solution, metric string) figure.Cell {
	if s == nil || !s.Gives(metric) {
		return figure.Cell{}
	}
	cell := v.MetricScale(metric).Number(s.Metrics[metric])
	if s.Kind == model.Bound && s.Lower {
		cell.Text = "≥ " + cell.Text
	} else if s.Kind == model.Bound {
		cell.Text = "≤ " + cell.Text
	}
	return cell
}

// verdict returns the cell of the judgement of a method's metric, with the error where that tells more.
func verdict(p *validation.Point, method, metric string) figure.Cell {
	j := p.Judgement(method, metric)
	if j == nil {
		return figure.Cell{}
	}
	cell := figure.Cell{Text: string(j.Verdict), Verdict: j.Verdict}
	if j.Error != nil && j.Verdict != validation.Agrees && p.Solution(method).Kind != model.Bound {
		cell.Text += " (" + Percent(*j.Error) + ")"
	}
	return cell
}

// markUnanswered says, in the first of a point's cells, that it has no answer.
func markUnanswered(cells []figure.Cell, p *validation.Point) {
	switch {
	case p.Error == "" || len(cells) == 0:
	case !p.Stable:
		cells[0] = figure.Text("unstable")
	case p.Unsettled():
		cells[0] = figure.Text("unsettled")
	default:
		cells[0] = figure.Text("no answer")
	}
}

// mainTables have the figures of whole runs. A sweep that is judged has a table for each metric.
func (v View) mainTables(metrics []string) (tables []figure.Table) {
	switch {
	case len(metrics) == 0:
	case len(v.Swept) == 0:
		tables = append(tables, v.comparison("", metrics...))
	case v.Command == experiment.Check || v.Any(isJudged):
		for _, name := range metrics {
			tables = append(tables, v.comparison(name, name))
		}
	default:
		tables = append(tables, v.sweepTable("", metrics))
	}
	return tables
}

// timelineTables have a row for each window. A check has a table for each metric that was judged.
func (v View) timelineTables() (tables []figure.Table) {
	w := v.Windows()
	metrics := w.metrics()
	if v.Command != experiment.Check && len(metrics) > 0 {
		return []figure.Table{w.sweepTable("timeline", metrics)}
	}
	for _, name := range metrics {
		if v.Chosen != nil || name != sim.ArrivalRate && w.methods(name) != nil {
			tables = append(tables, w.comparison("timeline of "+name, name))
		}
	}
	return tables
}

// comparison sets the simulated figure beside each method's and the verdict on it. It has a row
// for each metric of a lone point, or for each point of one metric.
func (v View) comparison(title string, metrics ...string) figure.Table {
	t := figure.Table{Title: title, Columns: slices.Clone(v.Swept)}
	point := func(row int) *validation.Point { return &v.Points[row/len(metrics)] }
	metric := func(row int) string { return metrics[row%len(metrics)] }
	for row := range len(v.Points) * len(metrics) {
		t.Add(v.lead(point(row))...)
	}
	if len(v.Swept) == 0 {
		t.AddColumn("metric", func(row int) figure.Cell { return figure.Text(metric(row)) })
	}
	first := len(t.Columns)
	if v.Command != experiment.Solve {
		t.AddColumn("simulated", func(row int) figure.Cell { return v.simulated(point(row), metric(row)) })
	}
	for _, method := range v.methods(metrics...) {
		t.AddColumn(method, func(row int) figure.Cell { return v.solved(point(row).Solution(method), metric(row)) })
		if v.Any(func(p *validation.Point) bool {
			return slices.ContainsFunc(metrics, func(name string) bool { return p.Judgement(method, name) != nil })
		}) {
			t.AddColumn("verdict", func(row int) figure.Cell { return verdict(point(row), method, metric(row)) })
		}
	}
	for row, cells := range t.Rows {
		markUnanswered(cells[first:], point(row))
	}
	return t
}

// sweepTable has a column for each metric, and a row for each point and method.
func (v View) sweepTable(title string, metrics []string) figure.Table {
	methods := v.methods(metrics...)
	t := figure.Table{Title: title, Columns: slices.Concat(v.Swept, metrics)}
	row := func(p *validation.Point, method string, cell func(metric string) figure.Cell) {
		cells := v.lead(p)
		if methods != nil {
			cells = append(cells, figure.Text(method))
		}
		for _, name := range metrics {
			cells = append(cells, cell(name))
		}
		markUnanswered(cells[len(v.Swept):], p)
		t.Add(cells...)
	}
	if methods != nil {
		t.Columns = slices.Insert(t.Columns, len(v.Swept), "method")
	}
	for _, p := range v.Points {
		if p.Simulation != nil || len(p.Solutions) == 0 {
			row(&p, "simulated", func(name string) figure.Cell { return v.simulated(&p, name) })
		}
		for _, s := range p.Solutions {
			if slices.Contains(methods, s.Method) {
				row(&p, s.Method, func(name string) figure.Cell { return v.solved(&s, name) })
			}
		}
	}
	return t
}

// differenceTable has a row for each point that was compared with a baseline.
func (v View) differenceTable(metrics []string) figure.Table {
	t := figure.Table{Title: "difference from the baseline, paired", Columns: slices.Concat(v.Swept, metrics), Paired: true}
	for _, p := range v.Points {
		if len(p.Differences) == 0 {
			continue
		}
		cells := v.lead(&p)
		for _, name := range metrics {
			cells = append(cells, v.MetricScale(name).Estimate(lookUp(p.Differences, name)))
		}
		t.Add(cells...)
	}
	return t
}

// detailTables have the distributions, and a lone point's replications.
func (v View) detailTables(metrics []string) (tables []figure.Table) {
	for _, p := range v.Points[:min(len(v.Points), maxDetailPoints)] {
		for _, d := range p.Distributions {
			tables = append(tables, v.distributionTable(p, d))
		}
	}
	if len(v.Points) == 1 && v.Any(hasReplications) {
		tables = append(tables, v.replicationTable(v.Points[0].Simulation, metrics))
	}
	return tables
}

// MethodsOf returns the methods that give any row of a distribution.
func MethodsOf(d validation.Distribution) []string {
	methods := map[string]float64{}
	for _, row := range d.Rows {
		maps.Copy(methods, row.Solved)
	}
	return slices.Sorted(maps.Keys(methods))
}

// distributionTable has round quantiles of a time, or a count's values at equal steps.
func (v View) distributionTable(p validation.Point, d validation.Distribution) figure.Table {
	t, scale, isTime := figure.Table{Columns: []string{"n"}}, Scale{}, d.Function == validation.Quantile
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
	round := []float64{0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999}
	step := (len(d.Rows)-1)/maxDetailRows + 1
	var rows []validation.DistributionRow
	for i, row := range d.Rows {
		if isTime && slices.Contains(round, row.At) || !isTime && i%step == 0 {
			rows = append(rows, row)
			t.Add(numberCell(row.At, notation.Numbers(row.At).String()))
		}
	}
	if v.Command != experiment.Solve {
		t.AddColumn("simulated", func(i int) figure.Cell { return scale.Estimate(rows[i].Simulated) })
	}
	for _, method := range MethodsOf(d) {
		t.AddColumn(method, func(i int) figure.Cell { return scale.Number(*cmp.Or(lookUp(rows[i].Solved, method), new(math.NaN()))) })
	}
	return t
}

func (v View) replicationTable(run *sim.Result, metrics []string) figure.Table {
	t := figure.Table{Title: "each replication's own values", Columns: []string{"replication"}}
	for i := range min(run.Replications, maxDetailRows) {
		t.Add(countCell(i + 1))
	}
	for _, name := range metrics {
		if own := run.ByReplication[name]; len(own) >= len(t.Rows) {
			t.AddColumn(name, func(i int) figure.Cell { return v.MetricScale(name).Number(own[i]) })
		}
	}
	return t
}
