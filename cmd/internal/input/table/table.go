// Package table reads tables of numbers as people, spreadsheets and tools save them.
//
// The layout (separator, header, decimal mark, units) is worked out from the head of the
// file. The rows then stream through in constant memory, and every row that is left out is
// counted in the [Source].
//
// A Table keeps its first error, as a bufio.Scanner does. After one, Next is false and the
// other methods are harmless, so a reader checks for it once, at [Table.Close].
package table

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Options are what the user said of a file. The zero value asks for the defaults.
type Options struct {
	Columns []string  // for each role: NAME or POSITION, then :UNIT
	Where   []string  // COLUMN=VALUE or COLUMN!=VALUE: the rows to keep
	Decimal Mark      // the decimal mark, where the file leaves it in doubt
	Sheet   string    // of a workbook
	Stdin   io.Reader // what the path "-" reads
}

// A Table is an open file, positioned at one row.
type Table struct {
	Source
	layout
	// FirstLines are those at the head of the file, by which its format may be known.
	FirstLines []string
	// Line is that on which the current row starts. Before the first row and after the
	// last, it is the table's first line.
	Line int
	Err  error // the first

	options    Options
	file       io.Closer
	text       lines
	advance    func() (reason string, err error) // reads a row, and says why it holds no data
	cells      []string                          // the current row
	exclusions []exclusion
	conditions []*condition
}

// Open reads the first lines of the file at path, or of standard input for "-". If unfold is not nil,
// it may turn a document into lines. Next call [Table.Split] or [Table.Cut], to find the columns.
func Open(path string, options Options, unfold func(*bufio.Reader) io.Reader) *Table {
	t := &Table{options: options, file: io.NopCloser(nil)}
	t.Source = Source{File: path, Format: PlainFormat, Skipped: []Skip{}, Notes: []string{}}
	text, err := t.open(path)
	if err != nil {
		t.fail(0, err)
		return t
	}
	if t.text.rest = text; unfold != nil {
		t.text.rest = unfold(text)
	}
	if err := t.text.readHead(); err != nil {
		t.fail(t.text.number+1, err)
	}
	for _, line := range t.text.head {
		t.FirstLines = append(t.FirstLines, plainLine(line))
	}
	return t
}

// begin readies a table whose columns are known for its first row.
func (t *Table) begin() {
	t.Line = t.top
	t.findMarks(t.options.Decimal)
	t.readConditions()
}

// Close releases the file, and returns the first error.
func (t *Table) Close() error { return cmp.Or(t.Err, t.file.Close()) }

// Next moves to the next row of data. It passes over empty rows, and over comments,
// totals, repeats of the header and rows that are not wanted, which it counts.
func (t *Table) Next() bool {
	for t.Err == nil {
		reason, err := t.advance()
		t.Line = t.text.rowStart
		if errors.Is(err, io.EOF) {
			t.Line = t.top
			t.checkConditions()
			break
		} else if err != nil {
			t.fail(t.Line, err)
			break
		}
		t.Rows++
		if reason == "" {
			reason = t.unwanted()
		}
		if reason == "" {
			return t.Err == nil
		}
		t.Skip(reason)
	}
	return false
}

// dataRow reads a row of an ordinary table.
func (t *Table) dataRow(rows *splitter) (reason string, err error) {
	var isComment bool
	if t.cells, isComment, err = rows.next(); err != nil || isComment {
		return "comment", err
	}
	if slices.Equal(t.cells, t.Header) {
		return "repeat of the header", nil
	}
	label, position := t.rowLabel(t.cells)
	if t.isTotal(label, position) && !t.Selects(t.Columns[position]) {
		return "row of totals", nil
	}
	// Cells may have slipped into other columns. Empty ones past the end, and text left
	// off the end, shift nothing.
	switch have, want := len(t.cells), len(t.Columns); {
	case have > want && len(trimEmpty(t.cells)) > want:
		err = fmt.Errorf("this row has %d cells where the table has %s; put quotes around a number or text that holds the separator",
			have, notation.Count(want, "column"))
	case have < want && slices.ContainsFunc(t.Columns[have:], func(c *Column) bool { return c.Numeric && !c.gaps }):
		err = fmt.Errorf("this row (%s) has %s where the table has %d columns%s",
			Quote(strings.Join(t.cells, string(t.separator))), notation.Count(have, "cell"), want, CorrectIt)
	}
	return "", err
}

// Text returns the current row's cell in c, which is empty for a nil column. It is part of
// a block of the file, so clone one that is kept for long.
func (t *Table) Text(c *Column) string {
	if c == nil || c.index >= len(t.cells) {
		return ""
	}
	return t.cells[c.index]
}

// Is reports whether the current row's cell in c is one of words, in any case.
func (t *Table) Is(c *Column, words ...string) bool { return isOneOf(t.Text(c), words...) }

// IsMissing reports whether the table has the column c, and the current row no value in it.
func (t *Table) IsMissing(c *Column) bool { return c != nil && isMissing(t.Text(c)) }

// isMissing reports the ways to write "no value".
func isMissing(cell string) bool {
	return isOneOf(cell, "", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "unknown")
}

func isOneOf(cell string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(cell) == len(word) && strings.EqualFold(cell, word) })
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// CorrectIt ends a message about a broken row.
const CorrectIt = "; correct it, or start the line with # to leave it out"

// fail keeps err, if it is the first, with its place. The line is 0 for a fault of the whole file.
func (t *Table) fail(line int, err error) {
	place := t.File
	if line > 0 {
		place += ":" + strconv.Itoa(line)
	}
	if err = fmt.Errorf("%s: %w", place, err); !errors.Is(err, analytic.ErrTooLarge) {
		err = analytic.Invalid("%v", err)
	}
	t.Err = cmp.Or(t.Err, err)
}

// Failf refuses the file, at the current line. The error matches analytic.ErrInput, unless it
// wraps analytic.ErrTooLarge.
func (t *Table) Failf(format string, args ...any) { t.FailAt(t.Line, format, args...) }

// FailAt refuses the file, at a line.
func (t *Table) FailAt(line int, format string, args ...any) {
	t.fail(line, fmt.Errorf(format, args...))
}

// Quote makes a file's text safe and short enough for a message.
func Quote(text string) string {
	const most = 48
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}
