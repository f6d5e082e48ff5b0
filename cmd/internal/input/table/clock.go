package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	hour = 3600
	day  = 24 * hour
)

// A clockForm says how a time was written with colons.
type clockForm byte

const (
	noClock    clockForm = iota
	threeParts           // 09:30:00, a time of day or a duration
	twoParts             // 09:30, which as a duration may be hours or minutes
	dateOnly             // a date without a time of day
)

var clockPattern = Regexp(`(?i)^(?:(\d+)-)?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?(am|pm)?$`)

// readClock reads 01:30:00, Slurm's 2-01:30:00, 09:30 (as hours and minutes) and 9:30 PM.
func readClock(cell string) (reading, bool) {
	parts := clockPattern().FindStringSubmatch(cell)
	if parts == nil {
		return reading{}, false
	}
	number := func(text string) float64 {
		x, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // 0 where the part is left out
		return x
	}
	days, hours, minutes, secs, fraction, half := parts[1], number(parts[2]), parts[3], parts[4], parts[5], parts[6]
	if half != "" {
		if hours > 12 || days != "" {
			return reading{}, false
		}
		hours = math.Mod(hours, 12) + 12*float64(count(strings.EqualFold(half, "pm")))
	}
	x := day*number(days) + hour*hours + 60*number(minutes) + number(secs+fraction)
	form := noClock
	switch {
	case secs == "" && fraction != "": // 01:30.5 can only be minutes and seconds
		x = 60*hours + number(minutes+fraction)
	case secs == "" && half == "" && days == "":
		form = twoParts
	case days == "" && hours < 24:
		form = threeParts
	}
	return seconds(x, inSeconds, form)
}

var clockRange = Regexp(`^(.*?:\d\d(?: ?[AaPp][Mm])?) ?(?:[-–]|to) ?(\d\d?:\d\d.*)$`)

// readRange reads an interval such as "08:00 - 08:30", which may have a date in front.
func readRange(cell string) (reading, bool) {
	parts := clockRange().FindStringSubmatch(cell)
	if parts == nil {
		return reading{}, false
	}
	start, ok := read(parts[1])
	end, endOK := readClock(parts[2])
	start.length = math.Mod(end.point-math.Mod(start.point, day)+day, day)
	return start, ok && endOK && start.length > 0
}

// Length returns the length of the interval that the current row gives in c as a range, or 0.
func (t *Table) Length(c *Column) float64 {
	if c.parts != nil {
		return t.Length(c.parts[1])
	} else if !c.ranges {
		return 0
	}
	r, _ := read(string(t.Text(c)))
	return r.length
}

// twoPartDuration reads a duration such as 05:30 by its column's unit, which is that
// of the first part.
func (t *Table) twoPartDuration(c *Column, asHours float64) float64 {
	switch name := strings.ToLower(c.Name); {
	case c.unit.Name == "min" || strings.Contains(name, "m:ss"):
		return asHours / 60
	case c.unit.Name == "h" || strings.Contains(name, "h:mm"):
		return asHours
	}
	return t.reject(c, `is ambiguous: hours and minutes, or minutes and seconds; add "(h:mm)" or "(m:ss)" to the header`)
}

// A calendar follows a column of times of day from one day to the next.
type calendar struct {
	Midnights int // how often it has crossed one so far
	started   bool
	last      float64 // the time of day in the row before
	days      float64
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
	}
	c.started, c.last = true, x
	return x + day*c.days
}

// joinDate completes a column of dates with that of their times of day, or the
// reverse. Columns in use for something else have no part in it.
func (t *Table) joinDate(c *Column, taken []*Column) *Column {
	partners := t.Filter(func(other *Column) bool {
		return c.timesOfDay && other.datesOnly ||
			c.datesOnly && c.Origin != ByUser && other.timesOfDay && !slices.Contains(taken, other) && !other.Mentions(notTimeOfDay...)
	})
	if len(partners) == 0 {
		return c
	}
	at := slices.IndexFunc(partners, func(other *Column) bool { return other.index == c.index+count(c.datesOnly)-count(c.timesOfDay) })
	if at < 0 && len(partners) > 1 {
		t.Failf("%s and %s could both go with %s; join the right one in --columns, as in Date+Time", partners[0], partners[1], c)
	}
	date, clock := c, partners[max(0, at)]
	if c.timesOfDay {
		date, clock = clock, date
	}
	joined := Sum(t.AsStamp(date), t.AsStamp(clock))
	joined.Origin = c.Origin
	return joined
}

var notTimeOfDay = []string{"duration", "wait", "waiting", "talk", "hold", "handle", "elapsed", "length", "end", "finish", "departure"}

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

// AsStamp says that a column holds dates or times of a clock. Numbers that count from 1970
// get the unit that their size gives away.
func (t *Table) AsStamp(c *Column) *Column {
	return c.update(func() {
		if c.kind = Instant; c.parts == nil && !c.dates {
			c.Assume(Epoch(t.Typical(c)))
		}
	})
}
