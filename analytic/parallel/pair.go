package parallel

import (
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
	"github.com/sojourn-sim/sojourn/analytic/internal/ode"
)

const (
	// maxPairJobs bounds the jobs at one server that the pair approximation follows.
	maxPairJobs = 256
	// maxPairSweeps is several times what the heaviest load within that bound takes.
	maxPairSweeps = 20_000
)

// Pair returns the steady state of the pair approximation, for exponential sizes.
//
// [MeanField] takes the servers of one job to be independent. This follows the
// numbers of jobs at two of them jointly, which removes most of the mean field's
// bias. Like the mean field, it stands for a system of many servers.
func Pair(ctx context.Context, s System) (Solution, error) {
	field, err := MeanField(s)
	if err != nil || s.Degree == 1 {
		return field, err
	}
	p, err := newPairs(s, field.AtLeast)
	if err != nil {
		return Solution{}, err
	}
	copies := p.independent(field)
	previous := 0.0
	for range maxPairSweeps {
		if err := ctx.Err(); err != nil {
			return Solution{}, err
		}
		p.observe(copies)
		if err := p.balanceServers(); err != nil {
			return Solution{}, err
		}
		change := p.sweep(copies)
		tail := p.tail()
		mean := tail.Mean()
		if change < 1e-11*mean && math.Abs(mean-previous) < 1e-13*mean {
			return s.solution(mean, tail.AtLeast), nil
		}
		previous = mean
	}
	return Solution{}, analytic.NotApplicable("the pair approximation does not settle at the load %g", s.Load)
}

// PairPath is [Path] by the pair approximation.
func PairPath(ctx context.Context, s System, time float64) (Tail, error) {
	field, err := Path(ctx, s, time)
	if err != nil || s.Degree == 1 {
		return field, err
	}
	p, err := newPairs(s, field.AtLeast) // from an empty start the queues only grow, so the last law is the widest
	if err != nil {
		return nil, err
	}
	copies := make([]float64, p.width*p.width)
	err = ode.Advance(ctx, p.drift, copies, time)
	p.observe(copies)
	return p.tail(), err
}

// pairs holds the equations of the pair approximation, for a mean size of 1.
//
// Their unknowns are copies[x*width+y]: the copies of jobs, for each server, that are at
// a server with x jobs while a given twin is at one with y. Both x and y run from 1 to
// most, and a border of zeros lies around them.
type pairs struct {
	System
	most, width int

	// These follow from the copies, and are indexed by a server's jobs.
	servers   []float64 // the share of servers with that number
	elsewhere []float64 // the mean rate at which a job there is served by its other servers
	twinShare []float64 // the mean of 1/y for a job there
	meanShare float64   // the mean of 1/y for any job
}

// newPairs cuts the equations off a little past the end of the mean field's law.
func newPairs(s System, atLeast func(k int) float64) (*pairs, error) {
	end := 0
	for atLeast(end+1) > 1e-13*atLeast(1) {
		end++
	}
	most := end + end/8 + 2
	if most > maxPairJobs {
		return nil, analytic.TooLarge("the pair approximation follows up to %d jobs at a server, and this needs %d; use the mean field",
			maxPairJobs, most)
	}
	width := most + 2
	return &pairs{
		System: s, most: most, width: width,
		servers: make([]float64, width), elsewhere: make([]float64, width), twinShare: make([]float64, width),
	}, nil
}

// independent returns the copies as the mean field has them.
func (p *pairs) independent(field Solution) []float64 {
	at := func(x int) float64 { return float64(x) * (field.AtLeast(x) - field.AtLeast(x+1)) }
	copies := make([]float64, p.width*p.width)
	for x := 1; x <= p.most; x++ {
		for y := 1; y <= p.most; y++ {
			copies[x*p.width+y] = at(x) * (at(y) / field.ServerJobs)
		}
	}
	return copies
}

