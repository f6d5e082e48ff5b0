package plotting

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// The names of a simulated curve. A quantile of all replications' jobs together can lie outside
// the band of the replications' own quantiles, so it has error bars in place of one.
const (
	banded = "mean, and the middle 80% of replications"
	pooled = "quantile over all replications, with its interval"
)

// timeline draws the load and then each metric against time, with a curve for each point.
// It has no panels if the report has no timeline.
func (r Report) timeline() figure.Figure {
	f := figure.Figure{Stacked: true}
	r.Limits = r.allLimits()
	points := slices.DeleteFunc(slices.Clone(r.View.Points), func(p validation.Point) bool { return p.Timeline() == nil })
	if r.Best != nil && r.Best.Timeline() != nil {
		points = []validation.Point{*r.Best}
	}
	if n := len(points); n > maxCases {
		for i := range maxCases {
			points[i] = points[i*(n-1)/(maxCases-1)]
		}
		points, f.Title = points[:maxCases], fmt.Sprintf("(%d of %d cases)", maxCases, n)
	}
	time := figure.Axis{Label: "time", Unit: unitOf(report.Scale{Unit: model.Time, Seconds: r.View.TimeUnit == "s"})}
	for _, p := range points { // every panel shows the whole run, also one whose metric is absent from a part
		for _, w := range p.Timeline() {
			time.Max = max(time.Max, w.End)
		}
	}
	for _, metric := range r.timelineMetrics() {
		panel := figure.Panel{X: time, Y: metricAxis(r.View, metric)}
		for _, p := range points {
			panel.Series = append(panel.Series, overTime(p, metric, r.View.Label(p))...)
		}
		panel.Y.Log = r.View.MetricScale(metric).Unit == model.Time && spansDecades(panel.Series)
		for _, l := range r.Limits {
			if l.Metric == metric {
				panel.Marks = append(panel.Marks, figure.Mark{Kind: figure.Horizontal, Y: l.Value, Label: l.Label})
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// allLimits adds to Limits those that the points were set against.
func (r Report) allLimits() []Limit {
	limits := slices.Clone(r.Limits)
	for _, p := range r.View.Points {
		for _, q := range p.Requirements {
			if l := (Limit{Metric: q.Metric, Label: q.Text, Value: q.Limit}); !q.Varies && !slices.Contains(limits, l) {
				limits = append(limits, l)
			}
		}
	}
	return limits
}

// timelineMetrics returns the load, and then the metrics asked for or the telling ones.
func (r Report) timelineMetrics() (names []string) {
	present := r.View.Windows().Present()
	wanted := slices.Concat([]string{"throughput"}, report.ServerCounts(r.View.Shown), []string{"response_time_p99"})
	if r.View.Command != "simulate" || !slices.Contains(present, "response_time_p99") {
		wanted = append(wanted, "jobs")
	}
	if slices.Contains(r.Metrics, "all") {
		wanted = present
	} else if len(r.Metrics) > 0 {
		wanted = r.Metrics
	}
	for _, l := range r.Limits {
		wanted = append(slices.Clip(wanted), l.Metric)
	}
	for _, name := range slices.Concat([]string{sim.ArrivalRate}, wanted) {
		if slices.Contains(present, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) < 2 && len(present) > len(names) {
		names = present[:min(len(present), 3)]
	}
	return names[:min(len(names), maxPanels)]
}

// overTime returns a point's curves of one metric, through the middles of its windows.
func overTime(p validation.Point, metric, group string) (all []figure.Series) {
	if p.Simulation != nil {
		curve := figure.Series{Name: simulation, Group: group}
		if sim.ParseFigure(metric).Quantile > 0 {
			curve.Name, curve.Style = pooled, figure.LinePoints
		}
		for _, w := range p.Simulation.Timeline {
			e, ok := w.Metrics[metric]
			if !ok {
				e.Value = math.NaN()
			}
			if curve.Name != pooled {
				e.Low, e.High = w.Bands[metric].Low, w.Bands[metric].High
				if len(w.Bands) > 0 {
					curve.Name = banded
				}
			}
			curve.AddInterval((w.Start+w.End)/2, e.Value, e.Low, e.High)
		}
		all = append(all, curve)
	}
	for _, s := range p.Solutions {
		curve := figure.Series{Name: nameOf(s), Group: group}
		for _, w := range s.Timeline {
			if y, ok := w.Metrics[metric]; ok {
				curve.Add((w.Start+w.End)/2, y)
			}
		}
		all = append(all, curve)
	}
	return all
}
