package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Approximations returns how those of some metrics fare over the grid, by metric and with the user's own first.
// By default that is for the metrics that the user gave figures for, and the first that has an approximation.
func (v View) Approximations() (byMetric [][]validation.Summary) {
	for _, metric := range v.metrics() {
		all := slices.DeleteFunc(slices.Clone(v.Summaries), func(s validation.Summary) bool { return s.Metric != metric })
		own := slices.IndexFunc(all, func(s validation.Summary) bool { return s.Method == experiment.Expect })
		if own >= 0 {
			byMetric = append(byMetric, slices.Concat(all[own:own+1], all[:own], all[own+1:]))
		} else if len(all) > 0 && (v.Chosen != nil || byMetric == nil) {
			byMetric = append(byMetric, all)
		}
	}
	return byMetric
}

func (v View) summaryTable(summaries []validation.Summary) figure.Table {
	within := fmt.Sprintf("within %.4g%%", 100*summaries[0].Tolerance)
	t := figure.Table{
		Title:   "error of " + summaries[0].Metric + " over the grid",
		Columns: []string{"method", "worst", "worst at", "typical (median)", "side", within, "outside", "undecided"},
	}
	for _, s := range summaries {
		worstAt := ""
		if s.Worst != nil && s.Worst.Value >= 1e-7 {
			worstAt = v.Label(v.Points[s.WorstPoint])
		}
		t.AddText(s.Method, errorSize(s.Worst), worstAt, errorSize(s.Typical), describeSide(s),
			fmt.Sprintf("%d of %d", s.Within, s.Points()), strconv.Itoa(s.Outside), strconv.Itoa(s.Undecided))
	}
	return t.Transposed()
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

// size writes that of a relative error, without a sign.
func size(share float64) string { return strings.TrimLeft(Percent(share), "+-") }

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
		t.AddText(k.metric, k.method, v.at(where[k]))
	}
	return t
}

// maxSpans is the most stretches of time that a cell lists.
const maxSpans = 4

// requirementTable says how each point fares against each --require.
func (v View) requirementTable() figure.Table {
	t := figure.Table{Title: "requirements", Columns: slices.Concat(v.Swept, []string{"limit", "outcome", "figure"})}
	overTime := v.Any(func(p *validation.Point) bool { return p.Requirements != nil && p.Timeline() != nil })
	if overTime {
		t.Columns = append(t.Columns[:len(t.Columns)-1], "worst window", "missed", "undecided", "recovery")
	}
	for _, p := range v.Points {
		for _, r := range p.Requirements {
			row := append(v.lead(&p), figure.Text(r.Text), figure.Cell{Text: string(r.Outcome), Verdict: r.Outcome}, figure.Text(r.Why))
			if r.Why == "" {
				row[len(row)-1] = v.MetricScale(r.Metric).Estimate(r.Figure)
			}
			if overTime {
				row = append(row, figure.Text(v.spans(r.Missed)), figure.Text(v.spans(r.Undecided)), figure.Text(v.recovery(r)))
			}
			t.Add(row...)
		}
	}
	return t
}

func (v View) instant(t float64) string { return v.Scale(model.Time).Param(notation.Numbers(t)) }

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

// ErrFailed marks a command that ran, and whose verdict is against: exit status 1.
var ErrFailed = errors.New("check failed")

// Failure returns the error with which a report ends its command. A refuted method does so, an approximation
// outside a tolerance that the user gave, and a requirement that is not shown to be met; all those wrap
// [ErrFailed]. A metric that the user named and nothing gives leaves the command without an answer.
func (v View) Failure() error {
	if v.isSearch() { // whose candidates may well fail
		return v.lacking()
	}
	var failures []string
	gated := v.Any(func(p *validation.Point) bool { return p.Requirements != nil })
	for _, p := range v.Points {
		fail := func(what, why string) {
			if len(v.Swept) > 0 && failures == nil {
				what += " at " + v.Label(p)
			}
			failures = append(failures, strings.TrimSuffix(what+": "+why, ": "))
		}
		for _, j := range p.Checks {
			if j.Verdict.Refutes() || p.Tolerance > 0 && j.Verdict == validation.Outside {
				fail(fmt.Sprintf("%s by %s: %s", j.Metric, j.Method, j.Verdict), "")
			}
		}
		for _, r := range p.Requirements {
			if r.Outcome == validation.Misses {
				fail(r.Text+" is missed", r.Why)
			} else if r.Outcome != validation.Meets {
				fail(r.Text+" is undecided", cmp.Or(r.Why, "the limit lies within the figure's interval; a longer run may decide"))
			}
		}
		if gated && p.Requirements == nil {
			fail("the requirements were not judged", p.Error)
		}
	}
	switch {
	case len(failures) == 1:
		return fmt.Errorf("%w: %s", ErrFailed, failures[0])
	case len(failures) > 1:
		return fmt.Errorf("%w: %s, and %d more", ErrFailed, failures[0], len(failures)-1)
	}
	return v.lacking()
}

// lacking returns an error for the first of the chosen metrics that no point or window has.
func (v View) lacking() error {
	for _, name := range v.Chosen {
		if name == experiment.AllMetrics || v.Has(name) {
			continue
		}
		switch present := slices.Concat(v.Present(), v.Windows().Present()); {
		case len(present) == 0 || slices.Contains(present, name):
		case v.Command == experiment.Solve:
			return fmt.Errorf("no method gives %s here; simulate may", name)
		default:
			return fmt.Errorf("nothing gives %s here%s", name, notation.Hint(name, present))
		}
	}
	return nil
}
