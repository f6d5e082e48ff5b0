package input

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// maxDurations is the most durations that one file may hold.
const maxDurations = 50_000_000

// Durations are the times that single requests or jobs took, in the file's order. For a
// histogram or a table of percentiles they are equally likely values that stand for it.
type Durations struct {
	Values  []float64 // at least one above 0, and none negative
	Seconds bool      // the file gave a unit; otherwise Values are in the user's own
	// Measured is the number of measurements behind Values, or 0 if the file does not say.
	Measured int
	Source   Source
}

const failedRequest = "failed request"

// ReadAllDurations reads several files as one sample.
func ReadAllDurations(paths []string, options Options) (Durations, error) {
	read := func(path string) (Durations, error) { return readDurations(path, options) }
	return readSeveral(paths, read, func(all *Durations, next Durations) error {
		if all.Measured != len(all.Values) || next.Measured != len(next.Values) {
			return analytic.Invalid("%s and %s cannot be pooled, since one does not give each measurement",
				next.Source.File, all.Source.File)
		}
		all.Values, all.Measured = append(all.Values, next.Values...), all.Measured+next.Measured
		return joinSources(&all.Source, next.Source, all.Seconds, next.Seconds)
	})
}

// readDurations reads a plain column, a table with a column of durations, a histogram, a
// table of percentiles, or a file in a known format. It leaves out failed requests, which
// are often much faster or slower than real work, unless the options keep them.
func readDurations(path string, options Options) (Durations, error) {
	return readAll(open(path, options, durationRole), func(f file) Durations {
		if f.Chosen() == 0 && f.NoDuration != "" {
			f.Failf("%s", f.NoDuration)
		} else if grouped := f.findGroups(); grouped != nil {
			return grouped.read()
		}
		column := f.Duration.As("duration", table.Time)
		if column == nil || f.Chosen() > 0 {
			f.refuseIntervals()
			column = f.Resolve(durationRole)[0].Assume(f.TimeUnit)
		}
		requests := f.readRequests(column)
		f.checkDurations(column, requests.values)
		f.checkOverlap(column, requests.timing)
		return Durations{requests.values, column.HasUnit(), len(requests.values), f.Describe(column)}
	})
}

// A sample is the durations of a file's requests.
type sample struct {
	values   []float64
	timing   timing // of the requests with a stamp, failed or not
	requests int    // failed or not
}

// readRequests reads the rest of the file, a request a row.
func (f file) readRequests(duration *table.Column) (s sample) {
	stamp, failures := f.Stamp, 0
	if stamp == nil {
		stamp = f.Find(arrivalRole, duration)
	}
	f.AsStamp(stamp)
	for f.Next() {
		x, failed := f.Number(duration), f.failed()
		if failed {
			failures++
		}
		switch {
		case failed && !f.options.KeepFailed:
			f.Skip(failedRequest)
		case !(x >= 0):
			f.numbers(duration) // says what is wrong with it
			continue
		case len(s.values) == maxDurations:
			f.TooLarge("the file has more than the limit of %d durations; use a sample of them", maxDurations)
		default:
			s.values = append(s.values, x)
		}
		s.requests++
		if s.requests <= mostTimed && x >= 0 {
			if at := f.Glance(stamp); !math.IsNaN(at) && stamp.HasUnit() == duration.HasUnit() {
				s.timing.add(at, x)
			}
		}
	}
	switch {
	case len(s.values) == 0 && failures > 0:
		f.FailEmpty("; pass --keep-failed to use the failed requests")
	case len(s.values) == 0:
		f.FailEmpty("")
	case slices.Max(s.values) == 0:
		f.Failf("every duration is 0; measure with a finer clock")
	case failures > 0 && f.options.KeepFailed:
		f.Notef("kept %s", table.Count(failures, failedRequest))
	case f.Failed != nil && failures == 0:
		f.Notef("no row is that of a failed request")
	}
	if share := float64(failures) / float64(s.requests); share > 0.05 {
		f.Warnf("%d of %d requests failed (%.0f%%), so these may not be the durations of a healthy system", failures, s.requests, 100*share)
	}
	return s
}
