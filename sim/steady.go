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

	warm    bool  // the warm-up is over
	spent   bool  // a replication has used its share of the budget
	earlier watch // from before the last doubling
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
	first := int64(s.cuts()) * max(s.Warmup, s.leastWarmup())
	if s.Warmup == 0 {
		// A calm stretch passes the test sooner, so the one that passed is not measured, unless no other will be.
		if err := s.findWarmup(most); err != nil || !s.warm {
			return err
		}
		// The first stretch is as long as the warm-up, or shorter in a system so large that it has few replications.
		s.warmup, s.sections = s.checked, nil
		first = s.warmup * int64(min(2*s.usualReplications(), threshold.Replications)) / threshold.Replications
	} else if err := s.discard(max(0, s.Warmup)); err != nil {
		return err
	} else if s.warmup, s.warm = max(0, s.Warmup), true; s.spent {
		return badOptions("the warmup alone passes the budget of %.3g events; raise %s", float64(s.Budget), s.spell(OptionBudget))
	}
	return s.measureTo(s.warmup+first, nil)
}

// discard takes every replication to a length, or to the end of its budget.
func (s *steadyRun) discard(length int64) error {
	s.begin("warming up", length*int64(len(s.live)))
	return s.onAll(func(i int) error { return s.live[i].advance(length, s.share()) })
}

// onAll advances every replication, even if one runs out of budget, so that the outcome is one for any workers.
func (s *steadyRun) onAll(advance func(i int) error) error {
	spent := make([]bool, len(s.live))
	err := each(s.Workers, len(s.live), func(i int) error {
		err := advance(i)
		if spent[i] = errors.Is(err, errBudget); spent[i] {
			return nil
		}
		return err
	})
	s.spent = s.spent || slices.Contains(spent, true)
	s.jobs, s.events, s.elapsed = 0, 0, 0
	for _, r := range s.live {
		s.jobs, s.events, s.elapsed = s.jobs+r.departed, s.events+r.events(), s.elapsed+r.now()
	}
	return err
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

// findWarmup doubles the replications' length until the later half of each has forgotten the start. If
// it leaves off before that, it keeps the latest half as what was measured.
func (s *steadyRun) findWarmup(most int64) error {
	if s.earlier == nil { // a stretch comes before the least warm-up, so that there is one to compare with
		if err := s.discard(s.leastWarmup() / 2); err != nil {
			return err
		}
	}
	for s.earlier == nil || !s.warm && !s.spent && (s.warmup < most || s.warmup < s.leastWarmup()) {
		s.warmup, s.sections = max(s.leastWarmup()/2, s.checked), nil
		if s.periodic() { // each batch went on to the end of a period
			s.warmup = max(s.warmup, s.jobs/int64(len(s.live)))
		}
		means := s.newWatch()
		if err := s.measureTo(2*s.warmup, means); err != nil {
			s.sections = nil // an interrupted search has measured nothing
			return err
		}
		s.judge(means)
		s.spent = s.spent || !s.warm && 3*s.events > s.Budget
	}
	for i := 0; i < len(s.live) && !s.warm; i++ {
		s.live[i].harvest(&s.sections[(i+1)*s.cuts()-1])
	}
	return nil
}

// judge decides from the latest batch means whether the warm-up is over.
//
// The headline and the named figures must settle. The run waits for the others only so
// long, and then leaves out those that have not.
func (s *steadyRun) judge(means watch) {
	earlier := s.earlier
	s.earlier, s.drifting = means, nil
	s.unsettled = earlier == nil || s.spent || s.growth.Suspect() || !s.outlastsParts(s.measured)
	if s.unsettled {
		return
	}
	named, jobs := s.named(), s.warmup/int64(s.cuts())
	for i, m := range s.metrics {
		switch {
		case m.Tail <= 2: // the variance is infinite, so there is no correlation to measure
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
func (s *steadyRun) measureTo(length int64, w watch) error {
	cuts, stage := s.cuts(), "measuring"
	if w != nil {
		stage = "warming up"
	}
	s.begin(stage, length*int64(len(s.live)))
	s.sections = append(s.sections, make([]estimate.Section, len(s.live)*cuts-len(s.sections))...)
	err := s.onAll(func(i int) (err error) {
		r, from := s.live[i], s.live[i].departed
		r.reset()
		for cut := 0; cut < cuts && err == nil; cut++ {
			section, to := i*cuts+cut, from+(length-from)*int64(cut+1)/int64(cuts)
			advance := func(jobs int64) error { return r.advance(jobs, s.share()) }
			if w != nil {
				err = w.observe(r, section, to, advance)
			} else {
				err = r.measure(&s.sections[section], to, s.batchesFor(len(s.sections)), advance)
			}
			if w == nil || cut < cuts-1 {
				r.harvest(&s.sections[section])
			}
		}
		return err
	})
	if err != nil || length < 2*s.checked && w == nil {
		return err
	}
	backlogs := make([]float64, len(s.live))
	for i, r := range s.live {
		backlogs[i] = float64(r.backlog())
	}
	s.checked = length
	return s.checkGrowth(&s.growth, backlogs, s.live[0])
}

// A watch holds the batch means of every metric.
type watch []runlength.BatchMeans

func (s *steadyRun) newWatch() (w watch) {
	for range s.metrics {
		all := make([]float64, len(s.live)*s.cuts()*threshold.Batches)
		w = append(w, slices.Collect(slices.Chunk(all, threshold.Batches)))
	}
	return w
}

// observe takes a replication, whose collectors have just been reset, to a length, and fills in a section's batches.
func (w watch) observe(r *Replication, section int, length int64, advance func(jobs int64) error) error {
	from, before := r.departed, make([]collect.Total, len(r.collectors))
	for batch := range threshold.Batches {
		if err := advance(from + (length-from)*int64(batch+1)/threshold.Batches); err != nil {
			return err
		}
		for i, c := range r.collectors {
			total := c.Total(r.now())
			w[i][section][batch], before[i] = (total.Sum-before[i].Sum)/(total.Weight-before[i].Weight), total
		}
	}
	return nil
}
