package plotting

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// A Style is what an author changes in a chart. The zero Style changes nothing.
type Style struct {
	title  *string
	size   figure.Size
	log    []string // the axes that are logarithmic; nil leaves the choice to the chart
	labels map[string]string
}

// Declare declares the settings of a style.
func (s *Style) Declare(f *model.Flags) {
	declare := func(name, form, meaning string, read func(text string) error) *model.Param {
		return f.Func(name, form, meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
			return notation.Texts(text), read(text)
		})
	}
	declare("plot-title", "TEXT", "the chart's title; '' for none", s.readTitle)
	declare("plot-size", "WxH", "the chart's size in cm, mm, in or pt, as 8x6cm or 16cm; text stays 8 pt or more", s.readSize)
	declare("plot-log", "AXES", "the axes that are logarithmic: x, y, x,y or none", s.readLog)
	declare("plot-label", "AXIS=TEXT", "the label of axis x or y, to which its unit is added", s.readLabel).Repeats()
}

func (s *Style) readTitle(text string) error {
	s.title = &text
	return nil
}

var (
	sizePattern = regexp.MustCompile(`^([\d.]+) *(cm|mm|in|pt)?(?: *[x×] *([\d.]+) *(cm|mm|in|pt))?$`)
	pointsIn    = map[string]float64{"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1}
)

// largestSide is a metre, in points.
const largestSide = 72 / 0.0254

func (s *Style) readSize(text string) error {
	match := sizePattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if match == nil || match[2]+match[4] == "" {
		return fmt.Errorf("%q is not a size; write one like 8x6cm, 3.3x2.5in or 16cm", text)
	}
	if match[2] == "" {
		match[2] = match[4]
	}
	for i, side := range []*float64{&s.size.Width, &s.size.Height} {
		amount, unit := match[1+2*i], match[2+2*i]
		if amount == "" {
			continue
		}
		length, _ := strconv.ParseFloat(amount, 64) // 0 if it is no number
		*side = length * pointsIn[unit]
		if !(*side > 0 && *side <= largestSide) {
			return fmt.Errorf("a side must be above 0 and at most 100 cm, not %s%s", amount, unit)
		}
	}
	return nil
}

func (s *Style) readLog(text string) error {
	s.log = strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ",")
	for _, axis := range s.log {
		if axis != "x" && axis != "y" && (axis != "none" || len(s.log) > 1) {
			return fmt.Errorf("must be x, y, x,y or none, not %q", text)
		}
	}
	return nil
}

func (s *Style) readLabel(text string) error {
	axis, label, ok := strings.Cut(text, "=")
	if !ok || axis != "x" && axis != "y" {
		return fmt.Errorf("must be x=TEXT or y=TEXT, not %q", text)
	}
	if s.labels == nil {
		s.labels = map[string]string{}
	}
	s.labels[axis] = label
	return nil
}

// Apply returns the drawing in this style. A page's charts keep the size that fits its reader.
func (s Style) Apply(d Drawing) Drawing { return styled{d, s} }

type styled struct {
	drawing Drawing
	Style
}

func (s styled) Figure() figure.Figure {
	f := s.withAxes(s.drawing.Figure())
	f.Size = s.size
	if s.title != nil {
		f.Title = *s.title
	}
	return f
}

func (s styled) Page() page.Page {
	p := s.drawing.Page()
	if s.title != nil && *s.title != "" {
		p.Title = *s.title
	}
	for i, block := range p.Blocks {
		if c, ok := block.(page.Chart); ok {
			p.Blocks[i] = page.Chart(s.withAxes(figure.Figure(c)))
		}
	}
	return p
}

func (s Style) withAxes(f figure.Figure) figure.Figure {
	f.Panels = slices.Clone(f.Panels)
	for i := range f.Panels {
		s.change("x", &f.Panels[i].X)
		s.change("y", &f.Panels[i].Y)
	}
	return f
}

func (s Style) change(name string, axis *figure.Axis) {
	if label, ok := s.labels[name]; ok {
		axis.Label = label
	}
	log := slices.Contains(s.log, name) && len(axis.Categories) == 0
	if s.log != nil && log != axis.Log {
		axis.Log = log
		axis.Min, axis.Max = 0, 0 // a range for the other scale
	}
}
