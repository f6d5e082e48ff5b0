// Package page writes a report as one HTML file that needs nothing else: no
// network, no script, and for its charts no font.
//
// A [Page] is plain data. Every string in it is text and is escaped, and the
// file's content security policy forbids whatever might get past that.
package page

import (
	_ "embed"
	"html"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/chart"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
	"github.com/sojourn-sim/sojourn/validation/reproduce"
)

var (
	//go:embed page.html
	templates string
	//go:embed page.css
	styles string
)

// A Page is a title, the blocks that open the report, and its sections. They have two levels at most.
type Page struct {
	ID       string // of a section, for an [Entry] to link to
	Title    string
	Blocks   []Block
	Sections []Section
	Footer   string // of a whole page
}

// A Section is a page within a page.
type Section = Page

// Add appends blocks.
func (p *Page) Add(blocks ...Block) { p.Blocks = append(p.Blocks, blocks...) }

// Write writes the page to w.
func (p Page) Write(w io.Writer) error {
	body, err := render(parsed(), "body", p)
	if err != nil {
		return err
	}
	return parsed().Execute(w, struct {
		Title  string
		Styles template.CSS
		Body   template.HTML
	}{p.Title, template.CSS(styles + chart.Fonts(html.UnescapeString(string(body)))), body})
}

// Fragment returns blocks as a part of some other page, which needs [Styles].
func Fragment(blocks ...Block) string {
	fragment, err := render(parsed(), "blocks", blocks)
	if err != nil {
		panic(err) // the templates are fixed
	}
	return string(fragment)
}

// Styles returns the style sheet for any blocks.
func Styles() string { return styles + chart.WholeFonts() }

var parsed = sync.OnceValue(func() *template.Template {
	t := template.New("page")
	return template.Must(t.Funcs(template.FuncMap{
		// A template cannot choose another by name, so a function does.
		"draw":  func(b Block) (template.HTML, error) { return render(t, b.template(), b) },
		"badge": BadgeOf[validation.Verdict],
		"svg": func(c Chart, width float64) template.HTML {
			return template.HTML(chart.Element(figure.Figure(c), width))
		},
	}).Parse(templates))
})

func render(t *template.Template, name string, content any) (template.HTML, error) {
	var out strings.Builder
	err := t.ExecuteTemplate(&out, name, content)
	return template.HTML(out.String()), err
}

// A Block is one part of a page: any of the types below.
type Block interface{ template() string }

// A Paragraph is running text.
type Paragraph string

// A Warning is a paragraph that must not be missed.
type Warning string

// Commands are lines to copy into a shell.
type Commands []string

// Facts are named values, such as a model's parameters.
type Facts []Fact

// A Fact is a name and its value.
type Fact struct{ Name, Value string }

// A Chart is a figure that takes the width of the screen.
type Chart figure.Figure

// A Fold hides its blocks behind a summary until the reader opens it.
type Fold struct {
	Summary string
	Blocks  []Block
}

// Files links to files that lie beside the page, by their relative paths.
type Files []string

// Tone is the colour of a verdict. The verdict's word always stands with it.
type Tone string

// The tones.
const (
	Plain   Tone = "plain"
	Good    Tone = "good"
	Notable Tone = "notable"
	Bad     Tone = "bad"
)

// A Badge is a verdict in a word or two.
type Badge struct {
	Text string
	Tone Tone
}

// Verdicts are those on a method's figure, the gravest first.
var Verdicts = []validation.Verdict{
	validation.Disagrees, validation.Violated, validation.Agrees, validation.Holds, validation.Within,
	validation.Undecided, validation.Outside,
}

// BadgeOf returns that of a verdict on a figure, on a limit or on a paper's finding.
func BadgeOf[V validation.Verdict | reproduce.Verdict](v V) Badge {
	switch v {
	case V(validation.Disagrees), V(validation.Violated), V(validation.Misses), V(reproduce.Mismatch):
		return Badge{string(v), Bad}
	case V(validation.Outside), V(reproduce.Depends), V(reproduce.Differs):
		return Badge{string(v), Notable}
	case V(validation.Undecided):
		return Badge{string(v), Plain}
	}
	return Badge{string(v), Good}
}

// Totals are the headline counts of a report.
type Totals []Total

// A Total is a count of things with one verdict.
type Total struct {
	Count int
	Badge
}

// An Index lists sections with their verdicts.
type Index []Entry

// An Entry links to the section with the given ID.
type Entry struct {
	ID, Title string
	Badges    []Badge
}

// A Finding is a statement, its verdict, and the blocks that support it.
type Finding struct {
	Badge
	Statement string
	Blocks    []Block
}

// A Table scrolls sideways where the screen is too narrow for it. A cell with a verdict is a badge.
type Table struct{ figure.Table }

func (Paragraph) template() string { return "paragraph" }
func (Warning) template() string   { return "warning" }
func (Commands) template() string  { return "commands" }
func (Facts) template() string     { return "facts" }
func (Chart) template() string     { return "chart" }
func (Fold) template() string      { return "fold" }
func (Files) template() string     { return "files" }
func (Totals) template() string    { return "totals" }
func (Index) template() string     { return "index" }
func (Finding) template() string   { return "finding" }
func (Table) template() string     { return "table" }
