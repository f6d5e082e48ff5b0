package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

// A View is a command's result, and the choice of metrics to show from it.
type View struct {
	// Result is that of a search, whose points are its candidates. Any other command fills only its Report.
	*optimize.Result
	// Chosen are the metrics that the user named, or "all". It is nil for the few that matter.
	Chosen []string
	// Present returns every metric that some point has, in the order of reporting, and names returns them as
	// a set. A large network has very many, so each is found once, if it is needed. Callers change neither.
	Present func() []string
	names   func() map[string]bool

	model *model.Model
	flags *model.Flags // the model's
	rate  units.Unit   // in which rates were typed, or the zero Unit
	swept []Scale      // of each swept parameter
}

// NewView returns the view of a model's report, with the chosen metrics.
func NewView(m *model.Model, r *validation.Report, chosen []string) View {
	return NewSearch(m, &optimize.Result{Report: *r}, chosen)
}

// NewSearch is [NewView] for the result of a search.
func NewSearch(m *model.Model, r *optimize.Result, chosen []string) View {
	v := View{Result: r, model: m, flags: m.Flags()}
	v.Chosen = append(v.Chosen, chosen...) // which leaves it nil for an empty list
	v.rate, _ = units.ParseUnit(r.RateUnit)
	for _, name := range r.Swept {
		v.swept = append(v.swept, v.ParamScale(name))
	}
	v.names = sync.OnceValue(func() map[string]bool { return validation.MetricSet(r.Points...) })
	v.Present = sync.OnceValue(func() []string {
		names := slices.Collect(maps.Keys(v.names()))
		m.SortMetrics(names)
		return slices.Clip(names)
	})
	return v
}

// Showing returns the view with another choice of metrics.
func (v View) Showing(metrics []string) View {
	v.Chosen = metrics
	return v
}

// Write writes the result. CSV has no place for remarks, so they go to stderr.
func (v View) Write(stdout, stderr io.Writer, f Format) error {
	switch {
	case f == JSON && v.isSearch():
		return WriteJSON(stdout, v.Result)
	case f == JSON:
		return WriteJSON(stdout, &v.Report)
	case f == CSV:
		return cmp.Or(v.writeCSV(stdout), WriteDocument(stderr, Text, page.Page{Blocks: Remarks(v.remarks(v.metrics()))}))
	}
	var advice []string
	if more := len(v.names()) - len(v.metrics()); v.Chosen == nil && more > 0 && !v.isSearch() {
		advice = append(advice, fmt.Sprintf("Show %d more metrics with --metrics all.", more))
	}
	return WriteDocument(stdout, f, v.Document(advice...))
}

// Document returns the report as a person reads it, with any more notes after its own.
func (v View) Document(more ...string) page.Page {
	metrics := v.metrics()
	notes, warnings := v.remarks(metrics)
	if v.isSearch() {
		return page.Page{Title: v.title(), Blocks: append(v.nearBestTable(), Remarks(notes, warnings)...)}
	}
	tables := append(append(v.mainTables(metrics), v.timelineTables()...), v.differenceTable(metrics))
	for _, summaries := range v.Approximations() {
		tables = append(tables, v.summaryTable(summaries))
	}
	tables = append(append(tables, v.undecidedTable(metrics), v.requirementTable()), v.detailTables(metrics)...)
	tables = slices.DeleteFunc(tables, func(t figure.Table) bool { return len(t.Rows) == 0 })
	notes = slices.Concat(notes, v.summary(), more)
	if v.Any((*validation.Point).MayCollapse) { // none of its figures should be read without knowing that
		return page.Page{Title: v.title(), Blocks: slices.Concat(Remarks(nil, warnings), Tables(tables...), Remarks(notes, nil))}
	}
	return page.Page{Title: v.title(), Blocks: append(Tables(tables...), Remarks(notes, warnings)...)}
}

// Any reports whether some point has a property.
func (v View) Any(has func(*validation.Point) bool) bool {
	for i := range v.Points {
		if has(&v.Points[i]) {
			return true
		}
	}
	return false
}

// title names the model and the parameters that all points share.
func (v View) title() string {
	var parts []string
	for _, name := range v.paramNames() {
		first, given := v.Points[0].Params[name]
		text := first.String()
		varies := func(p *validation.Point) bool {
			value, ok := p.Params[name]
			return ok && value.String() != text || !ok && p.Error == ""
		}
		isSwept := func(swept string) bool { return strings.HasPrefix(swept+".", name+".") } // service.scv sweeps service
		if given && !slices.ContainsFunc(v.Swept, isSwept) && !v.Any(varies) {
			parts = append(parts, name+" "+v.ParamScale(name).Param(first))
		}
	}
	return strings.TrimSuffix(v.Model+": "+strings.Join(parts, ", "), ": ")
}

// paramNames returns every point's parameters: the model's in order, then the rest, and a window's last.
func (v View) paramNames() (names []string) {
	given := map[string]notation.Value{}
	for _, p := range v.Points {
		maps.Copy(given, p.Params)
	}
	for _, p := range v.flags.Params() {
		names = append(names, p.Name)
	}
	rest := slices.DeleteFunc(slices.Sorted(maps.Keys(given)), func(name string) bool { return name == windowStart || name == windowEnd })
	return among(slices.Concat(names, rest, []string{windowStart, windowEnd}), given)
}

