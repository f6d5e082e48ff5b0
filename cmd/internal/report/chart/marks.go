package chart

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// span returns the part of the panel that a region covers.
func (f *frame) span(r figure.Region) (box, bool) {
	if r.From <= f.first && len(f.x.Categories) == 0 {
		r.From = math.Inf(-1)
	}
	if r.To >= f.last && len(f.x.Categories) == 0 {
		r.To = math.Inf(1)
	}
	b := f.area
	b.left, b.right = max(b.left, f.atX(f.x.share(r.From))), min(b.right, f.atX(f.x.share(r.To)))
	return b, b.left < b.right
}

func (f *frame) drawRegions(s *scene) {
	for _, r := range f.panel.Regions {
		if b, ok := f.span(r); ok {
			s.polygon(pen{fill: shadeInk}, b.corners())
		}
	}
}

// drawMarks draws the marks, and then labels them and the regions.
func (f *frame) drawMarks(s *scene) {
	a := f.area
	places := make([][]label, len(f.panel.Marks))
	for i, m := range f.panel.Marks {
		c := f.at(m.X, m.Y)
		var line []point
		switch within := a.grown(0.01); {
		case m.Kind == figure.Vertical && within.contains(point{c.x, a.top}):
			line, places[i] = []point{{c.x, a.top}, {c.x, a.bottom}}, f.besideVertical(c.x)
		case m.Kind == figure.Horizontal && within.contains(point{a.left, c.y}):
			line, places[i] = []point{{a.left, c.y}, {a.right, c.y}}, f.besideHorizontal(c.y)
		case m.Kind == figure.Spot && within.contains(c):
			s.markers(pen{stroke: ink, width: 1.2}, circle, 6, c)
			places[i] = around(c)
		}
		if line != nil {
			s.stroke(pen{stroke: softInk, width: 0.9, dash: []float64{3, 2.5}}, line)
			f.noteLine(line)
		}
	}
	for _, r := range f.panel.Regions {
		if b, ok := f.span(r); ok {
			f.place(s, r.Label, inside(b, smallText.width(clean(r.Label))))
		}
	}
	for i, m := range f.panel.Marks {
		f.place(s, m.Label, places[i])
	}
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

func (f *frame) besideVertical(x float64) []label {
	var places []label
	for step := 0.0; 28*step < f.area.bottom-f.area.top; step += 0.5 {
		for _, y := range []float64{f.area.top + 12 + 14*step, f.area.bottom - 6 - 14*step} {
			places = append(places, label{at: point{x + 5, y}}, label{at: point{x - 5, y}, anchor: atEnd})
		}
	}
	return places
}

func (f *frame) besideHorizontal(y float64) []label {
	var places []label
	for step := 0.0; step < 0.5; step += 0.05 {
		for _, baseline := range []float64{y - 5, y + 13} {
			places = append(places,
				label{at: point{f.atX(step) + 6, baseline}},
				label{at: point{f.atX(1-step) - 4, baseline}, anchor: atEnd})
		}
	}
	return places
}

func around(c point) []label {
	var places []label
	for _, y := range []float64{c.y - 10, c.y + 18, c.y + 3.6, c.y - 22, c.y + 30} {
		if y != c.y+3.6 {
			places = append(places, label{at: point{c.x, y}, anchor: atMiddle})
		}
		places = append(places, label{at: point{c.x + 9, y}}, label{at: point{c.x - 9, y}, anchor: atEnd})
	}
	return places
}

// place writes text at the first of the places that covers least of the data, on paper of
// its own if it must cover some. A place that leaves the panel or meets another label is never used.
func (f *frame) place(s *scene, text string, places []label) {
	text = smallText.fit(text, 0.48*(f.area.right-f.area.left))
	if text == "" {
		return
	}
	var best label
	least := math.MaxInt
	for _, l := range places {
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
