package input

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// maxSettingRows is the most rows of a table of settings, which is the most points of a sweep.
const maxSettingRows = 100_000

var decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?( ?[\pL/%]*)$`)

// readSettings reads a table whose cells are values as flags take them.
func readSettings(path string, options Options) (settings notation.Table, err error) {
	t, err := table.Open(path, table.Options{Stdin: options.Stdin})
	if err != nil {
		return settings, err
	}
	defer func() { err = errors.Join(err, t.Close()) }()
	if !t.HasHeader() {
		return settings, fmt.Errorf("%s needs a first row that names its columns, such as load,servers,wait_time", path)
	}
	var columns []*table.Column
	for position := range t.Width() {
		columns = append(columns, t.At(position+1))
		settings.Columns = append(settings.Columns, columns[position].Name())
	}
	for t.Next() {
		if len(settings.Rows) == maxSettingRows {
			return settings, t.Errorf("a table of points may have %d rows", maxSettingRows)
		}
		row := notation.Row{Line: t.Line()}
		for _, c := range columns {
			text := string(t.Text(c))
			switch {
			case t.Is(c, "na", "nan", "n/a", "#n/a", "null"):
				text = ""
			// A comma also parts the classes, as in 2,3, so it is a decimal mark only on request.
			case options.Decimal == table.Comma && decimalComma.MatchString(text):
				text = strings.Replace(text, ",", ".", 1)
			}
			row.Cells = append(row.Cells, text)
		}
		settings.Rows = append(settings.Rows, row)
	}
	return settings, t.Err()
}
