package input

import (
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

const (
	// mostChecked is how many of a column's first values must look like what it was taken for.
	mostChecked = 2000
	// fewestRising is how many values in rising order are too many for chance: one sample
	// in 720 of that size is sorted.
	fewestRising = 6

	chooseColumn = "; choose the column with --columns: "
)

var statisticName = table.Regexp(`(?i)(^|[^a-z])(p\d\d|mean|avg|average|median|aht|max)($|[^a-z])|\d%|\dth|percentile`)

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
	case c.Origin == table.ByFormat || c.Origin == table.ByName && !c.Mentions("elapsed") || len(f.Columns) == 1 && !f.HasHeader():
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
		if !c.Numeric || c.IsClock() || slices.Contains(intervals, c) || !c.Mentions(volumeWords...) || c.Mentions(notVolumeWords...) {
			return false
		}
		counts := f.Head(c) // rising numbers, or ones, are the jobs' own
		return (len(counts) < fewestRising || !onlyGrows(counts)) && slices.Max(append(counts, 0)) > 1
	})
	if len(intervals) > 0 && len(volumes) > 0 && !f.HasSyntax && f.Chosen() == 0 {
		f.Failf("this table has a row for each interval, with a count in %s, and not a row for each job; "+
			"give it to --arrival-schedule, or if its rows are jobs, name their columns with --columns", volumes[0])
	}
}

// differences returns the step from each value to the next.
func differences(values []float64) (steps []float64) {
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
