package input

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/units"
)

const (
	// mostChecked is how many of a column's first values must look like what it was taken for.
	mostChecked = 2000
	// fewestRising is how many values in rising order are too many for chance: one sample
	// in 720 of that size is sorted.
	fewestRising = 6

	chooseColumn = "; choose the column with --columns: "
)

var statisticName = units.Pattern(`(?i)(^|[^a-z])(p\d\d|mean|avg|average|median|aht|max)($|[^a-z])|\d%|\dth|percentile`)

// checkDurations refuses a column that is hardly one of single durations, or warns where it
// may yet be, whatever the file's format. The user's own choice is only held not to be dates.
func (f file) checkDurations(c *table.Column, values []float64) {
	values = values[:min(len(values), mostChecked)]
	switch {
	case areDates(values):
		f.Failf("%s holds dates, counted from 1970, and not durations%sa difference such as End-Start will do, "+
			"and nanoseconds need their unit after a colon", c, chooseColumn)
	case c.IsDerived() && c.Origin == table.ByVagueName:
		f.Warnf("the duration is the time from arrival to departure, %s, so any waiting is in it, and a model adds its own", c)
	case c.Origin == table.ByUser || c.IsDerived():
	case statisticName().MatchString(c.Name):
		f.Failf("%s is a summary of many durations in each row, whose spread is lost%snaming it overrules this", c, chooseColumn)
	case len(values) < fewestRising || !onlyGrows(values) || f.Sorted:
	case c.Origin == table.ByFormat || c.Origin == table.ByName && !c.Mentions("elapsed") || len(f.Columns) == 1 && f.Header == nil:
		f.Warnf("%s only grows; it was read as a sorted sample, which is wrong if it is a clock or a running total", c)
	default:
		f.Failf("%s only grows, as a clock or a running total does, and is hardly a sample of durations%s"+
			"naming this one has it read as a sorted sample", c, chooseColumn)
	}
}

func onlyGrows(values []float64) bool {
	return slices.IsSorted(values) && 2*len(slices.Compact(slices.Clone(values))) > len(values)
}

// areDates reports numbers that count the time from 1970 to dates within about a year of each other.
func areDates(values []float64) bool {
	return len(values) > 0 && table.Epoch(values[0]) != "" && slices.Max(values) <= 1.02*slices.Min(values)
}

// checkNotDepartures refuses durations that keep pace with the arrivals.
func (f file) checkNotDepartures(arrival, duration *table.Column, jobs timing) {
	n := min(len(jobs.stamps), mostChecked)
	if duration.Origin < table.ByVagueName || duration.IsDerived() || n < 4 || !onlyGrows(jobs.stamps[:n]) {
		return
	}
	for i, end := range jobs.durations[:n] {
		if end <= jobs.stamps[i] || end-jobs.stamps[i] >= jobs.stamps[n-1]/2 {
			return
		}
	}
	f.Failf("%s is always a little above %s, as a departure is, and is hardly a duration%sa difference such as 1,2-1 will do",
		duration, arrival, chooseColumn)
}

// refuseIntervals refuses a table that has a row for each interval of time, with a count,
// unless the user has named its columns.
func (f file) refuseIntervals() {
	intervals := f.Filter(func(c *table.Column) bool {
		isClock := c.IsClock() || c.Mentions("time", "timestamp", "start", "interval", "period", "hour", "minute", "t")
		return c.Numeric && isClock && evenStep(f.Head(c)) > 0
	})
	volumes := f.Filter(func(c *table.Column) bool {
		if !c.Numeric || c.IsClock() || slices.Contains(intervals, c) || !c.Mentions(volumeWords) || c.Mentions(notVolumeWords) {
			return false
		}
		counts := f.Head(c) // rising numbers, or ones, are the jobs' own
		return (len(counts) < fewestRising || !onlyGrows(counts)) && slices.Max(append(counts, 0)) > 1
	})
	if len(intervals) > 0 && len(volumes) > 0 && !f.IsRecords && f.Chosen() == 0 {
		f.Failf("this table has a row for each interval, with a count in %s, and not a row for each job; "+
			"give it to --arrival-schedule, or if its rows are jobs, name their columns with --columns", volumes[0])
	}
}

// risesAndFalls reports values that often move either way by much of their spread, as those of a clock do not.
func risesAndFalls(values []float64) bool {
	steps, spread := differences(values), quantile(values, 0.75)-quantile(values, 0.25)
	return len(values) > 4 && min(quantile(steps, 0.75), -quantile(steps, 0.25)) > spread/8 && !areDates(values)
}

