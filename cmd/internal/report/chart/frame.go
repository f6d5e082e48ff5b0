package chart

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A frame is a panel being drawn: its scales, and the area within its axes.
type frame struct {
	panel       figure.Panel
	x, y        scale
	area        box
	first, last float64 // the least and greatest X of anything drawn
	title       []string
	yTitle      []string
	yTicks      []tick
	inked       []point // samples of the data drawn so far, for labels to avoid
	taken       []box   // the labels placed so far
	empty       bool    // it has no data
	overflows   bool    // a marker lies beyond the range of an axis
}

// newFrames fits the panels' scales, and measures their labels.
func newFrames(panels []figure.Panel, size panelSize) []*frame {
	across, up := make([]demand, len(panels)), make([]demand, len(panels))
	for i, p := range panels {
		across[i] = demandOfX(p)
	}
	xs := fitScales(across, false)
	for i, p := range panels {
		up[i] = demandOfY(p, xs[i])
	}
	frames := make([]*frame, len(panels))
	for i, y := range fitScales(up, true) {
		f := &frame{panel: panels[i], x: xs[i], y: y, empty: len(across[i].values)+len(up[i].values) == 0}
		f.first, f.last = f.x.extent(slices.Concat(across[i].values, across[i].ends))
		f.measure(size)
		frames[i] = f
	}
	return frames
}

func (f *frame) measure(size panelSize) {
	f.title = panelTitle.wrap(f.panel.Title, size.width-90, 2)
	f.yTitle = f.y.titleLines(size.height)
	if len(f.y.Categories) > 0 {
		every := int(math.Ceil(float64(len(f.y.Categories)) * smallText.leading() / size.height))
		for i := 0; i < len(f.y.Categories); i += every {
			f.yTicks = append(f.yTicks, tick{f.y.share(float64(i)), smallText.fit(f.y.Categories[i], size.width/4)})
		}
	} else {
		f.yTicks = f.y.ticks(size.height, func(string) float64 { return 22 })
	}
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
	return margin + float64(len(f.yTitle))*axisTitle.leading() + widest + 10
}

func (f *frame) atX(share float64) float64 { return f.area.left + share*(f.area.right-f.area.left) }
func (f *frame) atY(share float64) float64 { return f.area.bottom - share*(f.area.bottom-f.area.top) }

func (f *frame) at(x, y float64) point { return point{f.atX(f.x.share(x)), f.atY(f.y.share(y))} }

// draw draws the panel, whose labels start at left, and returns its bottom.
func (f *frame) draw(s *scene, l looks, left float64) float64 {
	a := f.area
	centre := (a.left + a.right) / 2
	half := panelTitle.widest(f.title) / 2
	s.centred(f.title, panelTitle, min(centre, a.right+margin-half), a.top-5-float64(len(f.title))*panelTitle.leading())
	for i, line := range f.yTitle {
		at := point{left + margin + axisTitle.size*0.8 + float64(i)*axisTitle.leading(), (a.top + a.bottom) / 2}
		s.write(label{text: line, style: axisTitle, colour: ink, at: at, anchor: atMiddle, upright: true})
	}
	bottom := f.drawAxes(s)
	f.drawHeat(s)
	captions := f.drawShades(s)
	f.drawSeries(s, l)
	if f.empty && f.panel.Heat == nil {
		captions = append(captions, caption{"no data", inside(a, 0)})
	}
	for _, c := range append(captions, f.drawMarks(s)...) {
		f.place(s, c)
	}
	return s.centred(f.x.titleLines(a.right-a.left), axisTitle, centre, bottom+2) + 3
}

// drawAxes draws the grid, the axes and their ticks, and returns the bottom
// of the X axis's tick labels.
func (f *frame) drawAxes(s *scene) float64 {
	a := f.area
	var grid [][]point
	axes := [][]point{{{a.left, a.top}, {a.left, a.bottom}, {a.right, a.bottom}}}
	for _, t := range f.yTicks {
		y, length := f.atY(t.share), 2.0
		if t.text != "" {
			length = 4
			grid = append(grid, []point{{a.left, y}, {a.right, y}})
			s.write(label{text: t.text, style: smallText, colour: ink, at: point{a.left - 6, y + 3.6}, anchor: atEnd})
		}
		axes = append(axes, []point{{a.left - length, y}, {a.left, y}})
	}
	bottom := a.bottom + 5 + smallText.leading()
	if len(f.x.Categories) > 0 {
		bottom = f.drawCategories(s)
	} else {
		for _, t := range f.x.ticks(a.right-a.left, func(text string) float64 { return max(smallText.width(text)+12, 26) }) {
			x, length := f.atX(t.share), 2.0
			if t.text != "" {
				length = 4
				grid = append(grid, []point{{x, a.top}, {x, a.bottom}})
				if x+smallText.width(t.text)/2 < a.right+2*margin {
					s.centred([]string{t.text}, smallText, x, a.bottom+5)
				}
			}
			axes = append(axes, []point{{x, a.bottom}, {x, a.bottom + length}})
		}
	}
	if f.panel.Heat == nil {
		s.stroke(pen{stroke: gridInk, width: 0.6}, grid...)
	}
	s.stroke(pen{stroke: ink, width: 0.8}, axes...)
	return bottom
}

// drawCategories writes the words of the X axis: level if they fit, broken at
// spaces and hyphens if need be, and otherwise upright. It returns their bottom.
func (f *frame) drawCategories(s *scene) float64 {
	words, top := f.x.Categories, f.area.bottom+5
	slot := (f.area.right - f.area.left) / float64(len(words))
	level := !slices.ContainsFunc(words, func(word string) bool { return !smallText.holds(word, slot-4, 3) })
	every := 1
	if !level {
		every = int(math.Ceil(smallText.leading() / slot))
	}
	bottom := top
	for i := 0; i < len(words); i += every {
		x := f.atX(f.x.share(float64(i)))
		if level {
			bottom = max(bottom, s.centred(smallText.wrap(words[i], slot-4, 3), smallText, x, top))
			continue
		}
		l := label{text: smallText.fit(words[i], 110), style: smallText, colour: ink, at: point{x + 3, top}, anchor: atEnd, upright: true}
		s.write(l)
		bottom = max(bottom, l.bounds().bottom+2)
	}
	return bottom
}
