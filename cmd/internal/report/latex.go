package report

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/report/page"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// In LaTeX only the tables are set. All else is a comment, so the output can be \input as it is.
var latexStyle = style{title: latexComment, line: latexComment, command: latexComment, table: latexTable}

func latexComment(text string) string { return "% " + printable(text) }

// latexEscapes also guards what would join into a ligature, or be read as an argument of \\.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `|`, `\textbar{}`, `<`, `$<$`, `>`, `$>$`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `--`, `-{}-`, "`", "{`}",
	`±`, `$\pm$`, `≥`, `$\geq$`, `≤`, `$\leq$`, `×`, `$\times$`, `·`, `$\cdot$`, `−`, `$-$`, `∞`, `$\infty$`,
	`²`, `$^2$`, `µ`, `$\mu$`, `μ`, `$\mu$`, `α`, `$\alpha$`, `β`, `$\beta$`, `γ`, `$\gamma$`, `λ`, `$\lambda$`,
	`ρ`, `$\rho$`, `σ`, `$\sigma$`, `≈`, `$\approx$`, `√`, `$\surd$`,
)

var (
	exponent = regexp.MustCompile(`(\d)e(?:\+|(-))0*(\d+)`)
	minus    = regexp.MustCompile(`(^|[ (])-(\d)`)
)

func latex(text string) string {
	return latexEscapes.Replace(strings.Join(strings.Fields(printable(text)), " "))
}

// latexCell gives a number its powers of ten and its minus signs.
func latexCell(c figure.Cell) string {
	text := latex(c.Text)
	if c.Numeric {
		text = exponent.ReplaceAllString(text, `$1$${}\times10^{$2$3}$$`)
		text = minus.ReplaceAllString(text, `$1$$-$$$2`)
	}
	return text
}

func latexTable(w io.Writer, t figure.Table) {
	var alignment strings.Builder
	for i := range t.Columns {
		if (page.Table{Table: t}).Numeric(i) {
			alignment.WriteByte('r')
		} else {
			alignment.WriteByte('l')
		}
	}
	row := func(cells ...string) { fmt.Fprintln(w, strings.Join(cells, " & ")+` \\`) }
	fmt.Fprintf(w, "\\begin{tabular}{%s}\n", &alignment)
	if t.Title != "" {
		row(fmt.Sprintf(`\multicolumn{%d}{l}{%s}`, len(t.Columns), latex(t.Title)))
	}
	fmt.Fprintln(w, `\toprule`)
	for i, cells := range texts(t, latex, latexCell) {
		if row(cells...); i == 0 {
			fmt.Fprintln(w, `\midrule`)
		}
	}
	fmt.Fprintln(w, "\\bottomrule\n\\end{tabular}")
}
