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
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxPanels bounds the size of a picture; a PNG of this many is 25 megapixels.
const maxPanels = 48

var encoders = map[string]func(io.Writer, *scene) error{".svg": writeSVG, ".png": writePNG, ".pdf": writePDF}

// Supports reports whether the extension of path names a format of [Write].
func Supports(path string) bool { return encoders[strings.ToLower(filepath.Ext(path))] != nil }

// Write draws f on w in the format named by ext: ".svg", ".png" or ".pdf".
func Write(w io.Writer, ext string, f figure.Figure) error {
	encode := encoders[strings.ToLower(ext)]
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

// A page cannot measure its reader's screen, so it holds a layout for a narrow one and
// another for a wide one. These are their widths, in points.
const (
	Narrow = 370
	Wide   = 820
)

// Element draws f as an svg element for a page, and adds its letters to those that the page
// must carry. The title is left to the page, and all text is escaped. A diagram has only one
// layout, whose width may differ from the one asked for.
func (l Letters) Element(f figure.Figure, width float64) (svg string, drawnWidth float64) {
	about := []string{f.Title}
	for _, p := range f.Panels {
		about = append(about, strings.TrimPrefix(p.Title+": "+p.Y.Title(), ": ")+" against "+p.X.Title())
	}
	f.Title = ""
	s := layOutForPage(f, width)
	s.title = clean(strings.Trim(strings.Join(about, "; "), "; "))
	l.add(s)
	return svgElement(s, ""), s.width
}
