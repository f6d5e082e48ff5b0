package network

import "math"

// wide is the non-negative number frac·2^exp. Normalising constants such as
// Zⁿ/n! leave a float64's range at a few hundred jobs. Their logarithms would
// fit, but lose digits as they grow and cost an Exp for each term of a sum.
type wide struct {
	frac float64
	exp  int64
}

// zeroExp lies below every real exponent, and sums of a few do not overflow.
const zeroExp = math.MinInt64 / 8

func widen(frac float64, exp int64) wide {
	if frac == 0 {
		return wide{0, zeroExp}
	}
	frac, shift := math.Frexp(frac)
	return wide{frac, exp + int64(shift)}
}

func (a wide) scale(x float64) wide { return widen(a.frac*x, a.exp) }
func (a wide) times(b wide) wide    { return widen(a.frac*b.frac, a.exp+b.exp) }

func (a wide) plus(b wide) wide {
	top := max(a.exp, b.exp)
	return widen(a.frac*pow2(a.exp-top)+b.frac*pow2(b.exp-top), top)
}

// over returns a/b as an ordinary number.
func (a wide) over(b wide) float64 {
	return math.Ldexp(a.frac/b.frac, int(min(max(a.exp-b.exp, -4096), 4096)))
}

// pow2 returns 2^exp for exp ≤ 0, and 0 where that is not a normal number.
func pow2(exp int64) float64 { return math.Float64frombits(uint64(max(exp+1023, 0)) << 52) }

// convolveAt returns Σ f[k]·g[n−k] over the k that f has, up to n.
func convolveAt(f, g []wide, n int) wide {
	f = f[:min(len(f), n+1)]
	top := int64(2 * zeroExp)
	for k := range f {
		top = max(top, f[k].exp+g[n-k].exp)
	}
	sum := 0.0
	for k := range f {
		sum += f[k].frac * g[n-k].frac * pow2(f[k].exp+g[n-k].exp-top)
	}
	return widen(sum, top)
}
