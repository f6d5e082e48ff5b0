package report

import (
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A report's CSV is long: each row has a point's parameters, and then one figure. It has those
// of these columns that the command can fill.
const (
	colStable = iota
	colMetric
	colReplication
	colFunction
	colAt
	colValue
	colLow
	colHigh
	colMethod
	colKind
	colAnalytic
	colError
	colVerdict
	colDifference
	colDifferenceLow
	colDifferenceHigh
	colErrorLow
	colErrorHigh
)

type longRow [colErrorHigh + 1]string

var longHeader = longRow{
	"stable", "metric", "replication", "function", "at", "value", "low", "high", "method", "kind", "analytic",
	"error", "verdict", "difference", "difference_low", "difference_high", "error_low", "error_high",
}

// estimate fills a column, and the two after it if there is an interval.
func (r *longRow) estimate(column int, e sim.Estimate) {
	if r[column] = exact(e.Value); e.HasInterval() {
		r[column+1], r[column+2] = exact(e.Low), exact(e.High)
	}
}

// columnsIf returns the columns if they are wanted.
func columnsIf(wanted bool, columns ...int) []int {
	if !wanted {
		return nil
	}
	return columns
}

// writeLong writes the rows that a function gives for each point.
func (v View) writeLong(w io.Writer, columns []int, rowsOf func(p validation.Point, write func(longRow))) error {
	slices.Sort(columns)
	out, params := csv.NewWriter(w), v.paramNames()
	fields := make([]string, len(params)+len(columns))
	write := func(r longRow) {
		for i, column := range columns {
			fields[len(params)+i] = r[column]
		}
		_ = out.Write(fields) // Error reports it below
	}
	for i, name := range params {
		fields[i] = field(name)
	}
	write(longHeader)
	for _, p := range v.Points {
		for i, name := range params {
			value, given := p.Params[name]
			if _, isNumber := value.Number(); isNumber {
				fields[i] = value.String()
			} else if fields[i] = ""; given {
				fields[i] = field(value.String())
			}
		}
		rowsOf(p, write)
	}
	out.Flush()
	return out.Error()
}

// WriteSummary writes a row of CSV for each point or window and metric, and for each method that gives it.
func (v View) WriteSummary(w io.Writer) error {
	all := *v.Report
	all.Points = nil
	for _, p := range v.Points {
		all.Points = append(append(all.Points, p), windowsOf(p)...)
	}
	v.Report = &all
	metrics := v.Present()
	if v.chosen != nil {
		metrics = among(metrics, v.chosen)
	}
	paired := v.any(func(p validation.Point) bool { return p.Differences != nil })
	columns := slices.Concat([]int{colStable, colMetric},
		columnsIf(v.Command != experiment.Solve, colValue, colLow, colHigh),
		columnsIf(v.Command != experiment.Simulate, colMethod, colKind, colAnalytic),
		columnsIf(v.Command == experiment.Check || v.judged(), colError, colVerdict, colErrorLow, colErrorHigh),
		columnsIf(paired, colDifference, colDifferenceLow, colDifferenceHigh))
	return v.writeLong(w, columns, func(p validation.Point, write func(longRow)) {
		if !slices.ContainsFunc(metrics, p.Has) {
			write(longRow{colStable: strconv.FormatBool(p.Stable)})
		}
		for _, name := range metrics {
			writeMetric(p, name, write)
		}
	})
}

func writeMetric(p validation.Point, metric string, write func(longRow)) {
	row := longRow{colStable: strconv.FormatBool(p.Stable), colMetric: field(metric)}
	if p.Simulation != nil {
		if e, ok := p.Simulation.Metrics[metric]; ok {
			row.estimate(colValue, e)
		}
	}
	if e, ok := p.Differences[metric]; ok {
		row.estimate(colDifference, e)
	}
	alone := row[colValue] != ""
	for _, s := range p.Solutions {
		if !s.Gives(metric) {
			continue
		}
		row := row
		row[colMethod], row[colKind], row[colAnalytic], alone = field(s.Method), string(s.Kind), exact(s.Metrics[metric]), false
		if j := p.Judgement(s.Method, metric); j != nil {
			row[colVerdict], row[colError] = string(j.Verdict), ifAny(j.Error)
			row[colErrorLow], row[colErrorHigh] = ifAny(j.ErrorLow), ifAny(j.ErrorHigh)
		}
		write(row)
	}
	if alone {
		write(row)
	}
}

// ifAny writes a number that may be absent, or not finite.
func ifAny(x *float64) string {
	if x == nil || math.IsNaN(*x) || math.IsInf(*x, 0) {
		return ""
	}
	return exact(*x)
}

// writeDetails writes a row of CSV for each replication and metric, and for each place of a
// distribution and each method that gives it.
func (v View) writeDetails(w io.Writer) error {
	columns := slices.Concat([]int{colMetric, colValue}, columnsIf(v.any(hasReplications), colReplication),
		columnsIf(v.any(hasDistributions), colFunction, colAt, colLow, colHigh, colMethod, colAnalytic))
	metrics := v.Present()
	if v.chosen != nil {
		metrics = among(metrics, v.chosen)
	}
	return v.writeLong(w, columns, func(p validation.Point, write func(longRow)) {
		for _, name := range metrics {
			for i, x := range ownValues(p)[name] {
				write(longRow{colMetric: field(name), colReplication: strconv.Itoa(i + 1), colValue: ifAny(&x)})
			}
		}
		for _, d := range p.Distributions {
			for _, place := range d.Rows {
				row := longRow{colMetric: field(d.Metric), colFunction: string(d.Function), colAt: exact(place.At)}
				if place.Simulated != nil {
					row.estimate(colValue, *place.Simulated)
				}
				if place.Solved == nil {
					write(row)
				}
				for _, method := range slices.Sorted(maps.Keys(place.Solved)) {
					row[colMethod], row[colAnalytic] = field(method), exact(place.Solved[method])
					write(row)
				}
			}
		}
	})
}
