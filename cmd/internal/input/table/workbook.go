package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxWorkbook bounds a workbook once it is unpacked.
const maxWorkbook = 1 << 30

// readSheet returns a sheet of a workbook as CSV, with a line for each row.
func (t *Table) readSheet(file io.Reader) (io.Reader, error) {
	book, err := excelize.OpenReader(io.LimitReader(file, maxWorkbook), excelize.Options{UnzipSizeLimit: maxWorkbook})
	if err != nil {
		return nil, fmt.Errorf("this is a zip archive, but no workbook that can be read (%w); unpack it, or save the sheet as CSV", err)
	}
	defer book.Close() //nolint:errcheck // nothing was written
	sheets := slices.DeleteFunc(book.GetSheetList(), func(name string) bool {
		if t.options.Sheet != "" {
			return !strings.EqualFold(name, t.options.Sheet)
		}
		return !hasNumbers(book, name)
	})
	if len(sheets) != 1 {
		return nil, fmt.Errorf("the workbook has the sheets %q; choose one that holds numbers, with --sheet", book.GetSheetList())
	}
	t.Format = "sheet " + Quote(sheets[0])
	// A cell's value has all its digits, and only the way it is shown says that it is a date.
	// Below the head, a cell is taken to be shown like the last number above it.
	values, err := book.Rows(sheets[0])
	if err != nil {
		return nil, err
	}
	shown, _ := book.Rows(sheets[0]) // as it has just succeeded
	var text bytes.Buffer
	w, looks, width := csv.NewWriter(&text), map[int]string{}, 0
	for line := 1; err == nil && values.Next(); line++ {
		var cells, formatted []string
		if line <= headLines && shown.Next() {
			formatted, _ = shown.Columns() // the same row fails again below
		}
		cells, err = values.Columns(excelize.Options{RawCellValue: true})
		for i, cell := range cells {
			x, notNumber := strconv.ParseFloat(cell, 64)
			if notNumber != nil {
				cells[i] = strings.Join(strings.Fields(cell), " ")
				continue
			} else if i < len(formatted) {
				looks[i] = formatted[i]
			}
			cells[i] = sheetNumber(cell, x, looks[i])
		}
		width = max(width, len(cells))
		_ = w.Write(append(cells, make([]string, width-len(cells))...)) // a buffer takes all
	}
	w.Flush()
	return &text, damaged(0, errors.Join(err, values.Error(), values.Close(), shown.Close()))
}

// hasNumbers tells a sheet of data from one that is hidden, empty, or of remarks.
func hasNumbers(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if visible, _ := book.GetSheetVisible(sheet); err != nil || !visible {
		return false
	}
	defer rows.Close() //nolint:errcheck // nothing was written
	for i := 0; i <= mostTitles && rows.Next(); i++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true}) // none, if the row is damaged
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && isDigit(cell[0]) }) {
			return true
		}
	}
	return false
}

var shownAsDate = Regexp(`\d[:/年]\d|\d-[\d\pL]|\pL{3}[- ,]+\d|\d\.\d+\.\d|\d \pL{3,9} \d`)

// sheetNumber writes a number so that it reads as the sheet means it. Dates and times are
// numbers of days, from the end of 1899.
func sheetNumber(value string, days float64, shown string) string {
	const firstDate, year1970 = 10_000, 25_569 // anything before 1927 is a length of time
	ms := int64(math.Round(days * day * 1000))
	switch date := time.UnixMilli(ms - year1970*day*1000).UTC(); {
	case days < 0 || !shownAsDate().MatchString(shown):
		u, _ := parseUnit(strings.TrimLeft(shown, "0123456789.,- ")) // a format such as 0.0 "ms" gives the unit
		return value + u.Name
	case days < firstDate:
		return fmt.Sprintf("%02d:%s", ms/(hour*1000), date.Format("04:05.999"))
	case days == math.Trunc(days) && !strings.Contains(shown, ":"):
		return date.Format(time.DateOnly)
	default:
		return date.Format("2006-01-02 15:04:05.999")
	}
}
