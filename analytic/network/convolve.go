package network

import (
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/wide"
)

// The size limits of [Network.BCMP], where there are closed classes.
const (
	// MaxPopulation limits the clients of all classes.
	MaxPopulation = 1_000_000
	// maxMixes limits the product over the closed classes of 1 + population.
	maxMixes = 4_000_000
	// maxTerms limits the terms that are summed: with several closed classes, and with one.
	maxTerms, maxTermsOfOne = 4e9, 2e10
)

// A series holds a normalising constant for each mix of clients up to the whole
// population: the coefficients of a power series with one variable z for each class.
//
// A center that works at the rate μ(k) with k jobs multiplies the series by
//
//	F(x) = Σ xᵏ / (μ(1)·…·μ(k)),  x = open load + Σ demand·z
//
// This is Buzen's convolution. It takes only sums of positive terms, so no digits
// cancel, as they do in load-dependent mean value analysis.
type series []wide.Number

// A lattice numbers the mixes. One more client of a class adds that class's stride.
type lattice struct {
	populations, strides []int
	size, clients        int
}

func newLattice(populations ...int) lattice {
	l := lattice{populations: populations, size: 1}
	for _, clients := range populations {
		l.strides = append(l.strides, l.size)
		l.size, l.clients = l.size*(clients+1), l.clients+clients
	}
	return l
}

// size refuses a convolution that is past the limits.
func (d *demands) size() error {
	single, general := d.crowded()
	mixes, passes, clients := 1.0, 0.0, 0.0
	for _, r := range d.closed {
		mixes *= float64(d.Classes[r].Population + 1)
		clients += float64(d.Classes[r].Population)
	}
	for _, c := range single {
		passes += float64(c.copies + 1)
	}
	joins := math.Ceil(math.Log2(float64(len(general)))) + float64(min(1, len(single)))
	for _, c := range general {
		passes += 3 + float64(c.levels)*(float64(c.copies)*(joins+1)-1+math.Ceil(min(c.open, 1)))
	}
	terms, most := mixes*float64(len(d.closed)+1)*passes, maxTerms
	if len(d.closed) == 1 {
		most = maxTermsOfOne
	}
	switch {
	case passes > 0 && clients > MaxPopulation:
		return tooLarge("the population is %.0f, and the limit is %d", clients, MaxPopulation)
	case passes > 0 && mixes > maxMixes:
		return tooLarge("the clients can be mixed in %.3g ways, and the limit is %d", mixes, maxMixes)
	case terms > most:
		return tooLarge("these clients and servers take %.2g terms to solve, and the limit is %.2g", terms, most)
	}
	return nil
}

// crowded returns the centers that clients come to: those of one steady server, and the rest.
func (d *demands) crowded() (single, general []*center) {
	for _, c := range d.centers {
		switch {
		case !c.hasClients():
		case c.servers == 1 && c.rates == nil:
			single = append(single, c)
		default:
			general = append(general, c)
		}
	}
	return single, general
}

// convolve finds the stretches of the centers that clients come to, and returns the
// throughput of each closed class. An arriving client sees the network without itself.
func (d *demands) convolve(ctx context.Context) (throughputs []float64, err error) {
	var populations []int
	for p, r := range d.closed {
		populations = append(populations, d.Classes[r].Population)
		throughputs = append(throughputs, float64(populations[p])/d.delay[p]) // unless there is a center
	}
	single, general := d.crowded()
	if err := d.size(); err != nil || len(single)+len(general) == 0 {
		return throughputs, err
	}
	l := newLattice(populations...)
	g := l.delay(d.delay)
	l.join(ctx, g, single...)
	if len(general) > 0 {
		l.withoutEach(ctx, general, slices.Clone(g), throughputs)
	}
	if len(single) > 0 {
		l.join(ctx, g, general...)
		l.solveSingles(ctx, single, g, throughputs)
	}
	return throughputs, ctx.Err()
}

