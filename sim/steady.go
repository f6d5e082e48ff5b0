package sim

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A steadyRun lengthens replications side by side, in search of their steady state.
type steadyRun struct {
	*run
	live []*Replication

	warm    bool             // the warm-up is over
	spent   bool             // a replication has used its share of the budget
	earlier []estimate.Batch // of all metrics, from before the last doubling
	checked int64            // the length at which the growth was last checked
}

// firstRound takes at most half the most replications if the run waits only for means that control
// variates may serve. The warm-ups are then most of its work.
func (s *steadyRun) firstRound() error {
	plain := func(f estimate.Figure) bool { return !f.IsMean() || !slices.Contains(s.controlled, f.Metric) }
	if s.sequential = true; !slices.ContainsFunc(s.used(), plain) {
		s.replications = cmp.Or(s.replications, min(s.usualReplications, threshold.Replications/2))
	}
	return s.warmUp(math.MaxInt64)
}

func (s *steadyRun) extend(jobs int64) error {
	if err := s.warmUp(jobs); err != nil || !s.warm || s.length() >= jobs {
		return err
	}
	return s.measureTo(s.warmup + jobs)
}

// warmUp brings the replications to the end of their warm-up, and measures a first stretch after it.
// It leaves off the search for the warm-up once that has reached the given length.
func (s *steadyRun) warmUp(most int64) error {
	if s.warm {
		return nil
	}
	if err := s.startAll(cmp.Or(s.Replications, s.replications, s.usualReplications)); err != nil {
		return err
	}
	first := max(s.Warmup, s.leastWarmup)
	if s.model.Independent { // jobs that never meet show their spread sooner, and each may be costly
		first /= 4
	}
	if s.Warmup == 0 {
		// A calm stretch passes the test sooner, so the one that passed is not measured, unless no other will be.
		if err := s.findWarmup(most); err != nil || !s.warm {
			return err
		}
		// The first stretch is as long as the warm-up, or shorter in a system so large that it has few replications.
		s.warmup = s.checked
		first = s.warmup * int64(min(2*s.usualReplications, threshold.Replications)) / threshold.Replications
	} else if err := s.discard(s.Warmup); err != nil {
		return err
	} else if s.warmup, s.warm = max(0, s.Warmup), true; s.spent {
		return badOptions("the warmup alone passes the budget of %.3g events; raise %s", float64(s.Budget), s.spell(OptionBudget))
	}
	s.sections = make([]estimate.Section, len(s.live)*s.cuts())
	return s.measureTo(s.warmup + first*int64(s.cuts()))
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

// discard takes every replication to a length, or to the end of its budget.
func (s *steadyRun) discard(length int64) error {
	return s.onAll("warming up", length, func(_ *Replication, advance advancer) error { return advance(length) })
}

// onAll has every replication go on to a length, within its share of the budget. They all go on even if one
// has used its share, so that the outcome is one for any workers.
func (s *steadyRun) onAll(stage string, length int64, goOn func(*Replication, advancer) error) error {
	s.begin(stage, max(0, length)*int64(len(s.live)))
	spent := make([]bool, len(s.live))
	err := each(s.Workers, len(s.live), func(i int) error {
		err := goOn(s.live[i], func(jobs int64) error { return s.live[i].advance(jobs, s.Budget/int64(len(s.live))) })
		if spent[i] = errors.Is(err, errBudget); spent[i] {
			return nil
		}
		return err
	})
	s.spent = s.spent || slices.Contains(spent, true)
	s.jobs, s.events, s.elapsed, s.backlogs = 0, 0, 0, nil
	for _, r := range s.live {
		s.jobs, s.events, s.elapsed = s.jobs+r.departed, s.events+r.events(), s.elapsed+r.now()
		s.backlogs = append(s.backlogs, float64(r.backlog()))
	}
	return err
}

// findWarmup doubles the replications' length until the later half of each has forgotten the start. If
// it leaves off before that, it keeps the latest half as what was measured.
func (s *steadyRun) findWarmup(most int64) error {
	if s.earlier == nil { // a stretch comes before the least warm-up, so that there is one to compare with
		if err := s.discard(s.leastWarmup / 2); err != nil {
			return err
		}
	}
	all := make([]int, len(s.metrics))
	for i := range all {
		all[i] = i
	}
	rows := (threshold.FewestSections-1)/len(s.live) + 1 // of batches, in each replication
	for s.earlier == nil || !s.warm && !s.spent && s.warmup < max(most, s.leastWarmup) {
		s.warmup, s.sections = max(s.leastWarmup/2, s.checked), nil
		if s.periodic() { // each batch went on to the end of a period
			s.warmup = max(s.warmup, s.jobs/int64(len(s.live)))
		}
		n := rows * threshold.Batches
		batches := make([]estimate.Batch, n*len(s.live))
		err := s.onAll("warming up", 2*s.warmup, func(r *Replication, advance advancer) error {
			r.reset()
			return r.addBatches(batches[r.index*n:][:n], all, 2*s.warmup, advance)
		})
		if err == nil {
			err = s.watchGrowth(2 * s.warmup)
		}
		if err != nil {
			return err
		}
		s.judge(batches, s.warmup/int64(rows))
		s.spent = s.spent || !s.warm && 3*s.events > s.Budget
	}
	if !s.warm && s.sections == nil {
		s.sections = make([]estimate.Section, len(s.live))
		for i, r := range s.live {
			r.harvest(&s.sections[i])
		}
	}
	return nil
}

// judge decides from the latest batches, of which a row has so many jobs, whether the warm-up is over.
//
// The headline and the named figures must settle. The run waits for the others only so
// long, and then leaves out those that have not.
func (s *steadyRun) judge(batches []estimate.Batch, jobs int64) {
	earlier, named := s.earlier, s.named()
	settled := func(metric, tests int) bool { // an infinite variance leaves no correlation to measure
		return s.metrics[metric].Tail <= 2 || runlength.Means(batches, metric).Settled(runlength.Means(earlier, metric), jobs, tests)
	}
	s.earlier, s.drifting = batches, nil
	s.unsettled = earlier == nil || s.spent || s.growth.Streak > 0 || !s.outlastsParts() ||
		slices.ContainsFunc(named, func(f estimate.Figure) bool { return !settled(f.Metric, len(named)) })
	for i := 0; i < len(s.metrics) && !s.unsettled; i++ {
		if !settled(i, len(s.metrics)) {
			s.drifting = append(s.drifting, i)
		}
	}
	s.warm = !s.unsettled && (s.drifting == nil || float64(s.events) >= threshold.Patience*float64(s.Budget)/2)
}

// measureTo takes every replication to a length, and adds to its sections.
func (s *steadyRun) measureTo(length int64) error {
	err := s.onAll("measuring", length, func(r *Replication, advance advancer) (err error) {
		from, cuts := r.departed, len(s.sections)/len(s.live)
		r.reset()
		for cut := 0; cut < cuts && err == nil; cut++ {
			section := &s.sections[cut*len(s.live)+r.index]
			err = r.measure(section, len(s.sections), from+(length-from)*int64(cut+1)/int64(cuts), advance)
			r.harvest(section)
		}
		return err
	})
	if err == nil && !s.spent && length >= 2*s.checked {
		err = s.watchGrowth(length)
		s.unsettled = s.growth.Streak > 0 // a growing backlog can look precise
	}
	return err
}

// watchGrowth looks at the backlogs, now that the replications have doubled to a length.
func (s *steadyRun) watchGrowth(length int64) error {
	s.checked = length
	return s.checkGrowth(s.backlogs, s.live[0])
}
