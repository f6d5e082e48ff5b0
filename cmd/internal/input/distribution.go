package input

import (
	"cmp"
	"math"
	"slices"
)

// A piece is a part of a distribution, spread from low to high.
type piece struct{ low, high, weight float64 }

const (
	largest   = 1e15 // of a count or a duration, so that sums stay exact and finite
	unbounded = math.MaxFloat64
	leastTop  = 0.99 // the percentile that a table must reach to say enough of its tail

	// These are the numbers of values that stand for a distribution.
	mostStandIns      = 1_000_000
	uncountedStandIns = 100_000
)

// histogram returns the pieces in rising order, and the number of measurements, or 0
// if the weights are not whole counts.
func (g *groups) histogram(rows []group) (pieces []piece, measured float64) {
	slices.SortStableFunc(rows, func(a, b group) int { return cmp.Compare(a.top, b.top) })
	var before group
	areCounts := !g.weight.IsCalled(weightWords...)
	for _, row := range rows {
		p := piece{row.top, row.top, row.weight}
		if g.cumulative {
			p.weight -= before.weight
		}
		if g.bottom != nil {
			p.low = row.bottom
		} else if g.buckets {
			p.low = before.top
		}
		switch {
		case p.weight < 0:
			g.FailAt(row.line, "the running count falls here; give one histogram at a time, with --where")
		case p.low > p.high || p.low == unbounded:
			g.FailAt(row.line, "this range ends before it starts")
		case p.high == unbounded:
			if p.high = p.low; p.weight > 0 {
				g.Warnf("the last range has no top, so its count of %g stands at %g, and the mean and the tail read low", p.weight, p.low)
			}
		}
		pieces, before, measured = append(pieces, p), row, measured+p.weight
		areCounts = areCounts && p.weight == math.Trunc(p.weight)
	}
	g.Notef("read it as a histogram, with each row weighed by its count")
	if !areCounts || measured > largest {
		measured = 0
	}
	return pieces, measured
}

// percentiles joins the rows by straight lines. Below the first, the line starts at 0.
func (g *groups) percentiles(rows []group) (pieces []piece, measured float64) {
	inPercent := slices.ContainsFunc(rows, func(row group) bool { return row.weight > 1 })
	for i, row := range rows {
		if row.weight < 0 {
			rows[i].weight = 1
		} else if inPercent {
			rows[i].weight /= 100
		}
	}
	slices.SortStableFunc(rows, func(a, b group) int { return cmp.Compare(a.weight, b.weight) })
	var last group
	for _, row := range rows {
		if row.top < last.top {
			g.FailAt(row.line, "this percentile is below a lower one; give one distribution at a time, with --where")
		}
		pieces, last = append(pieces, piece{last.top, row.top, row.weight - last.weight}), row
	}
	g.Notef("read it as a table of percentiles")
	switch {
	case last.weight > 1:
		g.FailAt(last.line, "a percentile cannot be above 100")
	case last.weight < leastTop:
		g.FailAt(last.line, "this summary ends at the percentile %g, which leaves the tail open; "+
			"give percentiles up to 99 or more, or a distribution such as lognormal:p50=20ms:p95=100ms", 100*last.weight)
	case last.weight < 0.99999:
		g.Warnf("the table ends at the percentile %.6g, and the longer durations were put there, so the mean and the tail read low",
			100*last.weight)
	}
	return append(pieces, piece{last.top, last.top, 1 - last.weight}), math.Round(last.total)
}

// standIns cuts a distribution into equally likely slices, one for each measurement if
// they are not too many, and returns the mean of each. So the whole keeps its mean.
//
// A piece's quantile function is low + (high-low)·u^k. With k = 1 it is spread evenly. If
// the file states its mean, k is the one that gives that mean.
func (g *groups) standIns(pieces []piece, measured float64) []float64 {
	var low, high, total float64
	for _, p := range pieces {
		low, high, total = low+p.weight*p.low, high+p.weight*p.high, total+p.weight
	}
	if low, high = low/total, high/total; !(total > 1e-100) || g.Err() != nil {
		return nil
	}
	k := 1.0
	if mean := g.value.Unit().Apply(g.Mean); low < mean && mean < high {
		k = (high - mean) / (mean - low)
		g.Notef("filled in between the rows so as to give the mean that the file states")
	} else if high > 1.25*low {
		g.Warnf("the rows are far apart: they put the mean anywhere from %.3g to %.3g%s, and the middle was taken",
			low, high, secondsAfter(g.value))
	}
	values := make([]float64, int(min(cmp.Or(measured, uncountedStandIns), mostStandIns)))
	start := 0.0 // of the piece, counted in slices
	for _, p := range pieces {
		width := p.weight * (float64(len(values)) / total)
		integral := func(to float64) float64 {
			return (to - start) * (p.low + (p.high-p.low)*math.Pow(min(1, (to-start)/width), k)/(k+1))
		}
		for i := int(start); i < len(values) && float64(i) < start+width && width > 0; i++ {
			from, to := max(start, float64(i)), min(start+width, float64(i+1))
			values[i] += min(max(integral(to)-integral(from), (to-from)*p.low), (to-from)*p.high)
		}
		start += width
	}
	slices.Sort(values) // rounding may have put neighbours out of order
	return values
}
