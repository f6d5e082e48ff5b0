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

// drawShades draws the bands and the regions, and returns their captions.
func (f *frame) drawShades(s *scene) (captions []caption) {
	for _, band := range f.panel.Bands {
		b := f.area
		if b.top, b.bottom = max(b.top, f.at(0, band.To).y), min(b.bottom, f.at(0, band.From).y); b.top < b.bottom {
			s.polygon(pen{fill: bandInk}, b.corners())
			captions = append(captions, caption{band.Label, slices.Concat(along(b.corners()[:2]), along(b.corners()[2:]))})
		}
	}
	for _, r := range f.panel.Regions {
		b, numeric := f.area, len(f.x.Categories) == 0
		if r.From > f.first || !numeric {
			b.left = max(b.left, f.at(r.From, 0).x)
		}
		if r.To < f.last || !numeric {
			b.right = min(b.right, f.at(r.To, 0).x)
		}
		if b.left < b.right {
			s.polygon(pen{fill: shadeInk}, b.corners())
			captions = append(captions, caption{r.Label, inside(b, smallText.width(clean(r.Label)))})
		}
	}
	return captions
}

// drawMarks draws the marks, and returns their captions.
func (f *frame) drawMarks(s *scene) (captions []caption) {
	a := f.area
	for _, m := range f.panel.Marks {
		c := f.at(m.X, m.Y)
		if m.Kind == figure.Spot {
			if a.grown(0.01).contains(c) {
				s.markers(pen{stroke: ink, width: 1.2}, circle, 6, c)
				captions = append(captions, caption{m.Label, slices.Concat(beside(c, 8), beside(c, 14), beside(c, 22))})
			}
			continue
		}
		line := []point{{c.x, a.top}, {c.x, a.bottom}}
		if m.Kind == figure.Horizontal {
			line = []point{{a.left, c.y}, {a.right, c.y}}
		}
		if a.grown(0.01).contains(line[0]) {
			s.stroke(pen{stroke: softInk, width: 0.9, dash: []float64{3, 2.5}}, line)
			f.noteLine(line)
			captions = append(captions, caption{m.Label, along(line)})
		}
	}
	return captions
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
	x := (b.left + b.right) / 2
	if width+6 < b.right-b.left {
		for y := b.top + 14; y < b.bottom; y += 7 {
			places = append(places, label{at: point{x, y}, anchor: atMiddle})
		}
		return places
	}
	x = min(x+3, b.right-2.5)
	places = []label{{at: point{x, (b.top + b.bottom) / 2}, anchor: atMiddle, upright: true}}
	for y := b.top + 5; y < b.bottom; y += 5 { // for a gap between curves
		places = append(places, label{at: point{x, y}, anchor: atEnd, upright: true})
	}
	return places
}

// place writes a caption at the first of the places that covers least of the data, on paper of
// its own if it must cover some. A place that leaves the panel or meets another label is never used.
func (f *frame) place(s *scene, c caption) {
	text := smallText.fit(c.text, 0.48*(f.area.right-f.area.left))
	if text == "" {
		return
	}
	var best label
	least := math.MaxInt
	for _, l := range c.places {
		l.text, l.style, l.colour = text, smallText, softInk
		b := l.bounds()
		if within := f.area.grown(1); !within.contains(point{b.left, b.top}) ||
			!within.contains(point{b.right, b.bottom}) || slices.ContainsFunc(f.taken, b.overlaps) {
			continue
		}
		covered := 0
		for _, p := range f.inked {
			if b.grown(2.5).contains(p) {
				covered++
			}
		}
		if covered < least {
			best, least = l, covered
		}
		if covered == 0 {
			break
		}
	}
	if best.text != "" {
		if least > 0 {
			s.polygon(pen{fill: backingInk}, best.bounds().grown(1.5).corners())
		}
		s.write(best)
		f.taken = append(f.taken, best.bounds().grown(1))
	}
}
