package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A steadyRun lengthens replications side by side, in search of their steady state.
type steadyRun struct {
	*plan
	*measured
	live []*Replication

	warm    bool                   // the warm-up is over
	spent   bool                   // a replication has used its share of the budget
	earlier []runlength.BatchMeans // by metric, from before the last doubling
	growth  runlength.Growth
	checked int64 // the length at which the growth was last checked
}

// toPrecision lengthens all replications, in rounds, until the headline is precise.
func (s *steadyRun) toPrecision() error {
	s.sequential = true
	s.replications = cmp.Or(s.replications, s.quickReplications())
	err := s.warmUp(math.MaxInt64)
	for err == nil && !s.unsettled {
		factor := s.nextRound(s.measured)
		if s.growth.Suspect() { // a growing backlog can look precise
			factor = 2
		}
		if factor == 1 || s.spent {
			s.unsettled = s.growth.Suspect()
			break
		}
		err = s.measureTo(s.warmup+int64(math.Ceil(factor*float64(s.length()))), nil)
	}
	if err == nil && s.unsettled {
		return fmt.Errorf("%w in %.3g events: the system is near or over its capacity, or slow to forget its start; raise %s, or give %s",
			ErrUnsettled, float64(s.events), s.spell(OptionBudget), s.spell(OptionHorizon))
	}
	return err
}

// extend brings the replications to so many measured jobs.
func (s *steadyRun) extend(jobs int64) error {
	s.short = gap{}
	err := s.warmUp(jobs)
	if err == nil && s.warm && s.length() < jobs {
		err = s.measureTo(s.warmup+jobs, nil)
		s.unsettled = s.growth.Suspect()
	}
	return err
}

// warmUp brings the replications to the end of their warm-up, and measures a first stretch after it.
// It leaves off the search for the warm-up once that has reached the given length.
func (s *steadyRun) warmUp(most int64) error {
	if s.warm {
		return nil
	}
	if err := s.startAll(cmp.Or(s.Replications, s.replications, s.usualReplications())); err != nil {
		return err
	}
	if s.Warmup == 0 {
		return s.findWarmup(most)
	}
	s.warmup, s.warm = max(0, s.Warmup), true
	s.begin("warming up", s.warmup*int64(len(s.live)))
	err := each(s.Workers, len(s.live), func(i int) error { return s.live[i].advance(s.warmup, s.share()) })
	if errors.Is(err, errBudget) {
		return fmt.Errorf("%w: the warmup alone passes the budget of %.3g events; raise %s",
			ErrOptions, float64(s.Budget), s.spell(OptionBudget))
	} else if err != nil {
		return err
	}
	return s.measureTo(s.warmup+int64(s.cuts())*max(s.warmup, s.leastWarmup()), nil)
}

// quickReplications is the usual number, but at most half the most if the run waits only for means that
// control variates may serve. The warm-ups are then most of its work.
func (s *steadyRun) quickReplications() int {
	plain := func(f estimate.Figure) bool { return !f.IsMean() || !slices.Contains(s.controlled, f.Metric) }
	if slices.ContainsFunc(append(s.others(), s.headline), plain) {
		return s.usualReplications()
	}
	return min(s.usualReplications(), threshold.Replications/2)
}

// startAll makes sure that n replications are live.
func (s *steadyRun) startAll(n int) error {
	have := len(s.live)
	s.live, s.replications = append(s.live, make([]*Replication, n-have)...), n
	return each(s.Workers, n, func(i int) (err error) {
		if i >= have {
			s.live[i], err = s.start(i)
		}
		return cmp.Or(err, s.ctx.Err())
	})
}

// share returns the events that each replication may take.
func (s *steadyRun) share() int64 { return s.Budget / int64(len(s.live)) }

// cuts returns how many sections each replication gives.
func (s *steadyRun) cuts() int {
	if len(s.live) < threshold.FewestSections {
		return threshold.Batches
	}
	return 1
}

