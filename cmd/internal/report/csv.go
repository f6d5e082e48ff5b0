package report

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// field returns text that a spreadsheet will not run as a formula.
func field(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// WriteCSV writes a table with its numbers unrounded. A column that has intervals
// is followed by NAME_low and NAME_high.
func WriteCSV(w io.Writer, t figure.Table) error {
	ranged := make([]bool, len(t.Columns))
	for _, cells := range t.Rows {
		for i, c := range cells[:min(len(cells), len(ranged))] {
			ranged[i] = ranged[i] || c.Low < c.High
		}
	}
	out := csv.NewWriter(w)
	var header []string
	for i, name := range t.Columns {
		header = append(header, field(name))
		if ranged[i] {
			header = append(header, field(name+"_low"), field(name+"_high"))
		}
	}
	rows := [][]string{header}
	for _, cells := range t.Rows {
		var row []string
		for i := range t.Columns {
			var c figure.Cell
			if i < len(cells) {
				c = cells[i]
			}
			value, low, high := field(c.Text), "", ""
			if c.Numeric {
				value = exact(c.Value)
			}
			if c.Low < c.High {
				low, high = exact(c.Low), exact(c.High)
			}
			row = append(row, value)
			if ranged[i] {
				row = append(row, low, high)
			}
		}
		rows = append(rows, row)
	}
	return out.WriteAll(rows)
}

// WriteSummary writes a row of CSV for each point or window and metric, and for each method that gives it.
func (v View) WriteSummary(w io.Writer) error {
	r := *v.Report
	r.Points = nil
	for _, p := range v.Points {
		r.Points = append(append(r.Points, p), windowsOf(p)...)
	}
	v.Report = &r
	params, metrics := v.paramNames(), v.Present()
	if v.chosen != nil {
		metrics = among(metrics, v.chosen)
	}
	simulated, solved := r.Command != experiment.Solve, r.Command != experiment.Simulate
	checked := simulated && solved || v.judged()
	paired := v.any(func(p validation.Point) bool { return p.Differences != nil })
	out := csv.NewWriter(w)
	write := func(lead, estimate, solution, verdict, difference, errorEnds []string) {
		row := slices.Clone(lead)
		for _, group := range []struct {
			wanted bool
			cells  []string
			width  int
		}{{simulated, estimate, 3}, {solved, solution, 3}, {checked, verdict, 2}, {paired, difference, 3}, {checked, errorEnds, 2}} {
			if group.wanted {
				row = append(append(row, group.cells...), make([]string, group.width-len(group.cells))...)
			}
		}
		_ = out.Write(row) // Error reports it below
	}
	var header []string
	for _, name := range params {
		header = append(header, field(name))
	}
	write(append(header, "stable", "metric"), []string{"value", "low", "high"}, []string{"method", "kind", "analytic"},
		[]string{"error", "verdict"}, []string{"difference", "difference_low", "difference_high"}, []string{"error_low", "error_high"})
	for _, p := range r.Points {
		var lead []string
		for _, name := range params {
			lead = append(lead, paramField(p.Params, name))
		}
		lead = slices.Clip(append(lead, strconv.FormatBool(p.Stable)))
		names := slices.DeleteFunc(slices.Clone(metrics), func(name string) bool { return !p.Has(name) })
		if len(names) == 0 {
			write(append(lead, ""), nil, nil, nil, nil, nil)
		}
		for _, name := range names {
			var estimate []string
			if p.Simulation != nil {
				estimate = estimateFields(p.Simulation.Metrics, name)
			}
			row, difference, alone := append(lead, field(name)), estimateFields(p.Differences, name), true
			for _, s := range p.Solutions {
				if x, ok := s.Metrics[name]; ok {
					j := p.Judgement(s.Method, name)
					write(row, estimate, []string{s.Method, string(s.Kind), exact(x)}, verdictFields(j), difference, errorFields(j))
					alone = false
				}
			}
			if alone {
				write(row, estimate, nil, nil, difference, nil)
			}
		}
	}
	out.Flush()
	return out.Error()
}

func paramField(params map[string]notation.Value, name string) string {
	v, ok := params[name]
	if _, number := v.Number(); number {
		return v.String()
	} else if !ok {
		return ""
	}
	return field(v.String())
}

func estimateFields(estimates map[string]sim.Estimate, name string) []string {
	e, ok := estimates[name]
	switch {
	case !ok:
		return nil
	case !e.HasInterval():
		return []string{exact(e.Value)}
	}
	return []string{exact(e.Value), exact(e.Low), exact(e.High)}
}

func verdictFields(j *validation.Judgement) []string {
	switch {
	case j == nil:
		return nil
	case j.Error == nil:
		return []string{"", string(j.Verdict)}
	}
	return []string{exact(*j.Error), string(j.Verdict)}
}

// paramNames returns every point's parameters: the model's in order, then the rest.
func (v View) paramNames() (names []string) {
	rest := map[string]bool{}
	for _, p := range v.Points {
		for name := range p.Params {
			rest[name] = true
		}
	}
	for _, p := range v.model.Flags().Params() {
		if rest[p.Name] {
			names = append(names, p.Name)
			delete(rest, p.Name)
		}
	}
	if !rest[windowStart] {
		return append(names, slices.Sorted(maps.Keys(rest))...)
	}
	delete(rest, windowStart)
	delete(rest, windowEnd)
	return append(append(names, slices.Sorted(maps.Keys(rest))...), windowStart, windowEnd)
}
