package table

import (
	"cmp"
	"math"
	"strings"
	"time"
)

// An order says which of a date's first two numbers is the month.
type order byte

// The orders. The zero order stands for "not known".
const (
	dayFirst order = iota + 1
	monthFirst
)

// A slashed date, such as 01/03/2024, is worth these seconds under each order,
// or NaN where it is no date under that order.
type slashed struct {
	day                  string // the text without the time of day
	dayFirst, monthFirst float64
}

func (s *slashed) under(o order) float64 {
	if o == monthFirst {
		return s.monthFirst
	}
	return s.dayFirst
}

// proves returns the order under which alone the cell is a date, if any.
func (s *slashed) proves() order {
	switch {
	case s == nil:
	case math.IsNaN(s.monthFirst):
		return dayFirst
	case math.IsNaN(s.dayFirst):
		return monthFirst
	}
	return 0
}

var (
	dateShape = Regexp(
		`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d{4}|[A-Za-z]{3,9} \d\d?,? \d{4})(?:(?:[T:]|,? +)(\d.*))?$`)
	weekday  = Regexp(`^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? +`)
	yearLast = Regexp(`^([A-Z][a-z]{2}) +(\d\d?) ([\d:.]+) (\d{4})$`) // as C's ctime writes it
	compact  = Regexp(`^(\d\d)(\d\d)(\d\d) +(\d\d?:\d\d:)`)           // as MariaDB writes it

	dayForms = []string{
		"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2/Jan/2006", "Jan 2 2006", "January 2 2006",
	}
	clockForms = []string{"15:04:05", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04", "15:04Z07:00", "3:04:05PM", "3:04PM"}
	clockSigns = strings.NewReplacer(" ", "", "UTC", "Z", "GMT", "Z")
)

// readDate reads a date with a year of four digits, and its time of day if it
// has one. It is in UTC unless it has an offset.
func readDate(cell string) (reading, bool) {
	if len(cell) < len("1/1/2000") || len(cell) > 64 {
		return reading{}, false
	}
	if cell = strings.Trim(cell, "[]"); cell != "" && !isDigit(cell[0]) {
		cell = yearLast().ReplaceAllString(weekday().ReplaceAllString(cell, ""), "$1 $2 $4 $3")
	} else if len(cell) > 6 && cell[6] == ' ' {
		cell = compact().ReplaceAllString(cell, "20$1-$2-$3 $4")
	}
	parts := dateShape().FindStringSubmatch(cell)
	if parts == nil {
		return reading{}, false
	}
	day, clock := strings.Replace(parts[1], ",", "", 1), 0.0
	if parts[2] != "" {
		midnight := time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)
		clock = since(midnight, clockSigns.Replace(strings.ToUpper(parts[2])), clockForms...)
	}
	at := func(forms ...string) float64 { return since(time.Unix(0, 0), day, forms...) + clock }
	r := reading{point: at(dayForms...), unit: since1970}
	if math.IsNaN(r.point) {
		r.date = &slashed{day, at("2/1/2006", "2-1-2006"), at("1/2/2006", "1-2-2006")}
		r.point = r.date.under(r.date.proves())
	}
	r.comma = r.point
	if parts[2] == "" {
		r.clock = dateOnly
	}
	return r, !math.IsNaN(r.point)
}

// readStamp is the fast path, for the forms of date and time that programs write.
func readStamp(cell []byte) (reading, bool) {
	form := "2006-01-02T15:04:05"
	switch last := len(cell) - 1; {
	case len(cell) == len(time.TimeOnly) && cell[2] == ':':
		at, err := time.Parse(time.TimeOnly, string(cell))
		return reading{point: float64(hour*at.Hour() + 60*at.Minute() + at.Second()), unit: inSeconds, clock: threeParts}, err == nil
	case len(cell) < len(form):
		return reading{}, false
	case cell[2] == '/' && cell[last-5] == ' ':
		form = "02/Jan/2006:15:04:05 -0700"
	case cell[2] == '/':
		form = "02/Jan/2006:15:04:05"
	case cell[3] == ' ':
		form = time.ANSIC
	case cell[4] != '-':
		return reading{}, false
	case cell[10] == ' ':
		form = time.DateTime
	case cell[last] == 'Z' || cell[last-5] == '+' || cell[last-5] == '-':
		form = time.RFC3339
	}
	at, err := time.Parse(form, strings.TrimSuffix(string(cell), " UTC"))
	return reading{point: float64(at.Unix()) + float64(at.Nanosecond())/1e9, unit: since1970}, err == nil
}

// since returns the seconds from start to text, in the first form that fits, or NaN.
func since(start time.Time, text string, forms ...string) float64 {
	for _, form := range forms {
		if at, err := time.Parse(form, text); err == nil {
			return float64(at.Unix()-start.Unix()) + float64(at.Nanosecond())/1e9
		}
	}
	return math.NaN()
}

// chooseDate reads a slashed date in the column's order. Without one it still
// reads a log of a single day, whose gaps are the same either way.
func (t *Table) chooseDate(c *Column, date *slashed) float64 {
	const fix = "; write the dates as 2024-03-01 10:00:00"
	c.onlyDay = cmp.Or(c.onlyDay, date.day)
	x := date.under(cmp.Or(c.order, date.proves()))
	if c.order == 0 && date.day != c.onlyDay {
		return t.reject(c, "is ambiguous: the head of the file does not show whether the day or the month comes first"+fix)
	} else if math.IsNaN(x) {
		return t.reject(c, "has its day and month in the other order than the dates above"+fix)
	}
	return x
}
