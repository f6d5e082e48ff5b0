package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A frame is a panel being drawn in a scene: its scales, and the area within its axes.
type frame struct {
	*scene
	figure.Panel
	x, y            scale
	xs              []float64 // of all that is drawn
	area            box
	heading, yTitle []string
	yTicks          []tick
	inked           []point   // samples of the data drawn so far
	captions        []caption // are placed last, where they avoid those
	overflows       bool      // a marker lies beyond the range of an axis
}

// newFrames fits the panels' scales, and measures their labels.
func newFrames(s *scene, panels []figure.Panel, g grid) (frames []*frame) {
	across, up := make([]demand, len(panels)), make([]demand, len(panels))
	for i, p := range panels {
		across[i], up[i] = demandsOf(p)
	}
	xs, ys := fitScales(across), fitScales(up)
	for i, p := range panels {
		f := &frame{scene: s, Panel: p, x: xs[i], y: ys[i], xs: slices.Concat(across[i].values, across[i].ends)}
		f.heading, f.yTitle = panelTitle.wrap(p.Title, g.width-90, 2), f.y.titleLines(g.height)
		if len(p.Y.Categories) == 0 {
			f.yTicks = f.y.ticks(g.height, func(string) float64 { return 22 })
		}
		for _, t := range f.y.categories(g.height) {
			f.yTicks = append(f.yTicks, tick{t.share, smallText.fit(t.text, g.width/4)})
		}
		frames = append(frames, f)
	}
	return frames
}

// titleLines breaks an axis's title, if it must, before the unit.
func (s scale) titleLines(length float64) []string {
	lines := axisTitle.wrap(s.Title(), length, 2)
	if label := axisTitle.wrap(s.Label, length, 2); len(lines) == 2 && len(label) == 1 && s.Unit != "" {
		return append(label, axisTitle.fit("("+s.Unit+")", length))
	}
	return lines
}

// gutter returns the width that the Y axis's labels need.
func (f *frame) gutter() float64 {
	widest := 0.0
	for _, t := range f.yTicks {
		widest = max(widest, smallText.width(t.text))
	}
	return margin + axisTitle.height(f.yTitle) + widest + 10
}

func (f *frame) atX(share float64) float64 { return f.area.left + share*f.area.width() }
func (f *frame) atY(share float64) float64 { return f.area.bottom - share*f.area.height() }

func (f *frame) at(x, y float64) point { return point{f.atX(f.x.share(x)), f.atY(f.y.share(y))} }

// draw draws the panel, whose labels start at left, and returns its bottom.
func (f *frame) draw(l *legend, left float64) float64 {
	a, centre := f.area, f.area.centre()
	f.centred(f.heading, panelTitle, min(centre.x, a.right+margin-panelTitle.widest(f.heading)/2), a.top-5-panelTitle.height(f.heading))
	for i, line := range f.yTitle {
		at := point{left + margin + axisTitle.size*0.8 + float64(i)*axisTitle.leading(), centre.y}
		f.write(label{text: line, style: axisTitle, colour: ink, at: at, anchor: atMiddle, upright: true})
	}
	bottom := f.drawAxes()
	if f.Heat != nil {
		f.drawHeat()
	} else if !slices.ContainsFunc(f.Series, func(s figure.Series) bool { return slices.ContainsFunc(s.Points, f.shows) }) {
		f.captions = append(f.captions, caption{"no data", inside(a, 0)})
	}
	f.drawShades()
	f.drawSeries(l)
	f.drawMarks()
	f.placeCaptions()
	return f.centred(f.x.titleLines(a.width()), axisTitle, centre.x, bottom+2) + 3
}

// axisWidth is that of the axes' lines.
const axisWidth = 0.8

// drawAxes draws the grid, the axes and their ticks, and returns the bottom
// of the X axis's tick labels.
func (f *frame) drawAxes() float64 {
	a := f.area
	var grid [][]point
	axes := [][]point{{{a.left, a.top}, {a.left, a.bottom}, {a.right, a.bottom}}}
	rule := func(t tick, foot, outwards, end point) {
		length := 2.0
		if t.text != "" {
			length, grid = 4, append(grid, []point{foot, end})
		}
		axes = append(axes, []point{foot, foot.moved(outwards, length)})
	}
	for _, t := range f.yTicks {
		y := f.atY(t.share)
		rule(t, point{a.left, y}, point{-1, 0}, point{a.right, y})
		f.note(t.text, ink, point{a.left - 6, y}, atEnd)
	}
	bottom := a.bottom + 5 + smallText.leading()
	if len(f.X.Categories) > 0 {
		bottom = f.drawCategories()
	} else {
		for _, t := range f.x.ticks(a.width(), func(text string) float64 { return max(smallText.width(text)+12, 26) }) {
			x := f.atX(t.share)
			rule(t, point{x, a.bottom}, point{0, 1}, point{x, a.top})
			if x+smallText.width(t.text)/2 < a.right+2*margin {
				f.centred([]string{t.text}, smallText, x, a.bottom+5)
			}
		}
	}
	if f.Heat == nil {
		f.paint(pen{colour: gridInk, width: 0.6}, grid...)
	}
	f.paint(pen{colour: ink, width: axisWidth}, axes...)
	return bottom
}