// solveSingles solves centers of one server from g, the series of the whole network. A job
// finds as many others at such a center as a second one like it would raise the constant by.
func (l lattice) solveSingles(ctx context.Context, centers []*center, g series, throughputs []float64) {
	all, twice := l.size-1, make(series, l.size)
	for p, stride := range l.strides {
		throughputs[p] = g[all-stride].Over(g[all])
	}
	for _, c := range centers {
		copy(twice, g)
		l.divide(ctx, c, twice)
		for p, stride := range append(slices.Clone(l.strides), 0) {
			found := c.open * twice[all-stride].Over(g[all-stride])
			for q, demand := range c.demand {
				if q != p || l.populations[q] > 1 {
					found += demand * twice[all-stride-l.strides[q]].Over(g[all-stride])
				}
			}
			c.stretches = append(c.stretches, visitTime{1, found})
		}
	}
}

// withoutEach solves each center from the series of the rest of the network; g is that
// without all of them. Halving makes that M log M products for M centers, not M².
func (l lattice) withoutEach(ctx context.Context, centers []*center, g series, throughputs []float64) {
	if len(centers) == 1 {
		l.solve(ctx, centers[0], g, throughputs)
		return
	}
	first, second, other := centers[:len(centers)/2], centers[len(centers)/2:], slices.Clone(g)
	l.join(ctx, other, second...)
	l.withoutEach(ctx, first, other, throughputs)
	l.join(ctx, g, first...)
	l.withoutEach(ctx, second, g, throughputs)
}

// solve finds the stretches at a center from rest, the series of the network without it.
func (l lattice) solve(ctx context.Context, c *center, rest series, throughputs []float64) {
	for range c.copies - 1 {
		l.joinCopy(ctx, c, rest)
	}
	own, mix := l.delay(c.demand), make([]int, len(l.populations))
	weights := [...]series{
		c.derivatives(ctx, l.clients, c.rate, 0),
		c.derivatives(ctx, l.clients, func(jobs int) float64 { return float64(min(jobs, c.servers)) }, 0),
		c.derivatives(ctx, l.clients, func(jobs int) float64 { return float64(max(0, jobs-c.servers)) }, 1),
	}
	var constants series
	for p, stride := range append(slices.Clone(l.strides), 0) {
		byClients, clients := slices.Repeat(series{wide.Of(0)}, l.clients+1), 0 // at the center
		for i := 0; i < l.size && ctx.Err() == nil; i++ {
			if stride == 0 || mix[p] < l.populations[p] {
				byClients[clients] = byClients[clients].Plus(own[i].Times(rest[l.size-1-stride-i]))
			}
			clients += l.next(mix)
		}
		constant, serving, waiting := wide.Dot(weights[0], byClients), wide.Dot(weights[1], byClients), wide.Dot(weights[2], byClients)
		constants = append(constants, constant)
		c.stretches = append(c.stretches, visitTime{serving.Over(constant), waiting.Over(constant)})
	}
	for p := range l.strides {
		throughputs[p] = constants[p].Over(constants[len(l.strides)])
	}
}

// derivatives returns those of order 0 to n, at the center's open load, of
//
//	Σ h(k)·xᵏ⁻¹ / (μ(2)·…·μ(k)),  over k ≥ 1
//
// Beyond the center's levels h must rise by slope for each job. With μ for h this is F, and with
// a count of jobs it gives their mean number over the load, in the same scale.
func (c *center) derivatives(ctx context.Context, n int, h func(jobs int) float64, slope float64) series {
	s := slices.Repeat(series{wide.Of(0)}, n+1)
	if c.open == 0 {
		weight := wide.Of(1)
		for k := range s {
			if k > 0 {
				weight = weight.Scale(float64(k) / c.rate(k+1))
			}
			s[k] = weight.Scale(h(k + 1))
		}
		return s
	}
	line, unit := newLattice(n), *c
	unit.demand, s[0] = []float64{1}, wide.Of(slope)
	line.divide(ctx, &unit, s)
	for k := c.levels; k >= 1; k-- {
		line.multiply(ctx, &unit, s, 1/c.rate(k+1), nil)
		if s[0] = s[0].Plus(wide.Of(h(k))); k == c.levels {
			line.divide(ctx, &unit, s)
		}
	}
	for k, factorial := 1, wide.Of(1); k <= n; k++ {
		factorial = factorial.Scale(float64(k))
		s[k] = s[k].Times(factorial)
	}
	return s
}

// join multiplies g by the F of each copy of some centers.
func (l lattice) join(ctx context.Context, g series, centers ...*center) {
	for _, c := range centers {
		for range c.copies {
			l.joinCopy(ctx, c, g)
		}
	}
}

