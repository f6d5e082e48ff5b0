package table

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// maxRow bounds one row. vegeta writes each response's body into its row.
	maxRow = 64 << 20
	// The layout is worked out from the first headLines lines, or fewer once
	// they hold headBytes.
	headLines = 2000
	headBytes = 1 << 20
)

// Regexp compiles an expression when it is first used, so that no command starts slowly.
func Regexp(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// open is the one place where a data file is opened. It reads the head.
func (t *Table) open(path string) error {
	source := t.options.Stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return errors.Unwrap(err) // without the path, which a fault gives
		}
		source, t.file = file, file
	} else if t.File = "standard input"; source == nil {
		return errors.New("it cannot be read here; give the name of a file")
	}
	source, err := t.unpack(bufio.NewReaderSize(source, 64<<10))
	if err != nil {
		return err
	}
	text := bufio.NewReaderSize(transform.NewReader(source, unicode.BOMOverride(unicode.UTF8.NewDecoder())), 64<<10)
	if start, _ := text.Peek(64); binary().Match(start) { // a failed read fails again below
		return errors.New("this is not text in UTF-8, nor in UTF-16 with a byte-order mark; save it as CSV in UTF-8, " +
			"or unpack it if it is packed with other than gzip or bzip2 (for vegeta: `vegeta encode`; Gatling's log is text up to 3.11)")
	}
	if t.options.Unfold != nil {
		text = bufio.NewReaderSize(t.options.Unfold(text), 64<<10)
	}
	t.lines = &lines{rest: text}
	return t.lines.readHead()
}

var binary = Regexp(`^\x{fffd}+(\x11|7zXZ)|^\(\x{fffd}/|\x00[^\x00]\x00|[\x01-\x08].*[\x00-\x08]|^\x00`)

// unpack goes by content, not by name, so that it serves standard input too.
func (t *Table) unpack(file *bufio.Reader) (io.Reader, error) {
	switch start, _ := file.Peek(4); { // a failed read fails again later
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		t.separator = ','
		return t.readSheet(file)
	case bytes.HasPrefix(start, []byte("BZh")):
		return bzip2.NewReader(file), nil
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		text, err := gzip.NewReader(file)
		return text, damaged(0, err)
	}
	return file, nil
}

func damaged(line int, err error) error {
	if path, ok := errors.AsType[*os.PathError](err); ok {
		return path.Err
	} else if err != nil {
		return &fault{line: line, message: fmt.Sprintf("the file is damaged or cut short (%v); copy it again", err)}
	}
	return nil
}

// lines gives a file's lines: first its head, which is kept so that each possible
// layout can be tried on it, then the rest as a stream.
type lines struct {
	head     [][]byte
	rest     *bufio.Reader // nil for the head alone
	number   int           // of the last line given
	rowStart int           // the line on which the last row started

	buffer, unread []byte // up to an LF, and the part of it after a lone CR
}

func (l *lines) readHead() error {
	for size, filled := 0, 0; filled < headLines && (size < headBytes || filled < 8); {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		l.head = append(l.head, bytes.Clone(line))
		size += len(line) + 1
		filled += count(len(line) > 0 || size >= headBytes)
	}
	l.number = 0
	return nil
}

var colourCode = Regexp(`\x1b\[[\d;]*[mK]`)

// next returns a line without its end or a terminal's colours, valid until the next call.
func (l *lines) next() (line []byte, err error) {
	if l.number < len(l.head) {
		l.number++
		return l.head[l.number-1], nil
	}
	if l.unread == nil {
		if err := l.fill(); err != nil {
			return nil, err
		}
	}
	l.number++
	if line, l.unread, _ = bytes.Cut(l.unread, []byte("\r")); bytes.IndexByte(line, 0x1b) >= 0 {
		line = colourCode().ReplaceAll(line, nil)
	}
	return line, nil
}

// fill reads up to the next LF.
func (l *lines) fill() error {
	if l.rest == nil {
		return io.EOF
	}
	for l.buffer = l.buffer[:0]; len(l.buffer) <= maxRow; {
		part, err := l.rest.ReadSlice('\n')
		switch l.buffer = append(l.buffer, part...); {
		case errors.Is(err, bufio.ErrBufferFull):
		case err == nil || errors.Is(err, io.EOF) && len(l.buffer) > 0:
			l.unread = bytes.TrimRight(bytes.TrimSuffix(l.buffer, []byte("\n")), "\r")
			return nil
		case errors.Is(err, io.EOF):
			l.rest = nil
			return io.EOF
		default:
			return damaged(l.number+1, err)
		}
	}
	return rowTooLong(l.number + 1)
}

func rowTooLong(line int) error {
	return &fault{line: line, message: fmt.Sprintf("this row is longer than the limit of %d MiB", maxRow>>20), kind: analytic.ErrTooLarge}
}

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
	found := false
	for i := 0; i <= mostTitles && !found && rows.Next(); i++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true}) // none, if the row is damaged
		found = slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && isDigit(cell[0]) })
	}
	return found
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
