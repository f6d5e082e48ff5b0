package table

import (
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// mostTitles is how many rows may stand above the header.
const mostTitles = 100

// findHeader divides the rows of the head into titles, a header, a row of units, and data.
func (l *layout) findHeader(head []string, comments []row) {
	rows := l.sample
	l.titles, l.Header = l.bestHeader(head)
	for l.Header == nil && l.titles < len(rows)-1 && l.isTitle(rows[l.titles]) {
		l.titles++
	}
	l.top, l.sample = rows[l.titles].line, rows[l.titles+count(l.Header != nil):]
	var units []string
	if l.Header != nil && len(l.sample) > 0 && isUnits(l.sample[0]) {
		units, l.sample = l.sample[0].cells, l.sample[1:]
	}
	if l.start = len(head); len(l.sample) > 0 {
		l.start = l.sample[0].line - 1
	}
	for _, comment := range comments {
		if comment.line <= l.start {
			l.Comments = append(l.Comments, comment.cells[0])
		}
	}
	if l.Header == nil && len(l.Comments) > 0 {
		l.Header = l.commentedHeader(l.Comments[len(l.Comments)-1])
	}
	l.Columns = newColumns(l.Header, units, l.numeric)
}

func newColumns(header, units []string, numeric []bool) (columns []*Column) {
	if header == nil {
		header = make([]string, len(numeric))
	}
	for i, name := range header {
		c := &Column{Name: name, index: i, Numeric: i < len(numeric) && numeric[i]}
		c.ReadAs(name)
		c.scale = scaleIn(name, c.unit)
		c.unitInDoubt = c.unit.Known() && c.scale == 0 && hasFactor(name)
		if stem, ok := strings.CutSuffix(key(name), "min"); ok && c.unit.Kind == Time &&
			slices.ContainsFunc(header, func(name string) bool { return key(name) == stem+"max" }) {
			c.words, c.unit = append(c.words, "min"), unit{} // the least, not minutes
		}
		if i < len(units) {
			if u, ok := parseUnit(strings.Trim(units[i], "()[]")); ok {
				c.unit = u
			}
		}
		columns = append(columns, c)
	}
	return columns
}

var wideGap = units.Pattern(`\s{2,}|\t`)

// bestHeader returns the row above the data that names most of the wanted
// columns, and the lowest such row on a tie.
func (l *layout) bestHeader(head []string) (at int, header []string) {
	most, pastData := 0, false
	for i, r := range l.sample[:min(len(l.sample), mostTitles)] {
		if l.isData(r) {
			// A row such as "Duration,60" may yet be part of a preamble.
			if filled := len(trimEmpty(r.cells)); header != nil && most > 0 || r.count == filled || filled > 2 {
				break
			}
			pastData = true
			continue
		}
		names := r.cells
		if l.separator == spaces && len(names) != len(l.numeric) {
			names = wideGap().Split(trim(head[r.line-1]), -1) // names of several words
		}
		matches := l.matches(names)
		if l.canName(r, names, matches) && (matches > most || matches == most && !pastData) && (header == nil || !isUnits(r)) {
			at, header, most = i, names, matches
		}
	}
	return at, header
}

// isData reports whether each column of numbers has one, or a gap, in r.
func (l *layout) isData(r row) bool {
	for i, numeric := range l.numeric {
		if numeric && (i >= len(r.cells) || r.numbers[i] == nil && !isMissing(r.cells[i])) {
			return false
		}
	}
	return r.count > 0
}

// isTitle reports a row that is plainly not a damaged row of data.
func (l *layout) isTitle(r row) bool {
	return (r.cells[0] == "" || isName(r.cells[0])) && (r.count == 0 || len(r.cells) != len(l.numeric) && l.numeric[0])
}

// canName reports whether names could head the columns of numbers.
func (l *layout) canName(r row, names []string, matches int) bool {
	fits := len(names) == len(l.numeric)
	if l.separator == spaces && !fits {
		return false
	} else if fits && l.numeric[0] && strings.EqualFold(names[0], "Time") {
		return true // a chart's series may be called 200 and 500
	}
	named, columns := 0, 0
	for i, numeric := range l.numeric {
		columns += count(numeric)
		if !numeric || i >= len(names) {
			continue
		}
		if _, number := r.at(i); number != nil && matches < 2 {
			return false
		}
		named += count(isName(names[i]))
	}
	// pandas leaves its index without a name, hence the half.
	return 2*named > columns || 2*named == columns && fits && names[0] == "" ||
		named > 0 && matches >= min(2, len(names)) && len(names) > 1
}

var damagedNumber = units.Pattern(`(?i)^[-+~≈<>=$ ]*(\d|inf(inity)?$|∞)|^(about|approx\.?|ca\.?) \d`)

// isName reports a cell that is not more likely a value gone wrong.
func isName(cell string) bool {
	return !isMissing(cell) && !spreadsheetError().MatchString(cell) && !damagedNumber().MatchString(cell)
}

// isUnits reports a row that holds units and dashes alone.
func isUnits(r row) bool {
	units := 0
	for _, cell := range r.cells {
		inside := strings.Trim(cell, "()[]")
		_, isUnit := parseUnit(inside)
		if !isUnit && inside == cell && !isOneOf(cell, "", "-", "#", "%", "count") {
			return false
		}
		units += count(isUnit)
	}
	return r.count == 0 && (units > 0 || len(r.cells) > 1)
}

// commentedHeader takes the last comment for the header, as gnuplot and NumPy
// write it, if it is as wide as the table and names a wanted column or a unit.
func (l *layout) commentedHeader(comment string) []string {
	s := splitter{lines: &lines{}, separator: l.separator}
	if s.split(comment) != nil || len(s.cells) != len(l.numeric) {
		return nil
	}
	isRemark := func(name string) bool { // a sentence, or a figure as in "timeout 30 s"
		words, _ := parseName(name)
		return len(words) > 3 || slices.ContainsFunc(words, func(w string) bool { return isDigit(w[0]) })
	}
	if _, u := parseName(s.cells[0]); slices.ContainsFunc(s.cells, isRemark) || l.matches(s.cells) == 0 && !u.Known() {
		return nil
	}
	return s.cells
}

// These label the rows in which a spreadsheet sums up the others.
var (
	totalWords     = []string{"total", "totals", "grand total", "subtotal"}
	statisticWords = []string{
		"sum", "average", "avg", "mean", "median", "min", "minimum", "max", "maximum", "count",
		"std", "stdev", "stddev", "std dev", "std. dev.", "standard deviation", "variance", "overall",
	}
)

// isStatistic also knows the likes of p95 and "95th percentile".
func isStatistic(label string) bool {
	const longest = len("99.99th percentile")
	return len(label) <= longest &&
		(isOneOf(label, statisticWords...) || len(label) > 2 && isDigit(label[1]) && percentileLabel().MatchString(label))
}

var percentileLabel = units.Pattern(`(?i)^(p\d\d[.\d]*|\d\d[.\d]*(th|%)? percentile)$`)

// rowLabel returns the first cell that starts like a word, if it is the first that holds
// anything, or stands in a column of text.
func (l *layout) rowLabel(cells []string) (label string, position int) {
	isFirst := true
	for i, cell := range cells[:min(len(cells), len(l.Columns))] {
		if cell == "" {
			continue
		}
		isWord := !isDigit(cell[0]) || cell[len(cell)-1] == 'e' // as "95th percentile" does
		if isWord && (isFirst || !l.Columns[i].Numeric) {
			return strings.TrimSuffix(cell, ":"), i
		}
		isFirst = false
	}
	return "", 0
}

// findTotals tells a summary from a request that happens to be called "sum": a
// summary stands once above or below the other rows, and a request among them. Summaries
// leave the sample, so that they have no say in what a column is taken for.
func (t *Table) findTotals() {
	var pending []string
	sawOrdinary, previous := false, ""
	for _, r := range t.sample {
		label, _ := t.rowLabel(r.cells)
		word := strings.ToLower(label)
		if isStatistic(label) && (sawOrdinary || word == previous) {
			pending = append(pending, word)
		}
		if !isOneOf(label, totalWords...) && (!isStatistic(label) || word == previous) {
			t.ordinaryLabels, pending, sawOrdinary = slices.Compact(append(t.ordinaryLabels, pending...)), nil, true
		}
		previous = word
	}
	t.OnlyStatistics = !sawOrdinary && len(t.sample) > 0
	t.sample = slices.DeleteFunc(t.sample, func(r row) bool {
		label, position := t.rowLabel(r.cells)
		isTotal := t.isTotal(label, position)
		if !isTotal && sawOrdinary && t.Warnings == nil && isOneOf(label, "average", "avg", "mean", "median") {
			t.Warnf("the row called %s on line %d stands among the others, and was read like them; "+
				"if it is a summary, leave it out with --where", Quote(label), r.line)
		}
		return isTotal
	})
}

func (l *layout) isTotal(label string, position int) bool {
	return len(label) > 0 && (isOneOf(label, totalWords...) ||
		isStatistic(label) && !l.OnlyStatistics && (l.Columns[position].Numeric || !isOneOf(label, l.ordinaryLabels...)))
}
