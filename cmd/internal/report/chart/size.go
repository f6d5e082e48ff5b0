package chart

import (
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

const (
	// leastText is the size in points below which no text is shrunk, as journals ask.
	leastText = 8
	// The least room for a panel, before shrinking.
	leastPanelWidth, leastPanelHeight = 190, 50

	pointsPerCentimetre = 72 / 2.54
)

// layOutToSize lays a figure out anew for its Size, if it has one. Text shrinks with the picture only
// down to leastText; from there on the axes give way.
func layOutToSize(f figure.Figure) (*scene, error) {
	natural := layOut(f)
	if f.Size == (figure.Size{}) {
		return natural, nil
	}
	if f.Diagram != nil {
		return shrinkWhole(natural, f.Size)
	}
	scale := min(1, max(f.Size.Width/natural.width, leastText/smallText.size))
	width, height := f.Size.Width/scale, f.Size.Height/scale
	columns := min(columnsFor(f), int(width/leastPanelWidth))
	if columns == 0 {
		least := leastPanelWidth * scale / pointsPerCentimetre
		return nil, analytic.Invalid("with text of %d pt a chart is at least %.1f cm wide", leastText, least+0.05)
	}
	rows := max(1, math.Ceil(float64(len(f.Panels))/float64(columns)))
	size := panelSize{width: width / float64(columns)}
	size.height = size.width * smallPanel.height / smallPanel.width

	// Titles, labels and legends take a height that hardly depends on that of the axes.
	s := arrange(f, size, columns)
	if height > 0 {
		size.height += (height - s.height) / rows
		if size.height < leastPanelHeight {
			least := (height + (leastPanelHeight-size.height)*rows) * scale / pointsPerCentimetre
			return nil, analytic.Invalid("with text of %d pt this chart is at least %.1f cm high; or draw fewer panels, or no title",
				leastText, least+0.05)
		}
		s = arrange(f, size, columns)
		s.height = height
	}
	s.zoom = scale
	return s, nil
}

// shrinkWhole fits a drawing that has only one layout within a size.
func shrinkWhole(s *scene, size figure.Size) (*scene, error) {
	scale := min(1, size.Width/s.width)
	if size.Height > 0 {
		scale = min(scale, size.Height/s.height)
	}
	if least := leastText / smallText.size; scale < least {
		return nil, analytic.Invalid("with text of %d pt this diagram needs %.1fx%.1fcm", leastText,
			least*s.width/pointsPerCentimetre+0.05, least*s.height/pointsPerCentimetre+0.05)
	}
	s.zoom = scale
	return s, nil
}