// differences returns the step from each value to the next.
func differences(values []float64) []float64 {
	steps := make([]float64, 0, len(values))
	for i := 1; i < len(values); i++ {
		steps = append(steps, values[i]-values[i-1])
	}
	return steps
}

// evenStep returns the step by which most times rise, or 0 if there is none. It allows for
// gaps, such as the nights of a call centre.
func evenStep(times []float64) float64 {
	steps := differences(times)
	usual := quantile(steps, 0.5)
	if even := countIf(steps, func(step float64) bool { return step > 0.999*usual && step < 1.001*usual }); 3*even < 2*len(steps) {
		return 0
	}
	return usual
}

// quantile returns 0 for no values.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}

func countIf[T any](values []T, holds func(T) bool) int {
	return len(values) - len(slices.DeleteFunc(slices.Clone(values), holds))
}

// mostTimed is how many of a file's first requests show whether they overlap.
const mostTimed = 1_000_000

// A timing holds when requests were stamped, and how long they took.
type timing struct{ stamps, durations []float64 }

func (t *timing) add(stamp, duration float64) {
	t.stamps, t.durations = append(t.stamps, stamp), append(t.durations, duration)
}

// ticks are the steps in which clocks count, in seconds, the coarsest first.
var ticks = []float64{86400, 3600, 1800, 900, 600, 300, 60, 30, 15, 10, 5, 1, 0.1, 0.01, 0.001, 0.0001}

// tick returns the coarsest step that all the stamps keep to, or 0, and whether any are tied. A
// step above a second needs so many different stamps that they would hardly keep to it by chance.
func (t timing) tick() (step float64, hasTies bool) {
	distinct := slices.Compact(slices.Sorted(slices.Values(t.stamps)))
	for _, tick := range ticks {
		origin := math.Floor(distinct[0]) // a longer step may start at any whole second
		isOff := func(x float64) bool { return math.Abs(x-origin-tick*math.Round((x-origin)/tick)) > 1e-6 }
		if (tick <= 1 || math.Pow(tick, float64(len(distinct)-1)) >= 1e6) && !slices.ContainsFunc(distinct, isOff) {
			return tick, len(distinct) < len(t.stamps)
		}
	}
	return 0, false
}

// cover returns the requests' total duration, the time in which one or more may have
// been in flight, and the time from the first start to the last end. Each stamp may be
// up to slack too early.
func (t timing) cover(atEnd bool, slack float64) (total, busy, span float64) {
	type interval struct{ from, to float64 }
	intervals := make([]interval, len(t.stamps))
	for i, stamp := range t.stamps {
		from := stamp - t.stamps[0]
		if atEnd {
			from -= t.durations[i]
		}
		intervals[i] = interval{from, from + t.durations[i] + slack}
		total += t.durations[i]
	}
	slices.SortFunc(intervals, func(a, b interval) int { return cmp.Compare(a.from, b.from) })
	reached := intervals[0].from
	for _, next := range intervals {
		busy += max(0, next.to-max(next.from, reached))
		reached = max(reached, next.to)
	}
	return total, busy, reached - intervals[0].from
}

// mostOverlap is the mean number in flight up to which requests count as sent one at a time.
const mostOverlap = 1.1

// checkOverlap warns if requests were in flight together, unless their durations are known, or
// named, to be work alone. The figure is the mean number while there was any. Coarse stamps can
// only make it too low.
func (f file) checkOverlap(duration *table.Column, requests timing) {
	isWork := duration.Mentions(workWords) || duration.Origin == table.ByOrder && f.Header == nil || duration.IsDerived()
	if f.RunTimes || isWork && f.Duration == nil || len(requests.stamps) < 2 {
		return
	}
	tick, _ := requests.tick()
	if total, busy, _ := requests.cover(f.StampAtEnd, tick); total > mostOverlap*busy {
		f.Warnf("the requests overlap, with at least %.3g in flight on average, so they were measured under load; "+
			"any time that they queued is in their durations, and a model adds its own; for service times, send one request at a time",
			total/busy)
	} else if tick > quantile(requests.durations, 0.5) {
		f.Notef("the stamps are too coarse to show whether the requests came one at a time, as service times need")
	}
}

// secondsAfter returns what to write after a time that was read from c.
func secondsAfter(c *table.Column) string {
	if c.HasUnit() {
		return " s"
	}
	return ""
}
