package input

import (
	"os"
	"sync"
	"sync/atomic"

	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// mostKept spares each replication of a log's arrivals the reading of the file, for 40 MB at most.
const mostKept = 1_000_000

var errPipe = Errorf("a trace from a pipe can be read only once, and this command reads it again; save it to a file")

// openLog opens a log for a replay. One without durations is no error yet, since the
// model may draw its own.
func openLog(path string, options Options) (*model.Trace, error) {
	again := func(arrivalsOnly bool) (*trace, error) {
		if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
			return nil, errPipe // keeping it would take memory for each job
		}
		return openTrace(path, options, arrivalsOnly)
	}
	arrivals := sync.OnceValues(func() (*model.Trace, error) {
		first, err := again(true)
		if err != nil {
			return nil, err
		}
		return replayable(first, again), nil
	})
	first, err := openTrace(path, options, false)
	if err == nil {
		whole := replayable(first, again)
		whole.Arrivals = arrivals
		return whole, nil
	}
	only, arrivalsErr := arrivals()
	if arrivalsErr != nil {
		return nil, err
	}
	none := func(yield func(model.TraceJob, error) bool) { yield(model.TraceJob{}, err) }
	return &model.Trace{Servers: only.Servers, Seconds: only.Seconds, Jobs: none, Arrivals: arrivals, NoDurations: err}, nil
}

// replayable returns a log that can be read again and again, from several goroutines. The
// first reading goes on from first.
func replayable(first *trace, again func(arrivalsOnly bool) (*trace, error)) *model.Trace {
	var started atomic.Bool
	var kept atomic.Pointer[[]model.TraceJob]
	var notes atomic.Pointer[[]string]
	notes.Store(new(first.notes()))
	jobs := func(yield func(model.TraceJob, error) bool) {
		if all := kept.Load(); all != nil {
			for i := 0; i < len(*all) && yield((*all)[i], nil); i++ {
			}
			return
		}
		t, err := first, error(nil)
		if started.Swap(true) {
			if t, err = again(first.arrivalsOnly); err != nil {
				yield(model.TraceJob{}, err)
				return
			}
		}
		defer t.Close() //nolint:errcheck // Err is checked below
		var all []model.TraceJob
		for job := range t.all {
			if !yield(job, nil) {
				return
			} else if t.arrivalsOnly && len(all) < mostKept {
				all = append(all, job)
			}
		}
		if notes.Store(new(t.notes())); t.Err() != nil {
			yield(model.TraceJob{}, t.Err())
		} else if t.arrivalsOnly && len(all) < mostKept {
			kept.Store(&all)
		}
	}
	return &model.Trace{Servers: first.Servers, Seconds: first.seconds(), Jobs: jobs, Notes: func() []string { return *notes.Load() }}
}
