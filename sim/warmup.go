package sim

import (
	"errors"
	"math"
	"slices"

	"github.com/montanaflynn/stats"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

const (
	// maxCorrelation is the lag-1 correlation of batch means below which a run has
	// settled. A batch is a sixteenth of the run so far, and 0.6 is reached when it
	// spans 0.8 correlation times, so the warm-up spans 13 or more.
	maxCorrelation = 0.6
	// maxDrift is the t statistic above which two windows differ.
	maxDrift = 4
	// negligible is the relative change below which a metric counts as constant.
	negligible = 1e-4
)

// firstLength is the shortest stretch, in jobs, that can show how the system
// behaves: every server has turned over, and the rare long jobs have been seen to end.
func (r *run) firstLength() int64 {
	least := max(64, max(16, 4*r.inputs.span)*r.model.Scale, 64*min(r.inputs.scv, 1e6), r.model.Warmup)
	if math.IsInf(r.inputs.scv, 1) || slices.ContainsFunc(r.data.metrics, metric.heavy) {
		least = max(16384, 16*r.model.Scale, r.model.Warmup) // no length shows all of such a tail
	}
	if !r.model.Independent {
		least = max(least, 1024)
	}
	return 1 << int(math.Ceil(math.Log2(min(least, maxJobs))))
}

// findWarmup doubles the length of n live replications until the later half of
// each has forgotten the start, and takes that whole length as the warm-up.
// It uses at most half of the budget.
func (r *run) findWarmup(n int) error {
	if err := r.keep(n); err != nil {
		return err
	}
	watched, share := r.watched(), r.Budget/2/int64(n)
	var before []window
	var growth backlogGrowth
	// It starts at half the least length, so that there is always a window to compare with.
	for length := min(r.firstLength()/2, max(32, share/8)); ; length *= 2 {
		r.plan("warming up", length*int64(n))
		now, backlog, err := r.observe(watched, length, share)
		if errors.Is(err, errBudget) {
			r.warmup, r.unsettled = r.leastDeparted(), true
			return nil
		}
		if err != nil {
			return err
		}
		r.warmup = length
		if err := r.checkGrowth(&growth, r.backlogs()); err != nil {
			return err
		}
		settled := length >= r.firstLength() && growth.streak == 0 && (!r.heedsBacklog() || backlog.forgets())
		for i, w := range now {
			// A periodic system's windows differ by where they cut a cycle.
			settled = settled && w.forgets() && (periodic(w.means(), length/2) || !w.driftsFrom(before[i]))
		}
		if r.unsettled = !settled; settled || 2*r.live[0].events() > share {
			return nil
		}
		before = now
	}
}

func (r *run) leastDeparted() int64 {
	least := int64(math.MaxInt64)
	for _, p := range r.live {
		least = min(least, p.departed)
	}
	return least
}

// watched returns the metrics that decide the warm-up: the headline, and those
// that carry a queue's memory. Where their tails are too heavy for a correlation,
// the shares stand in.
func (r *run) watched() (main []int) {
	headline, _, _ := r.data.find(r.PrecisionOf)
	var shares []int
	for i, m := range r.data.metrics {
		if m.tail > 2 && (i == headline || m.name == "response_time" || m.name == "wait_time" || m.name == "jobs") {
			main = append(main, i)
		}
		if m.bounded() {
			shares = append(shares, i)
		}
	}
	if main == nil {
		return shares
	}
	return main
}

// heedsBacklog reports whether the backlog must stand in for a time average of the
// jobs present. The jobs' own times can hide a long memory: at a fleet, those in one
// batch met different queues, and differ far more than the fleet's state drifts.
func (r *run) heedsBacklog() bool {
	_, _, counted := r.data.find("jobs")
	return (!counted || !r.EventsOnly) && !slices.ContainsFunc(r.data.metrics, func(m metric) bool { return m.tail <= 2 })
}

// A window holds one metric's batch means over the later half of a run, by
// replication. A batch without observations is NaN.
type window [][]float64

// observe runs the live replications to the given length, and returns a window
// for each watched metric, and one of the backlog at the batches' ends.
func (r *run) observe(watched []int, length, events int64) ([]window, window, error) {
	n := len(r.live)
	batches := int64(max(8, 32/n))
	windows, backlog := make([]window, len(watched)), make(window, n)
	for w := range windows {
		windows[w] = make(window, n)
	}
	spent := make([]bool, n) // every replication goes on, so that the outcome is one for any workers
	err := each(r.Workers, n, func(i int) error {
		p := r.live[i]
		for b := range batches + 1 {
			err := r.advance(p, length-length/2*(batches-b)/batches, events)
			if spent[i] = errors.Is(err, errBudget); spent[i] {
				return nil
			}
			if err != nil {
				return err
			}
			if b > 0 {
				for w, m := range watched {
					windows[w][i] = append(windows[w][i], ratio(p.collectors[m].Total(p.now())))
				}
				backlog[i] = append(backlog[i], float64(p.backlog()))
			}
			p.reset()
		}
		return nil
	})
	for _, s := range spent {
		if s && err == nil {
			err = errBudget
		}
	}
	return windows, backlog, err
}

func ratio(t collect.Total) float64 { return t.Sum / t.Weight }

// means returns each replication's mean over the window.
func (w window) means() (means []float64) {
	for _, batches := range w {
		sum, n := 0.0, 0.0
		for _, x := range batches {
			if !math.IsNaN(x) {
				sum, n = sum+x, n+1
			}
		}
		if n > 0 {
			means = append(means, sum/n)
		}
	}
	return means
}

// forgets reports whether neighbouring batches are nearly independent. They are
// compared with the mean of all replications, so that a common trend and a
// replication stuck far from the others both count as memory.
func (w window) forgets() bool {
	mean, _ := stats.Mean(w.means())
	var cross, square, pairs float64
	for _, batches := range w {
		for i := 1; i < len(batches); i++ {
			if x, y := batches[i-1]/mean-1, batches[i]/mean-1; !math.IsNaN(x + y) {
				cross, square, pairs = cross+x*y, square+(x*x+y*y)/2, pairs+1
			}
		}
	}
	return square <= negligible*negligible*pairs || !(cross > maxCorrelation*square)
}

// driftsFrom reports whether the window's mean differs from an earlier one's.
func (w window) driftsFrom(earlier window) bool {
	now, then := w.means(), earlier.means()
	if len(now) < 4 || len(now) != len(then) {
		return false
	}
	level, _ := stats.Mean(now)
	for i := range now {
		now[i] -= then[i]
	}
	change, stderr := meanAndError(now)
	return math.Abs(change) > max(maxDrift*stderr, negligible*math.Abs(level))
}