// observe finds the law of one server, and what its jobs get elsewhere.
func (p *pairs) observe(copies []float64) {
	var all, allShare float64
	p.servers[0] = 1
	for x := 1; x <= p.most; x++ {
		var here, share float64
		for y := 1; y <= p.most; y++ {
			n := max(0, copies[x*p.width+y]) // an integrator may overshoot
			here += n
			share += n / float64(y)
		}
		p.servers[x], p.twinShare[x] = here/float64(x), 1
		if here > 0 {
			p.twinShare[x] = share / here
		}
		p.servers[0] -= p.servers[x]
		all += here
		allShare += share
	}
	p.meanShare = 1
	if all > 0 {
		p.meanShare = allShare / all
	}
	for x := 1; x <= p.most; x++ {
		var here, third float64
		for y := 1; y <= p.most && p.Degree > 2; y++ {
			n := max(0, copies[x*p.width+y])
			here += n
			third += n * p.thirdShare(x, y)
		}
		p.elsewhere[x] = float64(p.Degree-1) * p.twinShare[x]
		if here > 0 {
			p.elsewhere[x] = p.twinShare[x] + float64(p.Degree-2)*third/here
		}
	}
}

// thirdShare is a job's mean share of a third server, given the jobs at two. The two
// are taken to shift it additively, which keeps the work done equal to the busy servers.
func (p *pairs) thirdShare(x, y int) float64 {
	return max(0, p.twinShare[x]+p.twinShare[y]-p.meanShare)
}

// flows returns the rate at which copies enter the state (x, y), and the rate at which
// each of those in it leaves.
func (p *pairs) flows(copies []float64, x, y int) (in, out float64) {
	arrivals, here := p.Load*float64(p.Degree), x*p.width+y
	in = arrivals * p.servers[x-1] * p.servers[y-1]
	out = float64(p.Degree-2) * p.thirdShare(x, y)
	for _, side := range [2]struct{ jobs, step int }{{x, p.width}, {y, 1}} {
		jobs := float64(side.jobs)
		othersEnd := jobs * (1/(jobs+1) + p.elsewhere[side.jobs+1])
		in += arrivals*copies[here-side.step] + othersEnd*copies[here+side.step]
		out += arrivals + 1 + (jobs-1)*p.elsewhere[side.jobs]
	}
	return in, out
}

func (p *pairs) drift(slope, copies []float64) {
	p.observe(copies)
	clear(slope)
	for x := 1; x <= p.most; x++ {
		for y := 1; y <= p.most; y++ {
			in, out := p.flows(copies, x, y)
			slope[x*p.width+y] = (in - out*copies[x*p.width+y]) / p.MeanSize
		}
	}
}

// sweep balances each state in turn, up and then down, and returns the total change.
func (p *pairs) sweep(copies []float64) (change float64) {
	balance := func(x, y int) {
		in, out := p.flows(copies, x, y)
		change += math.Abs(in/out - copies[x*p.width+y])
		copies[x*p.width+y], copies[y*p.width+x] = in/out, in/out
	}
	for x := 1; x <= p.most; x++ {
		for y := 1; y <= x; y++ {
			balance(x, y)
		}
	}
	for x := p.most; x >= 1; x-- {
		for y := x; y >= 1; y-- {
			balance(x, y)
		}
	}
	return change
}

// balanceServers puts the law of one server in its steady state. The rates elsewhere
// are scaled so that the busy share is the load, as it must be at the fixed point, where
// the scale is 1. Without that the iteration would be as slow as 1/(1 − λ).
func (p *pairs) balanceServers() error {
	surplus := func(scale float64) float64 {
		busy := 0.0
		p.servers[0] = 1 - p.Load
		for x := 1; x <= p.most; x++ {
			departures := 1 + float64(x)*p.elsewhere[x]*scale
			p.servers[x] = p.servers[x-1] * p.Load * float64(p.Degree) / departures
			busy += p.servers[x]
		}
		return math.Log(busy / p.Load)
	}
	scale, err := markov.Root(surplus, 0.5, 2)
	if err != nil {
		return err
	}
	surplus(scale) // leaves the law at the root
	for x := range p.elsewhere {
		p.elsewhere[x] *= scale
	}
	return nil
}

func (p *pairs) tail() Tail { return cumulate(slices.Clone(p.servers[1 : p.most+1])) }
