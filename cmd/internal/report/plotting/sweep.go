package plotting

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A sweep is a report's points arranged for drawing: one swept parameter runs
// along X, and each combination of the others is a case.
type sweep struct {
	along   dimension
	cases   []curve
	omitted string // says which cases are not drawn
	joined  bool   // by lines, as X is a number and the points form a grid
}

// A curve is the samples of one case, in the order of X.
type curve struct {
	name    string
	samples []sample
}

// A sample is what is known at one place on X: a point, a window of one, or theory between two.
type sample struct {
	*validation.Point
	x    float64
	near int // the index of a point of the same case
}

// curvesOf groups a view's points by name, in the order in which the names appear.
func curvesOf(v report.View, x dimension, nameOf func(*validation.Point) string) (curves []curve) {
	index := map[string]int{}
	for i := range v.Points {
		p := &v.Points[i]
		name := nameOf(p)
		if _, ok := index[name]; !ok {
			index[name], curves = len(curves), append(curves, curve{name: name})
		}
		curves[index[name]].samples = append(curves[index[name]].samples, sample{p, x.place(p), i})
	}
	for _, c := range curves {
		slices.SortStableFunc(c.samples, func(a, b sample) int { return cmp.Compare(a.x, b.x) })
	}
	return curves
}

// newSweep puts along X the numeric parameter that has most values; of equals, the later.
func newSweep(v report.View, best *validation.Point) (s sweep) {
	others := dimensionsOf(v)
	i := max(0, slices.IndexFunc(others, func(d dimension) bool { return d.isNumeric() && len(d.sorted) > 1 }))
	s.along = others[i]
	names := slices.DeleteFunc(slices.Clone(v.Swept), func(name string) bool { return name == s.along.name })
	caseOf := func(p *validation.Point) string {
		var parts []string
		for _, name := range names {
			parts = append(parts, name+" = "+v.SweptText(p, name))
		}
		return strings.Join(parts, ", ")
	}
	all := curvesOf(v, s.along, caseOf)
	s.joined = s.along.isNumeric()
	if isGrid := len(all)*len(s.along.sorted) == len(v.Points); !isGrid && best == nil && 2*len(all) > len(v.Points) {
		all, s.joined = curvesOf(v, s.along, func(*validation.Point) string { return "" }), false
	}
	kept := figure.Sample(all, maxCases)
	for _, c := range all {
		if best != nil && c.name == caseOf(best) || slices.ContainsFunc(kept, func(k curve) bool { return k.name == c.name }) {
			s.cases = append(s.cases, c)
		}
	}
	s.omitted = leftOut(len(s.cases), len(all), "cases")
	return s
}

// curves draws each metric against a swept parameter.
func (r Report) curves(metrics []string) (f figure.Figure, subject string) {
	s := newSweep(r.View, r.View.Best)
	if r.View.Best != nil {
		s.dropFarUnstable()
	}
	t, release := r.newTheorist(s.along)
	defer release()
	regions, onsets := s.unstable(t)
	t.smooth(s.cases, len(s.along.sorted)-1)
	for _, metric := range metrics {
		panel := panelOf(r.View, s.along.axis, metric)
		for _, c := range s.cases {
			panel.Series = append(panel.Series, s.series(c, metric, r.View.Command)...)
		}
		panel.Y.Log = spansDecades(panel.Series)
		panel.Regions, panel.Marks = regions, slices.Concat(onsets, limitMarks(r.View.Requirements, metric))
		if r.View.Best != nil {
			if y, ok := valueOf(r.View.Best, metric); ok {
				panel.Marks = append(panel.Marks, figure.Mark{Kind: figure.Spot, X: s.along.place(r.View.Best), Y: y, Label: "best"})
			}
			focus(&panel)
		}
		f.Panels = append(f.Panels, panel)
	}
	if f.Title = s.omitted; len(metrics) > 1 {
		return f, fmt.Sprint("the effect of ", s.along.quantity)
	}
	return f, fmt.Sprint(quantityOf(r.View, metrics[0]), " against ", s.along.quantity)
}

