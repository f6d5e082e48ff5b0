package report

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// field returns text that a spreadsheet will not run as a formula.
func field(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// WriteCSV writes a table with its numbers unrounded. A column that has intervals
// is followed by NAME_low and NAME_high.
func WriteCSV(w io.Writer, t figure.Table) error {
	rows := make([][]string, 1+len(t.Rows))
	for i, name := range t.Columns {
		at := func(cells []figure.Cell) figure.Cell {
			if i >= len(cells) {
				return figure.Cell{}
			}
			return cells[i]
		}
		width := 1
		if slices.ContainsFunc(t.Rows, func(cells []figure.Cell) bool { return at(cells).Low < at(cells).High }) {
			width = 3
		}
		rows[0] = append(rows[0], []string{field(name), field(name + "_low"), field(name + "_high")}[:width]...)
		for k, cells := range t.Rows {
			c := at(cells)
			fields := []string{field(c.Text), "", ""}
			if c.Numeric {
				fields[0] = exact(c.Value)
			}
			if c.Low < c.High {
				fields[1], fields[2] = exact(c.Low), exact(c.High)
			}
			rows[1+k] = append(rows[1+k], fields[:width]...)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
