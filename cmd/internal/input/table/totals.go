package table

import (
	"bytes"
	"slices"
	"strings"
)

// These label the rows in which a spreadsheet sums up the others.
var (
	totalWords     = []string{"total", "totals", "grand total", "subtotal"}
	statisticWords = []string{
		"sum", "average", "avg", "mean", "median", "min", "minimum", "max", "maximum", "count",
		"std", "stdev", "stddev", "std dev", "std. dev.", "standard deviation", "variance", "overall",
	}
)

// isStatistic also knows the likes of p95 and "95th percentile".
func isStatistic(label []byte) bool {
	const longest = len("99.99th percentile")
	return len(label) <= longest &&
		(isOneOf(label, statisticWords...) || len(label) > 2 && isDigit(label[1]) && percentileLabel().Match(label))
}

var percentileLabel = Regexp(`(?i)^(p\d\d[.\d]*|\d\d[.\d]*(th|%)? percentile)$`)

// rowLabel returns the first cell that starts like a word, if it is the first that holds
// anything, or stands in a column of text.
func rowLabel[S string | []byte](cells []S, columns []*Column) (label []byte, position int) {
	isFirst := true
	for i, cell := range cells[:min(len(cells), len(columns))] {
		if len(cell) == 0 {
			continue
		}
		isWord := !isDigit(cell[0]) || cell[len(cell)-1] == 'e' // as "95th percentile" does
		if isWord && (isFirst || !columns[i].Numeric) {
			return bytes.TrimSuffix([]byte(cell), []byte(":")), i
		}
		isFirst = false
	}
	return nil, 0
}

// findTotals tells a summary from a request that happens to be called "sum": a
// summary stands once above or below the other rows, and a request among them. Summaries
// leave the sample, so that they have no say in what a column is taken for.
func (t *Table) findTotals() {
	var pending []string
	sawOrdinary, previous, doubtful := false, "", 0
	for _, r := range t.sample {
		label, _ := rowLabel(r.cells, t.Columns)
		word := strings.ToLower(string(label))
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
		label, position := rowLabel(r.cells, t.Columns)
		isTotal := t.isTotal(label, position)
		if !isTotal && sawOrdinary && isOneOf(label, "average", "avg", "mean", "median") {
			if doubtful++; doubtful == 1 {
				t.Warnf("the row called %s on line %d stands among the others, and was read like them; "+
					"if it is a summary, leave it out with --where", Quote(string(label)), r.line)
			}
		}
		return isTotal
	})
}

func (l *layout) isTotal(label []byte, position int) bool {
	return len(label) > 0 && (isOneOf(label, totalWords...) ||
		isStatistic(label) && !l.OnlyStatistics && (l.Columns[position].Numeric || !isOneOf(label, l.ordinaryLabels...)))
}
