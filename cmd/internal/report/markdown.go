package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

var markdownStyle = style{
	title: markdown,
	line:  func(text string) string { return "- " + markdown(text) },
	// Below a list, only a fence makes code. No line that starts with a word closes it.
	command: func(line string) string { return "```sh\n" + printable(line) + "\n```" },
	table:   markdownTable,
}

// markdown escapes all that could start markup. An underscore between two letters
// cannot, and metrics' names read better without the backslash.
func markdown(text string) string {
	runes := []rune(printable(text))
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
	for i, row := range texts(t, markdown, func(c figure.Cell) string { return strings.Join(strings.Fields(markdown(c.Text)), " ") }) {
		fmt.Fprintf(w, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintln(w, strings.Repeat("|---", len(row))+"|")
		}
	}
}
