// Package table reads tables of numbers as people, spreadsheets and tools save them.
//
// The layout (separator, header, decimal mark, units) is worked out from the head of the
// file. The rows then stream through in constant memory, and every row that is left out is
// counted in the [Source].
//
// A Table keeps its first error, as a bufio.Scanner does. After one, Next is false and the
// other methods are harmless, so a reader checks [Table.Err] once, at its end.
package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Choices are what the user said of a file. The zero value asks for the defaults.
type Choices struct {
	Columns []string  // for each role: NAME or POSITION, then :UNIT
	Where   []string  // COLUMN=VALUE or COLUMN!=VALUE: the rows to keep
	Decimal Mark      // the decimal mark, where the file leaves it in doubt
	Sheet   string    // of a workbook
	Stdin   io.Reader // what the path "-" reads
}

// Options add to the user's choices what the caller knows.
type Options struct {
	Choices
	Roles []Role // the columns wanted, which help to find the header
	// Unfold, if not nil, may turn a document into lines.
	Unfold func(text *bufio.Reader) io.Reader
	// Recognize, if not nil, sees the first lines before anything is guessed. It returns
	// their Syntax, or nil for an ordinary table. It may refuse the file, with t.FailAt.
	Recognize func(t *Table, head [][]byte) Syntax
}

// A Table is an open file, positioned at one row.
type Table struct {
	Source
	layout

	options    Options
	file       io.Closer
	lines      *lines
	advance    func() (reason string, err error) // reads a row, and says why it holds no data
	cells      [][]byte                          // the current row; valid until Next
	line       int
	exclusions []exclusion
	conditions []condition
	err        error
}

// Open reads the head of the file at path, or of standard input for "-".
func Open(path string, options Options) *Table {
	t := &Table{options: options, file: io.NopCloser(nil)}
	t.Source = Source{File: path, Format: PlainFormat, Skipped: []Skip{}, Notes: []string{}}
	if err := t.open(path); err != nil {
		t.fail(err)
		return t
	}
	var syntax Syntax
	if options.Recognize != nil {
		head := make([][]byte, len(t.lines.head))
		for i, line := range t.lines.head {
			head[i] = plainLine(line)
		}
		syntax = options.Recognize(t, head)
	}
	if syntax != nil {
		t.useSyntax(syntax)
	} else {
		t.detect()
	}
	t.line = t.top
	t.findMarks(t.options.Decimal)
	t.readConditions()
	return t
}

// Close releases the file, and returns the first error.
func (t *Table) Close() error { return cmp.Or(t.err, t.file.Close()) }

// Line returns the line on which the current row starts. Before the first row and after
// the last, it is the table's first line.
func (t *Table) Line() int { return t.line }

// Next moves to the next row of data. It passes over empty rows, and over comments,
// totals, repeats of the header and rows that are not wanted, which it counts.
func (t *Table) Next() bool {
	for t.err == nil {
		reason, err := t.advance()
		t.line = t.lines.rowStart
		if errors.Is(err, io.EOF) {
			t.line = t.top
			t.checkConditions()
			break
		} else if err != nil {
			t.fail(err)
			break
		}
		t.Rows++
		if reason == "" {
			reason = t.unwanted()
		}
		if reason == "" {
			return t.err == nil
		}
		t.Skip(reason)
	}
	return false
}

// dataRow reads a row of an ordinary table.
func (t *Table) dataRow(rows *splitter) (reason string, err error) {
	var comment []byte
	if t.cells, comment, err = rows.next(); err != nil || comment != nil {
		return "comment", err
	}
	if slices.EqualFunc(t.cells, t.Header, func(cell []byte, name string) bool { return string(cell) == name }) {
		return "repeat of the header", nil
	}
	label, position := rowLabel(t.cells, t.Columns)
	if t.isTotal(label, position) && !t.Selects(t.Columns[position]) {
		return "row of totals", nil
	}
	// Cells may have slipped into other columns. Empty ones past the end, and text left
	// off the end, shift nothing.
	switch have, want := len(t.cells), len(t.Columns); {
	case have > want && len(trimEmpty(t.cells)) > want:
		err = fmt.Errorf("this row has %d cells where the table has %s; put quotes around a number or text that holds the separator",
			have, Count(want, "column"))
	case have < want && slices.ContainsFunc(t.Columns[have:], func(c *Column) bool { return c.Numeric && !c.gaps }):
		err = fmt.Errorf("this row (%s) has %s where the table has %d columns%s",
			Quote(string(bytes.Join(t.cells, []byte{t.separator}))), Count(have, "cell"), want, CorrectIt)
	}
	return "", err
}

// Text returns the current row's cell in c, which is empty for a nil column. It
// is valid until Next.
func (t *Table) Text(c *Column) []byte {
	if c == nil || c.index >= len(t.cells) {
		return nil
	}
	return t.cells[c.index]
}

// Is reports whether the current row's cell in c is one of words, in any case.
func (t *Table) Is(c *Column, words ...string) bool { return isOneOf(t.Text(c), words...) }

// IsMissing reports whether the table has the column c, and the current row no value in it.
func (t *Table) IsMissing(c *Column) bool { return c != nil && isMissing(t.Text(c)) }

func isOneOf(cell []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) })
}

func trimEmpty[S string | []byte](cells []S) []S {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// CorrectIt ends a message about a broken row.
const CorrectIt = "; correct it, or start the line with # to leave it out"

// A fault is an error at a place in a file. It matches analytic.ErrInput, or
// analytic.ErrTooLarge where a size limit is passed.
type fault struct {
	file    string
	line    int // 0 for a file that has none
	message string
	kind    error
}

func (f *fault) Error() string {
	if f.line == 0 {
		return f.file + ": " + f.message
	}
	return fmt.Sprintf("%s:%d: %s", f.file, f.line, f.message)
}

func (f *fault) Unwrap() error { return f.kind }

// fail keeps err, if it is the first, as a fault at the current line unless it has its own.
func (t *Table) fail(err error) {
	f, ok := errors.AsType[*fault](err)
	if !ok {
		f = &fault{message: err.Error()}
	}
	if t.err == nil {
		t.err = &fault{t.File, cmp.Or(f.line, t.line), f.message, cmp.Or(f.kind, analytic.ErrInput)}
	}
}

// Err returns the first error.
func (t *Table) Err() error { return t.err }

// Failf refuses the file, at the current line.
func (t *Table) Failf(format string, args ...any) { t.FailAt(t.line, format, args...) }

// FailAt refuses the file, at a line.
func (t *Table) FailAt(line int, format string, args ...any) {
	t.fail(&fault{line: line, message: fmt.Sprintf(format, args...)})
}

// TooLarge refuses the file for passing a size limit at the current line.
func (t *Table) TooLarge(format string, args ...any) {
	t.fail(&fault{message: fmt.Sprintf(format, args...), kind: analytic.ErrTooLarge})
}

// Quote makes a file's text safe and short enough for a message.
func Quote(text string) string {
	const most = 48
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}
