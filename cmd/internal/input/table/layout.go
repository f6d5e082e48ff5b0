package table

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// MaxColumns is the most columns that are read. More would make each trial slow.
const MaxColumns = 4096

// A layout is the head of a file, read as a table in one way.
type layout struct {
	Columns   []*Column
	Comments  []string // the comment lines above the first row, without their marker
	HasSyntax bool     // it is a file of records, whose fields were named by a Syntax
	// OnlyStatistics says that each row of the head is called mean, max, p99 or the like.
	OnlyStatistics bool

	separator byte
	bordered  bool
	header    []string // nil without one
	titles    int      // rows above the table that are not comments
	top       int      // the line of the header, or else of the first row
	start     int      // the line after which the data starts
	sample    []row
	numeric   []bool // as wide as most rows with numbers: whether a column holds numbers
	// ordinaryLabels are words such as "sum" that label rows of data in this file.
	ordinaryLabels []string
}

// HasHeader reports whether the columns have names.
func (l *layout) HasHeader() bool { return l.header != nil }

// A row is a row of the head, kept with what its cells hold.
type row struct {
	line    int
	cells   []string
	numbers []*reading // nil where the cell is no number
	count   int        // of numbers
}

func newRow(cells [][]byte, line int) row {
	r := row{line: line}
	for _, cell := range cells[:min(len(cells), MaxColumns)] {
		r.cells, r.numbers = append(r.cells, string(cell)), append(r.numbers, nil)
		if number, ok := read(string(cell)); ok {
			r.numbers[len(r.numbers)-1] = &number
			r.count++
		}
	}
	return r
}

// at returns the cell at an index, and its reading if it has one.
func (r row) at(index int) (string, *reading) {
	if index >= len(r.cells) {
		return "", nil
	}
	return r.cells[index], r.numbers[index]
}

// directive matches Excel's "sep=;" and, in its image, "decimal=comma".
var directive = Regexp(`(?i)^"?#?\s*(?:sep=(.)|decimal\s*[=:]\s*(point|comma|\.|,))["\s,;]*$`)

// detect tries each separator on the head, and keeps the one that makes most sense of it.
func (t *Table) detect() {
	head, separators := t.lines.head, []byte{whole, '\t', ';', '|', ',', spaces} // in this order on a tie
	if t.separator != 0 {
		separators = []byte{t.separator}
	}
	for i, line := range head[:min(len(head), 8)] {
		if m := directive().FindSubmatch(line); m != nil {
			if head[i] = nil; len(m[1]) == 1 {
				separators = m[1]
			} else if t.options.Decimal == 0 {
				_ = t.options.Decimal.Set(string(m[2])) // the expression admits only marks
			}
		}
	}
	var best []int
	var broken error
	for _, separator := range separators {
		l, err := try(head, separator, &t.options)
		if err != nil {
			broken = err
		}
		if score := l.score(&t.options); len(l.numeric) > 0 && slices.Compare(score, best) > 0 {
			t.layout, best = l, score
		}
	}
	switch last := len(trimEmpty(head)); {
	case best != nil:
	case broken != nil:
		t.fail(broken)
	case last == 0:
		t.Failf("the file is empty")
	default:
		t.FailAt(last, "no row of numbers was found; this line reads %s; for a log, give the form of its lines with --pattern",
			Quote(string(head[last-1])))
	}
	t.findTotals()
	t.Titles, t.lines.number = t.titles, t.start
	rows := &splitter{lines: t.lines, separator: t.separator, bordered: t.bordered}
	t.advance = func() (string, error) { return t.dataRow(rows) }
}

// try splits the head at one separator. The error is what ended its rows early.
func try(head [][]byte, separator byte, options *Options) (layout, error) {
	l := layout{separator: separator, bordered: separator == '|' && hasBorders(head)}
	s := splitter{lines: &lines{head: head}, separator: separator, bordered: l.bordered}
	var comments []row // each has one cell
	widths, width := map[int]int{}, 0
	cells, comment, err := s.next()
	for ; err == nil; cells, comment, err = s.next() {
		if comment != nil {
			comments = append(comments, row{line: s.lines.rowStart, cells: []string{strings.TrimSpace(string(comment))}})
			continue
		}
		r := newRow(cells, s.lines.rowStart)
		l.sample = append(l.sample, r)
		if n := len(r.cells); r.count > 0 {
			if widths[n]++; widths[n] > widths[width] || widths[n] == widths[width] && n > width {
				width = n
			}
		}
	}
	if l.numeric = findNumeric(l.sample, width); width > 0 {
		l.findHeader(head, comments, options)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return l, err
}

// findNumeric marks the columns that hold no more words than numbers. Rows without
// any number have no say, since they may be titles.
func findNumeric(rows []row, width int) []bool {
	numeric := make([]bool, width)
	for i := range numeric {
		numbers, words := 0, 0
		for _, r := range rows {
			cell, number := r.at(i)
			numbers += count(number != nil)
			words += count(number == nil && r.count > 0 && !isMissing([]byte(cell)))
		}
		numeric[i] = numbers > 0 && numbers >= words
	}
	return numeric
}

// score ranks a layout, most telling part first: it has the columns wanted, it
// does not split at a decimal mark, its header is as wide as its rows and
// names those columns, and it yields the most rows and then the most numbers.
func (l *layout) score(options *Options) []int {
	width, rows, numbers, columns, named := len(l.numeric), 0, 0, 0, 0
	cutsFractions := false // in two nameless columns such as 12,05, the leading zero shows a decimal comma
	for _, r := range l.sample {
		if len(r.cells) == width && r.count > 0 {
			rows, numbers = rows+1, numbers+r.count
		}
		last, _ := r.at(1)
		cutsFractions = cutsFractions || len(r.cells) == 2 && len(last) > 1 && last[0] == '0' && isDigit(last[1])
	}
	for _, numeric := range l.numeric {
		columns += count(numeric)
	}
	for _, role := range options.Roles {
		best := 0
		for _, c := range l.Columns {
			best = max(best, count(c.Numeric)*role.fit(c.words, c.unit))
		}
		named += best
	}
	return []int{
		count(width > 1 || l.separator == whole),
		min(columns, required(options.Roles)),
		count(Mark(l.separator) != options.Decimal && !(cutsFractions && l.separator == ',' && width == 2 && l.header == nil)),
		count(l.header != nil && len(trimEmpty(l.header)) <= width && width <= len(l.header)),
		named,
		rows,
		numbers,
	}
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
