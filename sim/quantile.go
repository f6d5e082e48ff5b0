package sim

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/collect"
)

// quantile estimates a quantile from the histogram of all sections together, since
// the quantiles of short sections are biased. It also returns its samples.
//
// The interval is Woodruff's: that of the share of values above the estimate,
// mapped back through the histogram. Where that share is uncertain by half or more,
// a few bursts make the whole tail, and each end moves out until the share above it
// is surely more, or less, than it should be. Both ends are then rounded out to the
// edges of their buckets.
func (d *sections) quantile(i int, p, confidence float64) (Estimate, []float64) {
	mean, samples := d.fraction(i, false).samples()
	if square, _ := d.fraction(i, true).samples(); square > 0 && square <= mean*mean*(1+1e-12) {
		return d.fraction(i, false).interval(confidence, d.widen, 0), samples // all values are equal
	}
	all, tail := d.pool(i), 1-p
	above := func(x float64) Estimate {
		return d.exceeding(i, x).shareInterval(confidence, d.widen, max(d.cluster, 1/float64(all.Count)))
	}
	value, edge, _ := all.Quantile(p)
	share := above(value)
	if !share.HasInterval() { // one run, whose largest value may be lower in its bucket
		return Estimate{edge, math.NaN(), math.NaN()}, nil
	}
	wider, narrower := tail+share.Value-share.Low, tail*tail/(tail+share.High-share.Value)
	lower, low, _ := all.Quantile(1 - wider)
	upper, _, high := all.Quantile(1 - narrower)

	_, samples = d.exceeding(i, value).samples()
	slope := 0.0 // how far the quantile moves for a unit of share
	if wider > narrower {
		slope = (upper - lower) / (wider - narrower)
	}
	for s := range samples {
		samples[s] = value + (samples[s]-share.Value)*slope
	}

	if share.High > 1.5*tail {
		const step = 1.2
		for ; wider < 1 && low > 0 && above(math.Nextafter(low, 0)).Low < tail; wider *= step {
			_, low, _ = all.Quantile(1 - wider*step)
		}
		excess := above(high).High / tail
		for ; excess > 1 && narrower*float64(all.Count) > 1; excess = above(high).High / tail {
			narrower /= step
			_, _, high = all.Quantile(1 - narrower)
		}
		if excess > 1 { // the run saw too little to bound it: follow an exponential tail
			high += d.decay(i, tail) * math.Log(excess)
		}
	}
	return Estimate{value, min(low, value), max(high, value)}, samples
}

// decay returns the distance over which a metric's tail falls by a factor e: the
// larger of what its body and its far end show. A handful of values shows neither, and
// their mean stands in, or a response time if that is longer.
func (d *sections) decay(i int, tail float64) float64 {
	all := d.pool(i)
	positive := all.Above(0) / float64(all.Count)
	if positive < 10*tail {
		return d.unseenSize(d.metrics[i], form{})
	}
	if all.Above(0) < 30 {
		mean, _ := d.fraction(i, false).samples()
		return max(mean/positive, d.unseenSize(d.metrics[i], form{}))
	}
	at := func(share float64) float64 {
		x, _, _ := all.Quantile(1 - share)
		return x
	}
	return max(at(positive/math.E/math.E)-at(positive/math.E), at(tail)-at(tail*math.E))
}

// exceeding returns the share of a metric's values that are above x, by section.
func (d *sections) exceeding(i int, x float64) (f fraction) {
	f.counted = true
	for _, s := range d.list {
		if s.Totals != nil {
			h := &s.Histograms[i]
			f.sums, f.weights = append(f.sums, h.Above(x)), append(f.weights, float64(h.Count))
		}
	}
	return f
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
