package chart

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A caption is text that names a part of a panel, and the places where it could stand, the best first.
type caption struct {
	text   string
	places []label
}

// drawShades draws the bands and the regions.
func (f *frame) drawShades() {
	for _, band := range f.Bands {
		b := f.area
		if b.top, b.bottom = max(b.top, f.at(0, band.To).y), min(b.bottom, f.at(0, band.From).y); b.top < b.bottom {
			f.paint(pen{colour: bandInk}, b.corners())
			f.captions = append(f.captions, caption{band.Label, slices.Concat(along(b.corners()[:2]), along(b.corners()[2:4]))})
		}
	}
	first, last := f.x.extent(f.xs)
	for _, r := range f.Regions {
		b, numeric := f.area, len(f.X.Categories) == 0
		if r.From > first || !numeric {
			b.left = max(b.left, f.at(r.From, 0).x)
		}
		if r.To < last || !numeric {
			b.right = min(b.right, f.at(r.To, 0).x)
		}
		if b.left < b.right {
			f.paint(pen{colour: shadeInk}, b.corners())
			f.captions = append(f.captions, caption{r.Label, inside(b, smallText.width(figure.Printable(r.Label)))})
		}
	}
}

func (f *frame) drawMarks() {
	for _, m := range f.Marks {
		c := f.at(m.X, m.Y)
		line := []point{{c.x, f.area.top}, {c.x, f.area.bottom}}
		if m.Kind == figure.Horizontal {
			line = []point{{f.area.left, c.y}, {f.area.right, c.y}}
		}
		switch {
		case m.Kind == figure.Spot && f.area.contains(c):
			f.paint(pen{colour: ink, width: 1.2}, markers[0].around(c, 6))
			f.captions = append(f.captions, caption{m.Label, slices.Concat(beside(c, 8), beside(c, 14), beside(c, 22))})
		case m.Kind != figure.Spot && f.area.contains(line[0]):
			f.strokeData(pen{colour: softInk, width: 0.9, dash: []float64{3, 2.5}}, line)
			f.captions = append(f.captions, caption{m.Label, along(line)})
		}
	}
}

// beside returns the four places that are diagonally off a point.
func beside(p point, gap float64) (places []label) {
	for _, y := range []float64{p.y - gap, p.y + gap + 8} {
		places = append(places, label{at: point{p.x + gap, y}}, label{at: point{p.x - gap, y}, anchor: atEnd})
	}
	return places
}

// along returns places on both sides of a line, from its start on.
func along(line []point) (places []label) {
	for share := 0.0; share < 1.01; share += 1.0 / 32 {
		places = append(places, beside(line[0].towards(line[1], share), 5)...)
	}
	return places
}

// inside returns places in a box for a label of some width, which is upright if it must be.
func inside(b box, width float64) (places []label) {
	x := b.centre().x
	if width+6 < b.width() {
		for y := b.top + 14; y < b.bottom; y += 7 {
			places = append(places, label{at: point{x, y}, anchor: atMiddle})
		}
		return places
	}
	x = min(x+3, b.right-2.5)
	places = []label{{at: point{x, b.centre().y}, anchor: atMiddle, upright: true}}
	for y := b.top + 5; y < b.bottom; y += 5 { // for a gap between curves
		places = append(places, label{at: point{x, y}, anchor: atEnd, upright: true})
	}
	return places
}

// placeCaptions writes each at the first of its places that covers least of the data, on paper of
// its own if it must cover some. A place that leaves the panel or meets another caption is never used.
func (f *frame) placeCaptions() {
	var taken []box
	for _, c := range f.captions {
		text, best, least := smallText.fit(c.text, 0.48*f.area.width()), label{}, math.MaxInt
		for _, l := range c.places {
			l.text, l.style, l.colour = text, smallText, softInk
			b := l.bounds()
			if least == 0 || b.within(f.area) != b || slices.ContainsFunc(taken, b.overlaps) {
				continue
			}
			if covered := f.inkIn(b.grown(2.5)); covered < least {
				best, least = l, covered
			}
		}
		if best.text == "" {
			continue
		}
		if least > 0 {
			f.paint(pen{colour: backingInk}, best.bounds().grown(1.5).within(f.area.grown(-axisWidth/2)).corners())
		}
		f.write(best)
		taken = append(taken, best.bounds().grown(1))
	}
}

func (f *frame) inkIn(b box) (samples int) {
	for _, p := range f.inked {
		if b.contains(p) {
			samples++
		}
	}
	return samples
}
