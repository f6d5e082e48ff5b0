package input

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// maxDurations is the most durations that one file may hold.
const maxDurations = 50_000_000

const failedRequest = "failed request"

// ReadDurations reads files as one sample of durations.
func ReadDurations(paths []string, options Options) (Data, error) {
	return readSeveral(paths, options, file.readDurations, durationRole)
}

// readDurations reads a plain column, a table with a column of durations, a histogram, a
// table of percentiles, or a file in a known format. It leaves out failed requests, which
// are often much faster or slower than real work, unless the options keep them.
func (f file) readDurations() Data {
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
	return Data{Values: requests.values, Seconds: column.HasUnit(), Measured: len(requests.values), Source: f.Describe(column)}
}

// A sample is the durations of a file's requests.
type sample struct {
	values   []float64
	timing   timing // of the requests with a stamp, failed or not
	requests int    // failed or not
}

// readRequests reads the rest of the file, a request a row.
func (f file) readRequests(duration *table.Column) (s sample) {
	stamp, failures, untimed := f.Stamp, 0, 0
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
			untimed++
			continue
		case len(s.values) == maxDurations:
			f.Failf("%w: the file has more than the limit of %d durations; use a sample of them", analytic.ErrTooLarge, maxDurations)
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
		f.Notef("kept %s", notation.Count(failures, failedRequest))
	case f.Failed != nil && failures == 0:
		f.Notef("no row is that of a failed request")
	}
	if all := s.requests + untimed; 20*failures > all {
		f.Warnf("%d of %d requests failed (%.0f%%), so these may not be the durations of a healthy system",
			failures, all, 100*float64(failures)/float64(all))
	}
	return s
}