// drawCategories writes the words of the X axis: level if they fit, broken at
// spaces and hyphens if need be, and otherwise upright. It returns their bottom.
func (f *frame) drawCategories() (bottom float64) {
	top, slot := f.area.bottom+5, f.area.width()/float64(len(f.X.Categories))-4
	if !slices.ContainsFunc(f.X.Categories, func(word string) bool { return !smallText.holds(word, slot, 3) }) {
		for i, word := range f.X.Categories {
			bottom = max(bottom, f.centred(smallText.wrap(word, slot, 3), smallText, f.at(float64(i), 0).x, top))
		}
		return bottom
	}
	for _, t := range f.x.categories(f.area.width()) {
		text := smallText.fit(t.text, 110)
		f.write(label{text: text, style: smallText, colour: ink, at: point{f.atX(t.share) + 3, top}, anchor: atEnd, upright: true})
		bottom = max(bottom, top+smallText.width(text)+2)
	}
	return bottom
}

// heatEdges lie between the inks of a heat map, in its steps. The inks run from far below zero to far above,
// in blue against red, which stays distinct under the common kinds of colour blindness.
var (
	heatEdges = []float64{-4, -2, -1, 1, 2, 4}
	heatInks  = []color.NRGBA{rgb(0x2166ac), rgb(0x67a9cf), rgb(0xc4dfee), rgb(0xf7f7f2), rgb(0xfdd0b8), rgb(0xef8a62), rgb(0xb2182b)}
)

// heatClass returns the index of a value's ink, or one past the last for NaN. A value at an edge has the paler one.
func heatClass(value, step float64) int {
	if math.IsNaN(value) {
		return len(heatInks)
	}
	middle := len(heatInks) / 2
	depth, _ := slices.BinarySearch(heatEdges[middle:], math.Abs(value)/step)
	return middle + depth*cmp.Compare(value, 0)
}

// drawHeat draws the tiles, with one shape for each ink. A doubtful one has a dark corner.
func (f *frame) drawHeat() {
	width, height := f.area.width()/float64(len(f.X.Categories)), f.area.height()/float64(len(f.Y.Categories))
	fits := func(t figure.Tile) bool { return smallText.width(t.Text)+3 <= width && smallText.leading() <= height }
	written := !slices.ContainsFunc(f.Heat.Tiles, func(t figure.Tile) bool { return !math.IsNaN(t.Value) && !fits(t) })
	outlines, corner := make([][][]point, len(heatInks)+1), min(7, width/2, height/2)
	var corners [][]point
	for _, t := range f.Heat.Tiles {
		c, class := f.at(float64(t.X), float64(t.Y)), heatClass(t.Value, f.Heat.Step)
		b := box{c.x - width/2, c.y - height/2, c.x + width/2, c.y + height/2}.grown(-min(0.5, corner/10))
		outlines[class] = append(outlines[class], b.corners())
		if t.Doubtful {
			corners = append(corners, []point{{b.right - corner, b.top}, {b.right, b.top}, {b.right, b.top + corner}})
		}
		switch {
		case !written || !fits(t):
		case class == 0 || class == len(heatInks)-1:
			f.note(figure.Printable(t.Text), paper, c, atMiddle)
		default:
			f.note(figure.Printable(t.Text), ink, c, atMiddle)
		}
	}
	for class, colour := range append(slices.Clip(heatInks), rgb(0xc8c8c8)) {
		f.paint(pen{colour: colour}, outlines[class]...)
	}
	f.paint(pen{colour: softInk}, corners...)
}

// addHeatKey explains the inks of the panels' heat maps at the bottom, if there are any.
func (s *scene) addHeatKey(panels []figure.Panel) {
	maps := slices.DeleteFunc(slices.Clone(panels), func(p figure.Panel) bool { return p.Heat == nil })
	if len(maps) == 0 {
		return
	}
	swatch := min(42, (s.width-2*margin)/float64(len(heatInks)))
	left, top, bottom := (s.width-swatch*float64(len(heatInks)))/2, s.height+4, s.height+13
	for i, colour := range heatInks {
		x := left + float64(i)*swatch
		s.paint(pen{colour: colour}, box{x, top, x + swatch, bottom}.corners())
		if i > 0 {
			edge := strings.Replace(fmt.Sprintf("%+.3g%%", 100*heatEdges[i-1]*maps[0].Heat.Step), "-", "−", 1)
			s.height = s.centred([]string{edge}, smallText, x, bottom+1)
		}
	}
	caption := maps[0].Heat.Label
	if slices.ContainsFunc(maps, func(p figure.Panel) bool {
		return slices.ContainsFunc(p.Heat.Tiles, func(t figure.Tile) bool { return t.Doubtful })
	}) {
		caption += "; a dark corner is undecided"
	}
	s.addText(caption, smallText)
}
