package queue

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// An integral is that of exp(f) from lo to hi, for a concave f. The upper end may be +Inf. No feature
// of f is narrower than scale. It keeps its cells, since a quantile asks for many parts of it.
type integral struct {
	f                  func(float64) float64
	lo, hi, scale, top float64 // top is the most of f
	cells              []cell
	area               float64 // under exp(f − top), as that of each cell is
}

type cell struct{ from, to, area float64 }

// integrate works outwards from the peak in cells that double, so it finds a narrow peak
// far from either end, and nothing overflows.
func integrate(f func(float64) float64, lo, hi, scale float64) *integral {
	const negligible = 45 // exp(−45) of the peak
	n := &integral{f: f, lo: lo, hi: hi, scale: scale}
	if !(lo < hi) {
		return n
	}
	mode := peak(f, lo, hi, scale)
	if n.top = f(mode); math.IsInf(n.top, -1) {
		return n
	}
	for _, direction := range [...]float64{-1, 1} {
		from := mode
		for width := max(scale, mode*1e-15); ; width *= 2 {
			to := min(max(from+direction*width, lo), hi)
			n.refine(n.gauss(min(from, to), max(from, to)), 6)
			if to == lo || to == hi || !(f(to) > n.top-negligible) {
				break
			}
			from = to
		}
	}
	return n
}

func (n *integral) log() float64 { return n.top + math.Log(n.area) }

// logPart returns the logarithm of the integral between two points. It has ten digits of its own size, or of a scale if that is larger.
func (n *integral) logPart(from, to, logScale float64) float64 {
	sum := 0.0
	for _, c := range n.cells {
		if a, b := max(from, c.from), min(to, c.to); a == c.from && b == c.to {
			sum += c.area
		} else if a < b {
			sum += n.gauss(a, b).area
		}
	}
	if !(max(sum, math.Exp(logScale-n.top)) > 1e-9*n.area) { // what the cells leave out would show
		return integrate(n.f, max(from, n.lo), min(to, n.hi), n.scale).log()
	}
	return n.top + math.Log(sum)
}

// even is the logarithm of the weight 1.
func even(float64) float64 { return 0 }

// peak returns a point within scale/100 of where the concave f is highest.
func peak(f func(float64) float64, lo, hi, scale float64) float64 {
	width := max(scale, lo*1e-9)
	for lo+2*width < hi && f(lo+2*width) > f(lo+width) {
		width *= 2
	}
	hi = min(hi, lo+2*width)
	for hi-lo > max(scale/100, hi*1e-14) {
		third := (hi - lo) / 3
		if f(lo+third) < f(hi-third) {
			lo += third
		} else {
			hi -= third
		}
	}
	return (lo + hi) / 2
}

// refine halves a cell, at most depth times, until that no longer changes its area, and adds the halves.
func (n *integral) refine(whole cell, depth int) {
	mid := (whole.from + whole.to) / 2
	left, right := n.gauss(whole.from, mid), n.gauss(mid, whole.to)
	if depth == 0 || math.Abs(left.area+right.area-whole.area) <= 1e-10*whole.area {
		n.cells, n.area = append(n.cells, left, right), n.area+left.area+right.area
		return
	}
	n.refine(left, depth-1)
	n.refine(right, depth-1)
}

var gaussNodes, gaussWeights = func() (nodes, weights [12]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func (n *integral) gauss(a, b float64) cell {
	sum := 0.0
	for k, node := range gaussNodes {
		sum += gaussWeights[k] * math.Exp(n.f(a+(b-a)*node)-n.top)
	}
	return cell{a, b, sum * (b - a)}
}
