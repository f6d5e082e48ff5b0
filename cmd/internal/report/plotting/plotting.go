// Package plotting turns a command's report into a chart or a page: a sweep as
// curves, and one point as the distribution of its response time.
package plotting

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/optimize"
)

const (
	maxPanels  = 24 // of metrics that the user names
	pagePanels = 6  // of a page's default metrics
	// maxCases is the most curves of one method in a panel. More are sampled.
	maxCases = 12
)

// A Report is what to draw. Only View is required. By default a chart has the headline metric, and a page the
// few that the text shows. The best of a search is ringed, and its limits are ruled across their metrics' panels.
type Report struct {
	View report.View
	// Title heads the page and the chart, in place of the model and its parameters.
	Title string
	// Command is the command line that gives the report.
	Command string
	// Plan, if not nil, gave the report. It lets theory be drawn between the points.
	Plan *experiment.Plan
}

// named returns the metrics that get a panel each, if there are any. The chart of a timeline shows
// every window, so it needs no figure of the worst.
func (r Report) named() []string {
	return slices.DeleteFunc(r.View.Named(), func(name string) bool { return strings.HasPrefix(name, optimize.WorstWindow) })
}

// limitMarks returns the lines of the limits on a metric.
func limitMarks(limits []validation.Requirement, metric string) (marks []figure.Mark) {
	for _, l := range limits {
		m := figure.Mark{Kind: figure.Horizontal, Y: l.Limit, Label: l.String()}
		if l.Metric == metric && !l.Varies && !slices.Contains(marks, m) {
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
	if d := Diagram(r.View); d != nil && r.named() == nil && !r.hasDetails() {
		return figure.Figure{Title: cmp.Or(r.Title, r.View.Model), Diagram: d}
	}
	f, subject := r.figure(1)
	f.Title = strings.TrimSpace(cmp.Or(r.Title, strings.TrimSuffix(r.View.Model+": "+subject, ": ")) + " " + f.Title)
	return f
}

// hasDetails reports whether the user asked for a timeline or a distribution, which are then what is drawn.
func (r Report) hasDetails() bool {
	return r.View.Any(hasTimeline) || r.View.Any(report.HasDistributions)
}

func hasTimeline(p *validation.Point) bool {
	return p.Simulation != nil && p.Simulation.Timeline != nil ||
		slices.ContainsFunc(p.Solutions, func(s validation.Solution) bool { return s.Timeline != nil })
}

// figure draws the report with at most n default metrics, and says of what. The figure's own title says
// only what was left out, if anything was.
func (r Report) figure(n int) (f figure.Figure, subject string) {
	metrics, omitted := r.metrics(n)
	switch {
	case r.View.Rows > 0 && len(r.View.Points) > 0:
		return rowsFigure(r.View)
	case r.View.Any(hasTimeline):
		return r.timeline(), "over time"
	case r.View.Any(report.HasDistributions):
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

// metrics returns those to draw, and how many that were asked for do not fit.
func (r Report) metrics(defaults int) (names []string, omitted int) {
	if names = r.View.Having(r.named()); names != nil {
		return names[:min(len(names), maxPanels)], max(0, len(names)-maxPanels)
	}
	if names = r.View.Having(r.View.Shown); names == nil {
		names = r.View.Present()
	}
	return names[:min(len(names), defaults)], 0
}

// A system with more places or moves than these is not drawn.
const maxPlaces, maxMoves = 60, 300

// DiagramTitle says what a diagram shows.
const DiagramTitle = "Where jobs go, and how busy each part is"

// Diagram draws a lone point's places and moves, with how busy each place is. It returns
// nil for a sweep, or a system that has no such picture.
func Diagram(v report.View) *figure.Diagram {
	if len(v.Swept) > 0 || len(v.Points) == 0 || v.Points[0].Topology == nil {
		return nil
	}
	p := &v.Points[0]
	topology := p.Topology()
	if len(topology.Places) == 0 || len(topology.Places) > maxPlaces || len(topology.Moves) > maxMoves {
		return nil
	}
	d := &figure.Diagram{Arrows: topology.Moves}
	for _, place := range topology.Places {
		box := figure.Box{Name: place.Name, Lines: slices.Clone(place.Notes)}
		if place.Delay > 0 {
			box.Lines = append(box.Lines, "waits "+v.Scale(model.Time).Roughly(place.Delay))
		}
		if place.Rate > 0 {
			box.Lines = append(box.Lines, "at most "+v.Scale(model.Rate).Roughly(place.Rate))
		}
		if place.Measured {
			addFigures(v, &box, p)
		}
		d.Boxes = append(d.Boxes, box)
	}
	return d
}

// addFigures says what a place gets done, how busy it is, and what it loses.
func addFigures(v report.View, box *figure.Box, p *validation.Point) {
	if rate, ok := valueOf(p, box.Name+"."+model.Throughput); ok {
		box.Lines = append(box.Lines, "throughput "+v.Scale(model.Rate).Roughly(rate))
	}
	if lost := lostOf(p, box.Name+"."+model.ResponseTime); lost > 0 {
		box.Lines = append(box.Lines, report.Scale{}.Roughly(100*lost)+"% lost")
	}
	if box.Level, box.Gauged = valueOf(p, box.Name+"."+model.Utilization); box.Gauged {
		box.Lines = append(box.Lines, fmt.Sprintf("%.0f%% busy", 100*box.Level))
	}
	if box.Marked = box.Name == p.Bottleneck; box.Marked {
		box.Lines = append(box.Lines, "the bottleneck")
	}
}
