package chart

import "slices"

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
	ofGroups      bool // it is grey, and stands for the series of its name in every group
	beyond        bool // it explains the arrows at the edges
}

// A legend explains colours and then line styles, each kind starting a new
// row. Five cases by three methods so take eight entries, not fifteen.
type legend [2][]entry

func legendOf(frames []*frame, l looks) (lg legend) {
	for _, f := range frames {
		for _, s := range f.panel.Series {
			e := entry{text: s.Name, look: l.of(s), line: hasLine(s.Style), markers: hasMarkers(s.Style)}
			if len(s.Points) == 0 {
				continue
			}
			if s.Group != "" {
				group := e
				group.text, e.ofGroups = s.Group, true
				e.look.colour, e.look.marker = softInk, marker(l.dots[s.Name]/2*len(l.groups))%markerCount
				if l.dashedByGroup {
					e.look.dash = nil
				} else {
					group.look.dash, group.look.hollow = nil, false
				}
				lg[0] = merge(lg[0], group)
			}
			lg[1] = merge(lg[1], e)
		}
	}
	lg = legend{sample(lg[0]), sample(lg[1])}
	if slices.ContainsFunc(frames, func(f *frame) bool { return f.overflows }) {
		lg[1] = append(lg[1], entry{text: "beyond the axis", look: look{colour: softInk}, beyond: true})
	}
	return lg
}

// merge adds an entry that has a text, or gives its line and markers to the one that says the same.
func merge(entries []entry, e entry) []entry {
	i := slices.IndexFunc(entries, func(old entry) bool { return old.text == e.text && old.ofGroups == e.ofGroups })
	if i < 0 && e.text != "" {
		return append(entries, e)
	}
	if i >= 0 {
		old := &entries[i]
		if old.line = old.line || e.line; e.markers && !old.markers {
			old.markers, old.look.marker, old.look.hollow = true, e.look.marker, e.look.hollow
		}
	}
	return entries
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
				s.edgeArrow(e.look, point{x + swatchWidth/2, y - 6}, point{0, -1})
			}
			s.write(label{text: e.text, style: smallText, colour: ink, at: point{x + swatchWidth + 5, y + 3.6}})
			x += entryGap + e.width()
		}
		top += 15
	}
	return top
}
