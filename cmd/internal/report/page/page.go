// Package page writes a report as one HTML file that needs nothing else: no
// network, no script, and for its charts no font.
//
// A [Page] is plain data. Every string in it is text and is escaped, and the
// file's content security policy forbids whatever might get past that.
package page

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

var (
	//go:embed page.html
	templates string
	//go:embed page.css
	styles string
)

// A Page is a title, the blocks that open the report, and its sections.
type Page struct {
	Title    string
	Blocks   []Block
	Sections []Section
	Footer   string
}

// A Section is a heading and what stands under it. One with Sections of its
// own is a chapter; those are the lowest level.
type Section struct {
	ID       string // for an [Entry] to link to
	Title    string
	Blocks   []Block
	Sections []Section
}

// Add appends blocks to the section.
func (s *Section) Add(blocks ...Block) { s.Blocks = append(s.Blocks, blocks...) }

// Write writes the page to w.
func (p Page) Write(w io.Writer) error {
	r := newRenderer()
	body, err := r.html("body", p)
	if err != nil {
		return err
	}
	return r.ExecuteTemplate(w, "page", struct {
		Title  string
		Styles template.CSS
		Body   template.HTML
	}{p.Title, template.CSS(styles + r.letters.Fonts()), body})
}

// Fragment returns blocks as a part of some other page, which needs [Styles].
func Fragment(blocks ...Block) string {
	html, err := newRenderer().html("blocks", blocks)
	if err != nil {
		panic(err) // the templates are fixed
	}
	return string(html)
}

// Styles returns the style sheet for any blocks.
func Styles() string { return styles + chart.WholeFonts() }

// A renderer writes one page, and notes the letters of its charts.
type renderer struct {
	*template.Template
	letters chart.Letters
}

func newRenderer() *renderer {
	r := &renderer{letters: chart.Letters{}}
	r.Template = template.Must(template.New("page").Funcs(template.FuncMap{
		// A template cannot choose another by name, so a function does.
		"draw":    func(b Block) (template.HTML, error) { return r.html(b.template(), b) },
		"layouts": r.layouts,
	}).Parse(templates))
	return r
}

func (r *renderer) html(name string, content any) (template.HTML, error) {
	var out strings.Builder
	err := r.ExecuteTemplate(&out, name, content)
	return template.HTML(out.String()), err
}

// A layout is a chart as drawn for one kind of screen, which its class names.
type layout struct {
	Class string
	SVG   template.HTML
	Width int // in points
}

func (r *renderer) layouts(c Chart) []layout {
	draw := func(class string, width float64) layout {
		svg, drawn := r.letters.Element(figure.Figure(c), width)
		return layout{class, template.HTML(svg), int(drawn)}
	}
	if c.Diagram != nil {
		return []layout{draw("diagram scroll", chart.Wide)}
	}
	return []layout{draw("narrow", chart.Narrow), draw("wide", chart.Wide)}
}
