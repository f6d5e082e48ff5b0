package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
)

// fewReplications is the number of a run that cannot afford the usual one.
const fewReplications = 8

// A separateRun takes each replication from its start to its end, and keeps only its totals.
type separateRun struct {
	*run
	started []*Replication // those of the first replications that have started, and not finished
	middles []float64      // each replication's backlog half way through a fixed length
	wave    []stored       // the replications in hand, whose memory later ones reuse
}

// firstRound runs all the replications, if their length or their number is given.
func (s *separateRun) firstRound() error {
	switch {
	case s.Jobs > 0:
		return s.fixed()
	case s.model.Ending == Replay:
		s.begin("replaying", 0)
		return s.addUpTo(1, s.runToEnd)
	case s.Replications > 0:
		s.begin("replications", int64(s.Replications))
		return s.addUpTo(s.Replications, s.runToEnd)
	}
	s.sequential = true
	return s.extend(int64(max(16, s.usualReplications)))
}

// fixed runs replications of a given number of jobs.
func (s *separateRun) fixed() error {
	n := s.count()
	if s.replications == n {
		return nil
	}
	if err := s.findWarmup(n); err != nil {
		return err
	}
	if n == 1 && s.Warmup == 0 && !s.batchable() {
		s.warnings = append(s.warnings, warning(TooShort, nil, "one replication of %d jobs is too short for its intervals "+
			"to be trusted; raise %s or %s", s.Jobs, s.spell(OptionJobs), s.spell(OptionReplications)))
	}
	s.begin("measuring", int64(min(float64(s.warmup+s.Jobs)*float64(n), math.MaxInt64/2)))
	if err := s.addUpTo(n, s.runJobs); err != nil || s.model.Stable {
		return err
	}
	// The backlogs at the middle and the end are all that such a run shows of overload.
	err := cmp.Or(s.checkGrowth(s.middles, nil), s.checkGrowth(s.backlogs, nil))
	s.unsettled = s.unsettled || s.growth.Streak > 0 || runlength.Drifts(s.middles, s.backlogs, 1)
	return err
}

// findWarmup takes the warm-up from the options or a stored replication, or else searches for it.
func (s *separateRun) findWarmup(n int) error {
	if s.warmup = max(0, s.Warmup); s.Warmup != 0 {
		return nil
	}
	for i := 0; i < n && s.Archive != nil; i++ {
		if r := s.load(i); r != nil {
			s.warmup, s.unsettled, s.drifting = r.Warmup, r.Unsettled, r.Drifting
			return nil
		}
	}
	search := &steadyRun{run: &run{plan: s.plan}, live: s.started}
	if err := search.startAll(min(n, s.usualReplications)); err != nil {
		return err
	}
	err := search.findWarmup(math.MaxInt64)
	s.started, s.warmup, s.unsettled, s.drifting = search.live, search.checked, search.unsettled, search.drifting
	// They may have stopped at different lengths, or have let in jobs that are to be measured.
	if search.spent || s.started[0].entered > 0 {
		s.closeAll()
		s.started = nil
	}
	return err
}

// runJobs runs one replication through its warm-up and its measured jobs.
func (s *separateRun) runJobs(r *Replication, out *stored) error {
	half := (s.warmup + s.Jobs) / 2
	if s.Warmup == 0 { // the search for the warm-up has taken some past the middle
		half = max(half, s.warmup+1)
	}
	advance := func(jobs int64) error {
		if r.departed < half && half <= jobs {
			if err := r.advance(half, math.MaxInt64); err != nil {
				return err
			}
			out.Middle = float64(r.backlog())
		}
		return r.advance(jobs, math.MaxInt64)
	}
	if !r.starves {
		r.cohort = cohort{from: int(s.warmup), to: int(s.warmup + s.Jobs)}
	}
	if err := advance(s.warmup); err != nil {
		return err
	}
	if r.starves {
		r.resetSome(false)
	}
	r.openCohort()
	r.resetSome(true)
	sections, cuts := make([]estimate.Section, s.cuts()), s.cuts()
	for cut := range cuts {
		section := &sections[cut]
		err := r.measure(section, s.count()*cuts, s.warmup+s.Jobs*int64(cut+1)/int64(cuts), advance)
		if r.gather(section, true); err == nil && cut == cuts-1 {
			err = r.await(r.owed)
			out.Arrivals, out.Stranded = s.Jobs, r.owed()
		}
		r.gather(section, false)
		if r.reset(); err != nil {
			return err
		}
	}
	out.Sections = sections
	return nil
}

// extend adds replications until there are n, or as many as the budget allows. The first few show that.
func (s *separateRun) extend(n int64) error {
	s.Archive, n = nil, min(n, maxReplications)
	s.begin("replications", n)
	if err := s.addUpTo(int(min(n, fewReplications)), s.runToEnd); err != nil {
		return err
	}
	allowed := float64(s.replications) * float64(s.Budget) / float64(max(1, s.events))
	return s.addUpTo(int(min(float64(n), math.Ceil(allowed))), s.runToEnd)
}

