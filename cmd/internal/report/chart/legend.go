package chart

import (
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	maxEntries  = 16 // of groups, and of names; beyond it a legend shows a sample
	swatchWidth = 24
	entryGap    = 14
)

// An entry is one line of a legend.
type entry struct {
	text          string
	look          look
	line, markers bool
	beyond        bool // it explains the arrows at the edges
}

// A legend explains colours and then line styles, each kind starting a new
// row. Five cases by three methods so take eight entries, not fifteen.
type legend [2][]entry

func legendOf(frames []*frame, l looks) legend {
	var series []figure.Series
	overflows := false
	for _, f := range frames {
		series, overflows = append(series, f.panel.Series...), overflows || f.overflows
	}
	var lg legend
	index := [2]order{{}, {}}
	add := func(row int, key string, e entry) {
		index[row].add(key)
		if i := index[row][key]; i < len(lg[row]) {
			old := &lg[row][i]
			if e.markers && !old.markers {
				old.markers, old.look.marker, old.look.hollow = true, e.look.marker, e.look.hollow
			}
			old.line = old.line || e.line
		} else if e.text != "" {
			lg[row] = append(lg[row], e)
		} else {
			delete(index[row], key)
		}
	}
	for _, s := range series {
		if len(s.Points) == 0 {
			continue
		}
		e := entry{text: s.Name, look: l.of(s), line: hasLine(s.Style), markers: hasMarkers(s.Style)}
		if s.Group == "" {
			add(1, hue(s), e)
			continue
		}
		group, name := e, e
		group.text = s.Group
		name.look.colour, name.look.marker = softInk, marker(l.dots[s.Name]/2*len(l.groups))%markerCount
		if l.dashedByGroup() {
			name.look.dash = nil
		} else {
			group.look.dash, group.look.hollow = nil, false
		}
		add(0, s.Group, group)
		add(1, s.Name, name)
	}
	lg = legend{sample(lg[0]), sample(lg[1])}
	if overflows {
		lg[1] = append(lg[1], entry{text: "beyond the axis", look: look{colour: softInk}, beyond: true})
	}
	return lg
}

// sample keeps evenly spaced entries, the first and the last among them. So
// many colours come from the ramp, for which a sample serves as a scale.
func sample(entries []entry) []entry {
	if len(entries) <= maxEntries {
		return entries
	}
	const kept = 8
	var some []entry
	for i := range kept {
		some = append(some, entries[i*(len(entries)-1)/(kept-1)])
	}
	return append(some, entry{text: "(others lie between)"})
}

func (e entry) width() float64 { return swatchWidth + 5 + smallText.width(e.text) }

// rows flows the entries into rows no wider than width, and as even as they
// can be without taking more rows.
func (lg legend) rows(width float64) [][]entry {
	var rows [][]entry
	for _, entries := range lg {
		best := flow(entries, width, len(entries))
		for most := len(entries) - 1; most > 0; most-- {
			if even := flow(entries, width, most); len(even) <= len(best) {
				best = even
			}
		}
		rows = append(rows, best...)
	}
	return rows
}

// flow fills rows no wider than width with at most so many entries each.
func flow(entries []entry, width float64, most int) [][]entry {
	var rows [][]entry
	used := width
	for _, e := range entries {
		e.text = smallText.fit(e.text, width-swatchWidth-5)
		if used += entryGap + e.width(); used > width || len(rows[len(rows)-1]) == most {
			rows, used = append(rows, nil), e.width()
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], e)
	}
	return rows
}

// draw centres the legend below top, and returns its
// bottom. It is outside the axes, so it can never hide data.
func (lg legend) draw(s *scene, top float64) float64 {
	for _, row := range lg.rows(s.width - 2*margin) {
		width := -float64(entryGap)
		for _, e := range row {
			width += entryGap + e.width()
		}
		x, y := (s.width-width)/2, top+8
		for _, e := range row {
			if e.line {
				s.stroke(e.look.linePen(), []point{{x, y}, {x + swatchWidth, y}})
			}
			if e.markers {
				s.markers(e.look.markerPen(), e.look.marker, e.look.radius(), point{x + swatchWidth/2, y})
			}
			if e.beyond {
				s.stroke(e.look.linePen(), edgeArrow(point{x + swatchWidth/2, y - 5}, point{0, -1})...)
			}
			s.write(label{text: e.text, style: smallText, colour: ink, at: point{x + swatchWidth + 5, y + 3.6}})
			x += entryGap + e.width()
		}
		top += 15
	}
	return top
}
