package plotting

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Style is what an author changes in a chart. The zero Style changes nothing.
type Style struct {
	title  *string
	size   figure.Size
	log    string            // the names of the axes that are logarithmic, or "none"
	labels map[string]string // by axis
}

// Declare declares the settings of a style.
func (s *Style) Declare(f *model.Flags) {
	s.labels = map[string]string{}
	experiment.Declare(f, "plot-title", "TEXT", "the chart's title; '' for none", func(text string) error {
		s.title = &text
		return nil
	})
	experiment.Declare(f, "plot-size", "WxH", "the chart's size in cm, mm, in or pt, as 8x6cm or 16cm; text stays 8 pt or more", s.readSize)
	experiment.Declare(f, "plot-log", "AXES", "the axes that are logarithmic: x, y, x,y or none", s.readLog)
	experiment.Declare(f, "plot-label", "AXIS=TEXT", "the label of axis x or y, to which its unit is added", s.readLabel).Repeats()
}

// readSize lets the height's unit serve the width too.
func (s *Style) readSize(text string) error {
	sides := strings.Split(strings.NewReplacer(" ", "", "×", "x").Replace(strings.ToLower(text)), "x")
	unit, pointsIn := "", map[string]float64{"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1}
	for i, side := range slices.Backward(sides) {
		amount := strings.TrimRightFunc(side, unicode.IsLetter)
		unit = cmp.Or(side[len(amount):], unit)
		length, err := strconv.ParseFloat(amount, 64)
		if length *= pointsIn[unit]; err != nil || pointsIn[unit] == 0 || i > 1 {
			return fmt.Errorf("%q is not a size; write one like 8x6cm, 3.3x2.5in or 16cm", text)
		} else if !(length > 0 && length <= 100*pointsIn["cm"]) {
			return fmt.Errorf("a side must be above 0 and at most 100 cm, not %s%s", amount, unit)
		}
		*[]*float64{&s.size.Width, &s.size.Height}[i] = length
	}
	return nil
}

func (s *Style) readLog(text string) error {
	if s.log = strings.ToLower(strings.ReplaceAll(text, " ", "")); !slices.Contains([]string{"x", "y", "x,y", "y,x", "none"}, s.log) {
		return fmt.Errorf("must be x, y, x,y or none, not %q", text)
	}
	return nil
}

func (s *Style) readLabel(text string) error {
	name, label, ok := strings.Cut(text, "=")
	if !ok || name != "x" && name != "y" {
		return fmt.Errorf("must be x=TEXT or y=TEXT, not %q", text)
	}
	s.labels[name] = label
	return nil
}

// Figure returns a drawing's chart in this style.
func (s Style) Figure(d Drawing) figure.Figure {
	f := d.Figure()
	f.Title, f.Size = *cmp.Or(s.title, &f.Title), s.size
	s.changeAxes(f.Panels)
	return f
}

// Page returns a drawing's page in this style. Its charts keep the size that fits its reader.
func (s Style) Page(d Drawing) page.Page {
	p := d.Page()
	if s.title != nil {
		p.Title = cmp.Or(*s.title, p.Title)
	}
	for _, block := range p.Blocks {
		if c, ok := block.(page.Chart); ok {
			s.changeAxes(c.Panels)
		}
	}
	return p
}

func (s Style) changeAxes(panels []figure.Panel) {
	for i := range panels {
		for name, axis := range map[string]*figure.Axis{"x": &panels[i].X, "y": &panels[i].Y} {
			if log := strings.Contains(s.log, name) && axis.Categories == nil; s.log != "" && log != axis.Log {
				axis.Log, axis.Min, axis.Max = log, 0, 0 // its range was for the other scale
			}
			if label, given := s.labels[name]; given {
				axis.Label = label
			}
		}
	}
}

// A Drawing is a result that can be a chart, or a page with the chart in it. Each call draws it anew.
type Drawing interface {
	Figure() figure.Figure
	Page() page.Page
}

func isPage(path string) bool {
	return slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(path)))
}

// Supports reports whether the extension of path names a format of [Style.Content].
func Supports(path string) bool { return isPage(path) || chart.Supports(path) }

// Content returns the function that writes a page or a chart, as the extension of path says.
func (s Style) Content(path string, d Drawing) func(io.Writer) error {
	return func(w io.Writer) error {
		if isPage(path) {
			return s.Page(d).Write(w)
		}
		return chart.Write(w, filepath.Ext(path), s.Figure(d))
	}
}

// Wrote reports whether [Style.Content] wrote a file, by the name of the program that each format
// carries. A document of the user's that only includes a chart does not count.
func Wrote(data []byte) bool {
	if bytes.HasPrefix(data, []byte("%PDF")) {
		return bytes.Count(data, []byte("/Producer")) == 1 && bytes.Contains(data, []byte("/Producer (Sojourn)"))
	}
	head := string(data[:min(len(data), 128)])
	return strings.HasPrefix(head, `<svg xmlns="http://www.w3.org/2000/svg" class="sojourn"`) ||
		strings.Contains(head, `<meta name="generator" content="Sojourn">`) || strings.Contains(head, "tEXtSoftware\x00Sojourn")
}
