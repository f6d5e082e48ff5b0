package estimate

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A distribution is a metric's values, by section and all together.
type distribution struct {
	sections []*collect.Histogram
	all      collect.Histogram
}

func (d *distribution) add(section *collect.Histogram) {
	d.sections = append(d.sections, section)
	d.all.Merge(section)
}

// quantile estimates a quantile from the histogram of all sections together, since the quantiles
// of short sections are biased. It also returns independent values with that mean.
//
// The interval is Woodruff's: that of the share of values beyond the quantile, read back through
// the histogram, and rounded out to the edges of its buckets.
func (d *distribution) quantile(p, confidence float64) (Estimate, []float64) {
	value, edge, _ := d.all.Quantile(p)
	exceeding := d.exceeding(value)
	sections := exceeding.observed()
	if sections < 2 { // one run, whose largest value may be lower in its bucket
		return Bare(edge), nil
	}
	// A run that has missed the longest bursts has a low estimate and a small spread. The body
	// of the distribution shows their size more surely, until the tail has room for many.
	body, _, _ := d.all.Quantile(max(min(p, 0.5), 1-threshold.BodyShare*(1-p)))
	margin := func(r Ratio) float64 {
		return student(confidence, sections) * math.Sqrt(p*(1-p)*max(burstOf(r), 1/float64(d.all.Count)))
	}
	below, ofBody := margin(exceeding), d.exceeding(body)
	doubt := min(1, threshold.ManyBursts*burstOf(ofBody)/min(p, 1-p))
	above := below + doubt*max(0, margin(ofBody)-below)
	lower, low, _ := d.all.Quantile(p - below)
	upper, top, high := d.all.Quantile(p + above)
	values, share := exceeding.Samples(), exceeding.Value()
	for s := range values {
		values[s] = value + (values[s]-share)*(upper-lower)/(below+above)
	}

	// Where many values are alike, as the waits of 0 are, an interval may have little or no width, and must not miss.
	if low == top || value == 0 {
		above *= threshold.Certainty
		_, low, _ = d.all.Quantile(p - threshold.Certainty*below)
		_, _, high = d.all.Quantile(p + above)
	}
	if above > threshold.WidestMargin*min(p, 1-p) { // so few bursts lie beyond it that the largest value may be too low
		high = math.Inf(1)
	}
	return Estimate{value, min(low, value), max(high, value)}, values
}

// burstOf returns the share of all values that one independent trial stands for: the
// reciprocal of the effective sample size.
func burstOf(r Ratio) float64 {
	share, stderr := MeanAndError(r.Samples())
	if !(share > 0 && share < 1) {
		return 0
	}
	return stderr * stderr / (share * (1 - share))
}

// exceeding returns the share of the values that are above x.
func (d *distribution) exceeding(x float64) Ratio {
	var r Ratio
	for _, h := range d.sections {
		r.Sums, r.Weights = append(r.Sums, h.Above(x)), append(r.Weights, float64(h.Count))
	}
	return r
}
