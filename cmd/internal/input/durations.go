package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
)

// MaxDurations is the most durations that one sample may hold.
const MaxDurations = 50_000_000

// Durations are the times that single requests or jobs took, in the file's order. For a
// histogram or a table of percentiles they are equally likely values that stand for it.
type Durations struct {
	Values  []float64 // at least one above 0, and none negative
	Seconds bool      // the file gave a unit; otherwise Values are in the user's own
	// Measured is the number of measurements behind Values, or 0 if the file does not say.
	Measured int
	Source   Source
}

const (
	failedRequest     = "failed request"
	transactionParent = "transaction parent, the sum of other requests"
)

// ReadAllDurations reads several files as one sample.
func ReadAllDurations(paths []string, options Options) (Durations, error) {
	read := func(path string) (Durations, error) { return readDurations(path, options) }
	return readSeveral(paths, read, func(all *Durations, next Durations) error {
		if all.Measured != len(all.Values) || next.Measured != len(next.Values) {
			return analytic.Invalid("%s and %s cannot be pooled, since one does not give each measurement",
				next.Source.File, all.Source.File)
		} else if all.Measured += next.Measured; all.Measured > MaxDurations {
			return fmt.Errorf("%w: the files have more than the limit of %d durations", analytic.ErrTooLarge, MaxDurations)
		}
		all.Values = append(all.Values, next.Values...)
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

// A sample gathers durations, and counts the failed requests among them.
type sample struct {
	values                  []float64
	timing                  timing // of the requests with a stamp, failed or not
	rows, failures          int
	firstLine, firstFailure int
}

// readRequests reads the rest of the file, a request a row.
func (f file) readRequests(duration *table.Column) *sample {
	stamp := f.AsStamp(f.Stamp)
	if stamp == nil {
		stamp = f.AsStamp(f.Find(arrivalRole, duration))
	}
	s, parents := new(sample), new(sample)
	for f.Next() {
		if f.isParent() {
			parents.add(f, stamp, duration)
		} else {
			s.add(f, stamp, duration)
		}
	}
	// With "generate parent sample" set, JMeter may write the parents alone.
	if s.rows == 0 && parents.rows > 0 {
		s, parents = parents, s
		f.Notef("every row is a transaction parent, so the durations are those of whole transactions")
	}
	f.SkipAt(parents.firstLine, parents.rows, transactionParent)
	f.SkipAt(s.firstFailure, s.rows-len(s.values), failedRequest)
	if stamp != nil && stamp.HasUnit() != duration.HasUnit() {
		s.timing = timing{}
	}
	switch {
	case len(s.values) == 0 && s.rows > 0:
		f.FailEmpty("; pass --keep-failed to use the failed requests")
	case len(s.values) == 0:
		f.FailEmpty("")
	case slices.Max(s.values) == 0:
		f.Failf("every duration is 0; measure with a finer clock")
	case s.failures > 0 && f.options.KeepFailed:
		f.Notef("kept %s", table.Count(s.failures, failedRequest))
	case f.Failed != nil && s.failures == 0 && !f.OmitsUnanswered:
		f.Notef("no request failed")
	}
	if f.OmitsUnanswered {
		f.Notef("%s writes no row for a request that got no response, so any such failures are not counted here", f.Format)
	}
	if share := float64(s.failures) / float64(s.rows); share > 0.05 {
		f.Warnf("%d of %d requests failed (%.0f%%), so these durations may not be those of a healthy system", s.failures, s.rows, 100*share)
	}
	return s
}

func (s *sample) add(f file, stamp, duration *table.Column) {
	x, failed := f.Number(duration), f.failed()
	isUsed := !failed || f.options.KeepFailed
	if isUsed && !(x >= 0) {
		f.numbers(duration) // says what is wrong with it
		return
	}
	if s.rows++; s.rows == 1 {
		s.firstLine = f.Line()
	}
	if len(s.timing.stamps) < mostTimed && x >= 0 {
		if at := f.Glance(stamp); !math.IsNaN(at) {
			s.timing.add(at, x)
		}
	}
	if failed {
		if s.failures++; s.failures == 1 {
			s.firstFailure = f.Line()
		}
	}
	if len(s.values) == MaxDurations {
		f.TooLarge("the file has more than the limit of %d durations; use a sample of them", MaxDurations)
	} else if isUsed {
		s.values = append(s.values, x)
	}
}
