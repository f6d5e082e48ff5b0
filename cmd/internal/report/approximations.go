package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Expected returns the metrics for which the user gave figures, in the order of reporting.
func (v View) Expected() []string {
	var own validation.Point
	for _, p := range v.Points {
		if s := p.Solution(experiment.Expect); s != nil {
			own.Solutions = append(own.Solutions, *s)
		}
	}
	names := own.MetricNames()
	v.model.SortMetrics(names)
	return names
}

// judged reports whether any point has a verdict.
func (v View) judged() bool { return v.any(func(p validation.Point) bool { return len(p.Checks) > 0 }) }

// SummariesOf returns those of a metric's approximations, the user's first.
func (v View) SummariesOf(metric string) (summaries []validation.Summary) {
	for _, s := range v.Summaries {
		switch {
		case s.Metric != metric:
		case s.Method == experiment.Expect:
			summaries = slices.Insert(summaries, 0, s)
		default:
			summaries = append(summaries, s)
		}
	}
	return summaries
}

// summaryTables says how each approximation fares over the grid. By default that is for
// the user's metrics, or else for the first that has an approximation.
func (v View) summaryTables(shown []string) (tables []figure.Table) {
	for _, metric := range shown {
		summaries := v.SummariesOf(metric)
		if summaries == nil {
			continue
		}
		if v.chosen != nil || tables == nil || summaries[0].Method == experiment.Expect {
			tables = append(tables, v.summaryTable(metric, summaries))
		}
	}
	return tables
}

func (v View) summaryTable(metric string, summaries []validation.Summary) figure.Table {
	t := figure.Table{Title: "error of " + metric + " over the grid", Columns: []string{"method"}}
	for _, s := range summaries {
		t.Columns = append(t.Columns, s.Method)
	}
	row := func(name string, text func(s validation.Summary) string) {
		cells := []figure.Cell{figure.Text(name)}
		for _, s := range summaries {
			cells = append(cells, figure.Text(text(s)))
		}
		t.Add(cells...)
	}
	row("worst", func(s validation.Summary) string { return errorSize(s.Worst) })
	row("worst at", func(s validation.Summary) string {
		if s.Worst == nil || s.Worst.Value < 1e-7 {
			return ""
		}
		return v.Label(v.Points[s.WorstPoint])
	})
	row("typical (median)", func(s validation.Summary) string { return errorSize(s.Typical) })
	row("side", describeSide)
	row(fmt.Sprintf("within %.4g%%", 100*summaries[0].Tolerance), func(s validation.Summary) string {
		return fmt.Sprintf("%d of %d", s.Within, s.Points())
	})
	row("outside", func(s validation.Summary) string { return strconv.Itoa(s.Outside) })
	row("undecided", func(s validation.Summary) string { return strconv.Itoa(s.Undecided) })
	return t
}

// errorSize writes the size of a relative error, with its interval if it has one.
func errorSize(e *sim.Estimate) string {
	switch {
	case e == nil:
		return ""
	case !e.HasInterval():
		return size(e.Value) + " (no upper limit)"
	case e.Low == e.High:
		return size(e.Value)
	}
	return fmt.Sprintf("%s (%s to %s)", size(e.Value), size(e.Low), size(e.High))
}

func size(share float64) string {
	if math.Abs(share) < 0.0005 {
		return "0.0%"
	}
	return Percent(share)[1:]
}

func describeSide(s validation.Summary) string {
	switch s.Side {
	case validation.Both:
		return fmt.Sprintf("both: too high at %d, too low at %d", s.TooHigh, s.TooLow)
	case validation.Neither:
		return "no error shown"
	}
	sure := s.TooHigh + s.TooLow
	if sure == s.Points() {
		return "always too " + string(s.Side)
	}
	other := map[validation.Side]validation.Side{validation.High: validation.Low, validation.Low: validation.High}[s.Side]
	return fmt.Sprintf("too %s at %d, never shown too %s", s.Side, sure, other)
}

// undecidedTable lists the undecided verdicts of a sweep on the metrics that have no table of their own.
func (v View) undecidedTable(shown []string) figure.Table {
	t := figure.Table{Title: "undecided, on other metrics", Columns: []string{"metric", "method", "where"}}
	type key struct{ metric, method string }
	order, where := groupPoints(v.Points, func(p validation.Point) (keys []key) {
		for _, j := range p.Checks {
			if len(v.Swept) > 0 && j.Verdict == validation.Undecided && !slices.Contains(shown, j.Metric) {
				keys = append(keys, key{j.Metric, j.Method})
			}
		}
		return keys
	})
	for _, k := range order {
		t.Add(figure.Text(k.metric), figure.Text(k.method), figure.Text(v.at(where[k])))
	}
	return t
}
