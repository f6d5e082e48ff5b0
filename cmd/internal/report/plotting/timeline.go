package plotting

import (
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// The names of a simulated curve. A quantile of all replications' jobs together can lie outside
// the band of the replications' own quantiles, so it has error bars in place of one.
const (
	banded = "mean, and the middle 80% of replications"
	pooled = "quantile over all replications, with its interval"
)

// timeline draws the load and then each metric against time, with a curve for each point.
func (r Report) timeline() figure.Figure {
	all := slices.DeleteFunc(slices.Clone(r.View.Points), func(p validation.Point) bool { return !hasTimeline(&p) })
	if r.View.Best != nil && hasTimeline(r.View.Best) {
		all = []validation.Point{*r.View.Best}
	}
	points, limits := figure.Sample(all, maxCases), slices.Clone(r.View.Requirements)
	x, curves := quantity{name: "time", scale: r.View.Scale(model.Time)}.axis(), make([]curve, len(points))
	for i, p := range points {
		curves[i].name = r.View.Label(p)
		for _, w := range p.Timeline() {
			curves[i].samples = append(curves[i].samples, sample{Point: &w.Point, x: (w.Start + w.End) / 2})
			x.Max = max(x.Max, w.End) // also in a panel whose metric ends early
		}
		for _, c := range p.Requirements {
			limits = append(limits, c.Requirement)
		}
	}
	f := figure.Figure{Title: leftOut(len(points), len(all), "cases"), Stacked: true}
	for _, metric := range r.timelineMetrics(limits) {
		panel := panelOf(r.View, x, metric)
		for i, c := range curves {
			for _, simulated := range c.simulated(metric, figure.Line) {
				panel.Series = append(panel.Series, withSpread(simulated, points[i].Simulation, metric))
			}
			panel.Series = append(panel.Series, c.solved(metric, figure.Line)...)
		}
		panel.Marks, panel.Y.Log = limitMarks(limits, metric), r.View.MetricScale(metric).Unit == model.Time && spansDecades(panel.Series)
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// timelineMetrics returns the load, and then the metrics asked for or the telling ones.
func (r Report) timelineMetrics(limits []validation.Requirement) []string {
	windows, p99 := r.View.Windows(), quantileName(model.ResponseTime, 0.01)
	present, wanted := windows.Present(), slices.Concat([]string{sim.ArrivalRate, model.Throughput}, r.View.ServerCounts(), []string{p99})
	if r.named() != nil {
		wanted = append(wanted[:1], windows.Having(r.named())...)
	} else if r.View.Command != experiment.Simulate || !slices.Contains(present, p99) {
		wanted = append(wanted, model.Jobs)
	}
	for _, l := range limits {
		wanted = append(wanted, l.Metric)
	}
	names := windows.Having(wanted)
	if len(names) < 2 && len(present) > len(names) {
		names = present[:min(len(present), 3)]
	}
	return names[:min(len(names), maxPanels)]
}

// withSpread returns a metric's simulated curve with the band of the replications, unless it is a quantile of them all.
func withSpread(s figure.Series, run *sim.Result, metric string) figure.Series {
	if sim.ParseFigure(metric).Quantile > 0 && run.Replications > 1 {
		s.Name, s.Style = pooled, figure.LinePoints
		return s
	}
	for i, w := range run.Timeline {
		if s.Points[i].Low, s.Points[i].High = w.Bands[metric].Low, w.Bands[metric].High; len(w.Bands) > 0 {
			s.Name = banded
		}
	}
	return s
}
