package plotting

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxSide is the most values along a side of a heat map.
const maxSide = 200

// approximations returns those whose error is to be drawn: the user's, or else the
// model's own. There are none unless the user gave a tolerance.
func (r Report) approximations() (drawn []validation.Summary) {
	v := r.View
	if r.hasDetails() || !slices.ContainsFunc(v.Points, func(p validation.Point) bool { return p.Tolerance > 0 }) {
		return nil
	}
	metrics := slices.DeleteFunc(slices.Clone(r.Metrics), func(name string) bool { return name == experiment.AllMetrics })
	if len(metrics) == 0 {
		metrics = v.Expected()
	}
	if len(metrics) == 0 {
		first := slices.IndexFunc(v.Shown, func(name string) bool { return v.SummariesOf(name) != nil })
		metrics = v.Shown[max(0, first) : first+1]
	}
	for _, metric := range metrics {
		summaries := v.SummariesOf(metric)
		if len(summaries) > 0 && summaries[0].Method == experiment.Expect {
			summaries = summaries[:1]
		}
		drawn = append(drawn, summaries...)
	}
	return drawn
}

// errorFigure draws approximations' errors: against the one parameter that varies, as a
// heat map for two, and as a panel of that for each value of any more.
func errorFigure(v report.View, approximations []validation.Summary) figure.Figure {
	var dimensions []dimension
	cells := 1
	for _, name := range v.Swept {
		if d := newDimension(v, name); len(d.sorted) > 1 {
			dimensions = append(dimensions, d)
			cells = min(cells*len(d.sorted), 1<<30)
		}
	}
	// The parameters with most values go on the axes; of equals, the later.
	slices.Reverse(dimensions)
	slices.SortStableFunc(dimensions, func(a, b dimension) int { return cmp.Compare(len(b.sorted), len(a.sorted)) })
	var f figure.Figure
	for _, s := range approximations {
		var panels []figure.Panel
		switch isGrid := cells < 2*len(v.Points); {
		case len(dimensions) > 1 && !isGrid:
			panels = append(panels, errorByRow(v, s))
		case len(dimensions) < 2 || len(dimensions[0].sorted) > maxSide:
			panels = append(panels, errorCurves(newSweep(v, nil), s))
		default:
			panels = heatMaps(v, s, dimensions)
		}
		for i := range panels {
			if len(approximations) > 1 {
				panels[i].Title = strings.TrimSuffix(subject(v, s)+", "+panels[i].Title, ", ")
			}
		}
		f.Panels = append(f.Panels, panels...)
	}
	f.Title = "Error of the approximations"
	if len(approximations) == 1 {
		f.Title = "Error of " + subject(v, approximations[0])
	}
	n := min(len(f.Panels), maxPanels)
	f.Panels, f.Title = f.Panels[:n], strings.TrimSpace(f.Title+" "+leftOut(n, len(f.Panels), "panels"))
	return f
}

func subject(v report.View, s validation.Summary) string {
	if s.Method == experiment.Expect {
		s.Method = "the formula"
	}
	return fmt.Sprint(s.Method, " for ", quantityOf(v, s.Metric))
}

// errorPanel returns a panel of errors in per cent, with the tolerance as a band.
func errorPanel(x figure.Axis, s validation.Summary) figure.Panel {
	return figure.Panel{
		X: x, Y: figure.Axis{Label: "relative error", Unit: "%", Factor: 100},
		Bands: []figure.Band{{Label: fmt.Sprintf("tolerance, ±%.4g%%", 100*s.Tolerance), From: -s.Tolerance, To: s.Tolerance}},
		Marks: []figure.Mark{{Kind: figure.Horizontal}},
	}
}

// addError adds a point's error to a series, or a gap.
func addError(series *figure.Series, x float64, p *validation.Point, s validation.Summary) {
	j := p.Judgement(s.Method, s.Metric)
	if j == nil || j.Error == nil {
		series.Add(x, math.NaN())
		return
	}
	// A bar without an end runs off the panel.
	series.AddInterval(x, *j.Error, *cmp.Or(j.ErrorLow, new(math.Inf(-1))), *cmp.Or(j.ErrorHigh, new(math.Inf(1))))
}

func errorCurves(grid sweep, s validation.Summary) figure.Panel {
	panel := errorPanel(grid.along.axis, s)
	panel.Title = grid.omitted
	for _, c := range grid.cases {
		series := figure.Series{Group: c.name, Style: figure.LinePoints}
		if !grid.along.isNumeric() {
			series.Style = figure.Points
		}
		if len(grid.cases) == 1 {
			series.Group = ""
		}
		for _, p := range c.points {
			addError(&series, grid.along.place(p), p, s)
		}
		panel.Series = append(panel.Series, series)
	}
	panel.Regions, _ = grid.unstable()
	return panel
}

// errorByRow is for a table of points that form no grid.
func errorByRow(v report.View, s validation.Summary) figure.Panel {
	panel := errorPanel(figure.Axis{Label: "point"}, s)
	series := figure.Series{Style: figure.Points}
	for i := range v.Points {
		addError(&series, float64(i+1), &v.Points[i], s)
	}
	panel.Series = []figure.Series{series}
	return panel
}

// heatMaps puts the first two dimensions on the axes, and the rest in panels.
func heatMaps(v report.View, s validation.Summary, dimensions []dimension) (panels []figure.Panel) {
	x, y := dimensions[0], dimensions[1]
	index := map[string]int{}
	for i := range v.Points {
		p := &v.Points[i]
		var parts []string
		for _, d := range slices.Backward(dimensions[2:]) {
			parts = append(parts, d.setting+" = "+d.labels[d.place(p)])
		}
		title := strings.Join(parts, ", ")
		if _, ok := index[title]; !ok {
			index[title] = len(panels)
			heat := &figure.HeatMap{Label: "relative error", Step: s.Tolerance}
			panels = append(panels, figure.Panel{Title: title, X: x.categories(), Y: y.categories(), Heat: heat})
		}
		tile := figure.Tile{X: x.rank(p), Y: y.rank(p), Value: math.NaN()}
		switch j := p.Judgement(s.Method, s.Metric); {
		case j != nil && j.Error != nil:
			tile.Value, tile.Text, tile.Doubtful = *j.Error, percent(*j.Error), j.Verdict == validation.Undecided
		case !p.Stable:
			tile.Text = "unstable"
		default:
			tile.Text = "no value"
		}
		heat := panels[index[title]].Heat
		heat.Tiles = append(heat.Tiles, tile)
	}
	return panels
}

// percent writes an error in few characters.
func percent(share float64) string {
	text := report.Percent(share)
	if size := math.Abs(share); size >= 0.0995 && size < 1 {
		text = fmt.Sprintf("%+.0f%%", 100*share)
	}
	return strings.Replace(text, "-", "−", 1)
}

// categories returns an axis that has the dimension's values at equal distances.
func (d dimension) categories() figure.Axis {
	a := figure.Axis{Label: d.axis.Label}
	for _, x := range d.sorted {
		a.Categories = append(a.Categories, d.labels[x])
	}
	return a
}

func (d dimension) rank(p *validation.Point) int {
	i, _ := slices.BinarySearch(d.sorted, d.place(p))
	return i
}
