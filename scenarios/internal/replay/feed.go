package replay

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
)

// ticks is the engine's clock in one unit of the log's. Times of up to six decimals
// are then whole numbers and add exactly, so a job that starts at 0.1 and takes 0.2
// has left when another arrives at 0.3.
const ticks = 1e6

// maxTime keeps second moments finite.
const maxTime = 1e100

// inTicks converts a time, and drops the rounding error of a number of the given size.
func inTicks(t, size float64) float64 {
	t *= ticks
	if whole := math.Round(t); math.Abs(t-whole) <= size*ticks*0x1p-51 {
		return whole
	}
	return t
}

// A feed holds the one job of the log that is due next.
type feed struct {
	run     *sim.Replication
	meter   *Meter
	target  Target
	factor  float64
	read    func() (model.TraceJob, error, bool)
	stop    func()
	arrival engine.Handler

	next         model.TraceJob // on the engine's clock
	jobs         int64
	origin, last float64 // arrivals, as logged
	seen         int64   // completions when the next job last gave way, or -1
}

func startFeed(r *sim.Replication, p model.Replay, m *Meter, target Target) {
	f := &feed{run: r, meter: m, target: target, factor: cmp.Or(p.LoadFactor, 1)}
	f.arrival = f.arrive
	r.Engine.At(0, func(int) {
		f.read, f.stop = iter.Pull2(p.Trace.Jobs)
		runtime.AddCleanup(f, func(stop func()) { stop() }, f.stop) // for a run that is cut short
		f.advance()
	}, 0)
}

// advance reads a job and schedules its arrival. The clock starts at the first.
func (f *feed) advance() {
	job, err, more := f.read()
	if f.jobs == 0 {
		f.origin, f.last = job.Arrival, job.Arrival
	}
	switch {
	case err != nil:
		f.fail(err)
	case !more && f.jobs == 0:
		f.fail(model.Errorf("trace", "has no jobs"))
	case !more:
	case !(math.Abs(job.Arrival) <= maxTime && min(job.Duration, job.Requested) >= 0 && max(job.Duration, job.Requested) <= maxTime):
		f.refuse(job, fmt.Errorf("times must be at most %g, and durations not negative", maxTime))
	case job.Arrival < f.last:
		f.refuse(job, errors.New("this job arrives before the one above it; sort the jobs by arrival"))
	default:
		f.jobs, f.last, f.seen = f.jobs+1, job.Arrival, -1
		size := (math.Abs(job.Arrival) + math.Abs(f.origin)) / f.factor
		job.Arrival = max(f.run.Engine.Now(), inTicks((job.Arrival-f.origin)/f.factor, size))
		job.Duration, job.Requested = inTicks(job.Duration, job.Duration), inTicks(job.Requested, job.Requested)
		f.next = job
		f.run.Engine.At(job.Arrival, f.arrival, 0)
	}
}

// arrive gives way to the other events of its instant until they complete no more
// jobs, and then hands the job over.
func (f *feed) arrive(int) {
	if f.seen != f.meter.completed {
		f.seen = f.meter.completed
		f.run.Engine.After(0, f.arrival, 0)
		return
	}
	admitted, err := f.target(f.next)
	if err != nil {
		f.refuse(f.next, err)
		return
	}
	if admitted {
		f.run.Arrive()
	}
	f.advance()
}

func (f *feed) refuse(job model.TraceJob, err error) {
	if job.Line > 0 {
		err = fmt.Errorf("line %d: %w", job.Line, err)
	}
	f.fail(&model.ParamError{Param: "trace", Err: err})
}

func (f *feed) fail(err error) {
	f.stop()
	f.run.Engine.Fail(err)
}