// RunFlags returns those that control a run, which can be swept too.
var RunFlags = sync.OnceValue(func() *model.Flags { return experiment.Controls(experiment.Check) })

// ParamScale returns the scale of a parameter.
func (v View) ParamScale(name string) Scale {
	if name == windowStart {
		return v.Scale(model.Time)
	}
	for _, flags := range []*model.Flags{RunFlags(), v.flags} {
		if unit, ok := flags.UnitOf(name); ok {
			return v.Scale(unit)
		}
	}
	return v.Scale(model.Plain)
}

// MetricScale returns the scale of a metric.
func (v View) MetricScale(name string) Scale { return v.Scale(v.model.UnitOf(name)) }

// Scale returns that of the report's numbers of one kind.
func (v View) Scale(unit model.Unit) Scale {
	return Scale{Unit: unit, Seconds: v.TimeUnit == "s", Rate: v.rate}
}

// SweptText writes a point's value of a swept parameter.
func (v View) SweptText(p *validation.Point, name string) string {
	return v.swept[slices.Index(v.Swept, name)].Param(p.Params[name])
}

// Label names a point by its swept parameters.
func (v View) Label(p validation.Point) string {
	var parts []string
	for _, name := range v.Swept {
		value := v.SweptText(&p, name)
		if !strings.Contains(value, "=") || name != "set" { // which names what it sets
			value = name + "=" + value
		}
		parts = append(parts, value)
	}
	return strings.Join(parts, " ")
}

// A window is shown as a point of a sweep, with these two as parameters.
const windowStart, windowEnd = "window_start", "window_end"

// windowsOf returns a point's windows as points.
func windowsOf(p validation.Point) (points []validation.Point) {
	for _, w := range p.Timeline() {
		w.Params = map[string]notation.Value{windowStart: notation.Numbers(w.Start), windowEnd: notation.Numbers(w.End)}
		maps.Copy(w.Params, p.Params)
		points = append(points, w.Point)
	}
	return points
}

// Windows returns the view whose points are the windows of this one's timelines. It has
// none if there is no timeline.
func (v View) Windows() View {
	r := v.Report
	r.Points, r.Swept = nil, append(slices.Clip(v.Swept), windowStart)
	for _, p := range v.Points {
		r.Points = append(r.Points, windowsOf(p)...)
	}
	windows := NewView(v.model, &r, v.Chosen)
	windows.Shown = slices.Concat([]string{
		sim.ArrivalRate, model.Throughput, model.Jobs, model.ResponseTime, model.ResponseTime + "_p99", model.LossProbability,
	}, v.ServerCounts())
	if present := windows.Present(); !slices.Contains(present, model.ResponseTime) { // a method's few, or a model with other metrics
		windows.Shown = append(windows.Shown, present[:min(len(present), 5)]...)
	}
	return windows
}

// ServerCounts returns those of the chief metrics that are numbers of servers.
func (v View) ServerCounts() []string {
	return slices.DeleteFunc(slices.Clone(v.Shown), func(name string) bool { return model.ParseMetricName(name).Metric != "servers" })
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

// metrics returns those to show, with the loss beside any time. By default they are the
// model's few, any that failed a check, and enough to give each method a row.
func (v View) metrics() []string {
	if v.Chosen != nil {
		return v.withLosses(v.Named())
	}
	shown := v.Having(slices.Concat(v.Named(), v.Shown))
	if v.isSearch() {
		return v.withLosses(shown[:min(len(shown), max(len(v.Having(v.Named())), fewMetrics))])
	}
	expected := map[string]float64{} // the metrics that the user gave figures for
	for _, p := range v.Points {
		maps.Copy(expected, cmp.Or(p.Solution(experiment.Expect), &validation.Solution{}).Metrics)
	}
	isOfAFormula := len(v.Swept) > 0 && len(expected) > 0
	if isOfAFormula {
		shown = among(v.Present(), expected)
	}
	if len(shown) == 0 { // the model names no chief ones
		shown = v.Where(func(name string) bool { return sim.ParseFigure(name).IsMean() })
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
				own := v.Where(gives)
				shown = append(shown, own[:min(len(own), 6)]...)
			}
		}
	}
	return v.withLosses(shown)
}

// Where returns those of the metrics present that pass a test.
func (v View) Where(test func(metric string) bool) []string {
	return slices.DeleteFunc(slices.Clone(v.Present()), func(name string) bool { return !test(name) })
}

// withLosses returns those of some metrics that are present, and the shares of the jobs that their times leave out.
func (v View) withLosses(metrics []string) []string {
	all := v.Having(metrics)
	for _, name := range all {
		all = append(all, slices.Concat(v.model.Losses(name, v.Has)...)...)
	}
	return v.Having(all)
}

// Has reports whether some point has a metric.
func (v View) Has(metric string) bool { return v.names()[metric] }

// Having returns those of the metrics that some point has, each once. One of them may be "all".
func (v View) Having(metrics []string) []string {
	if i := slices.Index(metrics, experiment.AllMetrics); i >= 0 {
		metrics = slices.Concat(metrics[:i], v.Present())
	}
	return among(metrics, v.names())
}

// among returns those of the names that are keys of a map, each once.
func among[V any](names []string, keys map[string]V) (found []string) {
	seen := map[string]bool{}
	for _, name := range names {
		if _, ok := keys[name]; ok && !seen[name] {
			found, seen[name] = append(found, name), true
		}
	}
	return found
}
