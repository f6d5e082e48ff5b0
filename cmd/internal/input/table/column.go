package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
)

// A Column is one column of a table, and what is known of its numbers.
type Column struct {
	Name    string // as written; empty without a header
	Numeric bool   // the head holds mostly numbers, times or dates here
	Role    string // what it was taken for
	Origin  Origin // how it came by that role
	Tally   Tally  // what the user said that it counts
	// Rewrite, if not nil, gives the part of a cell that is read as its number.
	Rewrite func(cell string) string

	index int
	words []string // the name in lower case, without its unit
	unit  unit     // of its bare numbers
	scale float64  // of a header such as "requests (thousands)"; 0 for none
	kind  Kind     // what the caller expects
	gaps  bool     // the head holds empty cells here

	unitInDoubt bool // the header has a factor before it

	mark  Mark
	proof string // why mark is what it is, for a message
	whole bool   // it holds whole numbers, so a mark before three digits groups them
	doubt bool   // "1.234" is not to be taken for a decimal without proof

	dates      bool   // the head holds dates here
	timesOfDay bool   // it holds only such times as 09:30:00
	datesOnly  bool   // it holds only dates without a time of day
	ranges     bool   // it holds intervals such as 08:00 - 08:30
	order      Mark   // the reading that its slashed dates take
	onlyDay    string // the first of them, if there is no order
	stamp      stamp
	calendar

	perItem  bool // it is a count, which the user turned into a time
	operator byte // '+' or '-', if the column is made of two parts
	parts    []*Column

	cellUnit unit // the first that a cell carried
	bare     bool // a cell other than 0 had no unit at all
}

// A Tally says what a column of counts stands for. The zero Tally says nothing.
type Tally string

// The tallies, as --columns spells them after a colon.
const (
	PerRow  Tally = "count" // what happened in the row's interval
	Running Tally = "total" // all that has happened so far
)

// String names the column for a message.
func (c *Column) String() string {
	if c.Name == "" || c.Name == strconv.Itoa(c.index+1) {
		return fmt.Sprintf("column %d", c.index+1)
	}
	return "column " + Quote(c.Name)
}

// Flag returns a spelling of the column for --columns: its name if that is plain, or else its position.
func (c *Column) Flag() string {
	if c.parts == nil && (c.Name == "" || isDigit(c.Name[0]) || key(c.Name) != strings.ToLower(strings.ReplaceAll(c.Name, "_", ""))) {
		return strconv.Itoa(c.index + 1)
	}
	return c.Name
}

// Mentions reports whether the column's name holds one of names, which are in lower
// case with spaces between words.
func (c *Column) Mentions(names ...string) bool { return holdsAny(c.words, names...) }

// IsCalled reports whether the column's name, without its unit, is one of names.
func (c *Column) IsCalled(names ...string) bool { return isAny(c.words, names...) }

// Shares reports whether two columns, or any parts of them, are the same.
func (c *Column) Shares(other *Column) bool {
	return c == other || slices.ContainsFunc(c.parts, other.Shares) || slices.ContainsFunc(other.parts, c.Shares)
}

// IsClock reports whether the head holds dates or times of day in c.
func (c *Column) IsClock() bool { return c.dates || c.timesOfDay }

// IsDerived reports a Sum, a Difference, or a count at so much time each.
func (c *Column) IsDerived() bool { return c.parts != nil || c.perItem }

// Unit returns the unit of the column's bare numbers.
func (c *Column) Unit() units.Unit { return c.unit }

// HasUnit reports whether the numbers read so far are in seconds, or per second.
func (c *Column) HasUnit() bool {
	return c.unit.Known() || c.cellUnit.Known() || slices.ContainsFunc(c.parts, (*Column).HasUnit)
}

// HasNumbers reports whether a number other than 0 has been read from c.
func (c *Column) HasNumbers() bool {
	return c.bare || c.HasUnit() || slices.ContainsFunc(c.parts, (*Column).HasNumbers)
}

// ReadAs has the column taken as if its header had another name, with that name's unit.
func (c *Column) ReadAs(name string) { c.words, c.unit = parseName(name) }

