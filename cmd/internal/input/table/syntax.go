package table

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// A Syntax reads a file that has no separator to be guessed, such as JSON Lines or a web
// server's log. It returns a Cutter for one pass over the file, from its first line.
type Syntax func() Cutter

// A Cutter sets the fields of a line. For a line that is no row it sets none, and gives the
// reason if the line is worth counting as left out.
type Cutter func(line []byte, row *Record) (reason string, err error)

// A Record gathers the fields of a row by name. The names that the head of the file shows
// become the table's columns, in the order in which they first appear.
type Record struct {
	names     []string
	positions map[string]int
	complete  bool // the head has been read, and further names are ignored
	cells     [][]byte
	next      int // the position after that of the last field; 0 while the row has none
}

// Set gives a field its value, which must stay valid until the next line is cut.
func (r *Record) Set(name string, value []byte) {
	at, known := r.next, true
	if at >= len(r.names) || r.names[at] != name { // fields mostly keep their order
		at, known = r.positions[name]
	}
	if !known {
		if r.complete || len(r.names) == MaxColumns {
			return
		}
		at = len(r.names)
		r.names, r.cells = append(r.names, strings.Clone(name)), append(r.cells, nil)
		r.positions[r.names[at]] = at
	}
	r.cells[at], r.next = value, at+1
}

// read cuts lines up to the next row, or to the next line that is counted as left out.
func (r *Record) read(l *lines, cut Cutter) (reason string, err error) {
	clear(r.cells)
	for r.next = 0; r.next == 0 && reason == ""; {
		line, err := l.next()
		if err != nil {
			return "", err
		}
		if l.rowStart = l.number; len(trim(line)) == 0 {
			continue
		}
		if reason, err = cut(plainLine(line), r); err != nil {
			return "", &fault{line: l.number, message: fmt.Sprint(err, CorrectIt)}
		}
	}
	return reason, nil
}

// useSyntax finds the columns from the head, and then starts again from the first line.
func (t *Table) useSyntax(syntax Syntax) {
	record := &Record{positions: map[string]int{}}
	head, cut := &lines{head: t.lines.head}, syntax()
	for t.err == nil {
		if reason, err := record.read(head, cut); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.fail(err)
		} else if reason == "" {
			t.sample = append(t.sample, newRow(record.cells, head.number))
		}
	}
	if len(t.sample) == 0 {
		t.FailAt(1, "the first %s of this file (%s) hold no row of data", Count(head.number, "line"), t.Format)
		return
	}
	t.HasSyntax, t.separator, t.Header, t.top = true, ',', record.names, t.sample[0].line // as with commas, 1.234 is a decimal
	t.Columns = newColumns(t.Header, nil, findNumeric(t.sample, len(t.Header)))
	record.complete, t.cells, cut = true, record.cells, syntax()
	t.advance = func() (string, error) { return record.read(t.lines, cut) }
}
