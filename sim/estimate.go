package sim

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// fraction returns a metric's sums, or sums of squares, by section.
func (d *sections) fraction(metric int, square bool) (f fraction) {
	for _, s := range d.list {
		if s.Totals == nil {
			continue // a run that was interrupted
		}
		t := s.Totals[metric]
		if square {
			t.Sum = t.Squares
		}
		f.sums, f.weights = append(f.sums, t.Sum), append(f.weights, t.Weight)
	}
	return f
}

func (d *sections) estimate(name string, confidence float64) (Estimate, bool) {
	i, f, ok := d.find(name)
	if !ok {
		return Estimate{}, false
	}
	return d.figure(i, f, confidence)
}

// figure estimates one form of one metric, unless it was never observed or does
// not exist.
func (d *sections) figure(i int, f form, confidence float64) (e Estimate, ok bool) {
	m, parts := d.metrics[i], d.fraction(i, f.square)
	weight, _ := stats.Sum(parts.weights)
	if !(weight > 0) || f.tail(m) <= 1 {
		return e, false
	}
	burst := d.cluster
	if m.kind == collect.Average || m.kind == collect.Probability {
		burst = max(burst, 1/weight)
	}
	switch {
	case f.quantile > 0:
		e, _ = d.quantile(i, f.quantile, confidence)
	case m.bounded():
		e = parts.shareInterval(confidence, d.widen, burst)
	default:
		e = parts.interval(confidence, d.widen, burst*d.unseenSize(m, f))
	}
	if timed := m.kind == collect.PerTime || m.kind == collect.TimeShare; timed && slices.Min(parts.weights) == slices.Max(parts.weights) {
		e.Low, e.High = min(e.Low, e.Value*max(0, 1-d.edge)), max(e.High, e.Value*(1+d.edge))
		if m.bounded() {
			e.High = min(1, e.High)
		}
	}
	if f.tail(m) <= 2 || math.IsInf(e.Low-e.High, 0) {
		e.Low, e.High = math.NaN(), math.NaN()
	}
	return e, !math.IsNaN(e.Value) && !math.IsInf(e.Value, 0)
}

// unseenSize is how large to suppose a metric is during a burst that the run did
// not see: a time is like a response time, and a count like the number of jobs.
func (d *sections) unseenSize(m metric, f form) float64 {
	like := "jobs"
	if m.kind == collect.Average {
		like = "response_time"
	}
	i, _, ok := d.find(like)
	if !ok {
		return 1
	}
	size, _ := d.fraction(i, f.square).samples()
	if m.kind != collect.Average {
		return max(1, size)
	}
	return size
}

// quantile estimates a quantile from the histogram of all sections together, since
// the quantiles of short sections are biased.
//
// The interval is Woodruff's: that of the share of values above the estimate,
// mapped back through the histogram, and then rounded out to the buckets' edges.
func (d *sections) quantile(i int, p, confidence float64) (Estimate, []float64) {
	all := d.pool(i)
	value, _, _ := all.Quantile(p)
	mean, samples := d.fraction(i, false).samples()
	if square, _ := d.fraction(i, true).samples(); square > 0 && square <= mean*mean*(1+1e-12) {
		return d.fraction(i, false).interval(confidence, d.widen, 0), samples // all values are equal
	}
	var over fraction
	for _, s := range d.list {
		if s.Totals != nil {
			h := &s.Histograms[i]
			over.sums, over.weights = append(over.sums, h.Above(value)), append(over.weights, float64(h.Count))
		}
	}
	share := over.shareInterval(confidence, d.widen, max(d.cluster, 1/float64(all.Count)))
	_, samples = over.samples()
	if !share.HasInterval() {
		return Estimate{value, math.NaN(), math.NaN()}, nil
	}
	// The true tail is between share.Low and share.High where ours is share.Value.
	tail := 1 - p
	lower, low, _ := all.Quantile(p - (share.Value - share.Low))
	upper, _, high := all.Quantile(1 - tail*tail/(tail+share.High-share.Value))
	if excess := share.High / tail; excess > 1.5 {
		// So few bursts were seen that the histogram's far end is no guide. Go on
		// from the estimate along the slope of the tail below it.
		body, _, _ := all.Quantile(max(0, 1-10*tail))
		slope := (value - body) / math.Log(min(10, 1/tail))
		high = max(high, value+2*slope*math.Log(excess))
	}
	if value == 0 && share.High > tail {
		high = max(high, d.unseenSize(d.metrics[i], form{})*math.Log(share.High/tail))
	}
	step := 0.0 // how far the quantile moves for a unit of share
	if share.High > share.Low {
		step = (upper - lower) / (share.High - share.Low)
	}
	for s := range samples {
		samples[s] = value + (samples[s]-share.Value)*step
	}
	return Estimate{value, min(low, value), max(high, value)}, samples
}

func (d *sections) pool(i int) *collect.Histogram {
	if d.pooled[i] == nil {
		all := new(collect.Histogram)
		for _, s := range d.list {
			if s.Totals != nil {
				all.Merge(&s.Histograms[i])
			}
		}
		d.pooled[i] = all
	}
	return d.pooled[i]
}
