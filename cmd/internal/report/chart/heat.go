package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

var (
	// heatInks run from far below zero to far above. Blue against red stays distinct under
	// the common kinds of colour blindness.
	heatInks = []color.NRGBA{
		rgb(0x2166ac), rgb(0x67a9cf), rgb(0xc4dfee), rgb(0xf7f7f2), rgb(0xfdd0b8), rgb(0xef8a62), rgb(0xb2182b),
	}
	noHeatInk = rgb(0xc8c8c8)
)

// heatEdges lie between the inks, in steps of a heat map.
var heatEdges = []float64{-4, -2, -1, 1, 2, 4}

// heatClass returns the index of a value's ink. A value at an edge has the paler one.
func heatClass(value, step float64) int {
	class := 0
	for _, edge := range heatEdges {
		if value > edge*step || edge < 0 && value == edge*step {
			class++
		}
	}
	return class
}

func (f *frame) tileBox(t figure.Tile) box {
	low, high := f.at(float64(t.X)-0.5, float64(t.Y)-0.5), f.at(float64(t.X)+0.5, float64(t.Y)+0.5)
	return box{low.x, high.y, high.x, low.y}
}

// drawHeat draws the tiles, with one shape for each ink.
func (f *frame) drawHeat(s *scene) {
	h := f.panel.Heat
	if h == nil {
		return
	}
	tiles := slices.DeleteFunc(slices.Clone(h.Tiles), func(t figure.Tile) bool {
		return t.X < 0 || t.X >= len(f.x.Categories) || t.Y < 0 || t.Y >= len(f.y.Categories)
	})
	written := !slices.ContainsFunc(tiles, func(t figure.Tile) bool {
		b := f.tileBox(t)
		return !math.IsNaN(t.Value) && (smallText.width(clean(t.Text))+3 > b.right-b.left || smallText.leading() > b.bottom-b.top)
	})
	inks := append(slices.Clone(heatInks), noHeatInk)
	outlines := make([][][]point, len(inks))
	var corners [][]point
	for _, t := range tiles {
		b, class := f.tileBox(t), len(heatInks)
		if !math.IsNaN(t.Value) {
			class = heatClass(t.Value, h.Step)
		}
		size := min(b.right-b.left, b.bottom-b.top)
		b = b.grown(-min(0.5, size/20))
		outlines[class] = append(outlines[class], b.corners())
		if t.Doubtful {
			corners = append(corners, doubtMark(b, min(7, size/2)))
		}
		if written && smallText.width(clean(t.Text))+2 <= b.right-b.left {
			colour := ink
			if class == 0 || class == len(heatInks)-1 {
				colour = paper
			}
			centre := point{(b.left + b.right) / 2, (b.top+b.bottom)/2 + 3.6}
			s.write(label{text: clean(t.Text), style: smallText, colour: colour, at: centre, anchor: atMiddle})
		}
	}
	for class, colour := range inks {
		s.polygon(pen{fill: colour}, outlines[class]...)
	}
	s.polygon(pen{fill: softInk}, corners...)
}

// doubtMark is a triangle in a box's top right corner.
func doubtMark(b box, size float64) []point {
	return []point{{b.right - size, b.top}, {b.right, b.top}, {b.right, b.top + size}}
}

// drawHeatKey explains the inks of the panels' heat maps, if there are any. It is
// centred below top, and returns its bottom.
func drawHeatKey(s *scene, panels []figure.Panel, top float64) float64 {
	var h *figure.HeatMap
	doubtful := false
	for _, p := range panels {
		if p.Heat != nil {
			h = p.Heat
			doubtful = doubtful || slices.ContainsFunc(h.Tiles, func(t figure.Tile) bool { return t.Doubtful })
		}
	}
	if h == nil {
		return top
	}
	const height = 9
	swatch := min(42, (s.width-2*margin)/float64(len(heatInks)))
	left := (s.width - swatch*float64(len(heatInks))) / 2
	top += 4
	for i, colour := range heatInks {
		x := left + float64(i)*swatch
		s.polygon(pen{fill: colour}, box{x, top, x + swatch, top + height}.corners())
		if i > 0 {
			edge := strings.Replace(fmt.Sprintf("%+.3g%%", 100*heatEdges[i-1]*h.Step), "-", "−", 1)
			s.centred([]string{edge}, smallText, x, top+height+1)
		}
	}
	caption := h.Label
	if doubtful {
		caption += "; a dark corner is undecided"
	}
	return s.centred(smallText.wrap(caption, s.width-2*margin, 3), smallText, s.width/2, top+height+1+smallText.leading()) + 2
}
