package table

import (
	"math"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/units"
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
	noHours              // 09:30.5
)

var clockPattern = units.Pattern(`(?i)^(?:(\d+)(?:-| days?,? ))?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?(am|pm)?$`)

// readClock reads 01:30:00, Slurm's 2-01:30:00, pandas's 2 days 01:30:00, 09:30 (as hours and minutes) and 9:30 PM.
func readClock(cell string) (reading, bool) {
	parts := clockPattern().FindStringSubmatch(cell)
	if parts == nil {
		return reading{}, false
	}
	number := func(text string) float64 {
		x, _ := strconv.ParseFloat("0"+strings.Replace(text, ",", ".", 1), 64) // the part may be left out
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
		x, form = 60*hours+number(minutes+fraction), noHours
	case secs == "" && half == "" && days == "":
		form = twoParts
	case days == "" && x <= day:
		form = threeParts
	}
	return reading{point: x, comma: x, unit: inSeconds, clock: form}, !math.IsInf(x, 0)
}

var clockRange = units.Pattern(`^(.*?:\d\d(?: ?[AaPp][Mm])?) ?(?:[-–]|to) ?(\d\d?:\d\d.*)$`)

// readRange reads an interval such as "08:00 - 08:30", which may have a date in front.
func readRange(cell string) (reading, bool) {
	if strings.Count(cell, ":") < 2 || !clockRange().MatchString(cell) {
		return reading{}, false
	}
	parts := clockRange().FindStringSubmatch(cell)
	start, ok := read(parts[1])
	end, endOK := readClock(parts[2])
	start.length = math.Mod(end.point-math.Mod(start.under(start.proves()), day)+day, day)
	return start, ok && endOK && start.length > 0
}

// Length returns the length of the interval that the current row gives in c as a range, or 0.
func (t *Table) Length(c *Column) float64 {
	if c.parts != nil {
		return t.Length(c.parts[1])
	} else if !c.ranges {
		return 0
	}
	r, _ := read(t.Text(c))
	if start := math.Mod(r.point, day); start < 13*hour && start+r.length >= day+hour && !strings.HasSuffix(key(t.Text(c)), "m") &&
		(r.length <= 13*hour || !strings.Contains(strings.ReplaceAll(t.Text(c), " ", ""), "-0")) { // 10:00-02:00 is a long day
		return t.reject(c, "ends before it starts, on a clock of 12 hours or on the next day; add AM and PM, or count to 24")
	}
	return r.length
}

// twoPartTime reads a time such as 05:30 by its column's header. A duration's unit is that of
// the first part. A stamp is a time of day, even in a column called "minute".
func (t *Table) twoPartTime(c *Column, r reading) (float64, clockForm) {
	switch name := strings.ReplaceAll(strings.ToLower(c.Name), "h:mm:ss", ""); {
	case strings.Contains(name, "m:ss") || c.kind == Time && c.unit.Name == "min":
		return r.point / 60, noClock
	case strings.Contains(name, "h:mm") || c.kind != Time || c.unit.Name == "h":
		return r.point, twoParts
	}
	return t.reject(c, `is ambiguous: hours and minutes, or minutes and seconds; add "(h:mm)" or "(m:ss)" to the header`), noClock
}
