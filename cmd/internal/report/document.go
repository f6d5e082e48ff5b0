package report

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// Tables returns a block for each table.
func Tables(tables ...figure.Table) (blocks []page.Block) {
	for _, t := range tables {
		blocks = append(blocks, page.Table{Table: t})
	}
	return blocks
}

// Remarks returns a block for each note, and then for each warning.
func Remarks(notes, warnings []string) (blocks []page.Block) {
	for _, note := range notes {
		blocks = append(blocks, page.Paragraph(note))
	}
	for _, warning := range warnings {
		blocks = append(blocks, page.Warning(warning))
	}
	return blocks
}

// WriteDocument writes a document without sections in a format for people. Folds are opened, and what
// only a browser can show is left out: charts, links and badges.
func WriteDocument(w io.Writer, f Format, d page.Page) error {
	p := printer{out: bufio.NewWriter(w), style: styleOf(f)}
	if d.Title != "" {
		p.startPart()
		fmt.Fprintf(p.out, p.title, p.escape(d.Title))
	}
	p.blocks(d.Blocks)
	return p.out.Flush()
}

// A printer sets an empty line between the parts of a document, but not between remarks.
type printer struct {
	style
	out       *bufio.Writer
	started   bool
	inRemarks bool
}

func (p *printer) startPart() {
	if p.started {
		fmt.Fprintln(p.out)
	}
	p.started, p.inRemarks = true, false
}

func (p *printer) say(text string) {
	if !p.inRemarks {
		p.startPart()
	}
	p.inRemarks = true
	fmt.Fprintf(p.out, p.remark, p.escape(text))
}

func (p *printer) blocks(blocks []page.Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case page.Paragraph:
			p.say(string(b))
		case page.Warning:
			p.say("warning: " + string(b))
		case page.Facts:
			for _, fact := range b {
				p.say(fact.Name + ": " + fact.Value)
			}
		case page.Commands:
			p.startPart()
			for _, line := range b {
				fmt.Fprintf(p.out, p.command, figure.Printable(line))
			}
		case page.Table:
			p.startPart()
			p.table(p.out, b.Table)
		case page.Fold:
			p.blocks(b.Blocks)
		case page.Finding:
			p.inRemarks = false
			p.say(b.Text + ": " + b.Statement)
			p.blocks(b.Blocks)
			p.inRemarks = false
		}
	}
}

// A style is how a format writes each part of a document. All escape what they are given.
type style struct {
	escape func(string) string
	// These are the formats of a title, a remark and a command. The command gets no markup escaped.
	title, remark, command string
	table                  func(io.Writer, figure.Table)
}

func styleOf(f Format) style {
	switch f {
	case Markdown: // below a list, only a fence makes code, and no line that starts with a word closes it
		return style{markdown, "%s\n", "- %s\n", "```sh\n%s\n```\n", markdownTable}
	case LaTeX: // all but the tables is a comment, so the output can be \input as it is
		return style{figure.Printable, "%% %s\n", "%% %s\n", "%% %s\n", latexTable}
	}
	return style{figure.Printable, "%s\n", "%s\n", "    %s\n", textTable}
}

func textTable(w io.Writer, t figure.Table) {
	indent := ""
	if t.Title != "" {
		fmt.Fprintln(w, figure.Printable(t.Title))
		indent = "  "
	}
	var padded strings.Builder
	out := tabwriter.NewWriter(&padded, 0, 0, 3, ' ', 0)
	for _, row := range texts(t, func(c figure.Cell) string { return figure.Printable(c.Text) }) {
		fmt.Fprintln(out, strings.Join(row, "\t"))
	}
	_ = out.Flush() // a Builder cannot fail
	for line := range strings.Lines(padded.String()) {
		fmt.Fprintln(w, strings.TrimRight(indent+line, " \n"))
	}
}

// texts returns a table's headings and then its rows, all of one length, as a format writes them.
func texts(t figure.Table, write func(figure.Cell) string) [][]string {
	rows := make([][]string, 1+len(t.Rows))
	for i, name := range t.Columns {
		rows[0] = append(rows[0], write(figure.Text(name)))
		for row := range t.Rows {
			rows[1+row] = append(rows[1+row], write(t.Cell(row, i)))
		}
	}
	return rows
}

// markdown escapes all that could start markup. An underscore between two letters
// cannot, and metrics' names read better without the backslash.
func markdown(text string) string {
	runes := []rune(figure.Printable(text))
	word := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, r := range runes {
		if strings.ContainsRune("\\`*[]<>|&#~$", r) || r == '_' && (!word(i-1) || !word(i+1)) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

func markdownTable(w io.Writer, t figure.Table) {
	if t.Title != "" {
		fmt.Fprintf(w, "**%s**\n\n", markdown(t.Title))
	}
	for i, row := range texts(t, func(c figure.Cell) string { return strings.Join(strings.Fields(markdown(c.Text)), " ") }) {
		fmt.Fprintf(w, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintln(w, strings.Repeat("|---", len(row))+"|")
		}
	}
}

// latexEscapes also guards what would join into a ligature, or be read as an argument of \\.
var latexEscapes = []string{
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `|`, `\textbar{}`, `<`, `$<$`, `>`, `$>$`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `--`, `-{}-`, "`", "{`}",
	`±`, `$\pm$`, `≥`, `$\geq$`, `≤`, `$\leq$`, `×`, `$\times$`, `·`, `$\cdot$`, `−`, `$-$`, `∞`, `$\infty$`,
	`²`, `$^2$`, `µ`, `$\mu$`, `μ`, `$\mu$`, `α`, `$\alpha$`, `β`, `$\beta$`, `γ`, `$\gamma$`, `λ`, `$\lambda$`,
	`ρ`, `$\rho$`, `σ`, `$\sigma$`, `≈`, `$\approx$`, `√`, `$\surd$`,
}

func latexTable(w io.Writer, t figure.Table) {
	escapes := strings.NewReplacer(latexEscapes...)
	exponent, minus := regexp.MustCompile(`(\d)e(?:\+|(-))0*(\d+)`), regexp.MustCompile(`(^|[ (])-(\d)`)
	latexCell := func(c figure.Cell) string {
		text := escapes.Replace(strings.Join(strings.Fields(figure.Printable(c.Text)), " "))
		if c.Numeric { // it gets its powers of ten and its minus signs
			text = exponent.ReplaceAllString(text, `$1$${}\times10^{$2$3}$$`)
			text = minus.ReplaceAllString(text, `$1$$-$$$2`)
		}
		return text
	}
	alignment := bytes.Repeat([]byte{'l'}, len(t.Columns))
	for i := range t.Columns {
		if t.Numeric(i) {
			alignment[i] = 'r'
		}
	}
	row := func(cells ...string) { fmt.Fprintln(w, strings.Join(cells, " & ")+` \\`) }
	fmt.Fprintf(w, "\\begin{tabular}{%s}\n", alignment)
	if t.Title != "" {
		row(fmt.Sprintf(`\multicolumn{%d}{l}{%s}`, len(t.Columns), latexCell(figure.Text(t.Title))))
	}
	fmt.Fprintln(w, `\toprule`)
	for i, cells := range texts(t, latexCell) {
		if row(cells...); i == 0 {
			fmt.Fprintln(w, `\midrule`)
		}
	}
	fmt.Fprintln(w, "\\bottomrule\n\\end{tabular}")
}
