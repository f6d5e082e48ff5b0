package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A View is a report, and the choice of metrics to show from it.
type View struct {
	*validation.Report
	model  *model.Model
	chosen []string // by the user; nil for the default

	// Every cell of a table asks for its scale, which is slow to find.
	paramScale, metricScale func(name string) Scale
}

// NewView chooses metrics from a model's report: the names given, "all", or by default
// the few that matter.
func NewView(m *model.Model, r *validation.Report, metrics []string) View {
	v := View{Report: r, model: m}
	v.paramScale = memoized(v.findParamScale)
	v.metricScale = memoized(func(name string) Scale { return v.scale(m.UnitOf(name)) })
	return v.Showing(metrics)
}

func memoized(find func(name string) Scale) func(name string) Scale {
	var found sync.Map
	return func(name string) Scale {
		s, ok := found.Load(name)
		if !ok {
			s, _ = found.LoadOrStore(name, find(name))
		}
		return s.(Scale)
	}
}

// Showing returns the view with another choice of metrics.
func (v View) Showing(metrics []string) View {
	v.chosen = metrics
	if slices.Contains(metrics, experiment.AllMetrics) {
		v.chosen = v.Present()
	}
	return v
}

// CheckMetrics refuses a name in --metrics that the model does not declare.
func CheckMetrics(m *model.Model, names []string) error {
	for _, name := range names {
		if err := m.CheckMetric(name); err != nil && name != experiment.AllMetrics {
			return model.Errorf("metrics", "%w", err)
		}
	}
	return nil
}

// Write writes the report. CSV has no place for warnings, so they go to stderr.
func (v View) Write(stdout, stderr io.Writer, f Format) error {
	switch f {
	case JSON:
		return reportJSON(stdout, v.Report)
	case CSV:
		write := v.WriteSummary
		if v.HasDetails() {
			write = v.writeDetails
		}
		if err := write(stdout); err != nil {
			return err
		}
		return writeRemarks(stderr, v.notes(v.metrics()), v.warnings())
	}
	d := v.Document()
	if more := len(v.Present()) - len(v.metrics()); v.chosen == nil && more > 0 {
		end := len(d.Blocks)
		if !v.leadsWithWarnings() {
			end -= len(v.warnings())
		}
		d.Blocks = slices.Insert(d.Blocks, end, page.Block(page.Paragraph(fmt.Sprintf("Show %d more metrics with --metrics all.", more))))
	}
	return WriteDocument(stdout, f, d)
}

// Document returns the report as a person reads it.
func (v View) Document() page.Page {
	var tables []figure.Table
	metrics := v.metrics()
	switch {
	case len(metrics) == 0:
	case len(v.Swept) == 0:
		tables = append(tables, v.pointTable(metrics))
	case v.Command == experiment.Check || v.judged():
		for _, name := range metrics {
			tables = append(tables, v.metricTable(name, name))
		}
	default:
		tables = append(tables, v.sweepTable("", metrics))
	}
	detailTables, detailNotes := v.details(metrics)
	tables = slices.Concat(tables, v.timelineTables(), []figure.Table{v.differenceTable(metrics)},
		v.summaryTables(metrics), []figure.Table{v.undecidedTable(metrics), v.requirementTable()}, detailTables)
	tables = slices.DeleteFunc(tables, func(t figure.Table) bool { return len(t.Rows) == 0 })
	notes := slices.Concat(v.notes(metrics), v.summary(), detailNotes)
	if v.leadsWithWarnings() {
		return page.Page{Title: v.title(), Blocks: slices.Concat(Remarks(nil, v.warnings()), Tables(tables...), Remarks(notes, nil))}
	}
	return page.Page{Title: v.title(), Blocks: append(Tables(tables...), Remarks(notes, v.warnings())...)}
}

// leadsWithWarnings reports whether a system can collapse. None of its figures should be read without knowing that.
func (v View) leadsWithWarnings() bool {
	return v.any(func(p validation.Point) bool { return p.MayCollapse() })
}

// any reports whether some point has a property.
func (v View) any(has func(validation.Point) bool) bool { return slices.ContainsFunc(v.Points, has) }

