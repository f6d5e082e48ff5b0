package plotting

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// reach is how many times the deciding value a linear axis shows. Near its capacity a
// system's times are so long that they would flatten all the rest.
const reach = 4

// dropFarUnstable leaves out the unstable candidates, but for the one beside a stable
// one, which shows the edge.
func (s *sweep) dropFarUnstable() {
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range s.cases {
		for i, at := range c.samples {
			if at.Stable {
				low, high = min(low, c.samples[max(0, i-1)].x), max(high, c.samples[min(len(c.samples)-1, i+1)].x)
			}
		}
	}
	for i, c := range s.cases {
		s.cases[i].samples = slices.DeleteFunc(c.samples, func(at sample) bool { return at.x < low || at.x > high })
	}
}

// fewCandidates is the most that get a marker each on a line of theory.
const fewCandidates = 40

// focus fits a search's panel to the values around its limit or its best. Values far
// above those make the axis logarithmic, or are cut off where a 0 forbids that.
func focus(panel *figure.Panel) {
	deciding := 0.0
	least, most := extent(panel.Series)
	for _, m := range panel.Marks {
		if m.Kind != figure.Vertical {
			deciding, least = max(deciding, m.Y), min(least, m.Y)
		}
	}
	for i, series := range panel.Series {
		if series.Style == figure.Line && len(series.Points) <= fewCandidates {
			panel.Series[i].Style = figure.LinePoints
		}
	}
	if deciding <= 0 || least < 0 || most <= reach*deciding {
		return
	}
	panel.Y.Log = least > 0
	switch {
	case !panel.Y.Log:
		panel.Y.Min, panel.Y.Max = 0, reach*deciding
	case most > 100*deciding || least < deciding/1000:
		panel.Y.Min, panel.Y.Max = max(least, deciding/1000)/1.5, 1.5*min(most, 100*deciding)
	}
}

// rowsFigure draws the best value for each row of a table.
func rowsFigure(v report.View) (f figure.Figure, subject string) {
	x, y := newDimension(v, v.Swept[0]), quantity{name: v.Swept[len(v.Swept)-1]}
	if scale := v.ParamScale(y.name); scale.Seconds {
		y.scale = scale
	}
	series := figure.Series{Style: figure.Points}
	for i, p := range v.Points {
		at := x.place(&p)
		if len(x.sorted) < len(v.Points) { // it does not tell the rows apart
			at, x.axis = float64(i+1), figure.Axis{Label: "row"}
		}
		if best, found := p.Params[y.name].Number(); found {
			series.Add(at, best)
		}
	}
	f.Panels = []figure.Panel{{X: x.axis, Y: y.axis(), Series: []figure.Series{series}}}
	return f, "the best " + y.name + " for each row"
}