// series returns a case's theory and its simulation.
func (s sweep) series(c curve, metric, command string) []figure.Series {
	if !s.joined { // the simulation is first, for the filled marker
		return append(c.simulated(metric, figure.Points), c.solved(metric, figure.Points)...)
	}
	if command == experiment.Simulate { // no theory leads the eye
		return c.simulated(metric, figure.LinePoints)
	}
	return append(c.solved(metric, figure.Line), c.simulated(metric, figure.Points)...)
}

// solved returns a series for each method that gives a metric, with a gap where it has no answer.
func (c curve) solved(metric string, style figure.Style) (all []figure.Series) {
	index := map[string]int{}
	for i, at := range c.samples {
		for _, s := range at.Solutions {
			if _, known := index[s.Method]; !known && s.Gives(metric) {
				gaps := slices.Repeat([]figure.Point{{Y: math.NaN()}}, len(c.samples))
				index[s.Method], all = len(all), append(all, figure.Series{Name: nameOf(s), Group: c.name, Style: style, Points: gaps})
			}
			if y, ok := s.Metrics[metric]; ok {
				all[index[s.Method]].Points[i] = figure.Point{X: at.x, Y: y}
			}
		}
	}
	return all
}

// simulated returns the one series of a metric's estimates, with a point or a gap for each sample; or none.
func (c curve) simulated(metric string, style figure.Style) []figure.Series {
	if !slices.ContainsFunc(c.samples, func(at sample) bool { return at.Simulated(metric) != nil }) {
		return nil
	}
	s := figure.Series{Name: simulation, Group: c.name, Style: style}
	for _, at := range c.samples {
		e := cmp.Or(at.Simulated(metric), &sim.Estimate{Value: math.NaN()})
		s.AddInterval(at.x, e.Value, e.Low, e.High)
	}
	return []figure.Series{s}
}

// maxOnsets is the most cases whose own overload is ruled; more would hide the data.
const maxOnsets = 4

// unstable shades the values of X at which every case is unstable, and rules where single cases become so.
func (s sweep) unstable(t theorist) (regions []figure.Region, onsets []figure.Mark) {
	anyStable := map[float64]bool{}
	for _, c := range s.cases {
		for _, at := range c.samples {
			anyStable[at.x] = anyStable[at.x] || at.Stable
		}
	}
	below, above := map[float64][]float64{}, map[float64][]float64{} // the edges beside the unstable points, by their places
	for _, c := range s.cases {
		for i := 1; i < len(c.samples) && s.along.isNumeric(); i++ {
			stable, unstable, edges, arrow := c.samples[i-1], c.samples[i], below, "→"
			if stable.Stable == unstable.Stable {
				continue
			} else if unstable.Stable {
				stable, unstable, edges, arrow = unstable, stable, above, "←"
			}
			edge := t.edge(stable, unstable)
			if edges[unstable.x] = append(edges[unstable.x], edge); anyStable[unstable.x] {
				onsets = append(onsets, figure.Mark{X: edge, Label: c.name + " unstable " + arrow})
			}
		}
	}
	xs := slices.Sorted(maps.Keys(anyStable))
	for _, run := range figure.Runs(xs, func(x float64) bool { return !anyStable[x] }) {
		from, to := run[0], run[len(run)-1]
		if below[from] != nil {
			from = slices.Max(below[from])
		}
		if above[to] != nil {
			to = slices.Min(above[to])
		}
		if i := slices.Index(xs, from); !s.along.isNumeric() {
			from, to = from-0.5, to+0.5
		} else if from == to && i > 0 && i+1 < len(xs) { // it would have no width
			from, to = from-(from-xs[i-1])/4, to+(xs[i+1]-to)/4
		}
		regions = append(regions, figure.Region{Label: "unstable", From: from, To: to})
	}
	if len(onsets) > maxOnsets {
		onsets = nil
	}
	return regions, onsets
}

