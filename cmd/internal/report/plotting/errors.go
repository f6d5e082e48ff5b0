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
	if r.hasDetails() || !r.View.Any(func(p *validation.Point) bool { return p.Tolerance > 0 }) {
		return nil
	}
	for _, summaries := range r.View.Approximations() {
		if summaries[0].Method == experiment.Expect {
			summaries = summaries[:1]
		}
		drawn = append(drawn, summaries...)
	}
	return drawn
}

// errorFigure draws approximations' errors.
func errorFigure(v report.View, approximations []validation.Summary) figure.Figure {
	f := figure.Figure{Title: "Error of the approximations"}
	for _, s := range approximations {
		subject := fmt.Sprint(s.Method, " for ", quantityOf(v, s.Metric))
		if s.Method == experiment.Expect {
			subject = fmt.Sprint("the formula for ", quantityOf(v, s.Metric))
		}
		for _, panel := range errorPanels(v, s) {
			if len(approximations) == 1 {
				f.Title = "Error of " + subject
			} else {
				panel.Title = strings.TrimSuffix(subject+", "+panel.Title, ", ")
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	n := min(len(f.Panels), maxPanels)
	f.Panels, f.Title = f.Panels[:n], strings.TrimSpace(f.Title+" "+leftOut(n, len(f.Panels), "panels"))
	return f
}

// errorPanels draws an error against the one parameter that varies, as a heat map for two, and as
// a panel of that for each value of any more. Points that form no grid are only numbered.
func errorPanels(v report.View, s validation.Summary) []figure.Panel {
	varied, cells := slices.DeleteFunc(dimensionsOf(v), func(d dimension) bool { return len(d.sorted) < 2 }), 1.0
	for _, d := range varied {
		cells *= float64(len(d.sorted))
	}
	switch {
	case len(varied) > 1 && cells >= float64(2*len(v.Points)):
		var rows curve
		for i := range v.Points {
			rows.samples = append(rows.samples, sample{Point: &v.Points[i], x: float64(i + 1)})
		}
		return errorCurves(sweep{along: dimension{axis: figure.Axis{Label: "point"}}, cases: []curve{rows}}, s)
	case len(varied) < 2 || len(varied[0].sorted) > maxSide:
		return errorCurves(newSweep(v, nil), s)
	}
	return heatMaps(v, s, varied[0], varied[1], varied[2:])
}

// errorCurves returns one panel of errors in per cent, with the tolerance as a band.
func errorCurves(grid sweep, s validation.Summary) []figure.Panel {
	panel := figure.Panel{
		Title: grid.omitted, X: grid.along.axis, Y: figure.Axis{Label: "relative error", Unit: "%", Factor: 100},
		Bands: []figure.Band{{Label: fmt.Sprintf("tolerance, ±%.4g%%", 100*s.Tolerance), From: -s.Tolerance, To: s.Tolerance}},
		Marks: []figure.Mark{{Kind: figure.Horizontal}},
	}
	panel.Regions, _ = grid.unstable(theorist{along: grid.along})
	for _, c := range grid.cases {
		series := figure.Series{Style: figure.Points}
		if grid.joined {
			series.Style = figure.LinePoints
		}
		if len(grid.cases) > 1 {
			series.Group = c.name
		}
		for _, at := range c.samples {
			j := cmp.Or(at.Judgement(s.Method, s.Metric), &validation.Judgement{})
			// No error is a gap, and a bar without an end runs off the panel.
			series.AddInterval(at.x, *cmp.Or(j.Error, new(math.NaN())), *cmp.Or(j.ErrorLow, new(math.Inf(-1))),
				*cmp.Or(j.ErrorHigh, new(math.Inf(1))))
		}
		panel.Series = append(panel.Series, series)
	}
	return []figure.Panel{panel}
}

// heatMaps has a panel of x by y for each combination of the rest.
func heatMaps(v report.View, s validation.Summary, x, y dimension, rest []dimension) (panels []figure.Panel) {
	titleOf := func(p *validation.Point) string {
		var parts []string
		for _, d := range slices.Backward(rest) {
			parts = append(parts, d.setting+" = "+d.labels[d.rank(p)])
		}
		return strings.Join(parts, ", ")
	}
	for _, c := range curvesOf(v, y, titleOf) {
		heat := &figure.HeatMap{Label: "relative error", Step: s.Tolerance}
		for _, at := range c.samples {
			tile := figure.Tile{X: x.rank(at.Point), Y: y.rank(at.Point), Value: math.NaN(), Text: "no value"}
			if j := at.Judgement(s.Method, s.Metric); j != nil && j.Error != nil {
				tile.Value, tile.Text, tile.Doubtful = *j.Error, percent(*j.Error), j.Verdict == validation.Undecided
			} else if !at.Stable {
				tile.Text = "unstable"
			}
			heat.Tiles = append(heat.Tiles, tile)
		}
		panels = append(panels, figure.Panel{
			Title: c.name, Heat: heat,
			X: figure.Axis{Label: x.axis.Label, Categories: x.labels}, Y: figure.Axis{Label: y.axis.Label, Categories: y.labels},
		})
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
