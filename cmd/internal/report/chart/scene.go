package chart

import (
	"image/color"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A scene is a drawing. Lengths are in points, and y grows downwards. Shapes are
// painted in order, then the labels over them.
type scene struct {
	title  string
	width  float64
	height float64 // grows as parts are added below
	zoom   float64 // is applied to the whole drawing as it is written
	shapes []shape
	labels []label // each is of one size, and is anchored at its start
}

// newScene returns a scene that has only its title.
func newScene(title string, width float64) *scene {
	s := &scene{zoom: 1, title: figure.Printable(title), width: width, height: margin}
	if title != "" {
		s.addText(title, figureTitle)
		s.height += 4
	}
	return s
}

// A pen strokes with a width, and otherwise fills.
type pen struct {
	colour color.NRGBA
	width  float64
	dash   []float64
}

// A shape is any number of paths painted with one pen. Keeping a whole series in one
// shape is what keeps the SVG small.
type shape struct {
	pen
	paths [][]point
}

func (s *scene) paint(p pen, paths ...[]point) {
	if len(paths) > 0 {
		s.shapes = append(s.shapes, shape{p, paths})
	}
}

// closed returns a path that goes round a polygon, and on past its start to join up there.
func closed(corners ...point) []point { return append(corners, corners[0], corners[1]) }

const headLength = 5

// arrow draws a path, and after it a head.
func (s *scene) arrow(line pen, path []point, direction point) {
	end, across := path[len(path)-1], point{direction.y, direction.x}
	s.paint(line, path)
	s.paint(pen{colour: line.colour}, []point{end.moved(direction, headLength), end.moved(across, 3), end.moved(across, -3)})
}

// write adds a label for each run of a label's text that is at one height.
func (s *scene) write(l label) {
	l.at, l.anchor = l.start(), 0
	for rest := []rune(l.text); len(rest) > 0; {
		run, height := l, riseOf(rest[0])
		for run.text = ""; len(rest) > 0 && riseOf(rest[0]) == height; rest = rest[1:] {
			run.text += string(ordinary(rest[0]))
		}
		if height != 0 {
			run.style.size, run.at = scriptSize*l.style.size, l.moved(0, height*l.style.size)
		}
		s.labels, l.at = append(s.labels, run), l.moved(run.style.width(run.text), 0)
	}
}

// centred writes lines around x, from top down, and returns their bottom.
func (s *scene) centred(lines []string, st style, x, top float64) float64 {
	for _, line := range lines {
		s.write(label{text: line, style: st, colour: ink, at: point{x, top + st.size}, anchor: atMiddle})
		top += st.leading()
	}
	return top
}

// addText adds a paragraph at the bottom, in the middle.
func (s *scene) addText(text string, st style) {
	s.height = s.centred(st.wrap(text, s.width-2*margin, 3), st, s.width/2, s.height)
}

// note writes small text that is level with a point.
func (s *scene) note(text string, colour color.NRGBA, at point, a anchor) {
	s.write(label{text: text, style: smallText, colour: colour, at: point{at.x, at.y + 3.6}, anchor: a})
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

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.bottom - b.top }
func (b box) centre() point   { return point{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

// nearest returns the point of the box that is nearest to p.
func (b box) nearest(p point) point {
	return point{min(max(p.x, b.left), b.right), min(max(p.y, b.top), b.bottom)}
}

// contains allows for rounding.
func (b box) contains(p point) bool {
	return p.x >= b.left-0.01 && p.x <= b.right+0.01 && p.y >= b.top-0.01 && p.y <= b.bottom+0.01
}

func (b box) overlaps(c box) bool {
	return b.left < c.right && c.left < b.right && b.top < c.bottom && c.top < b.bottom
}

// within returns the part of the box that lies in another.
func (b box) within(c box) box {
	return box{max(b.left, c.left), max(b.top, c.top), min(b.right, c.right), min(b.bottom, c.bottom)}
}

func (b box) grown(by float64) box { return box{b.left - by, b.top - by, b.right + by, b.bottom + by} }

func (b box) corners() []point {
	return closed(point{b.left, b.top}, point{b.right, b.top}, point{b.right, b.bottom}, point{b.left, b.bottom})
}

// crossings returns a path with a point added wherever it crosses the line of one of the box's sides.
// To drop the points outside then clips a line, and to move them to the nearest inside clips an area.
func (b box) crossings(path []point) (finer []point) {
	for i, to := range path {
		from := path[max(0, i-1)]
		dx, dy := to.x-from.x, to.y-from.y
		shares := []float64{(b.left - from.x) / dx, (b.right - from.x) / dx, (b.top - from.y) / dy, (b.bottom - from.y) / dy}
		slices.Sort(shares)
		for _, share := range shares {
			if share > 0 && share < 1 {
				finer = append(finer, from.towards(to, share))
			}
		}
		finer = append(finer, to)
	}
	return finer
}
