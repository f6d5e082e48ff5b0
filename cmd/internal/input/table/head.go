package table

import (
	"cmp"
	"math"
)

// Typical returns the first number that the head holds in c, as written and
// without a unit, or NaN if there is none.
func (t *Table) Typical(c *Column) float64 {
	for _, r := range t.sample {
		if x := r.number(c); !math.IsNaN(x) {
			return x
		}
	}
	return math.NaN()
}

// Head returns the numbers that the head holds in c, as written and without a unit,
// from the rows that --where keeps.
func (t *Table) Head(c *Column) (values []float64) {
	for _, r := range t.wantedHead() {
		if x := r.number(c); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

// HeadText is Head for the cells that have a value, as text.
func (t *Table) HeadText(c *Column) (cells []string) {
	if c == nil {
		return nil
	}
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
	case c.operator == '-':
		return r.number(c.parts[0]) - r.number(c.parts[1])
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