// runToEnd runs one replication that ends by itself or at the horizon.
func (s *separateRun) runToEnd(r *Replication, out *stored) (err error) {
	limit := s.Budget
	if s.model.Ending == Replay {
		limit = math.MaxInt64
	}
	if s.timeline != nil {
		err = r.cutWindows(limit, out.Windows)
	}
	if err == nil {
		err = r.advance(math.MaxInt64, limit)
	}
	if errors.Is(err, errBudget) {
		return fmt.Errorf("%w: one replication passed the budget of %.3g events at time %.4g; shorten it or raise %s",
			ErrTooLarge, float64(s.Budget), r.now(), s.spell(OptionBudget))
	}
	var whole estimate.Section
	r.gather(&whole, true)
	if err == nil && s.Horizon > 0 {
		err = s.passHorizon(r, out, &whole)
	} else {
		r.gather(&whole, false)
	}
	if err = cmp.Or(err, s.ctx.Err()); err != nil {
		return err // half a replication would bias the rest
	}
	if out.Sections = append(out.Sections, whole); s.timeline != nil {
		out.Windows = r.windows.Finish(r.oldestUnderWay())
	}
	s.report(1)
	return nil
}

// passHorizon follows the jobs that arrived before the horizon to their ends, and adds their figures to
// the section. A model that does not tell its jobs apart can be followed only for its windows.
func (s *separateRun) passHorizon(r *Replication, out *stored, whole *estimate.Section) error {
	if r.entered == 0 && r.arrived > 0 {
		r.gather(whole, false)
		last := r.arrived
		if float64(r.backlog()) > s.Precision*float64(r.departed) { // too many for the others to speak for them
			out.Stranded = r.backlog()
		}
		if s.timeline == nil {
			return nil
		}
		return r.await(func() int64 { return max(0, min(r.backlog(), last-r.departed)) })
	}
	r.cohort.to = r.entered
	err := r.await(r.owed)
	r.gather(whole, false)
	out.Arrivals, out.Stranded, out.Lingering = int64(r.entered), r.owed(), r.oldestUnderWay() < s.Horizon
	return err
}

// addUpTo finishes replications until there are n, and adds them to the sections in order.
func (s *separateRun) addUpTo(n int, finish func(*Replication, *stored) error) error {
	if s.wave == nil { // more workers need more in hand to stay busy, and few stay in the cache
		s.wave = make([]stored, min(1+16*s.Workers*(s.Workers-1), 1024))
	}
	for from := s.replications; from < n; from += len(s.wave) {
		wave := s.wave[:min(len(s.wave), n-from)]
		for i := range wave {
			wave[i] = stored{Windows: wave[i].Windows}
		}
		err := each(s.Workers, len(wave), func(i int) error { return s.obtain(from+i, &wave[i], finish) })
		for i := range wave {
			if wave[i].Sections != nil {
				s.add(from+i, &wave[i])
			}
		}
		if err != nil {
			return err
		}
	}
	if s.replications < n {
		return fmt.Errorf("%w: %d of %d", ErrIncomplete, n-s.replications, n)
	}
	return nil
}

// add takes in the finished replication with an index.
func (s *separateRun) add(index int, r *stored) {
	s.keepOwnValues(r.Sections)
	for cut, section := range r.Sections {
		at := (index + cut*s.Replications) % maxSections
		if s.sections = append(s.sections, make([]estimate.Section, max(0, at+1-len(s.sections)))...); s.sections[at].Totals == nil {
			s.sections[at] = section
		} else {
			s.sections[at].Merge(section)
		}
	}
	if s.timeline != nil {
		s.timeline.Add(r.Windows)
	}
	s.middles, s.backlogs = append(s.middles, r.Middle), append(s.backlogs, r.Backlog)
	s.replications++
	s.jobs, s.events, s.elapsed, s.arrivals = s.jobs+r.Jobs, s.events+r.Events, s.elapsed+r.Elapsed, s.arrivals+r.Arrivals
	s.stranded, s.lingering = s.stranded || r.Stranded > 0, s.lingering || r.Lingering
	r.Sections = nil
}

// obtain loads a replication from the archive, or else runs it and saves it there.
func (s *separateRun) obtain(index int, out *stored, finish func(*Replication, *stored) error) (err error) {
	if loaded := s.load(index); loaded != nil {
		*out = *loaded
		return nil
	}
	if err := s.ctx.Err(); err != nil || s.Archive != nil && !s.Archive.Wants(index) {
		return err
	}
	var r *Replication
	if index < len(s.started) {
		r, s.started[index] = s.started[index], nil
	}
	if r == nil {
		if r, err = s.start(index); err != nil {
			return err
		}
	}
	defer r.close()
	err = finish(r, out)
	out.Jobs, out.Events, out.Backlog, out.Elapsed = r.departed, r.events(), float64(r.backlog()), r.now()
	if s.Horizon > 0 {
		out.Elapsed = s.Horizon
	}
	out.Warmup, out.Unsettled, out.Drifting = s.warmup, s.unsettled, s.drifting
	if err != nil {
		return err
	}
	return s.save(index, out)
}
