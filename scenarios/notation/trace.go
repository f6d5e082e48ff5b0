package notation

import "iter"

// A Trace is a log of jobs to replay.
type Trace struct {
	// Servers is the machine's size if the log states it, and 0 if not.
	Servers float64
	// Seconds says that the log's times are known to be seconds.
	Seconds bool
	// Jobs reads the log from its start, in order of arrival. An error ends it.
	Jobs iter.Seq2[TraceJob, error]
	// Notes, if not nil, says what the last reading used and what it skipped.
	Notes func() []string
	// Arrivals, if not nil, gives the log as it is read for a model that draws durations
	// of its own. Without it, such a model takes Jobs and replaces their durations.
	Arrivals func() (*Trace, error)
	// NoDurations, if not nil, says why the log is of use only to such a model.
	NoDurations error
}

// A TraceJob is one job of a Trace.
type TraceJob struct {
	Arrival   float64
	Duration  float64
	Need      float64 // servers held at once; 0 counts as 1
	Requested float64 // the duration that its user declared, or 0
	Line      int     // in the log, for errors
}

// Trace opens the log that a value names.
func (r *Reader) Trace(name string) (*Trace, error) {
	t, err := load(r, r.Files.Trace, name)
	if err != nil {
		return nil, err
	}
	if t.Seconds { // then bare numbers are seconds too
		r.seconds = true
		return t, nil
	}
	return t, r.saw(name, false)
}
