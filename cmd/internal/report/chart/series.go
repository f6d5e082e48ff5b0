package chart

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// grain is the distance below which two points are drawn as one. It bounds
// the size of a chart by its area, however many points a series has.
const grain = 0.4

// drawSeries draws all lines and then all markers, so that no line hides one.
func (f *frame) drawSeries(s *scene, l looks) {
	for _, series := range f.panel.Series {
		if hasLine(series.Style) {
			f.drawLine(s, series, l.of(series))
		}
	}
	var marked []figure.Series
	for _, series := range f.panel.Series {
		if hasMarkers(series.Style) {
			marked = append(marked, series)
		}
	}
	crowded := len(f.x.Categories) > 0 && f.shareAnX(marked)
	for i, series := range marked {
		// Over a category, the series stand side by side.
		shift := 0.0
		if n := float64(len(marked)); crowded && series.Style == figure.Points {
			shift = (float64(i) - (n-1)/2) * min(0.7/n, 10*float64(len(f.x.Categories))/(f.area.right-f.area.left))
		}
		f.drawPoints(s, series, l.of(series), shift)
	}
}

// shareAnX reports whether two of the points have the same X.
func (f *frame) shareAnX(all []figure.Series) bool {
	seen := map[float64]bool{}
	for _, series := range all {
		for _, p := range series.Points {
			if f.shows(p) {
				if seen[p.X] {
					return true
				}
				seen[p.X] = true
			}
		}
	}
	return false
}

func (f *frame) shows(p figure.Point) bool { return f.x.shows(p.X) && f.y.shows(p.Y) }

// runs splits points at those that cannot be drawn.
func (f *frame) runs(points []figure.Point) [][]figure.Point {
	var runs [][]figure.Point
	start := 0
	for i := 0; i <= len(points); i++ {
		if i == len(points) || !f.shows(points[i]) {
			if i > start {
				runs = append(runs, points[start:i])
			}
			start = i + 1
		}
	}
	return runs
}

func (f *frame) drawLine(s *scene, series figure.Series, k look) {
	var paths [][]point
	var alone []figure.Point
	for _, run := range f.runs(series.Points) {
		if len(run) == 1 {
			alone = append(alone, run[0])
			continue
		}
		var path []point
		for i, p := range run {
			if series.Style == figure.Steps && i > 0 {
				path = append(path, f.at(p.X, run[i-1].Y))
			}
			path = append(path, f.at(p.X, p.Y))
		}
		paths = append(paths, f.clip(thin(path))...)
		if series.Style == figure.Line {
			f.drawBand(s, run, k)
		}
	}
	s.stroke(k.linePen(), paths...)
	for _, path := range paths {
		f.noteLine(path)
	}
	if !hasMarkers(series.Style) {
		// A point with no neighbour makes no segment: give it a short level one.
		var stubs [][]point
		for _, p := range alone {
			if c := f.at(p.X, p.Y); f.area.contains(c) {
				stubs = append(stubs, f.clip([]point{{c.x - 7, c.y}, {c.x + 7, c.y}})...)
			}
		}
		s.stroke(k.linePen(), stubs...)
	}
}

// drawBand shades the intervals along a line.
func (f *frame) drawBand(s *scene, run []figure.Point, k look) {
	if !slices.ContainsFunc(run, func(p figure.Point) bool { return p.Low < p.High }) {
		return
	}
	var upper, lower []point
	for _, p := range run {
		if !(p.Low < p.High) {
			p.Low, p.High = p.Y, p.Y
		}
		upper, lower = append(upper, f.at(p.X, p.High)), append(lower, f.at(p.X, p.Low))
	}
	slices.Reverse(lower)
	outline := append(thin(upper), thin(lower)...)
	for _, beyond := range f.area.sides() {
		if len(outline) > 0 { // joining what is left of a ring follows the side
			outline = slices.Concat(cut(append(outline, outline[0]), beyond)...)
		}
	}
	if len(outline) > 2 {
		k.colour.A = 0x30
		s.polygon(pen{fill: k.colour}, outline)
	}
}

// thin reduces each stretch of a path that stays within one grain of X to its
// ends and its extremes, which cover the same ink.
func thin(path []point) []point {
	var kept []point
	for first := 0; first < len(path); {
		last, top, bottom := first, first, first
		for last+1 < len(path) && math.Abs(path[last+1].x-path[first].x) < grain {
			last++
			if path[last].y < path[top].y {
				top = last
			}
			if path[last].y > path[bottom].y {
				bottom = last
			}
		}
		for _, i := range slices.Compact([]int{first, min(top, bottom), max(top, bottom), last}) {
			kept = append(kept, path[i])
		}
		first = last + 1
	}
	return kept
}

// noteLine records points along a path for labels to keep clear of.
func (f *frame) noteLine(path []point) {
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		n := math.Ceil(math.Hypot(b.x-a.x, b.y-a.y) / 4)
		for j := 0.0; j < n; j++ {
			f.inked = append(f.inked, a.towards(b, j/n))
		}
	}
}

// clip returns the parts of a path that lie within the axes.
func (f *frame) clip(path []point) [][]point {
	parts := [][]point{path}
	for _, beyond := range f.area.sides() {
		var kept [][]point
		for _, part := range parts {
			kept = append(kept, cut(part, beyond)...)
		}
		parts = kept
	}
	return slices.DeleteFunc(parts, func(part []point) bool { return len(part) < 2 })
}

// sides returns for each side of the box how far a point lies beyond it.
func (b box) sides() []func(point) float64 {
	b = b.grown(0.01)
	return []func(point) float64{
		func(p point) float64 { return b.left - p.x }, func(p point) float64 { return p.x - b.right },
		func(p point) float64 { return b.top - p.y }, func(p point) float64 { return p.y - b.bottom },
	}
}

// cut returns the parts of a path that are not beyond one side.
func cut(path []point, beyond func(point) float64) [][]point {
	var parts [][]point
	for i, p := range path {
		before := path[max(0, i-1)]
		was, is := beyond(before), beyond(p)
		if is <= 0 && (i == 0 || was > 0) {
			parts = append(parts, nil)
		}
		if last := len(parts) - 1; was > 0 != (is > 0) {
			parts[last] = append(parts[last], before.towards(p, was/(was-is)))
		}
		if is <= 0 {
			parts[len(parts)-1] = append(parts[len(parts)-1], p)
		}
	}
	return parts
}
