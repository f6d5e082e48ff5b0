// Package plotting turns a command's report into a chart or a page: a sweep as
// curves, and one point as the distribution of its response time.
package plotting

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	maxPanels  = 24 // of metrics that the user names
	pagePanels = 6  // of a page's default metrics
	// maxCases is the most curves of one method in a panel. More are sampled.
	maxCases = 12
)

// A Report is what to draw. Only View is required.
type Report struct {
	View report.View
	// Title heads the page and the chart, in place of the model and its parameters.
	Title string
	// Command is the command line that gives the report.
	Command string
	// Metrics get a panel each, and may be "all". By default a chart has the
	// headline metric, and a page the few that the text shows.
	Metrics []string
	// Document is the page's tables and remarks, in place of the View's own.
	Document *page.Page
	// Best is ringed, and Limits are ruled across their metrics' panels.
	Best   *validation.Point
	Limits []Limit
	// Plan, if not nil, gave the report. It lets theory be drawn between the points.
	Plan *experiment.Plan

	rows bool // the points are the best of each row of a table
}

// A Limit is a value that a metric must not pass.
type Limit struct {
	Metric, Label string
	Value         float64
}

// limitMarks returns the lines of the limits on a metric.
func limitMarks(limits []Limit, metric string) (marks []figure.Mark) {
	for _, l := range limits {
		if m := (figure.Mark{Kind: figure.Horizontal, Y: l.Value, Label: l.Label}); l.Metric == metric && !slices.Contains(marks, m) {
			marks = append(marks, m)
		}
	}
	return marks
}

// Figure returns the chart. Its title says what it shows, and leaves the parameters to a caption.
func (r Report) Figure() figure.Figure {
	if approximations := r.approximations(); approximations != nil {
		f := errorFigure(r.View, approximations)
		f.Title = cmp.Or(r.Title, f.Title)
		return f
	}
	if len(r.Metrics) == 0 && !r.hasDetails() {
		if d := r.Diagram(); d != nil {
			return figure.Figure{Title: cmp.Or(r.Title, r.View.Model), Diagram: d}
		}
	}
	f, subject := r.figure(1)
	f.Title = strings.TrimSpace(cmp.Or(r.Title, strings.TrimSuffix(r.View.Model+": "+subject, ": ")) + " " + f.Title)
	return f
}

func hasTimeline(p validation.Point) bool     { return p.Timeline() != nil }
func hasDistribution(p validation.Point) bool { return p.Distributions != nil }

// hasDetails reports whether the user asked for a timeline or a distribution, which are then what is drawn.
func (r Report) hasDetails() bool {
	return slices.ContainsFunc(r.View.Points, hasTimeline) || slices.ContainsFunc(r.View.Points, hasDistribution)
}

// figure draws the report with at most n default metrics, and says of what. The figure's own title says
// only what was left out, if anything was.
func (r Report) figure(n int) (f figure.Figure, subject string) {
	metrics, omitted := r.metrics(n)
	switch {
	case r.rows && len(r.View.Points) > 0:
		return rowsFigure(r.View)
	case slices.ContainsFunc(r.View.Points, hasTimeline):
		return r.timeline(), "over time"
	case slices.ContainsFunc(r.View.Points, hasDistribution):
		return r.distributions()
	case len(metrics) == 0:
		return figure.Figure{Panels: []figure.Panel{{}}}, ""
	case len(r.View.Swept) > 0:
		f, subject = r.curves(metrics)
	default:
		f, subject = r.onePoint(metrics)
	}
	f.Title = strings.TrimSpace(f.Title + " " + leftOut(len(metrics), len(metrics)+omitted, "metrics"))
	return f, subject
}

// leftOut says how many of some things are drawn, unless all are.
func leftOut(drawn, all int, things string) string {
	if drawn == all {
		return ""
	}
	return fmt.Sprintf("(%d of %d %s)", drawn, all, things)
}

// sampled returns at most maxCases of the items, evenly spaced, with the first and the last.
func sampled[T any](items []T) (some []T) {
	n := min(len(items), maxCases)
	for i := range n {
		some = append(some, items[i*(len(items)-1)/max(1, n-1)])
	}
	return some
}

// metrics returns those to draw, and how many that were asked for do not fit.
func (r Report) metrics(defaults int) (names []string, omitted int) {
	present := r.View.Present()
	if names = chosen(present, r.Metrics); names != nil {
		return names[:min(len(names), maxPanels)], max(0, len(names)-maxPanels)
	}
	if names = chosen(present, r.View.Shown); names == nil {
		names = present
	}
	return names[:min(len(names), defaults)], 0
}

// chosen returns those of the wanted metrics that are present, each once.
func chosen(present, wanted []string) (names []string) {
	if slices.Contains(wanted, experiment.AllMetrics) {
		return present
	}
	for _, name := range wanted {
		if slices.Contains(present, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
