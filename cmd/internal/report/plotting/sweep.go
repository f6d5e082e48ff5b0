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

// A sweep is a report's points arranged for drawing: one swept parameter runs
// along X, and each combination of the others is a case.
type sweep struct {
	view    report.View
	along   dimension
	cases   []curve
	best    *validation.Point
	omitted string // says which cases are not drawn
	// scattered says that the points form no grid, so that no line joins them.
	scattered bool
}

// A curve is the points of one case, in the order of X.
type curve struct {
	name   string
	points []*validation.Point
	theory []sample // at the points, and perhaps between them
	// edges hold where the system becomes unstable, as far as theory could find it.
	edges map[edge]float64
}

// An edge names the gap beside an unstable point.
type edge struct {
	x      float64
	before bool // the gap is below x
}

// curves draws each metric against a swept parameter.
func (r Report) curves(metrics []string) (f figure.Figure, subject string) {
	s := newSweep(r.View, r.Best)
	s.withTheory(r.Plan)
	if r.Best != nil {
		s.dropFarUnstable()
	}
	for _, metric := range metrics {
		f.Panels = append(f.Panels, s.panel(metric, r.Limits))
	}
	if f.Title = s.omitted; len(metrics) > 1 {
		return f, fmt.Sprint("the effect of ", s.along.quantity)
	}
	return f, fmt.Sprint(quantityOf(r.View, metrics[0]), " against ", s.along.quantity)
}

// newSweep puts along X the numeric parameter that has most values.
func newSweep(v report.View, best *validation.Point) sweep {
	s := sweep{view: v, best: best}
	rank := func(d dimension) int {
		if d.axis.Categories == nil && len(d.sorted) > 1 {
			return len(v.Points) + len(d.sorted)
		}
		return len(d.sorted)
	}
	for _, name := range v.Swept {
		if d := newDimension(v, name); s.along.name == "" || rank(d) >= rank(s.along) {
			s.along = d
		}
	}
	others := slices.DeleteFunc(slices.Clone(v.Swept), func(name string) bool { return name == s.along.name })
	var scales []report.Scale
	for _, name := range others {
		scales = append(scales, v.ParamScale(name))
	}
	caseOf := func(p *validation.Point) string {
		var parts []string
		for i, name := range others {
			parts = append(parts, name+" = "+scales[i].Param(p.Params[name]))
		}
		return strings.Join(parts, ", ")
	}
	names := map[string]bool{}
	for i := range v.Points {
		names[caseOf(&v.Points[i])] = true
	}
	isGrid := len(names)*len(s.along.sorted) == len(v.Points)
	s.scattered = !isGrid && best == nil && 2*len(names) > len(v.Points)
	if s.scattered {
		others = nil
	}
	index, position := map[string]int{}, map[*validation.Point]int{}
	for i := range v.Points {
		position[&v.Points[i]] = i
		name := caseOf(&v.Points[i])
		if _, ok := index[name]; !ok {
			index[name], s.cases = len(s.cases), append(s.cases, curve{name: name, edges: map[edge]float64{}})
		}
		s.cases[index[name]].points = append(s.cases[index[name]].points, &v.Points[i])
	}
	all, kept := len(s.cases), sampled(s.cases)
	if best != nil {
		kept = append(kept, s.cases[index[caseOf(best)]])
	}
	s.cases = slices.DeleteFunc(s.cases, func(c curve) bool {
		return !slices.ContainsFunc(kept, func(k curve) bool { return k.name == c.name })
	})
	s.omitted = leftOut(len(s.cases), all, "cases")
	for i, c := range s.cases {
		slices.SortStableFunc(c.points, func(p, q *validation.Point) int { return cmp.Compare(s.along.place(p), s.along.place(q)) })
		for _, p := range c.points {
			s.cases[i].theory = append(s.cases[i].theory, sample{s.along.place(p), p.Solutions, position[p]})
		}
	}
	return s
}

func (s sweep) panel(metric string, limits []Limit) figure.Panel {
	panel := figure.Panel{Title: titleOf(s.view, metric), X: s.along.axis, Y: quantityOf(s.view, metric).axis()}
	for _, c := range s.cases {
		panel.Series = append(panel.Series, s.series(c, metric)...)
	}
	panel.Y.Log = spansDecades(panel.Series)
	panel.Regions, panel.Marks = s.unstable()
	panel.Marks = append(panel.Marks, limitMarks(limits, metric)...)
	if s.best != nil {
		if y, ok := valueOf(s.best, metric); ok {
			panel.Marks = append(panel.Marks, figure.Mark{Kind: figure.Spot, X: s.along.place(s.best), Y: y, Label: "best"})
		}
		focus(&panel)
	}
	return panel
}

// series returns a case's theory as lines, broken where a method has no answer, and
// its simulation as points.
func (s sweep) series(c curve, metric string) (all []figure.Series) {
	var methods []string
	joined := s.along.isNumeric() && !s.scattered
	simulated := figure.Series{Name: simulation, Group: c.name, Style: figure.Points}
	for i, at := range c.theory {
		x := at.x
		for m := range all {
			all[m].Add(x, math.NaN())
		}
		for _, solution := range at.solutions {
			y, ok := solution.Metrics[metric]
			if !ok {
				continue
			}
			m := slices.Index(methods, solution.Method)
			if m < 0 {
				line := figure.Series{
					Name: nameOf(solution), Group: c.name, Points: slices.Repeat([]figure.Point{{X: x, Y: math.NaN()}}, i+1),
				}
				if !joined {
					line.Style = figure.Points
				}
				m, methods, all = len(methods), append(methods, solution.Method), append(all, line)
			}
			all[m].Points[i].Y = y
		}
	}
	for _, p := range c.points {
		x := s.along.place(p)
		if e, ok := estimateOf(p, metric); ok {
			simulated.AddInterval(x, e.Value, e.Low, e.High)
		} else if len(simulated.Points) > 0 {
			simulated.Add(x, math.NaN())
		}
	}
	if len(simulated.Points) == 0 {
		return all
	}
	if !joined { // first, for the filled marker
		return append([]figure.Series{simulated}, all...)
	}
	if s.view.Command == experiment.Simulate { // no theory leads the eye
		simulated.Style = figure.LinePoints
	}
	return append(all, simulated)
}
