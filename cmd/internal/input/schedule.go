package input

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// A change gives one series a new rate from some time on, which is NaN where it has none.
type change struct {
	series     int
	time, rate float64
}

// addUp turns each series into rates, and adds them. Dates and times of day count from the first.
func (r *rateReader) addUp(all []series) (points []schedule.Point) {
	changes := make([]change, 0, r.Rows+len(all))
	end := math.Inf(-1)
	byTime := func(a, b rateSample) int { return cmp.Compare(a.time, b.time) }
	for _, s := range all {
		at := slices.IndexFunc(s.samples, func(next rateSample) bool { return next.time < s.samples[0].time })
		if at > 0 && len(s.samples) > 2 && !r.dated && slices.IsSortedFunc(slices.Concat(s.samples[at:], s.samples[:at]), byTime) {
			r.FailAt(s.samples[at].line, "the times start again, as hours do at midnight; count on, as in 23, 24, 25, or sort the rows")
		}
		slices.SortStableFunc(s.samples, byTime)
		end = max(end, s.samples[len(s.samples)-1].time)
	}
	for i, s := range all {
		for k, next := range s.samples[1:] {
			if next.time == s.samples[k].time {
				r.FailAt(next.line, "this row has the same time as line %d; choose one series with --where", s.samples[k].line)
			}
		}
		tally := r.meaning(s)
		if tally == table.Running {
			s.samples = increases(s.samples)
		}
		r.value.Role = map[table.Tally]string{"": "rate", table.PerRow: "count", table.Running: "running count"}[tally]
		changes = append(changes, r.intervalRates(i, s.samples, tally, end)...)
	}
	if len(changes) < 2 && (r.value.Role != "rate" || len(changes) == 0) {
		r.Failf("one count does not show how long its interval is; give a second row")
		return nil
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	rates, sum, gaps := map[int]float64{}, 0.0, 0 // of the series that have one now
	since := func(i int) float64 {
		if r.dated || r.time.IsClock() {
			return table.Elapsed(changes[0].time, changes[i].time)
		}
		return changes[i].time
	}
	for i, c := range changes {
		sum -= rates[c.series]
		delete(rates, c.series)
		if len(rates) == 0 {
			sum = 0 // without its rounding errors
		}
		if !math.IsNaN(c.rate) {
			rates[c.series], sum = c.rate, sum+c.rate
		}
		if isLast := i == len(changes)-1; isLast || since(i+1) > since(i) {
			points = append(points, schedule.Point{Time: since(i), Value: max(0, sum)})
			if len(rates) == 0 && !isLast {
				gaps++
			}
		}
	}
	r.describe(points[len(points)-1], len(all), gaps)
	return points
}

// increases turns a counter's readings into the count between each two. A counter that falls
// has started again from 0.
func increases(readings []rateSample) (counts []rateSample) {
	readings = slices.DeleteFunc(readings, func(s rateSample) bool { return math.IsNaN(s.value) })
	for i := 1; i < len(readings); i++ {
		s, next := readings[i-1], readings[i]
		if next.value < s.value {
			s.value = 0
		}
		counts = append(counts, rateSample{s.time, next.value - s.value, next.time - s.time, s.line})
	}
	return counts
}

// intervalRates gives each row's rate, or spreads its count over its interval. Where such rows,
// or a monitor's samples, are evenly spaced but for gaps, there is no rate in the gaps.
// A rate that has no end of its own goes on, if it is from the end of the file.
func (r *rateReader) intervalRates(series int, samples []rateSample, tally table.Tally, end float64) []change {
	times, changes := make([]float64, len(samples)), make([]change, 0, len(samples)+1)
	for i, s := range samples {
		times[i] = s.time
	}
	steps, usual, areCounts := differences(times), 0.0, tally != ""
	if r.monitored {
		usual = cmp.Or(quantile(steps, 0.25), r.step)
	} else if areCounts {
		usual = evenStep(times)
	}
	for i, s := range samples {
		step, length := math.Inf(1), s.length
		if i < len(steps) {
			step = steps[i]
		}
		switch short := 300 - math.Mod(length, 300); {
		case length > 1.001*step:
			r.FailAt(s.line, "this interval ends after the next one starts")
		case r.time.IsClock() && tally != table.Running && (short == 60 || short == 1) && math.Mod(s.time, 300) == 0 && length != r.step:
			length = min(length+short, step) // 08:00-08:29 includes its last minute, and 08:29:59 its last second
		case length > 0:
		case !areCounts && s.time == end || step < 1.5*usual || usual == 0 && i < len(steps):
			length = step
		case usual == 0 && i > 0:
			length = steps[i-1]
		default:
			length = usual
		}
		if areCounts {
			s.value /= length
		}
		changes = append(changes, change{series, s.time, s.value})
		if length > 0 && length < 0.999*step {
			changes = append(changes, change{series, s.time + length, math.NaN()})
		}
	}
	return changes
}

// describe tells the user of gaps, and what --horizon to give.
func (r *rateReader) describe(last schedule.Point, series, gaps int) {
	if r.Series != nil {
		r.Notef("added up %d series; a rate without a unit is a number a second, as rate() gives it", series)
	}
	if gaps > 0 && (r.monitored || r.hasBlanks) {
		r.Warnf("the file has no samples in %s, and nothing was taken to arrive there", notation.Count(gaps, "gap"))
	} else if gaps > 0 {
		r.Notef("nothing arrives in %s between the intervals", notation.Count(gaps, "gap"))
	}
	count, unit := last.Time, ""
	for i, name := range []string{"s", "min", "h"} {
		if n := last.Time / math.Pow(60, float64(i)); r.time.HasUnit() && (i == 0 || n >= 2 && 2*n == math.Trunc(2*n)) {
			count, unit = n, name
		}
	}
	if last.Value == 0 {
		r.Notef("the schedule ends at %s%s", notation.Numbers(count), unit)
	} else {
		r.Notef("the schedule's last rate starts at %s%s, and goes on", notation.Numbers(count), unit)
	}
}
