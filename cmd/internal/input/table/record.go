package table

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// A Cutter sets the fields of a line, in a file that has no separator to be guessed, such as JSON
// Lines or a web server's log. It sees each line once. For a line that is no row it sets none, and
// gives the reason if the line is worth counting as left out.
type Cutter func(line string, row *Record) (reason string, err error)

// A Record gathers the fields of a row by name. The names that the head of the file shows
// become the table's columns, in the order in which they first appear.
type Record struct {
	names     []string
	positions map[string]int
	complete  bool // the head has been read, and further names are ignored
	cells     []string
	next      int // the position after that of the last field; 0 while the row has none
}

// Set gives a field its value.
func (r *Record) Set(name, value string) {
	at, known := r.next, true
	if at >= len(r.names) || r.names[at] != name { // fields mostly keep their order
		at, known = r.positions[name]
	}
	if !known {
		if r.complete || len(r.names) == MaxColumns {
			return
		}
		at = len(r.names)
		r.names, r.cells = append(r.names, strings.Clone(name)), append(r.cells, "")
		r.positions[r.names[at]] = at
	}
	r.cells[at], r.next = value, at+1
}

// SetAll sets a field for each name, from the first values.
func (r *Record) SetAll(names, values []string) {
	for i, name := range names {
		r.Set(name, values[i])
	}
}

// read cuts lines up to the next row, or to the next line that is counted as left out.
func (r *Record) read(text *lines, cut Cutter) (reason string, err error) {
	clear(r.cells)
	for r.next = 0; r.next == 0 && reason == ""; {
		line, err := text.startRow()
		if err != nil {
			return "", err
		} else if trim(line) == "" {
			continue
		}
		if reason, err = cut(plainLine(line), r); err != nil {
			return "", fmt.Errorf("%w%s", err, CorrectIt)
		}
	}
	return reason, nil
}

// Cut reads the file as records of a format, and reports whether all is well.
func (t *Table) Cut(format string, cut Cutter) bool {
	t.Format = format
	record, head := &Record{positions: map[string]int{}}, &lines{head: t.text.head}
	var waiting []row // those of the head, for Next
	reason, err := record.read(head, cut)
	for ; err == nil; reason, err = record.read(head, cut) {
		r := newRow(record.cells, head.rowStart)
		if r.reason = reason; reason == "" {
			t.sample = append(t.sample, r)
		}
		waiting = append(waiting, r)
	}
	if !errors.Is(err, io.EOF) {
		t.fail(head.rowStart, err)
	}
	if len(t.sample) == 0 {
		t.FailAt(1, "the first %s of this file (%s) hold no row of data", notation.Count(head.number, "line"), t.Format)
		return false
	}
	t.IsRecords, t.separator, t.Header, t.top = true, ',', record.names, t.sample[0].line // as with commas, 1.234 is a decimal
	t.Columns = newColumns(t.Header, nil, findNumeric(t.sample, len(t.Header)))
	record.complete, t.text.number = true, head.number
	t.advance = func() (string, error) {
		if len(waiting) == 0 {
			t.cells = record.cells
			return record.read(&t.text, cut)
		}
		r := waiting[0]
		t.cells, t.text.rowStart, waiting = r.cells, r.line, waiting[1:]
		return r.reason, nil
	}
	t.begin()
	return t.Err == nil
}
