package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxSpans is the most stretches of time that a cell lists.
const maxSpans = 4

// requirementTable says how each point fares against each --require.
func (v View) requirementTable() figure.Table {
	t := figure.Table{Title: "requirements", Columns: slices.Concat(v.Swept, []string{"limit", "outcome", "figure"})}
	overTime := v.any(func(p validation.Point) bool { return p.Requirements != nil && p.Timeline() != nil })
	if overTime {
		t.Columns = append(t.Columns[:len(t.Columns)-1], "worst window", "missed", "undecided", "recovery")
	}
	for _, p := range v.Points {
		for _, r := range p.Requirements {
			row := append(v.lead(p), figure.Text(r.Text), figure.Cell{Text: string(r.Outcome), Verdict: r.Outcome}, figure.Text(r.Why))
			if r.Figure != nil && r.Why == "" {
				row[len(row)-1] = v.MetricScale(r.Metric).Estimate(*r.Figure)
			}
			if overTime {
				row = append(row, figure.Text(v.spans(r.Missed)), figure.Text(v.spans(r.Undecided)), figure.Text(v.recovery(r)))
			}
			t.Add(row...)
		}
	}
	return t
}

func (v View) instant(t float64) string { return v.scale(model.Time).Param(notation.Numbers(t)) }

func (v View) spans(spans []validation.Span) string {
	var parts []string
	for _, s := range spans[:min(len(spans), maxSpans)] {
		parts = append(parts, v.instant(s.Start)+" to "+v.instant(s.End))
	}
	if more := len(spans) - maxSpans; more > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(parts, ", ")
}

func (v View) recovery(r validation.Compliance) string {
	switch e := r.Recovery; {
	case r.Missed == nil && r.Undecided == nil:
		return ""
	case e == nil:
		return "not by the end"
	case e.Low == e.High:
		return "at " + v.instant(e.Value)
	default:
		return fmt.Sprintf("at %s (%s to %s)", v.instant(e.Value), v.instant(e.Low), v.instant(e.High))
	}
}
