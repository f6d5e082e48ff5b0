package report

import (
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A window is shown as a point of a sweep, with these two as parameters.
const (
	windowStart = "window_start"
	windowEnd   = "window_end"
)

// usualInTimeline are the metrics that a timeline shows by default, with any number of servers.
var usualInTimeline = []string{
	sim.ArrivalRate, model.Throughput, model.Jobs, model.ResponseTime, model.ResponseTime + "_p99", model.LossProbability,
}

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
	windows := *v.Report
	windows.Points, windows.Swept = nil, append(slices.Clip(v.Swept), windowStart)
	for _, p := range v.Points {
		windows.Points = append(windows.Points, windowsOf(p)...)
	}
	v.Report = &windows
	present := v.Present()
	windows.Shown = slices.Concat(usualInTimeline, ServerCounts(v.Shown))
	if !slices.Contains(present, model.ResponseTime) { // a method's few, or a model with other metrics
		windows.Shown = append(windows.Shown, present[:min(len(present), 5)]...)
	}
	return v
}

// ServerCounts returns those of the metrics that are numbers of servers.
func ServerCounts(metrics []string) []string {
	return slices.DeleteFunc(slices.Clone(metrics), func(name string) bool { return model.ParseMetricName(name).Metric != "servers" })
}

// timelineTables have a row for each window. A check has a table for each metric that was judged.
func (v View) timelineTables() (tables []figure.Table) {
	w := v.Windows()
	metrics := w.metrics()
	if len(w.Points) == 0 || len(metrics) == 0 {
		return nil
	}
	if v.Command != experiment.Check {
		return []figure.Table{w.sweepTable("timeline", metrics)}
	}
	for _, name := range metrics {
		if v.chosen != nil || name != sim.ArrivalRate && w.methods(name) != nil {
			tables = append(tables, w.metricTable("timeline of "+name, name))
		}
	}
	return tables
}