const (
	// smoothSegments is the number in which a curve shows no corners.
	smoothSegments = 64
	// workOfAChart is what the solvers may spend between the points, in multiply-adds:
	// about a second, but the same on any machine.
	workOfAChart = 3e9
	workOfASolve = 2e6 // the least that one is charged
)

// A theorist solves between the points of a sweep, as far as its allowance goes. Without a plan it solves nothing.
type theorist struct {
	ctx   context.Context
	plan  *experiment.Plan
	along dimension
	whole bool // the parameter takes only whole numbers
}

func (r Report) newTheorist(along dimension) (t theorist, release func()) {
	t.along = along
	t.ctx, release = analytic.WithAllowance(context.Background(), workOfAChart)
	if r.Plan != nil && r.Plan.Len() == len(r.View.Points) && len(r.Plan.Spec.Sweeps) == len(r.View.Swept) && along.isNumeric() {
		t.plan = r.Plan
	}
	if t.plan != nil && !slices.ContainsFunc(along.sorted, func(x float64) bool { return x != math.Trunc(x) }) {
		_, err := t.plan.StableNear(t.ctx, 0, along.at(along.sorted[0]+0.5))
		t.whole = validation.BadInput(err)
	}
	return t, release
}

// middle returns the place halfway between two others, and whether there is one to solve.
func (t theorist) middle(a, b float64) (float64, bool) {
	x := (a + b) / 2
	if t.along.axis.Log {
		x = math.Sqrt(a * b)
	}
	if t.whole {
		x = math.Round(x)
	}
	return x, t.plan != nil && min(a, b) < x && x < max(a, b) && analytic.Spend(t.ctx, workOfASolve) == nil
}

// edge bisects for where a system becomes unstable. Failing that, it is at the capacity, or at the unstable point.
func (t theorist) edge(stable, unstable sample) float64 {
	if capacity, ok := valueOf(stable.Point, "capacity"); ok && t.plan == nil && t.along.name == "arrival-rate" && capacity > stable.x {
		return min(unstable.x, capacity)
	}
	for range 16 {
		x, ok := t.middle(stable.x, unstable.x)
		if !ok {
			break
		}
		if isStable, err := t.plan.StableNear(t.ctx, stable.near, t.along.at(x)); err != nil {
			break
		} else if isStable {
			stable.x = x
		} else {
			unstable.x = x
		}
	}
	if t.whole && math.Abs(stable.x-unstable.x) == 1 {
		return (stable.x + unstable.x) / 2
	}
	return unstable.x
}

// smooth adds theory to curves of some segments. Each round halves every segment of every curve, or is dropped.
func (t theorist) smooth(curves []curve, segments int) {
	for ; segments > 0 && segments < smoothSegments; segments *= 2 {
		finer := make([]curve, len(curves))
		for i, c := range curves {
			finer[i].name = c.name
			for k, right := range c.samples {
				finer[i].samples = append(append(finer[i].samples, t.between(c.samples[max(0, k-1)], right)...), right)
			}
		}
		if t.ctx.Err() == nil {
			copy(curves, finer)
		}
	}
}

// between returns any sample between two, with the methods that both have. One that a method lacks there breaks its line.
func (t theorist) between(left, right sample) []sample {
	unshared := func(s validation.Solution) bool {
		return left.Solution(s.Method) == nil || right.Solution(s.Method) == nil
	}
	if len(slices.DeleteFunc(slices.Clone(left.Solutions), unshared)) == 0 {
		return nil
	}
	if x, ok := t.middle(left.x, right.x); ok {
		if solutions, err := t.plan.SolveNear(t.ctx, left.near, t.along.at(x)); err == nil {
			return []sample{{&validation.Point{Solutions: slices.DeleteFunc(solutions, unshared)}, x, left.near}}
		}
	}
	return nil
}