// joinCopy multiplies g by a center's F, by Horner's rule.
func (l lattice) joinCopy(ctx context.Context, c *center, g series) {
	var before series
	if c.levels > 1 && ctx.Err() == nil {
		before = slices.Clone(g)
	}
	l.divide(ctx, c, g)
	if len(l.strides) == 1 && c.open == 0 && before != nil {
		c.joinTerms(ctx, g, before)
		return
	}
	for k := c.levels - 1; k >= 1; k-- {
		l.multiply(ctx, c, g, 1/c.rate(k), before)
	}
}

// joinTerms is the rest of joinCopy for one class alone, where each power of x is one term, and
// their sum is several times quicker. g is already divided, and so stands for all the last terms.
func (c *center) joinTerms(ctx context.Context, g, before series) {
	last, factors := c.levels-1, make(series, c.levels) // from the highest power down
	factors[last] = wide.Of(1)
	for k := 1; k <= last; k++ {
		factors[last-k] = factors[last-k+1].Scale(c.demand[0] / c.rate(k))
	}
	for n := len(g) - 1; n >= 0 && (n%1024 != 0 || analytic.Spend(ctx, float64(2048*last)) == nil); n-- {
		terms := min(last, n+1)
		sum := wide.Dot(factors[c.levels-terms:], before[n+1-terms:n+1])
		if n >= last {
			sum = sum.Plus(factors[0].Times(g[n-last]))
		}
		g[n] = sum
	}
}

// multiply replaces g by g·x·factor + plus, where plus may be nil.
func (l lattice) multiply(ctx context.Context, c *center, g series, factor float64, plus series) {
	l.update(ctx, c, g, c.open*factor, factor, plus, -1)
}

// divide replaces g by g / (1 − x/μ), for the rate μ that the center keeps beyond its levels.
func (l lattice) divide(ctx context.Context, c *center, g series) {
	spare := c.rate(c.levels) - c.open
	l.update(ctx, c, g, c.rate(c.levels)/spare, 1/spare, nil, 1)
}

// update sets each constant to plus, own times itself, and factor·demand times each that has one
// client fewer. Going upwards those are already new, and going downwards still old. Once the
// context has ended it does nothing.
func (l lattice) update(ctx context.Context, c *center, g series, own, factor float64, plus series, direction int) {
	if analytic.Spend(ctx, 4*float64(l.size*(len(c.demand)+1))) != nil {
		return
	}
	width, terms := l.populations[0]+1, make([]wide.Term, 0, len(c.demand)+1)
	for n := 0; n < l.size; n += width {
		row, first := n, n
		if direction < 0 {
			row, first = l.size-width-n, l.size-1-n
		}
		if terms = terms[:0]; own > 0 {
			terms = append(terms, wide.Term{Weight: own})
		}
		atStart := 0 // the terms of the mix without the first class
		for p := len(c.demand) - 1; p >= 0; p-- {
			atStart = len(terms)
			if c.demand[p] > 0 && (p == 0 || row/l.strides[p]%(l.populations[p]+1) > 0) {
				terms = append(terms, wide.Term{Back: l.strides[p], Weight: c.demand[p] * factor})
			}
		}
		for i := first; i >= row && i < row+width; i += direction {
			sum, used := wide.Of(0), terms
			if plus != nil {
				sum = plus[i]
			}
			if i == row {
				used = terms[:atStart]
			}
			g[i] = sum.PlusTerms(g, i, used)
		}
	}
}

// delay returns the series of a station with a server for every client.
func (l lattice) delay(times []float64) series {
	g := make(series, l.size)
	g[0] = wide.Of(1)
	mix := make([]int, len(l.populations))
	for i := 1; i < l.size; i++ {
		l.next(mix)
		p := slices.IndexFunc(mix, func(clients int) bool { return clients > 0 })
		g[i] = g[i-l.strides[p]].Scale(times[p] / float64(mix[p]))
	}
	return g
}

// next moves on to the next mix, or from the last to the first, and returns the change in its clients.
func (l lattice) next(mix []int) (change int) {
	for p := range mix {
		if mix[p] < l.populations[p] {
			mix[p]++
			return change + 1
		}
		change, mix[p] = change-mix[p], 0
	}
	return change
}
