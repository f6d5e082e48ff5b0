package sim

import (
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
)

// A counter takes the census of one metric in one replication.
type counter struct {
	metric int
	spent  estimate.Census
	value  int // since the latest event
}

// newCounters returns a counter for each metric in Counts that is a count over time. A terminating model has
// none: it may end by stopping the engine, which single steps would not notice.
func (p *plan) newCounters() (counters []counter) {
	for i, m := range p.metrics {
		if slices.Contains(p.Counts, m.Name) && m.Kind == Count && m.OverTime() && p.model.Ending != Terminating {
			counters = append(counters, counter{metric: i, spent: estimate.Census{}})
		}
	}
	return counters
}

// presentValue returns the value that a time average is now gathering: the slope of its sum.
func presentValue(c collect.Collector, now float64) int {
	from, to := c.Total(now), c.Total(2*now+1)
	return int(math.Round((to.Sum - from.Sum) / (to.Weight - from.Weight)))
}

// advanceCounting is the engine's Advance, but reads the counts between
// events. So no model needs to know of it, and a run without it pays nothing.
func (r *Replication) advanceCounting(until float64, most int64) error {
	for range most {
		since, fired := r.now(), r.Engine.Fired()
		for i, c := range r.counters {
			r.counters[i].value = presentValue(r.collectors[c.metric], since)
		}
		if err := r.Engine.Advance(until, 1); err != nil {
			return err
		}
		if span := r.now() - since; span > 0 {
			for _, c := range r.counters {
				c.spent[c.value] += span
			}
		}
		if r.Engine.Fired() == fired || r.departed >= r.target {
			break
		}
	}
	return nil
}

// A CountShare says for what share of the time a count is N, and is above N.
type CountShare struct {
	N              int
	Exactly, Above Estimate
}

// Counts returns the distribution over time of a metric that [Options.Counts] named: a
// share for each value from the least that was seen to the greatest. If there are more
// than the given number, it takes them at equal steps. It is nil if the metric is not the
// time average of a whole number, and in a [Terminating] model.
func (r *Result) Counts(metric string, most int) (shares []CountShare) {
	f, found := r.find(metric)
	if !found || most < 1 {
		return nil
	}
	d, i, mean := r.sample, f.Metric, r.sample.Ratio(f.Metric, false)
	var all estimate.Section
	for _, s := range d.Sections {
		all.AddCensus(i, s.Censuses[i])
	}
	values, times, area := slices.Sorted(maps.Keys(all.Censuses[i])), mean.Weights, 0.0
	for _, value := range values {
		area += float64(value) * all.Censuses[i][value]
	}
	if len(values) == 0 || !(math.Abs(area/mean.Weight()-mean.Value()) <= 1e-6*mean.Value()) {
		return nil // the metric is sampled, or is no whole number
	}
	share := func(sums []float64) Estimate {
		return Estimate(d.Share(estimate.Ratio{Sums: sums, Weights: times}, r.Confidence))
	}
	least, next := values[0], len(values)-1
	step := (values[next]-least)/most + 1
	above := make([]float64, len(times))
	for n := least + (values[next]-least)/step*step; n >= least; n -= step {
		for ; values[next] > n; next-- {
			for k, s := range d.Sections {
				above[k] += s.Censuses[i][values[next]]
			}
		}
		exactly := make([]float64, len(times))
		for k, s := range d.Sections {
			exactly[k] = s.Censuses[i][n]
		}
		shares = append(shares, CountShare{n, share(exactly), share(above)})
	}
	slices.Reverse(shares)
	return shares
}
