package table

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// MaxColumns is the most columns that are read. More would make each trial slow.
const MaxColumns = 4096

// A layout is the head of a file, read as a table in one way.
type layout struct {
	Columns   []*Column
	Header    []string // nil without one
	Comments  []string // the comment lines above the first row, without their marker
	HasSyntax bool     // it is a file of records, whose fields were named by a Syntax
	// OnlyStatistics says that each row of the head is called mean, max, p99 or the like.
	OnlyStatistics bool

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
		if !errors.Is(err, io.EOF) {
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
	rows := &splitter{lines: t.lines, separator: t.separator, bordered: hasBorders(head, t.separator)}
	t.advance = func() (string, error) { return t.dataRow(rows) }
}

// try splits the head at one separator. The error is what ended its rows.
func try(head [][]byte, separator byte, options *Options) (layout, error) {
	l := layout{separator: separator}
	s := splitter{lines: &lines{head: head}, separator: separator, bordered: hasBorders(head, separator)}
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
		count(Mark(l.separator) != options.Decimal && !cutsFractions),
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
		if cell, _ := r.at(c.index); !isMissing([]byte(cell)) {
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
		clocks += count(number.isTimeOfDay() && number.point < day)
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
