package chart

import (
	"image/color"
	"math"
)

// A scene is a finished drawing. Lengths are in points, and y grows downwards.
// Shapes are painted in order, then the labels over them.
type scene struct {
	title         string
	width, height float64
	zoom          float64 // is applied to the whole drawing as it is written
	shapes        []shape
	labels        []label
}

type point struct{ x, y float64 }

// towards returns the point that lies a share of the way to another.
func (p point) towards(q point, share float64) point {
	return point{p.x + share*(q.x-p.x), p.y + share*(q.y-p.y)}
}

// moved returns the point that lies a distance away, in a direction of length 1.
func (p point) moved(direction point, distance float64) point {
	return point{p.x + distance*direction.x, p.y + distance*direction.y}
}

type box struct{ left, top, right, bottom float64 }

func (b box) contains(p point) bool {
	return p.x >= b.left && p.x <= b.right && p.y >= b.top && p.y <= b.bottom
}

func (b box) overlaps(c box) bool {
	return b.left < c.right && c.left < b.right && b.top < c.bottom && c.top < b.bottom
}

func (b box) grown(by float64) box {
	return box{b.left - by, b.top - by, b.right + by, b.bottom + by}
}

// nearest returns the point of the box that is nearest to p and, if p is outside, the direction of p.
func (b box) nearest(p point) (at, outwards point) {
	at = point{min(max(p.x, b.left), b.right), min(max(p.y, b.top), b.bottom)}
	switch {
	case math.Abs(p.y-at.y) > 0.01:
		outwards.y = math.Copysign(1, p.y-at.y)
	case math.Abs(p.x-at.x) > 0.01:
		outwards.x = math.Copysign(1, p.x-at.x)
	}
	return at, outwards
}

func (b box) corners() []point {
	return []point{{b.left, b.top}, {b.right, b.top}, {b.right, b.bottom}, {b.left, b.bottom}}
}

// A pen either strokes or fills: its other colour has no alpha.
type pen struct {
	stroke, fill color.NRGBA
	width        float64
	dash         []float64
}

// A shape is any number of paths and markers painted with one pen. Keeping a
// whole series in one shape is what keeps the SVG small.
type shape struct {
	pen
	paths   [][]point
	closed  bool
	marker  marker
	radius  float64
	centres []point
}

// outlines returns the shape's paths, with its markers as polygons.
func (s shape) outlines() [][]point {
	if len(s.centres) == 0 {
		return s.paths
	}
	corners := s.marker.corners(s.radius)
	polygons := make([][]point, len(s.centres))
	for i, c := range s.centres {
		for _, p := range corners {
			polygons[i] = append(polygons[i], point{c.x + p.x, c.y + p.y})
		}
	}
	return polygons
}

func (s *scene) stroke(p pen, paths ...[]point) {
	if len(paths) > 0 {
		s.shapes = append(s.shapes, shape{pen: p, paths: paths})
	}
}

func (s *scene) polygon(p pen, paths ...[]point) {
	if len(paths) > 0 {
		s.shapes = append(s.shapes, shape{pen: p, paths: paths, closed: true})
	}
}

func (s *scene) markers(p pen, m marker, radius float64, centres ...point) {
	if len(centres) > 0 {
		s.shapes = append(s.shapes, shape{pen: p, closed: true, marker: m, radius: radius, centres: centres})
	}
}

const headLength = 5

// arrow draws a path, and after it a head.
func (s *scene) arrow(line pen, path []point, direction point) {
	end, across := path[len(path)-1], point{direction.y, direction.x}
	s.stroke(line, path)
	s.polygon(pen{fill: line.stroke}, []point{end.moved(direction, headLength), end.moved(across, 3), end.moved(across, -3)})
}

func (s *scene) write(l label) {
	if l.text != "" {
		s.labels = append(s.labels, l)
	}
}

type marker int

const (
	circle marker = iota
	square
	triangle
	diamond
	wedge
	star
	dart
	markerCount
)

// corners returns the marker's outline around the origin. The radii are
// evened out so that all markers look about as large as the circle.
func (m marker) corners(radius float64) []point {
	form := [markerCount]struct {
		corners            int
		outer, inner, turn float64
	}{
		circle:   {24, 1, 1, 0},
		square:   {4, 1.25, 1.25, 0.125},
		triangle: {3, 1.35, 1.35, 0},
		diamond:  {4, 1.3, 1.3, 0},
		wedge:    {3, 1.35, 1.35, 0.5},
		star:     {10, 1.5, 0.7, 0},
		dart:     {3, 1.35, 1.35, 0.25},
	}[m]
	corners := make([]point, form.corners)
	for i := range corners {
		r := radius * form.outer
		if i%2 == 1 {
			r = radius * form.inner
		}
		sin, cos := math.Sincos(2 * math.Pi * (form.turn + float64(i)/float64(form.corners)))
		corners[i] = point{r * sin, -r * cos}
	}
	return corners
}
