package chart

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/validation/figure"
)

// leastFilled is the share of a common range that each panel's own must take up.
const leastFilled = 0.4

// A demand is what an axis has to show: values, and the ends of intervals and marks.
type demand struct {
	axis         figure.Axis
	values, ends []float64
}

func demandOfX(p figure.Panel) demand {
	d := demand{axis: p.X}
	for _, s := range p.Series {
		for _, q := range s.Points {
			if !math.IsNaN(q.Y) {
				d.values = append(d.values, q.X)
			}
			if s.Across && q.Low < q.High {
				d.ends = append(d.ends, q.Low, q.High)
			}
		}
	}
	for _, m := range p.Marks {
		if m.Kind != figure.Horizontal {
			d.ends = append(d.ends, m.X)
		}
	}
	for _, r := range p.Regions {
		d.ends = append(d.ends, r.From, r.To)
	}
	return d
}

// demandOfY counts only what lies within the range of X.
func demandOfY(p figure.Panel, x scale) demand {
	d := demand{axis: p.Y}
	for _, s := range p.Series {
		for _, q := range s.Points {
			if share := x.share(q.X); share >= 0 && share <= 1 {
				d.values = append(d.values, q.Y)
				if q.Low < q.High && !s.Across {
					d.ends = append(d.ends, q.Low, q.High)
				}
			}
		}
	}
	for _, m := range p.Marks {
		if m.Kind != figure.Vertical {
			d.values = append(d.values, m.Y)
		}
	}
	for _, b := range p.Bands { // with room for the label
		d.ends = append(d.ends, b.From-(b.To-b.From)/8, b.To+(b.To-b.From)/8)
	}
	return d
}

// fitScales gives axes that are alike one range, so that their panels can be compared,
// unless that would squash one of them.
func fitScales(demands []demand, fromZero bool) []scale {
	scales := make([]scale, len(demands))
	for i, d := range demands {
		scales[i] = newScale(d, fromZero)
	}
	for first, d := range demands {
		if slices.ContainsFunc(demands[:first], func(earlier demand) bool { return sameAxis(d.axis, earlier.axis) }) {
			continue
		}
		all, alike := demand{axis: d.axis}, []int(nil)
		for i, other := range demands {
			if sameAxis(d.axis, other.axis) {
				all.values, all.ends = append(all.values, other.values...), append(all.ends, other.ends...)
				alike = append(alike, i)
			}
		}
		common := newScale(all, fromZero)
		if !slices.ContainsFunc(alike, func(i int) bool { return scales[i].high-scales[i].low < leastFilled*(common.high-common.low) }) {
			for _, i := range alike {
				scales[i] = common
			}
		}
	}
	return scales
}

func sameAxis(a, b figure.Axis) bool {
	return a.Title() == b.Title() && a.Log == b.Log && a.Min == b.Min && a.Max == b.Max && slices.Equal(a.Categories, b.Categories)
}
