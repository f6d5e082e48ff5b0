package report

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/atomicfile"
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

// exact writes a number unrounded, and nothing for one that is absent or not finite.
func exact(x *float64) string {
	if x == nil || math.IsNaN(*x) || math.IsInf(*x, 0) {
		return ""
	}
	return strconv.FormatFloat(*x, 'g', -1, 64)
}

// WriteCSV writes a table with its numbers unrounded. A column that has intervals
// is followed by NAME_low and NAME_high.
func WriteCSV(w io.Writer, t figure.Table) error {
	rows := make([][]string, 1+len(t.Rows))
	for i, name := range t.Columns {
		column, width := []fields{{field(name), field(name + "_low"), field(name + "_high")}}, 1
		for row := range t.Rows {
			c := t.Cell(row, i)
			f := fields{field(c.Text)}
			if c.Numeric {
				f[0] = exact(&c.Value)
			}
			if c.Low < c.High {
				f[1], f[2], width = exact(&c.Low), exact(&c.High), 3
			}
			column = append(column, f)
		}
		for row, f := range column {
			rows[row] = append(rows[row], f[:width]...)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// fields are up to three that belong together, such as a value and the ends of its interval.
type fields [3]string

func estimateFields(e *sim.Estimate) fields {
	switch {
	case e == nil:
		return fields{}
	case e.HasInterval():
		return fields{exact(&e.Value), exact(&e.Low), exact(&e.High)}
	}
	return fields{exact(&e.Value)}
}

// A columnGroup is the headings of some fields, and whether the command can fill them.
type columnGroup struct {
	headings fields
	wanted   bool
}

// writeLong writes CSV in long form: each row has a point's parameters, and then one figure.
// The function gives a point's rows, each as the fields of the groups in order.
func (v View) writeLong(w io.Writer, groups []columnGroup, rowsOf func(p *validation.Point, write func(...fields))) error {
	out, params := csv.NewWriter(w), v.paramNames()
	record := make([]string, len(params))
	write := func(row ...fields) {
		record = record[:len(params)]
		row = append(row, make([]fields, len(groups)-len(row))...)
		for i, g := range groups {
			for k, heading := range g.headings {
				if g.wanted && heading != "" {
					record = append(record, row[i][k])
				}
			}
		}
		_ = out.Write(record) // Error reports it below
	}
	for i, name := range params {
		record[i] = field(name)
	}
	var header []fields
	for _, g := range groups {
		header = append(header, g.headings)
	}
	write(header...)
	for _, p := range v.Points {
		clear(record)
		for i, name := range params {
			value, given := p.Params[name]
			if _, isNumber := value.Number(); isNumber {
				record[i] = value.String()
			} else if given {
				record[i] = field(value.String())
			}
		}
		rowsOf(&p, write)
	}
	out.Flush()
	return out.Error()
}

// exported returns the metrics that CSV has: those chosen, or else all.
func (v View) exported() []string {
	if v.Chosen == nil {
		return v.Present()
	}
	names := v.Having(v.Chosen)
	v.model.SortMetrics(names)
	return names
}

// writeCSV writes a row for each candidate of a search, the details if any were asked for, and else the summary.
func (v View) writeCSV(w io.Writer) error {
	switch {
	case v.isSearch() && v.Chosen == nil:
		return v.Showing([]string{experiment.AllMetrics}).writeCSV(w)
	case v.isSearch():
		return WriteCSV(w, v.candidateTable(func(int) bool { return true }, true))
	case v.HasDetails():
		return v.writeDetails(w)
	}
	return v.WriteSummary(w)
}

// WriteSummary writes a row of CSV for each point or window and metric, and for each method that gives it.
func (v View) WriteSummary(w io.Writer) error {
	all := v.Report
	all.Points = nil
	for _, p := range v.Points {
		all.Points = append(append(all.Points, p), windowsOf(p)...)
	}
	v = NewView(v.model, &all, v.Chosen)
	metrics, judged := v.exported(), v.Command == experiment.Check || v.Any(isJudged)
	return v.writeLong(w, []columnGroup{
		{fields{"stable", "metric"}, true},
		{fields{"value", "low", "high"}, v.Command != experiment.Solve},
		{fields{"method", "kind", "analytic"}, v.Command != experiment.Simulate},
		{fields{"error", "verdict"}, judged},
		{fields{"difference", "difference_low", "difference_high"}, v.Any(func(p *validation.Point) bool { return p.Differences != nil })},
		{fields{"error_low", "error_high"}, judged},
	}, func(p *validation.Point, write func(...fields)) {
		if !slices.ContainsFunc(metrics, p.Has) {
			write(fields{strconv.FormatBool(p.Stable)})
		}
		for _, metric := range metrics {
			writeMetric(p, metric, write)
		}
	})
}

func writeMetric(p *validation.Point, metric string, write func(...fields)) {
	name := fields{strconv.FormatBool(p.Stable), field(metric)}
	simulated, difference := estimateFields(p.Simulated(metric)), estimateFields(lookUp(p.Differences, metric))
	alone := simulated != fields{}
	for _, s := range p.Solutions {
		if x, ok := s.Metrics[metric]; ok {
			j := cmp.Or(p.Judgement(s.Method, metric), &validation.Judgement{})
			write(name, simulated, fields{field(s.Method), string(s.Kind), exact(&x)}, fields{exact(j.Error), string(j.Verdict)},
				difference, fields{exact(j.ErrorLow), exact(j.ErrorHigh)})
			alone = false
		}
	}
	if alone {
		write(name, simulated, fields{}, fields{}, difference)
	}
}

// writeDetails writes a row of CSV for each replication and metric, and for each place of a
// distribution and each method that gives it.
func (v View) writeDetails(w io.Writer) error {
	metrics, distributions, value := v.exported(), v.Any(HasDistributions), fields{"value"}
	if distributions {
		value = fields{"value", "low", "high"}
	}
	return v.writeLong(w, []columnGroup{
		{fields{"metric"}, true},
		{fields{"replication"}, v.Any(hasReplications)},
		{fields{"function", "at"}, distributions},
		{value, true},
		{fields{"method", "analytic"}, distributions},
	}, func(p *validation.Point, write func(...fields)) {
		for _, name := range metrics {
			for i, x := range cmp.Or(p.Simulation, &sim.Result{}).ByReplication[name] {
				write(fields{field(name)}, fields{strconv.Itoa(i + 1)}, fields{}, fields{exact(&x)})
			}
		}
		for _, d := range p.Distributions {
			for _, row := range d.Rows {
				name, at, simulated := fields{field(d.Metric)}, fields{string(d.Function), exact(&row.At)}, estimateFields(row.Simulated)
				if row.Solved == nil {
					write(name, fields{}, at, simulated)
				}
				for _, method := range slices.Sorted(maps.Keys(row.Solved)) {
					write(name, fields{}, at, simulated, fields{field(method), exact(new(row.Solved[method]))})
				}
			}
		}
	})
}

// RecordsHeader is the first line of a file of jobs.
const RecordsHeader = "job,arrival,start,end,class,outcome,wait,warmup\n"

// Records returns the content of a file of the jobs that run writes, a row each, as they come. A time
// that a job does not have is left empty. The file is skipped unless run reports that it came to its end.
func Records(run func(write func(sim.Record) error) (ended bool)) func(io.Writer) error {
	return func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 1<<16)
		_, _ = out.WriteString(RecordsHeader) // it fits in the buffer
		ended := run(func(r sim.Record) error {
			row := append(strconv.AppendInt(out.AvailableBuffer(), int64(r.Job)+1, 10), ',')
			row = appendTime(row, r.Arrival)
			row = appendTime(row, r.Start)
			row = appendTime(row, r.End)
			row = append(append(row, quoted(field(r.Class))...), ',')
			row = append(append(row, r.Outcome.String()...), ',')
			row = appendTime(row, r.Wait)
			_, err := out.Write(append(strconv.AppendBool(row, r.Warmup), '\n'))
			return err
		})
		if err := out.Flush(); err != nil || ended { // a failed write ends the run too
			return err
		}
		return atomicfile.ErrSkip
	}
}

// appendTime keeps 15 digits, which drops the rounding from a sum such as 0.1 + 0.2.
func appendTime(row []byte, t float64) []byte {
	if !math.IsNaN(t) {
		row = strconv.AppendFloat(row, t, 'g', 15, 64)
	}
	return append(row, ',')
}

func quoted(text string) string {
	if !strings.ContainsAny(text, ",\"\r\n") {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}
