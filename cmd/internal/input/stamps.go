package input

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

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
		origin := 0.0
		if tick > 1 {
			origin = distinct[0]
		}
		isOff := func(x float64) bool { return math.Abs(x-origin-tick*math.Round((x-origin)/tick)) > 1e-6 }
		if (tick <= 1 || math.Pow(tick, float64(len(distinct)-1)) >= 1e6) && !slices.ContainsFunc(distinct, isOff) {
			return tick, len(distinct) < len(t.stamps)
		}
	}
	return 0, false
}

// isCoarse reports a tick that is longer than the median request.
func (t timing) isCoarse(tick float64) bool {
	return 2*countIf(t.durations, func(x float64) bool { return x < tick }) > len(t.durations)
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
	isWork := duration.Mentions(workWords...) || duration.Origin == table.ByOrder && !f.HasHeader() || duration.IsDerived()
	if f.RunTimes || isWork && f.Duration == nil || len(requests.stamps) < 2 {
		return
	}
	tick, _ := requests.tick()
	if total, busy, _ := requests.cover(f.StampAtEnd, tick); total > mostOverlap*busy {
		f.Warnf("the requests overlap, with at least %.3g in flight on average, so they were measured under load; "+
			"any time that they queued is in their durations, and a model adds its own; for service times, send one request at a time",
			total/busy)
	} else if requests.isCoarse(tick) {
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
