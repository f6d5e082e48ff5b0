package table

import (
	"cmp"
	"slices"
)

// A calendar follows a column of times of day from one day to the next.
type calendar struct {
	Midnights        int // how often it has crossed one so far
	started          bool
	last             float64 // the time of day in the row before
	days             float64
	dayNames         *Column                       // one that says the day, and is not joined to this one, or nil
	dayName          string                        // its cell in the row before
	today, yesterday struct{ first, last float64 } // the times of the rows with that cell, and of those above them
}

// onItsDay adds to a time of day the days that have passed since the first row. Rows
// a little out of order stay on their day, on either side of midnight.
func (t *Table) onItsDay(c *Column, x float64) float64 {
	switch step := x - c.last; {
	case !c.started:
	case step < -12*hour:
		c.days, c.Midnights = c.days+1, c.Midnights+1
	case step > 20*hour:
		c.days, c.Midnights = c.days-1, c.Midnights+1
	case step < -hour:
		return t.reject(c, "is over an hour before the row above, so either a midnight has passed or the rows are out of order; "+
			"add a column of dates, or sort the rows")
	case t.Text(c.dayNames) != c.dayName && t.Text(c.dayNames) != "":
		return t.reject(c, "is on another day than the row above, but %s holds no dates; write them as 2024-03-01", c.dayNames)
	}
	c.started, c.last, c.dayName = true, x, cmp.Or(t.Text(c.dayNames), c.dayName)
	return x + day*c.days
}

// acrossDays refuses plain times that start again with each day, so that two days overlap.
func (t *Table) acrossDays(c *Column, x float64) float64 {
	if name := t.Text(c.dayNames); name != "" && name != c.dayName {
		c.dayName, c.yesterday, c.today.first, c.today.last = name, c.today, x, x
	}
	c.today.first, c.today.last = min(c.today.first, x), max(c.today.last, x)
	if c.today.first < c.yesterday.last && c.today.last > c.yesterday.first {
		return t.reject(c, "is among the times of the day above, so they start again with each value of %s; count on from the first day, "+
			"choose one with --where, or add the two in --columns, as in %s:d+%s:UNIT", c.dayNames, c.dayNames.Flag(), c.Flag())
	}
	return x
}

// inItsHour refuses stamps such as 59:58.1 that start again, as those do which a spreadsheet has cut short.
func (t *Table) inItsHour(c *Column, x float64) float64 {
	if c.last < hour && x < c.last-hour/2 {
		return t.reject(c, "has lost its hour, as a time does that a spreadsheet shows as mm:ss.0; save it as 2024-03-01 10:00:00.000")
	}
	c.last = x
	return x
}

// joinDate completes a column of dates with that of their times of day, or the
// reverse. Columns in use for something else have no part in it.
func (t *Table) joinDate(c *Column, taken []*Column) *Column {
	partners := t.Filter(func(other *Column) bool {
		return (c.timesOfDay || !c.dates && c.IsCalled("hour, hr, hour of day")) && other.datesOnly ||
			c.datesOnly && c.Origin != ByUser && other.timesOfDay && !slices.Contains(taken, other) && !other.Mentions(notTimeOfDay)
	})
	if len(partners) == 0 {
		if names := t.Named("date", "day", "weekday"); names != nil && (!names.IsClock() || !c.IsClock()) && Epoch(t.Typical(c)) == "" {
			c.dayNames = names
		}
		return c
	}
	at := slices.IndexFunc(partners, func(other *Column) bool { return other.index == c.index+count(c.datesOnly)-count(!c.datesOnly) })
	if at < 0 && len(partners) > 1 {
		t.Failf("%s and %s could both go with %s; join the right one in --columns, as in Date+Time", partners[0], partners[1], c)
	}
	date, clock := c, partners[max(0, at)]
	if !c.datesOnly {
		date, clock = clock, date
	}
	joined := Sum(t.AsStamp(date), t.AsStamp(clock))
	joined.Origin = c.Origin
	return joined
}

const notTimeOfDay = "duration, wait, waiting, talk, hold, handle, elapsed, length, end, finish, departure"
