package table

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

var (
	dateShape = units.Pattern(
		`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,9})[-/. ]\d{4}|[A-Za-z]{3,9} \d\d?,? \d{4})(?:(?:[T:]|,? +)(\d.*))?$`)
	weekday  = units.Pattern(`^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? +`)
	yearLast = units.Pattern(`^([A-Z][a-z]{2}) +(\d\d?) ([\d:.]+) (\d{4})$`) // as C's ctime writes it
	compact  = units.Pattern(`^(\d\d)(\d\d)(\d\d) +(\d\d?:\d\d:)`)           // as MariaDB writes it
	dotted   = units.Pattern(`^( ([01]?\d|2[0-4])([.,][0-5]\d?)?)+$`)        // a column of 9.30, or a spreadsheet's 9.3
	unparted = units.Pattern(`^(?:(19[7-9]\d|20\d\d)(\d\d)(\d\d))?(\d\d)?(\d\d)?(\d\d)?`)

	dayForms = []string{
		time.DateOnly, "2006-1-2", "2006/1/2", "2.1.2006",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006", "2/Jan/2006", "Jan 2 2006", "January 2 2006",
	}
	dayFirst, monthFirst = []string{"2/1/2006", "2-1-2006"}, []string{"1/2/2006", "1-2-2006"}

	spacedClockForms = []string{"15:04:05 -0700", "15:04:05 UTC", "3:04:05 PM", "3:04 PM"}

	clockForms = []string{"15:04:05", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04", "15:04Z07:00", "3:04:05PM", "3:04PM", "15"}
	midnight   = time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC) // of the day on which time.Parse puts a time of day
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
		clock = since(midnight, clockSigns.Replace(strings.ToUpper(parts[2])), clockForms...)
	}
	at := func(forms ...string) float64 { return since(time.Unix(0, 0), day, forms...) + clock }
	r := reading{unit: since1970}
	if r.point = at(dayForms...); math.IsNaN(r.point) {
		r.slashed, r.point, r.comma = day, at(dayFirst...), at(monthFirst...)
	} else {
		r.comma = r.point
	}
	if parts[2] == "" {
		r.clock = dateOnly
	}
	return r, r.isNumber()
}

// A stamp is the last date or time of day that a column has read. The next mostly has its form.
type stamp struct {
	reading
	text, form string // the form is a layout of package time, or "" if none fits
	misses     int    // cells that had another form
}

// readStamp is the fast path. It reports whether a cell has the form of the column's stamp, which it then becomes.
func (c *Column) readStamp(cell string) bool {
	s, start := &c.stamp, time.Unix(0, 0)
	if s.form == "" || cell == s.text { // a busy log has many rows in a second
		return s.form != ""
	} else if s.isTimeOfDay() {
		start = midnight
	}
	x := since(start, cell, s.form)
	if math.IsNaN(x) || c.order == 0 && !strings.HasPrefix(cell, c.onlyDay) {
		return false
	}
	s.text, s.point = cell, x
	return true
}

// learnForm looks for the form of a cell that readStamp has missed. That takes long, so it does so ever more seldom.
func (c *Column) learnForm(cell string, r reading) {
	if r.unit.Kind != Instant && r.clock != threeParts || math.IsNaN(r.point) {
		return
	} else if c.stamp.misses++; bits.OnesCount(uint(c.stamp.misses)) > 1 {
		return
	}
	forms, slashed := []string{time.TimeOnly, time.ANSIC}, dayFirst
	if c.order == Comma {
		slashed = monthFirst
	}
	for _, day := range slices.Concat(dayForms, slashed) {
		forms = append(forms, day)
		for _, clock := range slices.Concat(clockForms, spacedClockForms) {
			forms = append(forms, day+"T"+clock, day+" "+clock, day+":"+clock)
		}
	}
	if at := slices.IndexFunc(forms, func(form string) bool { return !math.IsNaN(since(midnight, cell, form)) }); at >= 0 {
		c.stamp = stamp{r, cell, forms[at], c.stamp.misses}
	}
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
func (t *Table) chooseDate(c *Column, r reading) float64 {
	const fix = "; write the dates as 2024-03-01 10:00:00"
	c.onlyDay = cmp.Or(c.onlyDay, r.slashed)
	x := r.under(cmp.Or(c.order, r.proves()))
	if c.order == 0 && r.slashed != c.onlyDay {
		return t.reject(c, "is ambiguous: the head of the file does not show whether the day or the month comes first"+fix)
	} else if math.IsNaN(x) {
		return t.reject(c, "has its day and month in the other order than the dates above"+fix)
	}
	return x
}

// Epoch returns the unit in which x counts the time from 1970 to a date between 2001
// and 2128, or "" if there is none.
func Epoch(x float64) string {
	for i, name := range []string{"s", "ms", "µs", "ns"} {
		if ticks := math.Pow10(3 * i); x >= 1e9*ticks && x < 5e9*ticks {
			return name
		}
	}
	return ""
}

// punctuate writes 202403011000 as 2024-03-01 10:00, and 0930 as 09:30.
func punctuate(cell string) string {
	return strings.Trim(unparted().ReplaceAllString(cell, "$1-$2-$3 $4:$5:$6"), "-: ")
}

// findRunTogether knows stamps that are written in digits alone. Those with neither a date nor a leading
// zero, such as 930 and 9.30, may be plain numbers, but these would hardly run on without ever ending in 60 to 99.
func (t *Table) findRunTogether(c *Column) {
	cells, values := t.HeadText(c), t.Head(c)
	isOther := func(cell string) bool {
		r, _ := read(punctuate(fmt.Sprintf("%04s", cell)))
		return r.unit.Kind != Instant && (!r.isTimeOfDay() || r.point > day)
	}
	switch {
	case c.parts != nil || c.IsClock() || c.unit.Known() && !c.IsCalled("hour"):
	case c.Origin > ByUser && slices.ContainsFunc(values, func(x float64) bool { return math.Mod(x, 0.25) > 0 }) && // not just quarters
		(len(values) >= 24 || values[0] >= 6 && (len(values) >= 6 || strings.IndexAny(cells[0], ".,") == len(cells[0])-len(".30"))) &&
		dotted().MatchString(" "+strings.Join(cells, " ")):
		t.Failf("%s may hold times of day, such as 9.30 for 09:30; write them so, or name it in --columns if it holds plain numbers", c)
	case slices.ContainsFunc(cells, isOther):
	case slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= 8 || len(cell) >= 4 && cell[0] == '0' }):
		for _, r := range t.sample {
			if cell, number := r.at(c.index); number != nil {
				*number, _ = read(punctuate(cell))
			}
		}
		c.Rewrite, c.unit = punctuate, unit{}
		t.survey(c)
	case c.Origin > ByUser && slices.ContainsFunc(values, func(x float64) bool { return math.Mod(x, 50) != 0 || c.unit.Known() }) &&
		(values[0] >= 600 || len(values) >= 24) && slices.Max(values)-slices.Min(values) >= 60:
		t.Failf("%s may hold times of day, such as 930 for 09:30; write them so, or name it in --columns if it holds plain numbers", c)
	}
}

// AsStamp says that a column holds dates or times of a clock. Numbers that count from 1970
// get the unit that their size gives away.
func (t *Table) AsStamp(c *Column) *Column {
	return c.update(func() {
		t.findRunTogether(c)
		if c.kind = Instant; c.parts == nil && !c.dates {
			c.Assume(Epoch(t.Typical(c)))
		}
	})
}
