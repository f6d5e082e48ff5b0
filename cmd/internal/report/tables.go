package report

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// unsettledNote explains the mark on a figure from a run that had not settled.
const unsettledNote = "* From a run that had not settled; its times and backlogs read low."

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

// estimateOf returns the cell of a metric's estimate, which is empty if there is none.
func (s Scale) estimateOf(estimates map[string]sim.Estimate, metric string) figure.Cell {
	if e, ok := estimates[metric]; ok {
		return s.Estimate(e)
	}
	return figure.Cell{}
}

func (v View) simulated(p validation.Point, metric string) figure.Cell {
	if p.Simulation == nil {
		return figure.Cell{}
	}
	switch rare := p.Simulation.Rare[metric]; {
	case rare == nil || rare.Kind == sim.Loss:
	case rare.Kind == sim.Never:
		return figure.Text("never")
	case rare.Beyond > 0:
		return figure.Text("over " + validation.Rare{Seconds: v.TimeUnit == "s"}.Describe(rare.Beyond))
	}
	cell := v.MetricScale(metric).estimateOf(p.Simulation.Metrics, metric)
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
func verdict(p validation.Point, method, metric string) figure.Cell {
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

// A comparedRow is one metric of one point, after the cells that name it.
type comparedRow struct {
	lead   []figure.Cell
	point  validation.Point
	metric string
}

// compare gives each row its simulated figure, and each method's with the verdict on it.
func (v View) compare(t figure.Table, rows []comparedRow, methods []string) figure.Table {
	free := len(t.Columns)
	for _, r := range rows {
		t.Add(r.lead...)
	}
	column := func(heading string, cell func(comparedRow) figure.Cell) {
		t.Columns = append(t.Columns, heading)
		for i, r := range rows {
			t.Rows[i] = append(t.Rows[i], cell(r))
		}
	}
	if v.Command != experiment.Solve {
		column("simulated", func(r comparedRow) figure.Cell { return v.simulated(r.point, r.metric) })
	}
	for _, method := range methods {
		column(method, func(r comparedRow) figure.Cell { return v.solved(r.point.Solution(method), r.metric) })
		if slices.ContainsFunc(rows, func(r comparedRow) bool { return r.point.Judgement(method, r.metric) != nil }) {
			column("verdict", func(r comparedRow) figure.Cell { return verdict(r.point, method, r.metric) })
		}
	}
	for i, r := range rows {
		markUnanswered(t.Rows[i][free:], r.point)
	}
	return t
}

// markUnanswered says, in the first of a point's cells, that it has no answer.
func markUnanswered(cells []figure.Cell, p validation.Point) {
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

// pointTable has a row for each metric of a lone point.
func (v View) pointTable(metrics []string) figure.Table {
	var rows []comparedRow
	for _, name := range metrics {
		rows = append(rows, comparedRow{[]figure.Cell{figure.Text(name)}, v.Points[0], name})
	}
	return v.compare(figure.Table{Columns: []string{"metric"}}, rows, v.methods(metrics...))
}

// metricTable has a row for each point, for one metric.
func (v View) metricTable(title, metric string) figure.Table {
	rows := make([]comparedRow, len(v.Points))
	for i, p := range v.Points {
		rows[i] = comparedRow{v.lead(p), p, metric}
	}
	return v.compare(figure.Table{Title: title, Columns: slices.Clone(v.Swept)}, rows, v.methods(metric))
}

// lead returns the first cells of a point's row: its swept parameters.
func (v View) lead(p validation.Point) []figure.Cell {
	cells := make([]figure.Cell, len(v.Swept))
	for i, name := range v.Swept {
		if value, has := p.Params[name]; has { // a row of a search that has no best lacks some
			cells[i].Text = v.ParamScale(name).Param(value)
			cells[i].Value, cells[i].Numeric = value.Number()
		}
	}
	return cells
}

// sweepTable has a column for each metric, and a row for each point and method.
func (v View) sweepTable(title string, metrics []string) figure.Table {
	methods := v.methods(metrics...)
	t := figure.Table{Title: title, Columns: slices.Concat(v.Swept, metrics)}
	row := func(p validation.Point, method string, cell func(metric string) figure.Cell) {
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
			row(p, "simulated", func(name string) figure.Cell { return v.simulated(p, name) })
		}
		for _, s := range p.Solutions {
			if slices.Contains(methods, s.Method) {
				row(p, s.Method, func(name string) figure.Cell { return v.solved(&s, name) })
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
		cells := v.lead(p)
		for _, name := range metrics {
			cells = append(cells, v.MetricScale(name).estimateOf(p.Differences, name))
		}
		t.Add(cells...)
	}
	return t
}
