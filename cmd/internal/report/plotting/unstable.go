package plotting

import (
	"slices"

	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/figure"
)

// maxOnsets is the most cases whose own overload is ruled; more would hide the data.
const maxOnsets = 4

// unstable shades the values of X at which every case is unstable, and rules where
// single cases become so. The true edge lies somewhere before the first unstable
// point, and is drawn there if theory can tell where.
func (s sweep) unstable() (regions []figure.Region, onsets []figure.Mark) {
	anyStable := map[float64]bool{}
	var xs []float64
	for _, c := range s.cases {
		for _, p := range c.points {
			x := s.along.place(p)
			anyStable[x], xs = anyStable[x] || p.Stable, append(xs, x)
		}
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)
	for first := 0; first < len(xs); first++ {
		if anyStable[xs[first]] {
			continue
		}
		last := first
		for last+1 < len(xs) && !anyStable[xs[last+1]] {
			last++
		}
		regions = append(regions, s.region(xs, first, last))
		first = last
	}

	for _, c := range s.cases {
		for i := 1; i < len(c.points); i++ {
			p := c.points[i]
			if p.Stable == c.points[i-1].Stable {
				continue
			}
			before, label := !p.Stable, c.name+" unstable →"
			if p.Stable {
				p, label = c.points[i-1], c.name+" unstable ←"
			}
			if x := s.along.place(p); anyStable[x] && s.along.isNumeric() {
				onsets = append(onsets, figure.Mark{X: s.edgeOf(c, edge{x, before}), Label: label})
			}
		}
	}
	if len(onsets) > maxOnsets {
		onsets = nil
	}
	return regions, onsets
}

// edgeOf returns where a case becomes unstable beside one of its points.
func (s sweep) edgeOf(c curve, e edge) float64 {
	if x, ok := c.edges[e]; ok {
		return x
	}
	i := slices.IndexFunc(c.points, func(p *validation.Point) bool { return s.along.place(p) == e.x })
	if s.along.name == "arrival-rate" && e.before && i > 0 && c.points[i-1].Stable {
		if capacity, ok := valueOf(c.points[i-1], "capacity"); ok && capacity > s.along.place(c.points[i-1]) {
			return min(e.x, capacity)
		}
	}
	return e.x
}

// region returns the range around xs[first] to xs[last] in which every case is unstable.
func (s sweep) region(xs []float64, first, last int) figure.Region {
	r := figure.Region{Label: "unstable", From: xs[first], To: xs[last]}
	if !s.along.isNumeric() {
		r.From, r.To = r.From-0.5, r.To+0.5
		return r
	}
	var froms, tos []float64
	for _, c := range s.cases {
		for i, p := range c.points {
			x := s.along.place(p)
			if x == xs[first] && i > 0 && c.points[i-1].Stable {
				froms = append(froms, s.edgeOf(c, edge{x, true}))
			}
			if x == xs[last] && i+1 < len(c.points) && c.points[i+1].Stable {
				tos = append(tos, s.edgeOf(c, edge{x, false}))
			}
		}
	}
	if froms != nil {
		r.From = slices.Max(froms)
	}
	if tos != nil {
		r.To = slices.Min(tos)
	}
	if r.From == r.To && first > 0 && last+1 < len(xs) { // it would have no width
		r.From, r.To = r.From-(r.From-xs[first-1])/4, r.To+(xs[last+1]-r.To)/4
	}
	return r
}
