// Package wide has non-negative numbers with a far wider range than a float64's.
package wide

import "math"

// A Number is the non-negative number frac·2^exp. Normalising constants such as
// Zⁿ/n! leave a float64's range at a few hundred jobs. Their logarithms would
// fit, but lose digits as they grow and cost an Exp for each term of a sum.
type Number struct {
	frac float64
	exp  int64
}

// zeroExp lies below every real exponent, and sums of a few do not overflow.
const zeroExp = math.MinInt64 / 8

// Of returns x, which must not be negative. The zero Number is not Of(0).
func Of(x float64) Number { return widen(x, 0) }

// widen moves the exponent of frac into exp. A subnormal frac counts as 0.
func widen(frac float64, exp int64) Number {
	bits := math.Float64bits(frac)
	shift := int64(bits >> 52)
	if shift == 0 {
		return Number{0, zeroExp}
	}
	return Number{math.Float64frombits(bits&(1<<52-1) | 1023<<52), exp + shift - 1023}
}

// Scale returns a·x.
func (a Number) Scale(x float64) Number { return widen(a.frac*x, a.exp) }

// Times returns a·b.
func (a Number) Times(b Number) Number { return widen(a.frac*b.frac, a.exp+b.exp) }

// Plus returns a+b.
func (a Number) Plus(b Number) Number {
	top := max(a.exp, b.exp)
	return widen(a.frac*pow2(a.exp-top)+b.frac*pow2(b.exp-top), top)
}

// Over returns a/b as an ordinary number.
func (a Number) Over(b Number) float64 {
	return math.Ldexp(a.frac/b.frac, int(min(max(a.exp-b.exp, -4096), 4096)))
}

// pow2 returns 2^exp for exp ≤ 0, and 0 where that is not a normal number.
func pow2(exp int64) float64 { return math.Float64frombits(uint64(max(exp+1023, 0)) << 52) }

// A Term is a multiple, above 0, of the number that lies some places back in a list.
type Term struct {
	Back   int
	Weight float64
}

// PlusTerms returns a plus the terms of a list, counted back from its place i.
func (a Number) PlusTerms(list []Number, i int, terms []Term) Number {
	top := a.exp
	for _, t := range terms {
		top = max(top, list[i-t.Back].exp)
	}
	sum := a.frac * pow2(a.exp-top)
	for _, t := range terms {
		b := list[i-t.Back]
		sum += t.Weight * b.frac * pow2(b.exp-top)
	}
	return widen(sum, top)
}

// Dot returns Σ a[i]·b[i].
func Dot(a, b []Number) Number {
	top, sum := int64(2*zeroExp), 0.0
	for i := range a {
		top = max(top, a[i].exp+b[i].exp)
	}
	for i := range a {
		sum += a[i].frac * b[i].frac * pow2(a[i].exp+b[i].exp-top)
	}
	return widen(sum, top)
}
