package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/wide"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// The size limits of a convolution.
const (
	// maxMixes limits the product over the classes of 1 + population.
	maxMixes = 4_000_000
	// maxTerms limits the terms that are summed: with several classes, and with one.
	maxTerms, maxTermsOfOne = 4e9, 2e10
)

// rate returns the work that the center does in a unit of time, with some jobs present.
func (c *center) rate(jobs int) float64 {
	if c.rates == nil {
		return float64(min(jobs, c.Servers))
	}
	return c.rates[min(jobs, c.levels)-1]
}

// checkSize refuses a convolution that is past the limits.
func (d *demands) checkSize() error {
	mixes, passes, clients := 1.0, 0.0, 0.0
	for _, population := range d.populations {
		mixes, clients = mixes*float64(population+1), clients+float64(population)
	}
	for _, c := range d.single {
		passes += float64(c.Copies + 1)
	}
	joins := math.Ceil(math.Log2(float64(len(d.general)))) + float64(min(1, len(d.single)))
	for _, c := range d.general {
		passes += 3 + float64(c.levels)*(float64(c.Copies)*(joins+1)-1+math.Ceil(min(c.openLoad, 1)))
	}
	terms, most := mixes*float64(len(d.populations)+1)*passes, maxTerms
	if len(d.populations) == 1 {
		most = maxTermsOfOne
	}
	switch {
	case passes > 0 && clients > MaxPopulation:
		return analytic.TooLarge("the population is %.0f, and the limit is %d", clients, MaxPopulation)
	case passes > 0 && mixes > maxMixes:
		return analytic.TooLarge("the clients can be mixed in %.3g ways, and the limit is %d", mixes, maxMixes)
	case terms > most:
		return analytic.TooLarge("these clients and servers take %.2g terms, and the limit is %.2g", terms, most)
	}
	return nil
}

// convolve finds the unit times of the centers by Buzen's convolution, and returns the throughput of
// each closed class. An arriving client sees the network without itself.
func (d *demands) convolve(ctx context.Context) (throughputs []float64, err error) {
	for p, population := range d.populations {
		throughputs = append(throughputs, float64(population)/d.delays[p]) // unless there is a center
	}
	for _, c := range d.open { // each is a queue on its own
		if c.rates == nil {
			c.unitTimes = []visitTime{{1, queue.ErlangC(c.Servers, c.openLoad) / (float64(c.Servers) - c.openLoad)}}
		} else {
			newLattice().solve(ctx, c, series{wide.Of(1)}, nil)
		}
	}
	if err := cmp.Or(ctx.Err(), d.checkSize()); err != nil || len(d.open) == len(d.centers) {
		return throughputs, err
	}
	l := newLattice(d.populations...)
	g := l.delay(d.delays)
	l.join(ctx, g, d.single...)
	if len(d.general) > 0 {
		l.withoutEach(ctx, d.general, slices.Clone(g), throughputs)
	}
	if len(d.single) > 0 {
		l.join(ctx, g, d.general...)
		l.solveSingles(ctx, d.single, g, throughputs)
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
			found := c.openLoad * twice[all-stride].Over(g[all-stride])
			for q, demand := range c.demand {
				if q != p || l.populations[q] > 1 {
					found += demand * twice[all-stride-l.strides[q]].Over(g[all-stride])
				}
			}
			c.unitTimes = append(c.unitTimes, visitTime{1, found})
		}
	}
}

// withoutEach solves each center from the series of the rest of the network; g is that
// without all of them. Halving makes that M log M products for M centers, not M².
func (l lattice) withoutEach(ctx context.Context, centers []*center, g series, throughputs []float64) {
	if len(centers) == 1 {
		for range centers[0].Copies - 1 {
			l.joinCopy(ctx, centers[0], g)
		}
		l.solve(ctx, centers[0], g, throughputs)
		return
	}
	first, second, other := centers[:len(centers)/2], centers[len(centers)/2:], slices.Clone(g)
	l.join(ctx, other, second...)
	l.withoutEach(ctx, first, other, throughputs)
	l.join(ctx, g, first...)
	l.withoutEach(ctx, second, g, throughputs)
}

// solve finds the unit times at a center from rest, the series of the network without one copy of it.
func (l lattice) solve(ctx context.Context, c *center, rest series, throughputs []float64) {
	own, mix := l.delay(c.demand), make([]int, len(l.populations))
	weights := [...]series{
		c.derivatives(ctx, l.clients, c.rate, 0),
		c.derivatives(ctx, l.clients, func(jobs int) float64 { return float64(min(jobs, c.Servers)) }, 0),
		c.derivatives(ctx, l.clients, func(jobs int) float64 { return float64(max(0, jobs-c.Servers)) }, 1),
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
		c.unitTimes = append(c.unitTimes, visitTime{serving.Over(constant), waiting.Over(constant)})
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
	if c.openLoad == 0 {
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
