// Package chart draws a [figure.Figure] as SVG, PNG or PDF.
//
// A figure is laid out once, as a scene of lines, markers and text, and each
// format only copies the scene, so the three look the same. Each carries the
// font in which its text was measured. gonum/plot is not used: it panics on a
// log axis that meets zero and puts the legend over the data.
//
// Any figure can be drawn, and the same figure gives the same bytes.
package chart

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxPanels bounds the size of a picture; a PNG of this many is 25 megapixels.
const maxPanels = 48

func encoderOf(ext string) func(io.Writer, *scene) error {
	return map[string]func(io.Writer, *scene) error{".svg": writeSVG, ".png": writePNG, ".pdf": writePDF}[strings.ToLower(ext)]
}

// Supports reports whether the extension of path names a format of [Write].
func Supports(path string) bool { return encoderOf(filepath.Ext(path)) != nil }

// Write draws f on w in the format named by ext: ".svg", ".png" or ".pdf".
func Write(w io.Writer, ext string, f figure.Figure) error {
	encode := encoderOf(ext)
	if encode == nil {
		return analytic.Invalid("%q is not a chart format: end the name in .svg, .png or .pdf", ext)
	}
	if len(f.Panels) > maxPanels {
		return fmt.Errorf("%w: a chart holds at most %d panels, and this one has %d", analytic.ErrTooLarge, maxPanels, len(f.Panels))
	}
	s, err := layOutToSize(f)
	if err != nil {
		return err
	}
	return encode(w, s)
}

// Element draws f at a width, as an svg element for a page that carries its [Fonts]. The title is left to the
// page, and all text is escaped. A diagram has only one layout, whose width the page finds in the style --points.
func Element(f figure.Figure, width float64) string {
	about := []string{f.Title}
	for _, p := range f.Panels {
		about = append(about, strings.TrimPrefix(p.Title+": "+p.Y.Title(), ": ")+" against "+p.X.Title())
	}
	f.Title = ""
	s := layOut(f, width)
	s.title = figure.Printable(strings.Trim(strings.Join(about, "; "), "; "))
	return svgElement(s, "")
}

const (
	margin = 8
	// usualWidth is that of a panel among others, and the least of a diagram.
	usualWidth = 370
	// leastText is the size in points below which no text is shrunk, as journals ask.
	leastText = 8
	// The least room for a panel, before shrinking.
	leastPanelWidth, leastPanelHeight = 190, 50

	pointsPerCentimetre = 72 / 2.54
)

// A grid is the number of panels in a row, the width of each with its labels, and the height within its axes.
type grid struct {
	columns       int
	width, height float64
}

// gridOf fills a width, in as many columns as leave each panel room. A width of 0 is the one that suits the figure.
func gridOf(f figure.Figure, width float64) grid {
	g := grid{columns: 3, width: usualWidth}
	switch panels := len(f.Panels); {
	case panels <= 1:
		g.columns, g.width = 1, 460
	case f.Stacked:
		g.columns, g.width, g.height = 1, 560, 125
	case panels == 2 || panels == 4:
		g.columns = 2
	case panels%3 != 0 && panels > 6:
		g.columns = 4
	}
	if width > 0 {
		g.columns = min(g.columns, max(1, int(width/(leastPanelWidth+20))))
		g.width = width / float64(g.columns)
	}
	g.height = cmp.Or(g.height, min(290, 75+0.39*g.width))
	return g
}

// layOut draws a figure at a width, or at its own for 0.
func layOut(f figure.Figure, width float64) *scene {
	if f.Diagram != nil {
		return layOutDiagram(f.Title, *f.Diagram)
	}
	return arrange(f, gridOf(f, width))
}

// layOutToSize lays a figure out anew for its Size, if it has one. Text shrinks with the picture only
// down to leastText; from there on the axes give way.
func layOutToSize(f figure.Figure) (*scene, error) {
	s, least := layOut(f, 0), leastText/smallText.size
	centimetres := func(length float64) float64 { return length/pointsPerCentimetre + 0.05 }
	if f.Size == (figure.Size{}) {
		return s, nil
	}
	if f.Diagram != nil { // which has only one layout
		if s.zoom = min(1, f.Size.Width/s.width, cmp.Or(f.Size.Height/s.height, 1)); s.zoom < least {
			return nil, analytic.Invalid("with text of %d pt this diagram needs %.1fx%.1fcm", leastText,
				centimetres(least*s.width), centimetres(least*s.height))
		}
		return s, nil
	}
	zoom := min(1, max(f.Size.Width/s.width, least))
	g, height := gridOf(f, f.Size.Width/zoom), f.Size.Height/zoom
	if g.width < leastPanelWidth {
		return nil, analytic.Invalid("with text of %d pt a chart is at least %.1f cm wide", leastText, centimetres(zoom*leastPanelWidth))
	}
	if s = arrange(f, g); height > 0 { // titles, labels and legends take a height that hardly depends on that of the axes
		rows := max(1, math.Ceil(float64(len(f.Panels))/float64(g.columns)))
		if g.height += (height - s.height) / rows; g.height < leastPanelHeight {
			return nil, analytic.Invalid("with text of %d pt this chart is at least %.1f cm high; or draw fewer panels, or no title",
				leastText, centimetres(zoom*(height+(leastPanelHeight-g.height)*rows)))
		}
		s = arrange(f, g)
		s.height = height
	}
	s.zoom = zoom
	return s, nil
}

// arrange puts the panels in rows, between the title and one legend. The panels of a
// last row that is short are wider.
func arrange(f figure.Figure, g grid) *scene {
	s, l := newScene(f.Title, float64(g.columns)*g.width), newLegend(f)
	frames := newFrames(s, f.Panels, g)

	// Frames line up: a column has one gutter, and a row one height of titles.
	gutters := make([]float64, g.columns)
	for i, fr := range frames {
		gutters[i%g.columns] = max(gutters[i%g.columns], fr.gutter())
	}
	s.height -= margin
	for row := range slices.Chunk(frames, g.columns) {
		top, width := s.height, s.width/float64(len(row))
		for _, fr := range row {
			top = max(top, s.height+margin+panelTitle.height(fr.heading)+5)
		}
		for i, fr := range row {
			left := float64(i) * width
			fr.area = box{left + gutters[i], top, left + width - 2*margin, top + g.height}
			s.height = max(s.height, fr.draw(l, left))
		}
	}
	groups, names := l.entries()
	if slices.ContainsFunc(frames, func(fr *frame) bool { return fr.overflows }) {
		names = append(names, entry{key: key{text: "beyond the axis"}, beyond: true})
	}
	s.addEntries(groups)
	s.addEntries(names)
	s.addHeatKey(f.Panels)
	s.height += margin / 2
	return s
}
