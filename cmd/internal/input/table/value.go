package table

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// Number returns the current row's number in c: in seconds, or per second, where a unit is
// known. It is NaN for a nil column, for a missing value, and for a broken one, which also
// fails the table. It is never infinite.
func (t *Table) Number(c *Column) float64 {
	if c == nil {
		return math.NaN()
	}
	x, ofDay := t.value(c)
	switch {
	case math.IsInf(x, 0):
		return t.reject(c, "is too large for a number")
	case ofDay && c.kind == Instant && c.timesOfDay && !math.IsNaN(x):
		return t.onItsDay(c, x)
	case c.dayNames != nil && !c.IsClock() && !math.IsNaN(x):
		return t.acrossDays(c, x)
	}
	return x
}

// Glance is Number for a column that the caller can do without, so a broken cell is no error.
func (t *Table) Glance(c *Column) float64 {
	before := t.Err
	x := t.Number(c)
	t.Err = before
	return x
}

// reject fails the table for the current row's cell in c, and returns NaN.
func (t *Table) reject(c *Column, format string, args ...any) float64 {
	t.Failf("%s in %s %s", Quote(t.Text(c)), c, fmt.Sprintf(format, args...))
	return math.NaN()
}

// value is Number for the row by itself. It also says whether the cell could be a time of day.
func (t *Table) value(c *Column) (x float64, ofDay bool) {
	if c.parts != nil {
		return t.derived(c), false
	}
	cell := t.Text(c)
	if c.Rewrite != nil {
		cell = c.Rewrite(cell)
	}
	var own unit
	x, mark, rest, ok := readPlain(cell)
	if ok = ok && (mark == 0 || mark == c.mark); ok && rest != "" {
		own, ok = units.TimeWord(strings.TrimPrefix(rest, " "))
	}
	if !ok {
		r := t.readCell(c, cell)
		x, own, ofDay = r.point, r.unit, r.isTimeOfDay()
	}
	switch {
	case math.IsNaN(x):
		return x, false
	case !c.accepts(own):
		return t.reject(c, "is a %s, where a %s is needed", kindNames[own.Kind], kindNames[c.kind]), false
	case own.Known():
		x, c.cellUnit = own.Apply(x), cmp.Or(c.cellUnit, own)
	default:
		x, c.bare = c.unit.Apply(x*cmp.Or(c.scale, 1)), c.bare || x != 0 && !c.unit.Known()
	}
	if c.bare && c.cellUnit.Known() {
		return t.reject(c, `mixes numbers with a unit and without one; give each its unit, or put it in the header`), false
	}
	return x, ofDay
}

// readCell reads a cell that is more than a plain number. Its value is the reading's point.
func (t *Table) readCell(c *Column, cell string) reading {
	if c.readStamp(cell) {
		return c.stamp.reading
	} else if isMissing(cell) {
		return reading{point: math.NaN()}
	}
	if c.kind == Time && c.Origin != ByOrder && minutes().MatchString(cell) {
		cell += "in" // a lone m is minutes only in a column that is known to hold times
	}
	r, ok := read(cell)
	switch {
	case c.kind == Instant && !ok:
		r.point = t.reject(c, "is not a number, or a date such as 2024-03-01 10:00:00%s", CorrectIt)
	case !ok || r.multiple && c.kind != Rate || r.length > 0 && c.kind != Instant:
		r.point = t.reject(c, "is not a number%s", CorrectIt)
	case r.clock == twoParts:
		r.point, r.clock = t.twoPartTime(c, r)
	case r.clock == noHours && c.kind == Instant:
		r.point = t.inItsHour(c, r.point)
	case r.slashed != "":
		r.point = t.chooseDate(c, r)
	default:
		r.point = t.chooseMark(c, r, cell)
	}
	c.learnForm(cell, r)
	return r
}

var minutes = units.Pattern(`\d ?m$`)

// chooseMark picks the reading that agrees with the column's decimal mark.
func (t *Table) chooseMark(c *Column, r reading, cell string) float64 {
	switch proved := r.proves(); {
	case proved != 0 && c.mark == 0:
		c.mark, c.proof = proved, provedBy(cell, t.Line)
	case proved != 0 && proved != c.mark:
		return t.reject(c, "needs a decimal %s, but %s; use one decimal mark throughout", proved, c.proof)
	case !r.ambiguous() || c.mark != 0:
	case c.whole:
		return r.whole()
	case !c.doubt && !strings.Contains(cell, ","):
		c.mark, c.proof = Point, fmt.Sprintf("%s on line %d was read with a decimal point", Quote(cell), t.Line)
	default:
		return t.reject(c, "is ambiguous: %v with a decimal point, %v with a decimal comma; pass --decimal point or --decimal comma",
			r.point, r.comma)
	}
	return r.under(c.mark)
}

func provedBy(cell string, line int) string {
	return fmt.Sprintf("%s on line %d has the other", Quote(cell), line)
}

// derived returns the current row's value in a column of two parts.
func (t *Table) derived(c *Column) float64 {
	a, b := c.parts[0], c.parts[1]
	x, aOfDay := t.value(a)
	y, bOfDay := t.value(b)
	if a.HasUnit() != b.HasUnit() && a.HasNumbers() && b.HasNumbers() {
		t.Failf("only one of %s and %s has a unit; give the other's after a colon in --columns", a, b)
	}
	switch {
	case c.kind == Rate && math.IsNaN(y): // a chart leaves a series blank while it has no requests
		return x
	case c.kind == Rate && math.IsNaN(x) && c.operator == '+':
		return y
	case c.operator == '+' || math.IsNaN(x+y):
		return x + y
	case aOfDay != bOfDay && (a.dates || b.dates):
		t.Failf("only one of %s and %s has a date; join the other to its date, as in Date+Time", a, b)
	case aOfDay && bOfDay && x < y && x >= hour && y < 13*hour:
		return t.reject(a, "is before %s, on a clock of 12 hours or on the next day; add AM and PM, or the dates", b)
	case aOfDay && bOfDay && x < y:
		return x - y + day // it ended after midnight
	case a.HasUnit() && y > 1e8 && x < 1e10:
		return Elapsed(y, x)
	}
	return x - y
}

// Elapsed subtracts two dates. Seconds since 1970 are exact only to a quarter of a
// microsecond, so their difference is rounded to a whole one.
func Elapsed(start, end float64) float64 { return math.Round((end-start)*1e6) / 1e6 }
