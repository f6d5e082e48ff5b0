package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// MaxColumns is the most columns that are read. More would make each trial slow.
const MaxColumns = 4096

// A layout is the head of a file, read as a table in one way.
type layout struct {
	Columns   []*Column
	Header    []string // nil without one
	Comments  []string // the comment lines above the first row, without their marker
	IsRecords bool     // a Cutter named the fields of each line
	// OnlyStatistics says that each row of the head is called mean, max, p99 or the like.
	OnlyStatistics bool

	roles     []Role   // the columns wanted
	chosen    []string // and those that the user named
	separator byte
	titles    int // rows above the table that are not comments
	top       int // the line of the header, or else of the first row
	start     int // the line after which the data starts
	sample    []row
	numeric   []bool // as wide as most rows with numbers: whether a column holds numbers
	// ordinaryLabels are words such as "sum" that label rows of data in this file.
	ordinaryLabels []string
}

// A row is a row of the head, kept with what its cells hold.
type row struct {
	line    int
	cells   []string
	numbers []*reading // nil where the cell is no number
	count   int        // of numbers
	reason  string     // why a record is no row of data
}

func newRow(cells []string, line int) row {
	r := row{line: line, cells: slices.Clone(cells[:min(len(cells), MaxColumns)])}
	r.numbers = make([]*reading, len(r.cells))
	for i, cell := range r.cells {
		if number, ok := read(cell); ok {
			r.numbers[i] = &number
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
var directive = units.Pattern(`(?i)^"?#?\s*(?:sep=(.)|decimal\s*[=:]\s*(point|comma|\.|,))["\s,;]*$`)

// Split reads the file as an ordinary table. It tries each separator on the head, and keeps the one
// that makes most sense of it. The roles are the columns wanted, which help to find the header.
func (t *Table) Split(roles ...Role) {
	head, separators := t.text.head, []byte{whole, '\t', ';', '|', ',', spaces} // in this order on a tie
	all := strings.Join(head, "\n") + "\n"
	separators = slices.DeleteFunc(separators, func(s byte) bool { // one that is absent would leave each line whole
		return strings.IndexByte(all, s) < 0 && (s != spaces || !strings.Contains(all, "\t"))
	})
	if t.separator != 0 {
		separators = []byte{t.separator}
	}
	for i, line := range head[:min(len(head), 8)] {
		if m := directive().FindStringSubmatch(line); m != nil {
			if head[i] = ""; len(m[1]) == 1 {
				separators = []byte(m[1])
			} else if t.options.Decimal == 0 {
				_ = t.options.Decimal.Set(m[2]) // the expression admits only marks
			}
		}
	}
	var best []int
	last := len(trimEmpty(head))
	failure := errors.New("the file is empty")
	if last > 0 {
		failure = fmt.Errorf("no row of numbers was found; this line reads %s; for a log, give the form of its lines with --pattern",
			Quote(head[last-1]))
	}
	for _, separator := range separators {
		l := layout{separator: separator, roles: roles, chosen: t.options.Columns}
		rows := newSplitter(&lines{head: head}, separator)
		if err := l.read(rows); !errors.Is(err, io.EOF) {
			last, failure = rows.rowStart, err
		}
		if score := l.score(t.options.Decimal); len(l.numeric) > 0 && slices.Compare(score, best) > 0 {
			t.layout, best = l, score
		}
	}
	if best == nil {
		t.fail(last, failure)
	}
	t.findTotals()
	t.Titles, t.text.number = t.titles, t.start
	rows := newSplitter(&t.text, t.separator)
	t.advance = func() (string, error) { return t.dataRow(rows) }
	t.begin()
}

// read takes the rows of the head. The error is what ended them.
func (l *layout) read(s *splitter) error {
	var comments []row
	widths, width := map[int]int{}, 0
	cells, isComment, err := s.next()
	for ; err == nil; cells, isComment, err = s.next() {
		r := newRow(cells, s.rowStart)
		if isComment {
			comments = append(comments, r)
			continue
		}
		l.sample = append(l.sample, r)
		if n := len(r.cells); r.count > 0 {
			if widths[n]++; widths[n] > widths[width] || widths[n] == widths[width] && n > width {
				width = n
			}
		}
	}
	if l.numeric = findNumeric(l.sample, width); width > 0 {
		l.findHeader(s.head, comments)
	}
	return err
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
			words += count(number == nil && r.count > 0 && !isMissing(cell))
		}
		numeric[i] = numbers > 0 && numbers >= words
	}
	return numeric
}

// score ranks a layout, most telling part first: it has the columns wanted, it
// does not split at a decimal mark, its header is as wide as its rows and
// names those columns, and it yields the most rows and then the most numbers.
func (l *layout) score(decimal Mark) []int {
	width, rows, numbers, columns, named := len(l.numeric), 0, 0, 0, 0
	// In two nameless columns such as 12,05, the leading zero shows a decimal comma.
	cutsFractions, isPair := false, l.separator == ',' && width == 2 && l.Header == nil
	for _, r := range l.sample {
		if len(r.cells) == width && r.count > 0 {
			rows, numbers = rows+1, numbers+r.count
		}
		last, _ := r.at(1)
		cutsFractions = cutsFractions || isPair && len(r.cells) == 2 && len(last) > 1 && last[0] == '0' && isDigit(last[1])
	}
	for _, numeric := range l.numeric {
		columns += count(numeric)
	}
	for _, role := range l.roles {
		best := 0
		for _, c := range l.Columns {
			best = max(best, count(c.Numeric)*role.fit(c.words, c.unit))
		}
		named += best
	}
	return []int{
		count(width > 1 || l.separator == whole),
		min(columns, required(l.roles)),
		count(Mark(l.separator) != decimal && !cutsFractions),
		count(l.Header != nil && len(trimEmpty(l.Header)) <= width && width <= len(l.Header)),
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

// Typical returns the first number that the head holds in c, as written and
// without a unit, or NaN if there is none.
func (t *Table) Typical(c *Column) float64 { return append(numbersIn(t.sample, c), math.NaN())[0] }

// Head returns the numbers that the head holds in c, as written and without a unit,
// from the rows that --where keeps.
func (t *Table) Head(c *Column) []float64 { return numbersIn(t.wantedHead(), c) }

func numbersIn(rows []row, c *Column) (values []float64) {
	for _, r := range rows {
		if x := r.number(c); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

// HeadText is Head for the cells that have a value, as text.
func (t *Table) HeadText(c *Column) (cells []string) {
	c = cmp.Or(c, noColumn())
	for _, r := range t.wantedHead() {
		if cell, _ := r.at(c.index); !isMissing(cell) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// number returns NaN where the row has none.
func (r row) number(c *Column) float64 {
	switch {
	case c == nil:
		return math.NaN()
	case c.operator == '+':
		return r.number(c.parts[0]) + r.number(c.parts[1])
	}
	_, number := r.at(c.index)
	if number == nil {
		return math.NaN()
	} else if number.slashed != "" {
		return number.under(cmp.Or(number.proves(), c.order))
	} else if number.ambiguous() && c.whole && c.mark == 0 {
		return number.whole()
	}
	return number.under(cmp.Or(number.proves(), c.mark))
}

// findMarks settles each column's decimal mark from the head: by the user's word,
// else by a cell of its own that has one reading, else by the other columns if
// they agree. A column left without one has shown no need of it so far.
func (l *layout) findMarks(given Mark) {
	var proved *Column
	agreed := true
	for _, c := range l.Columns {
		l.survey(c)
		if c.mark != 0 && c.Numeric {
			agreed, proved = agreed && (proved == nil || proved.mark == c.mark), c
		}
	}
	for _, c := range l.Columns {
		switch {
		case given != 0:
			c.mark, c.proof = given, "the decimal mark was given as a "+given.String()
		case c.mark == 0 && proved != nil && agreed:
			c.mark, c.proof = proved.mark, proved.proof
		}
	}
}

// HasSemicolons reports cells that are parted by semicolons, which go with decimal commas.
func (l *layout) HasSemicolons() bool { return l.separator == ';' }

// survey notes what the head shows of one column.
//
// Programs print 1.234 all the time, so that is a decimal unless there is cause
// for doubt: semicolons, or whole hundreds in the same column, as in 987 and 1.234.
func (l *layout) survey(c *Column) {
	c.doubt = l.HasSemicolons()
	numbers, clocks, days := 0, 0, 0
	for _, r := range l.sample {
		cell, number := r.at(c.index)
		if number == nil {
			c.gaps = c.gaps || c.index < len(r.cells) && cell == ""
			continue
		}
		numbers++
		clocks += count(number.isTimeOfDay() && number.point <= day)
		days += count(number.clock == dateOnly)
		c.dates = c.dates || number.unit.Kind == Instant
		c.ranges = c.ranges || number.length > 0
		if mark := number.proves(); number.slashed != "" {
			c.order = cmp.Or(c.order, mark)
		} else if mark != 0 && c.mark == 0 {
			c.mark, c.proof = mark, provedBy(cell, r.line)
		}
		if size := math.Abs(number.point); number.point == number.comma && size >= 100 && size < 1000 && l.separator != ',' {
			c.doubt = true
		}
	}
	c.timesOfDay, c.datesOnly = numbers > 0 && clocks == numbers, numbers > 0 && days == numbers
}
