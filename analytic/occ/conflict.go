package occ

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// A Database says which items transactions touch.
type Database struct {
	Items int64 // L
	// Touched is the distinct items ℓ of each size of transaction, and Share how often that size comes.
	Touched []int
	Share   []float64
	// Skew gives item i the weight i^−Skew. A transaction draws its items in turn, without replacement.
	Skew float64
}

// Conflict returns the chance that two transactions share an item, overall and by size. It is
// exact without a skew, and an approximation with one.
func (d Database) Conflict() (p float64, sizes []Size, err error) {
	if len(d.Share) != len(d.Touched) {
		return 0, nil, analytic.Invalid("there are %d sizes and %d shares", len(d.Touched), len(d.Share))
	}
	groups, included := d.groups(), make([][]float64, len(d.Touched))
	for i, a := range d.Touched {
		if a < 1 || int64(a) > d.Items {
			return 0, nil, analytic.Invalid("a transaction touches %d of %d items; it must touch at least one, and at most all",
				a, d.Items)
		}
		included[i] = inclusion(groups, float64(a))
	}
	for i, a := range d.Touched {
		size := Size{Share: d.Share[i]}
		for j, b := range d.Touched {
			disjoint := logDisjoint(float64(d.Items), float64(a), float64(b))
			if d.Skew > 0 && !math.IsInf(disjoint, 0) {
				disjoint = skewedLogDisjoint(groups, included[i], included[j], float64(a), float64(b))
			}
			size.Conflict = append(size.Conflict, -math.Expm1(disjoint))
		}
		p, sizes = p+size.Share*floats.Dot(d.Share, size.Conflict), append(sizes, size)
	}
	return min(p, 1), sizes, nil
}

// logDisjoint returns the logarithm of C(L−a, b)/C(L, b), the chance that uniform sets of a and
// of b items do not meet.
//
// It sums the logarithms of the b factors 1 − a/(L−i). Differences of log-gamma values would
// lose every digit at L = 10¹². The sum stops once the chance rounds away, which bounds it at
// four million terms.
func logDisjoint(items, a, b float64) (sum float64) {
	const certain = -40 // exp(certain) is below half an ulp of 1
	a, b = max(a, b), min(a, b)
	switch {
	case items-a <= b-1:
		return math.Inf(-1)
	case a/items < 1e-5: // the middle factor stands for all, to a relative error of (a/L)²/12
		return b * math.Log1p(-a/(items-(b-1)/2))
	}
	for i := 0.0; i < b && sum > certain; i++ {
		sum += math.Log1p(-a / (items - i))
	}
	return sum
}

// skewedLogDisjoint joins the chances that each item is shared. Sharing one leaves fewer draws for
// another, so they are joined by the Clayton copula that has the right number of shared pairs.
// That is exact for a set of one item, and tends to independence for large sets.
func skewedLogDisjoint(groups []group, inA, inB []float64, a, b float64) float64 {
	theta, sum := 1-(1-1/a)*(1-1/b), 0.0
	for i, g := range groups {
		sum += g.items * math.Expm1(theta*math.Log1p(-inA[i]*inB[i]))
	}
	return math.Log1p(max(sum, -1)) / theta
}

// A group is neighbouring items, whose weights are taken to be equal.
type group struct{ items, weight float64 }

func (d Database) groups() (groups []group) {
	for first := int64(1); first <= d.Items && d.Skew > 0; {
		count := min(1+first/32, d.Items-first+1)
		groups = append(groups, group{float64(count), math.Pow(float64(first)+float64(count-1)/2, -d.Skew)})
		first += count
	}
	return groups
}

// inclusion returns the chance that a set of some size holds an item of each group. The first draw
// is exact. In the others an item is missed with the chance exp(−t × weight), for the t at which
// the chances sum to the size, as in Rosén's limit.
func inclusion(groups []group, size float64) []float64 {
	chances, total := make([]float64, len(groups)), 0.0
	for _, g := range groups {
		total += g.items * g.weight
	}
	surplus := func(logT float64) float64 {
		sum, t := 0.0, math.Exp(logT)
		for i, g := range groups {
			chances[i] = -math.Expm1(math.Log1p(-g.weight/total) - t*g.weight)
			sum += g.items * chances[i]
		}
		return math.Log(sum / size)
	}
	// The weights lie from 10⁻¹⁵⁰ to 1. With a size of 1, t is 0.
	logT := math.Inf(-1)
	if root, err := markov.Root(surplus, -50, 400); err == nil && size > 1 {
		logT = root
	}
	surplus(logT)
	return chances
}
