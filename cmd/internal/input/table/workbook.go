package table

import (
	"bytes"
	"encoding/csv"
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
		return nil, fmt.Errorf("this is a zip archive, but no .xlsx workbook that can be read (%w); unpack it, or save the sheet as CSV", err)
	}
	defer book.Close() //nolint:errcheck // nothing was written
	sheets := slices.DeleteFunc(book.GetSheetList(), func(name string) bool {
		if t.options.Sheet != "" {
			return !strings.EqualFold(name, t.options.Sheet)
		}
		rows, err := book.Rows(name)
		visible, _ := book.GetSheetVisible(name)
		return err != nil || !visible || !rows.Next() || rows.Close() != nil
	})
	if len(sheets) != 1 {
		return nil, fmt.Errorf("the workbook has the sheets %q; choose one that holds a table, with --sheet", book.GetSheetList())
	}
	t.Format = "sheet " + Quote(sheets[0])
	// A cell's value has all its digits, and only the way it is shown says that it is a date.
	var passes [2]*excelize.Rows
	for i := range passes {
		if passes[i], err = book.Rows(sheets[0]); err != nil {
			return nil, err
		}
		defer passes[i].Close() //nolint:errcheck // nothing was written
	}
	var text bytes.Buffer
	w, width := csv.NewWriter(&text), 0
	for line := 1; passes[0].Next() && passes[1].Next(); line++ {
		cells, err := passes[0].Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := passes[1].Columns()
		if err != nil || shownErr != nil {
			return nil, &fault{line: line, message: "this row of the sheet is damaged"}
		}
		for i := range min(len(cells), len(shown)) {
			cells[i] = sheetCell(cells[i], shown[i])
		}
		width = max(width, len(cells))
		_ = w.Write(append(cells, make([]string, width-len(cells))...)) // a buffer takes all
	}
	w.Flush()
	return &text, passes[0].Error()
}

var shownAsDate = Regexp(`\d[:/年]\d|\d-[\d\pL]|\pL{3}[- ,]+\d|\d\.\d+\.\d|\d \pL{3,9} \d`)

// sheetCell writes a value so that it reads as the sheet means it. Dates and times are
// numbers of days, from the end of 1899.
func sheetCell(value, shown string) string {
	const firstDate, year1970 = 10_000, 25_569 // anything before 1927 is a length of time
	days, err := strconv.ParseFloat(value, 64)
	switch ms := int64(math.Round(days * day * 1000)); {
	case err != nil || value == shown:
		return strings.Join(strings.Fields(value), " ")
	case days < 0 || !shownAsDate().MatchString(shown):
		r, _ := read(shown) // a format such as 0.0 "ms" gives the unit
		return value + r.unit.Name
	case days < firstDate:
		return fmt.Sprintf("%02d:%s", ms/(hour*1000), time.UnixMilli(ms).UTC().Format("04:05.999"))
	case days == math.Trunc(days) && !strings.Contains(shown, ":"):
		return time.UnixMilli(ms - year1970*day*1000).UTC().Format(time.DateOnly)
	default:
		return time.UnixMilli(ms - year1970*day*1000).UTC().Format("2006-01-02 15:04:05.999")
	}
}