// update changes a column, and like the four methods below lets a nil one pass.
func (c *Column) update(change func()) *Column {
	if c != nil {
		change()
	}
	return c
}

// As says what the column was taken for, and what it measures.
func (c *Column) As(role string, kind Kind) *Column {
	return c.update(func() { c.Role, c.kind = role, kind })
}

// Whole says that the column holds whole numbers, so that 1,234 and 1.234 are
// both above a thousand unless another cell proves a decimal mark.
func (c *Column) Whole() *Column { return c.update(func() { c.whole = true }) }

// Decimals says that the format writes a decimal point, unless a cell proves a comma.
func (c *Column) Decimals() *Column { return c.update(func() { c.doubt = false }) }

// Assume gives the unit, such as "ms" or "/s", of bare numbers for which neither
// the file nor the user gives one.
func (c *Column) Assume(unitName string) *Column {
	return c.update(func() {
		for _, part := range c.parts {
			part.Assume(unitName)
		}
		if u, ok := parseUnit(unitName); ok && c.parts == nil {
			c.unit, c.kind = cmp.Or(c.unit, u), cmp.Or(c.kind, u.Kind)
		}
	})
}

// expect sets what a column measures, and holds the header's unit against it.
func (t *Table) expect(c *Column, kind Kind) {
	c.kind = kind
	name := strings.Join(c.words, "")
	if u, ok := units.TimeWord(strings.TrimPrefix(c.unit.Name, "/")); ok && (kind == Time || kind == Instant) &&
		strings.HasSuffix(strings.ReplaceAll(strings.ToLower(c.Name), " ", ""), name+c.unit.Name) && !units.IsCountable(name) {
		c.unit = u // "time/ms", as physicists label an axis
	}
	switch unitColumn := t.Named("unit", "units", "time unit"); {
	case c.unitInDoubt && (kind != Instant || !c.IsClock()):
		t.Failf("%s has a factor in its unit; give the unit after a colon in --columns, as in %s:ms, %[2]s:100ns or %[2]s:k/s", c, c.Flag())
	case kind == Rate && c.scale == 0 && !c.unit.Known() && vagueFactor().MatchString(c.Name):
		t.Failf(`%s may have a factor; write it as in "(thousands)" or "(10^2)", or take it out of the header`, c)
	case !c.accepts(c.unit):
		t.Failf("%s is in %s, which is a unit of %s, not of a %s", c, c.unit.Name, kindNames[c.unit.Kind], kindNames[kind])
	case kind == Rate && len(slices.Compact(sizeUnit().FindAllString(strings.Join(t.HeadText(c), " "), -1))) > 1:
		t.Failf("%s mixes units such as MB/s and GB/s; write all its numbers in one", c)
	case kind != Instant && !c.unit.Known() && severalUnits(t.HeadText(unitColumn), kind):
		t.Failf("%s gives the rows different units; choose one with --where, or write each after its number", unitColumn)
	}
}

func severalUnits(cells []string, kind Kind) bool {
	seen := map[unit]bool{}
	for _, cell := range cells {
		if u, ok := parseUnit(cell); ok && u.Kind == kind {
			seen[u] = true
		}
	}
	return len(seen) > 1
}

func (c *Column) accepts(u unit) bool {
	return !u.Known() || u.Kind == c.kind || c.kind == Instant && u.Kind == Time
}

// Sum returns a column that adds two others, such as a date and a time of day. If one is
// nil, it returns the other.
func Sum(a, b *Column) *Column {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return derive(a, '+', b)
}

// Between returns a column of the time from start to end, or nil if either is nil.
func (t *Table) Between(start, end *Column) *Column {
	if start == nil || end == nil {
		return nil
	}
	return derive(t.AsStamp(end), '-', t.AsStamp(start))
}

func derive(a *Column, operator byte, b *Column) *Column {
	label := func(c *Column) string { return cmp.Or(c.Name, c.Flag()) }
	return &Column{
		Name: label(a) + string(operator) + label(b), Numeric: true, Tally: b.Tally, index: a.index, kind: Time,
		dates: operator == '+' && (a.dates || b.dates), operator: operator, parts: []*Column{a, b},
	}
}
