package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

var textStyle = style{
	title:   printable,
	line:    printable,
	command: func(line string) string { return "    " + printable(line) },
	table:   textTable,
}

// printable keeps users' text from moving a terminal's cursor.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func textTable(w io.Writer, t figure.Table) {
	indent := ""
	if t.Title != "" {
		fmt.Fprintln(w, printable(t.Title))
		indent = "  "
	}
	var padded strings.Builder
	out := tabwriter.NewWriter(&padded, 0, 0, 3, ' ', 0)
	for _, row := range texts(t, printable, func(c figure.Cell) string { return printable(c.Text) }) {
		fmt.Fprintln(out, strings.Join(row, "\t"))
	}
	_ = out.Flush() // a Builder cannot fail
	for line := range strings.Lines(padded.String()) {
		fmt.Fprintln(w, strings.TrimRight(indent+line, " \n"))
	}
}

// texts returns a table's headings and then its rows, all of one length, as a format writes them.
func texts(t figure.Table, heading func(string) string, cell func(figure.Cell) string) [][]string {
	rows := make([][]string, 1+len(t.Rows))
	for _, name := range t.Columns {
		rows[0] = append(rows[0], heading(name))
	}
	for i, cells := range t.Rows {
		rows[1+i] = make([]string, len(t.Columns))
		for k, c := range cells[:min(len(cells), len(t.Columns))] {
			rows[1+i][k] = cell(c)
		}
	}
	return rows
}
