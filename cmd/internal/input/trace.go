package input

import (
	"cmp"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/input/table"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

const (
	// maxDisorder is how many rows a job may stand from its place in order of arrival.
	// Logs that are written as jobs finish are a little out of order.
	maxDisorder = 100_000
	// datesFrom is where times in seconds are taken for dates, and counted from the
	// first. A clock that started at 1.7e9 would round every short wait.
	datesFrom = 5e8
	// fewestUndated is how many jobs show that plain numbers are a clock's readings, and
	// not those of an example whose ties are meant.
	fewestUndated = 100
)

// A trace streams the jobs of a log in order of arrival, tied ones in the file's
// order. It holds at most 2·maxDisorder jobs, and allocates nothing for each.
type trace struct {
	file
	arrivalsOnly bool // the caller has durations of its own, and failed requests count, since they did arrive

	jobs   []model.TraceJob // sorted; those before ready can be given out
	ready  int
	last   model.TraceJob // the last that was made ready
	moved  int            // rows that came after a later stamp
	newest float64        // of the stamps
	origin float64        // taken off every arrival
	tick   float64        // over which arrivals are spread, or 0
	random *stream.Stream
}

// openTrace opens a log in a known format, or a table of arrival, duration, need and estimate
// (the last two optional). It reads the first jobs, which show their units, and an empty log.
func openTrace(path string, options Options, arrivalsOnly bool) (*trace, error) {
	t := &trace{file: open(path, options, traceRoles()...), arrivalsOnly: arrivalsOnly, random: stream.New(0, 0, "stamps")}
	t.findColumns()
	t.fill()
	if t.ready == 0 {
		t.FailEmpty("")
		return nil, t.Close()
	}
	if first := t.jobs[0].Arrival; t.seconds() && first > datesFrom {
		t.origin = first
	}
	return t, nil
}

// findColumns completes, or replaces by the user's choice, the columns of the file's format.
func (t *trace) findColumns() {
	roles := traceRoles()
	roles[1].Optional = t.arrivalsOnly
	switch {
	case t.Percentile != nil:
		t.Failf("this is a table of percentiles, not a log of jobs; draw from it with --service empirical:FILE")
	case t.Chosen() == 0 && t.NoDuration != "" && (!t.arrivalsOnly || t.Stamp == nil):
		t.Failf("%s", t.NoDuration)
	case t.Chosen() == 0 && t.Header == nil && len(t.Columns) == 1 && risesAndFalls(t.Head(t.At(1))) && !t.At(1).IsClock():
		t.Failf("these numbers rise and fall, as gaps or durations do, and are hardly arrival times; add the gaps up, " +
			"draw from them with --interarrival empirical:FILE, or pass --columns 1 if they are times out of order")
	case t.Chosen() > 0 || t.Stamp == nil || t.Duration == nil && !t.arrivalsOnly:
		t.refuseIntervals()
		found := t.Resolve(roles...)
		// A stamp of the format's own stays the end of its request, by whatever name it is chosen.
		t.StampAtEnd = t.StampAtEnd && t.Stamp != nil && t.Stamp.Shares(found[0])
		t.Stamp, t.Duration, t.Estimate = found[0], found[1].Assume(t.TimeUnit), found[3]
		if found[2] != nil || t.Need == t.Stamp || t.Need == t.Duration {
			t.Need = found[2]
		}
	}
	for i, c := range []*table.Column{t.Stamp, t.Duration, t.Need, t.Estimate} {
		c.As(roles[i].Name, roles[i].Kind)
	}
	if t.StampAtEnd = t.StampAtEnd && t.Duration != nil; t.StampAtEnd {
		t.Stamp.As("end", table.Instant)
		t.Notef("a row is stamped when its request ends, so each arrival is the stamp less the duration")
	} else if t.arrivalsOnly {
		t.Duration = nil
	}
	if t.Need == nil && (t.RunTimes || t.Format == table.PlainFormat && len(t.Columns) > 2) {
		t.Notef(`no column gives the "need", so each job takes one server`)
	}
	if t.Duration == nil || t.Duration.HasUnit() || t.Duration.IsClock() || t.HeadHas(t.Duration, "smh:") { // as 5ms has
		t.AsStamp(t.Stamp)
	} else if unit := table.Epoch(t.Typical(t.Stamp)); unit != "" && !t.Stamp.IsClock() && !t.Stamp.HasUnit() && !t.Duration.IsDerived() {
		t.Failf("%s counts %s since 1970, and %s has no unit; give it in the header, or as in --columns %s,%s:%[2]s",
			t.Stamp, unit, t.Duration, t.Stamp.Flag(), t.Duration.Flag())
	}
}

// all yields the jobs. An error ends them early, and Close returns it.
func (t *trace) all(yield func(model.TraceJob) bool) {
	for ; t.ready > 0; t.fill() {
		for _, job := range t.jobs[:t.ready] {
			if t.origin > 0 {
				job.Arrival = table.Elapsed(t.origin, job.Arrival)
			}
			if !yield(job) {
				return
			}
		}
	}
}

// fill tops the buffer up, sorts it if need be, and makes its first half ready.
// A heap would cost each job of a sorted log, the usual kind, a logarithm.
func (t *trace) fill() {
	t.jobs, t.ready = t.jobs[:copy(t.jobs, t.jobs[t.ready:])], 0
	kept, movedBefore := len(t.jobs), t.moved
	for len(t.jobs) < 2*maxDisorder && t.Next() {
		t.readJob()
	}
	t.checkUnits()
	if t.last.Line == 0 && len(t.jobs) > 0 {
		t.inspect()
	}
	for i := kept; i < len(t.jobs); i++ {
		t.place(&t.jobs[i])
	}
	if t.Err != nil || len(t.jobs) == 0 {
		return
	}
	if t.moved > movedBefore || t.StampAtEnd || t.tick > 0 {
		slices.SortFunc(t.jobs, func(a, b model.TraceJob) int { return cmp.Or(cmp.Compare(a.Arrival, b.Arrival), a.Line-b.Line) })
	}
	if t.ready = len(t.jobs); t.ready == 2*maxDisorder {
		t.ready = maxDisorder
	}
	t.last = t.jobs[t.ready-1]
}

// readJob adds the current row's job, with its stamp for its arrival, or leaves the row out.
func (t *trace) readJob() {
	if !t.options.KeepFailed && !t.arrivalsOnly && t.failed() {
		t.Skip(failedRequest)
		return
	}
	duration := t.Duration
	if t.arrivalsOnly && t.IsMissing(duration) {
		duration = nil
	}
	x, ok := t.numbers(t.Stamp, duration, t.Need)
	if !ok {
		return
	} else if t.Need != nil && x[2] == 0 {
		t.Skip("need of 0")
		return
	}
	job := model.TraceJob{Arrival: x[0], Duration: x[1], Need: cmp.Or(x[2], 1), Line: t.Line}
	if t.Estimate != nil && !t.Is(t.Estimate, "unlimited", "partition_limit", "partition+", "infinite", "invalid") {
		if estimate := t.Number(t.Estimate); estimate > 0 {
			job.Requested = estimate
		}
	}
	if len(t.jobs) > 0 && job.Arrival < t.newest {
		t.moved++
	} else {
		t.newest = job.Arrival
	}
	t.jobs = append(t.jobs, job)
}

// checkUnits refuses a log that has units for some of its times.
func (t *trace) checkUnits() {
	for _, c := range []*table.Column{t.Stamp, t.Estimate} {
		if c != nil && t.Duration != nil && c.HasNumbers() && t.Duration.HasNumbers() && c.HasUnit() != t.Duration.HasUnit() {
			t.Failf(`only one of %s and %s has a unit; give the other's after a colon in --columns, or in the header, `+
				`as in "time (s)", or "time (d)" for a spreadsheet's day numbers`, c, t.Duration)
		}
	}
}

// inspect checks the first jobs, and decides from them whether to spread the arrivals. A clock that
// is coarser than the jobs puts a whole tick's arrivals at one instant, which is a burst that never was.
func (t *trace) inspect() {
	var first timing
	for _, job := range t.jobs {
		first.add(job.Arrival, job.Duration)
	}
	if !t.arrivalsOnly {
		t.checkNotDepartures(t.Stamp, t.Duration, first)
		t.checkDurations(t.Duration, first.durations)
		if t.Failed != nil || t.Sorted || !t.Duration.IsCalled("duration") {
			t.checkOverlap(t.Duration, first)
		}
	}
	tick, hasTies := first.tick()
	seemsLogged := t.Stamp.IsClock() || table.Epoch(first.stamps[0]) != "" || len(t.jobs) >= fewestUndated && tick <= 1
	if hasTies && (t.arrivalsOnly || tick > quantile(first.durations, 0.5)) && seemsLogged && !t.options.KeepTies {
		t.tick = tick
		t.Notef("the stamps count in steps of %g%s, which would make bursts, so each step's arrivals were spread over it at random; "+
			"--keep-ties leaves them together", tick, secondsAfter(t.Stamp))
	}
}

// place moves a job from its stamp to its arrival. Independent arrivals, given their
// number in a tick, are uniform over it.
func (t *trace) place(job *model.TraceJob) {
	if t.tick > 0 {
		job.Arrival += t.tick * t.random.Float64()
	}
	if t.StampAtEnd {
		job.Arrival -= job.Duration
	}
	switch {
	case t.last.Line == 0 || job.Arrival >= t.last.Arrival:
	case t.tick > 0 && t.moved == 0:
		t.Failf("%w: over %d jobs share one stamp, and so cannot be spread; pass --keep-ties", analytic.ErrTooLarge, maxDisorder)
	default:
		t.FailAt(job.Line, "this job arrives before the one on line %d, and is more than %d rows out of order; sort the file by arrival",
			t.last.Line, maxDisorder)
	}
}

// seconds reports whether times are in seconds, not in the user's own unit.
func (t *trace) seconds() bool { return cmp.Or(t.Duration, t.Stamp).HasUnit() }

// notes say how the file was read so far.
func (t *trace) notes() []string {
	lines := t.Describe(t.Stamp, t.Duration, t.Need, t.Estimate).Lines()
	if n := t.Stamp.Midnights; n > 0 {
		lines = append(lines, t.Stamp.String()+" has times of day, and was taken to cross midnight "+notation.Count(n, "time"))
	}
	if t.moved > 0 {
		lines = append(lines, "put the jobs in order of arrival: "+notation.Count(t.moved, "row")+" came after a later job")
	}
	for _, warning := range t.Warnings {
		lines = append(lines, "warning: "+warning)
	}
	return lines
}
