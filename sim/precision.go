package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/internal/warmup"
)

const (
	// aim is the share of the wanted half-width that the next round plans for. A
	// run that creeps up on its goal stops on a lucky dip of the variance.
	aim = 0.93
	// maxGrowth limits a round, because a short run's variance is a poor guide.
	maxGrowth = 8
	// controlledGrowth is less, as the regression improves with the run and a plan overshoots.
	controlledGrowth = 3
	// severalServers is the scale from which what controls leave of a mean comes from a few
	// long busy periods. A first round of 64 warm-ups in all meets enough of them.
	severalServers = 5
	// quickReplications is the most for a run that waits only for controlled means.
	quickReplications = 16
)

// defaultHeadline is the headline of a model that names none, if it reports this.
const defaultHeadline = "response_time"

// chooseHeadline settles which metric's precision is sought.
func (r *run) chooseHeadline() error {
	if len(r.metrics) == 0 {
		return errors.New("the model reports no metric")
	}
	asked, usual := r.PrecisionOf != "", r.metrics[0].name
	if _, _, ok := r.metrics.find(defaultHeadline); ok {
		usual = defaultHeadline
	}
	r.headlineAsked = asked
	r.PrecisionOf = cmp.Or(r.PrecisionOf, r.model.Headline, usual)
	i, f, ok := r.metrics.find(r.PrecisionOf)
	switch {
	case !ok && !asked:
		return fmt.Errorf("the model's headline %q is not among the metrics that it reports", r.PrecisionOf)
	case !ok:
		return fmt.Errorf("%w: %s: %w",
			ErrOptions, r.spell(OptionPrecisionOf), &UnknownMetricError{r.PrecisionOf, r.metrics.names()})
	case r.Jobs > 0:
	case f.Quantile > 0 && r.Precision < FinestQuantile:
		return fmt.Errorf("%w: a quantile's precision must be %g%% or more, the accuracy of the histogram",
			ErrOptions, 100*FinestQuantile)
	case r.metrics[i].tailOf(f) > 2:
	case asked || !r.metrics[i].spread:
		return fmt.Errorf("%w: the tail of %s is too heavy for an interval; use %s to pick a quantile",
			ErrOptions, r.PrecisionOf, r.spell(OptionPrecisionOf))
	default:
		r.PrecisionOf = Figure{Metric: f.Metric, Quantile: 0.9}.String()
		r.Precision = max(r.Precision, FinestQuantile)
		r.warn("the run sought its precision on %s", r.PrecisionOf)
	}
	return nil
}

// An UnknownMetricError says that a model does not report a metric.
type UnknownMetricError struct {
	Name  string
	Known []string
}

func (e *UnknownMetricError) Error() string { return fmt.Sprintf("no metric is called %q", e.Name) }

// toPrecision lengthens all replications, in rounds, until the headline is precise.
func (r *run) toPrecision() error {
	n := r.model.replications()
	if r.onlyMeans() { // the warm-ups are then most of the work
		n = min(n, quickReplications)
	}
	n = cmp.Or(r.Replications, n)
	r.replications = n
	defer r.count()
	if err := r.warmUp(n); err != nil {
		return err
	}
	r.count()
	warmupEvents := r.events

	// Too few replications are cut into batches, each half a warm-up or longer.
	batches, length := 1, max(r.warmup, 2*r.firstLength())
	if n < 4 {
		batches = 8 * (1 + 1/n)
		length *= int64(batches / 2)
	} else if r.model.Scale >= 5000 { // so many jobs at once are precise soon
		length = max(r.warmup/4, r.firstLength())
	} else if r.controls > 0 && r.model.Scale >= severalServers {
		length *= int64(max(1, 64/n))
	} else if r.onlyMeans() {
		length = max(r.warmup/2, 2*r.firstLength())
	}
	r.sections = make(sections, n*batches)
	r.planBatches(len(r.sections))
	var growth warmup.Growth
	for from, checked := 0, int64(0); ; {
		spent, err := r.measure(from, batches, length)
		if err != nil {
			return err
		}
		r.count()
		if r.warmup+length >= 2*checked {
			checked = r.warmup + length
			if err := r.checkGrowth(&growth, r.backlogs()); err != nil {
				return err
			}
		}
		factor, short := r.nextRound(r.events - warmupEvents)
		if growth.Suspect() && !spent {
			factor = 2 // a growing backlog can look precise
		}
		if factor <= 1 || spent {
			r.unsettled = r.unsettled || growth.Suspect()
			r.warnShort(short)
			return nil
		}
		if batches > 1 {
			factor, from = 2, batches/2
			r.sections = r.sections.halved(batches)
		}
		length = int64(math.Ceil(factor * float64(length)))
	}
}

// warmUp brings n replications to the end of their warm-up.
func (r *run) warmUp(n int) error {
	if r.Warmup == 0 {
		return r.findWarmup(n)
	}
	if err := r.keep(n); err != nil {
		return err
	}
	r.warmup = max(0, r.Warmup)
	r.plan("warming up", r.warmup*int64(n))
	err := each(r.Workers, n, func(i int) error { return r.advance(r.live[i], r.warmup, r.Budget/int64(n)) })
	if errors.Is(err, errBudget) {
		return fmt.Errorf("%w: the warmup alone passes the budget of %.3g events; raise %s",
			ErrOptions, float64(r.Budget), r.spell(OptionBudget))
	}
	return err
}

// measure extends every replication to length measured jobs, filling its batches
// from the given one on. It reports whether any ran out of budget.
func (r *run) measure(from, batches int, length int64) (spent bool, err error) {
	n := len(r.live)
	r.plan("measuring", (r.warmup+length)*int64(n))
	errs := make([]error, n)
	err = each(r.Workers, n, func(i int) error {
		p := r.live[i]
		p.reset()
		advance := func(jobs int64) error { return r.advance(p, jobs, r.Budget/int64(n)) }
		for b := from; b < batches && errs[i] == nil; b++ {
			s := &r.sections[i*batches+b]
			errs[i] = r.advanceInBatches(p, s, r.warmup+length*int64(b+1)/int64(batches), advance)
			s.harvest(p)
		}
		if errors.Is(errs[i], errBudget) {
			return nil
		}
		return errs[i]
	})
	return errors.Is(errors.Join(errs...), errBudget), err
}

// count takes the run's totals from the live replications.
func (r *run) count() {
	r.jobs, r.events, r.elapsed = 0, 0, 0
	for _, p := range r.live {
		if p != nil {
			r.jobs += p.departed
			r.events += p.events()
			r.elapsed += p.now()
		}
	}
}
