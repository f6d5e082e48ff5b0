package chart

import "github.com/sojourn-sim/sojourn/validation/figure"

// crowd is the number of points from which markers shrink and bars lose their caps.
const crowd = 60

// drawPoints draws a series' markers and error bars, moved along X by shift.
func (f *frame) drawPoints(s *scene, series figure.Series, k look, shift float64) {
	radius, capped := k.radius(), len(series.Points) <= crowd
	if !capped {
		radius *= 0.6
	}
	var centres []point
	var bars [][]point
	drawn := map[[2]int]bool{}
	for _, p := range series.Points {
		if !f.shows(p) {
			continue
		}
		c, outwards := f.area.nearest(f.at(p.X+shift, p.Y))
		within := outwards == point{}
		cell := [2]int{int(c.x / (2 * grain)), int(c.y / (2 * grain))}
		if drawn[cell] {
			continue
		}
		drawn[cell] = true
		if !within {
			s.edgeArrow(k, c, outwards)
			f.overflows, f.inked = true, append(f.inked, c)
			continue
		}
		centres = append(centres, c)
		if !(p.Low < p.High) {
			continue
		}
		from, to, arm := point{c.x, f.at(p.X, p.High).y}, point{c.x, f.at(p.X, p.Low).y}, point{2.5, 0}
		if series.Across {
			from, to, arm = f.at(p.Low, p.Y), f.at(p.High, p.Y), point{0, 2.5}
		}
		if to.x-from.x+to.y-from.y < radius {
			continue // the marker hides it
		}
		for _, bar := range f.clip([]point{from, to}) {
			bars = append(bars, bar)
			f.noteLine(bar)
		}
		for _, end := range []point{from, to} {
			if capped && f.area.contains(end) { // a bar that leaves the panel has no cap at that end
				bars = append(bars, []point{end.moved(arm, -1), end.moved(arm, 1)})
			}
		}
	}
	s.stroke(pen{stroke: k.colour, width: 0.9}, bars...)
	s.markers(k.markerPen(), k.marker, radius, centres...)
	f.inked = append(f.inked, centres...)
}

// edgeArrow draws the mark of a point that lies beyond its axis.
func (s *scene) edgeArrow(k look, tip, direction point) {
	s.arrow(pen{stroke: k.colour, width: 1.2}, []point{tip.moved(direction, -12), tip.moved(direction, -headLength)}, direction)
}