// findWarmup doubles the replications' length until the later half of each has forgotten the
// start. The earlier half is the warm-up, and the later one the first stretch that is measured.
func (s *steadyRun) findWarmup(most int64) error {
	if s.earlier == nil { // two stretches come before the least warm-up, so that there is one to compare with
		s.begin("warming up", 0)
		err := each(s.Workers, len(s.live), func(i int) error {
			if err := s.live[i].advance(s.leastWarmup()/2, s.share()); !errors.Is(err, errBudget) {
				return err
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	for !s.warm && !s.spent && (s.warmup < most || s.warmup < s.leastWarmup()) {
		s.warmup, s.sections = max(s.leastWarmup()/2, s.checked), nil
		if s.periodic() { // each batch went on to the end of a period
			s.warmup = max(s.warmup, s.jobs/int64(len(s.live)))
		}
		means := s.newWatch()
		if err := s.measureTo(2*s.warmup, means); err != nil {
			s.sections = nil // an interrupted search has measured nothing
			return err
		}
		s.judge(means.byMetric)
		s.spent = s.spent || !s.warm && 2*s.events > s.Budget
	}
	for i, r := range s.live { // only the last stretch is kept, and its histograms are most of a short run's memory
		r.harvest(&s.sections[(i+1)*s.cuts()-1])
	}
	return nil
}

// judge decides from the latest batch means whether the warm-up is over. The backlog is the last of them.
//
// The headline, the named figures and the backlog must settle. The run waits for the others only so
// long, and then leaves out those that have not.
func (s *steadyRun) judge(means []runlength.BatchMeans) {
	earlier := s.earlier
	s.earlier, s.drifting = means, nil
	s.unsettled = earlier == nil || s.spent || s.growth.Suspect() || !s.outlastsParts(s.measured)
	if s.unsettled {
		return
	}
	// Where a mean's variance is infinite, no correlation can be measured, and the shares stand in.
	wild := slices.ContainsFunc(s.metrics, func(m estimate.Metric) bool { return m.Tail <= 2 })
	named, jobs := s.named(), s.warmup/int64(s.cuts())
	s.unsettled = !wild && !means[len(s.metrics)].Uncorrelated(1)
	for i, m := range s.metrics {
		switch {
		case m.Tail <= 2:
		case slices.ContainsFunc(named, func(f estimate.Figure) bool { return f.Metric == i }):
			s.unsettled = s.unsettled || !means[i].Settled(earlier[i], jobs, len(named))
		case !means[i].Settled(earlier[i], jobs, len(s.metrics)):
			s.drifting = append(s.drifting, i)
		}
	}
	patient := float64(s.events) < threshold.Patience*float64(s.Budget)/2
	if s.warm = !s.unsettled && (s.drifting == nil || !patient); s.unsettled {
		s.drifting = nil // nothing is to be trusted, and the result says so
	}
}

// measureTo takes every replication to a length, and adds to the sections. A watch, if not nil, is
// given the batch means on the way, and each replication's last section is then left to be harvested.
func (s *steadyRun) measureTo(length int64, w *watch) error {
	cuts, stage := s.cuts(), "measuring"
	if w != nil {
		stage = "warming up"
	}
	s.begin(stage, length*int64(len(s.live)))
	s.sections = append(s.sections, make([]estimate.Section, len(s.live)*cuts-len(s.sections))...)
	errs := make([]error, len(s.live)) // every replication goes on, so that the outcome is one for any workers
	err := each(s.Workers, len(s.live), func(i int) error {
		r, from := s.live[i], s.live[i].departed
		r.reset()
		for cut := 0; cut < cuts && errs[i] == nil; cut++ {
			errs[i] = s.measureSection(r, i*cuts+cut, from+(length-from)*int64(cut+1)/int64(cuts), w)
			if w == nil || cut < cuts-1 {
				r.harvest(&s.sections[i*cuts+cut])
			}
		}
		if errors.Is(errs[i], errBudget) {
			return nil
		}
		return errs[i]
	})
	s.spent = s.spent || errors.Is(errors.Join(errs...), errBudget)
	s.jobs, s.events, s.elapsed = 0, 0, 0
	var backlogs []float64
	for _, r := range s.live {
		s.jobs, s.events, s.elapsed = s.jobs+r.departed, s.events+r.events(), s.elapsed+r.now()
		backlogs = append(backlogs, float64(r.backlog()))
	}
	if err != nil || length < 2*s.checked && w == nil {
		return err
	}
	s.checked = length
	return s.checkGrowth(&s.growth, backlogs, s.live[0])
}

func (s *steadyRun) measureSection(r *Replication, section int, length int64, w *watch) error {
	batches, steps, step := s.batchesFor(len(s.sections)), 1, 0
	var before []collect.Total
	if w != nil {
		steps, before = max(batches, threshold.Batches), make([]collect.Total, len(s.metrics))
	}
	return r.measure(&s.sections[section], length, steps, batches, func(jobs int64) error {
		err := r.advance(jobs, s.share())
		if step++; w != nil && step%(steps/threshold.Batches) == 0 {
			w.note(r, section, before)
		}
		return err
	})
}

// A watch holds the batch means of every metric, and then the backlogs at the batches' ends.
type watch struct{ byMetric []runlength.BatchMeans }

func (s *steadyRun) newWatch() *watch {
	w := &watch{make([]runlength.BatchMeans, len(s.metrics)+1)}
	for i := range w.byMetric {
		for batches := range slices.Chunk(make([]float64, len(s.live)*s.cuts()*threshold.Batches), threshold.Batches) {
			w.byMetric[i] = append(w.byMetric[i], batches[:0])
		}
	}
	return w
}

// note ends a batch of a section, given the totals at its start, which it updates.
func (w *watch) note(r *Replication, section int, before []collect.Total) {
	for i, means := range w.byMetric {
		mean := float64(r.backlog())
		if i < len(before) {
			total := r.collectors[i].Total(r.now())
			mean, before[i] = (total.Sum-before[i].Sum)/(total.Weight-before[i].Weight), total
		}
		means[section] = append(means[section], mean)
	}
}