// title names the model and the parameters that all points share.
func (v View) title() string {
	var parts []string
	for _, name := range v.paramNames() {
		first, given := v.Points[0].Params[name]
		text := first.String()
		varies := func(p validation.Point) bool {
			value, ok := p.Params[name]
			return ok && value.String() != text || !ok && p.Error == ""
		}
		isSwept := func(swept string) bool { return strings.HasPrefix(swept+".", name+".") } // service.scv sweeps service
		if given && !slices.ContainsFunc(v.Swept, isSwept) && !v.any(varies) {
			parts = append(parts, name+" "+v.ParamScale(name).Param(first))
		}
	}
	return strings.TrimSuffix(v.Model+": "+strings.Join(parts, ", "), ": ")
}

// paramNames returns every point's parameters: the model's in order, then the rest, and a window's last.
func (v View) paramNames() (names []string) {
	given := map[string]bool{}
	for _, p := range v.Points {
		for name := range p.Params {
			given[name] = true
		}
	}
	all := slices.Sorted(maps.Keys(given))
	for _, p := range v.model.Flags().Params() {
		names = append(names, p.Name)
	}
	rest := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return name == windowStart || name == windowEnd })
	return among(slices.Concat(names, rest, []string{windowStart, windowEnd}), all)
}

// ParamScale returns the scale of a parameter.
func (v View) ParamScale(name string) Scale { return v.paramScale(name) }

// MetricScale returns the scale of a metric.
func (v View) MetricScale(name string) Scale { return v.metricScale(name) }

func (v View) findParamScale(name string) Scale {
	if name == windowStart {
		return v.scale(model.Time)
	}
	for _, flags := range []*model.Flags{experiment.Controls(experiment.Check), v.model.Flags()} {
		if unit, ok := flags.UnitOf(name); ok {
			return v.scale(unit)
		}
	}
	return v.scale(model.Plain)
}

func (v View) scale(unit model.Unit) Scale {
	rate, _ := units.ParseUnit(v.RateUnit) // none is the zero Unit
	return Scale{Unit: unit, Seconds: v.TimeUnit == "s", Rate: rate}
}

// Label names a point by its swept parameters.
func (v View) Label(p validation.Point) string {
	var parts []string
	for _, name := range v.Swept {
		value := v.ParamScale(name).Param(p.Params[name])
		if !strings.Contains(value, "=") || name != "set" { // which names what it sets
			value = name + "=" + value
		}
		parts = append(parts, value)
	}
	return strings.Join(parts, " ")
}

// Present returns every metric that some point has, in the order of reporting.
func (v View) Present() []string {
	names := validation.MetricNames(v.Points...)
	v.model.SortMetrics(names)
	return names
}

// metrics returns those to show, with the loss beside any time. By default they are the
// model's few, any that failed a check, and enough to give each method a row.
func (v View) metrics() []string {
	present := v.Present()
	if v.chosen != nil {
		return v.withLosses(v.chosen, present)
	}
	shown, expected := among(v.Shown, present), v.Expected()
	isOfAFormula := len(v.Swept) > 0 && len(expected) > 0
	if isOfAFormula {
		shown = expected
	}
	if len(shown) == 0 { // the model names no chief ones
		shown = slices.DeleteFunc(slices.Clone(present), func(name string) bool { return !sim.ParseFigure(name).IsMean() })
	}
	for _, p := range v.Points {
		for _, j := range p.Checks {
			if j.Verdict.Refutes() && !slices.Contains(shown, j.Metric) {
				shown = append(shown, j.Metric)
			}
		}
		for _, s := range p.Solutions {
			gives := func(name string) bool {
				return s.Gives(name) && (p.Simulation == nil || p.Judgement(s.Method, name) != nil)
			}
			if !isOfAFormula && !slices.ContainsFunc(shown, gives) {
				own := slices.DeleteFunc(slices.Clone(present), func(name string) bool { return !gives(name) })
				shown = append(shown, own[:min(len(own), 6)]...)
			}
		}
	}
	return v.withLosses(shown, present)
}

// among returns those of the names that are present, each once.
func among(names, present []string) (found []string) {
	left := setOf(present)
	for _, name := range names {
		if left[name] {
			found, left[name] = append(found, name), false
		}
	}
	return found
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// withLosses returns those of some metrics that are present, and the shares of the jobs that their times leave out.
func (v View) withLosses(metrics, present []string) []string {
	all, has := among(metrics, present), setOf(present)
	for _, name := range all {
		all = append(all, slices.Concat(v.model.Losses(name, func(name string) bool { return has[name] })...)...)
	}
	return among(all, present)
}
