package chart

import (
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A panelSize is the width of a panel with its labels, and the height of the
// area within its axes.
type panelSize struct{ width, height float64 }

var (
	lonePanel    = panelSize{460, 260}
	stackedPanel = panelSize{560, 125}
	// smallPanel is about as wide in points as a phone is in pixels, so its
	// text keeps its size there.
	smallPanel = panelSize{370, 215}
)

const margin = 8

func layOut(f figure.Figure) *scene {
	if f.Diagram != nil {
		return layOutDiagram(f.Title, *f.Diagram)
	}
	size := smallPanel
	if len(f.Panels) <= 1 {
		size = lonePanel
	} else if f.Stacked {
		size = stackedPanel
	}
	return arrange(f, size, columnsFor(f))
}

// layOutForPage fills a width, in as many columns as leave each panel room.
func layOutForPage(f figure.Figure, width float64) *scene {
	const leastWidth = 270
	columns, height := min(columnsFor(f), max(1, int(width/leastWidth))), smallPanel.height
	switch {
	case f.Diagram != nil:
		return layOut(f)
	case f.Stacked:
		height = stackedPanel.height
	case len(f.Panels) == 1:
		height = max(height, width/2.8)
	}
	return arrange(f, panelSize{width / float64(columns), height}, columns)
}

func columnsFor(f figure.Figure) int {
	switch panels := len(f.Panels); {
	case panels <= 1 || f.Stacked:
		return 1
	case panels == 2 || panels == 4:
		return 2
	case panels%3 != 0 && panels > 6:
		return 4
	}
	return 3
}

// arrange puts the panels in rows, between the title and one legend. The panels of a
// last row that is short are wider.
func arrange(f figure.Figure, size panelSize, columns int) *scene {
	s := &scene{zoom: 1, title: clean(f.Title), width: float64(columns) * size.width}
	y := float64(margin)
	if lines := figureTitle.wrap(f.Title, s.width-2*margin, 3); len(lines) > 0 {
		y = s.centred(lines, figureTitle, s.width/2, y) + 4
	}
	frames := newFrames(f.Panels, size)

	// Frames line up: a column has one gutter, and a row one height of titles.
	gutters := make([]float64, columns)
	for i, fr := range frames {
		gutters[i%columns] = max(gutters[i%columns], fr.gutter())
	}
	l := assignLooks(f)
	y -= margin
	for row := range slices.Chunk(frames, columns) {
		top, width := y, s.width/float64(len(row))
		for _, fr := range row {
			top = max(top, y+margin+float64(len(fr.title))*panelTitle.leading()+5)
		}
		for i, fr := range row {
			left := float64(i) * width
			fr.area = box{left + gutters[i], top, left + width - 2*margin, top + size.height}
			y = max(y, fr.draw(s, l, left))
		}
	}
	y = legendOf(frames, l).draw(s, y)
	s.height = drawHeatKey(s, f.Panels, y) + margin/2
	return s
}

// centred writes lines around x, from top down, and returns their bottom.
func (s *scene) centred(lines []string, st style, x, top float64) float64 {
	for _, line := range lines {
		s.write(label{text: line, style: st, colour: ink, at: point{x, top + st.size}, anchor: atMiddle})
		top += st.leading()
	}
	return top
}
