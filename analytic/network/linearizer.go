package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

const (
	// maxCorrections limits stations × classes², the size of Linearizer's table.
	maxCorrections = 20_000_000
	// maxRounds is where the iteration for one population gives up.
	maxRounds = 200_000
)

// Linearizable returns nil if [Network.Linearizer] applies, and otherwise why it does not.
func (n Network) Linearizable() error {
	return n.covered(func(c Class) string { return when(!c.closed(), "needs a closed network") }, func(s *station) string {
		wild := when(s.infiniteVariance && s.Discipline != PS, "has service times of infinite variance")
		return cmp.Or(
			when(s.Limit > 0, "has a limit"),
			when(s.Speed != nil, "has a speed"),
			when(s.meets(), cmp.Or(s.prefers(), wild, s.chainOnly())))
	}, "")
}

// Linearizer approximates a closed network of any population by the method of Chandy
// and Neuse. It is mean value analysis, in which the network with one client fewer is
// estimated and not solved. Several servers are all busy as often as in Erlang's C
// formula, and a job in service has the mean residual time of its distribution left.
func (n Network) Linearizer(ctx context.Context) (Solution, error) {
	d, err := n.demands(n.Linearizable())
	if err != nil {
		return Solution{}, err
	}
	if size := (len(d.centers) + 1) * len(n.Classes) * len(n.Classes); size > maxCorrections {
		return Solution{}, analytic.TooLarge("stations × classes² is %d, and the limit is %d", size, maxCorrections)
	}
	l := newLinearizer(d)
	shares, err := l.solve(ctx)
	if err != nil {
		return Solution{}, err
	}
	throughputs := make([]float64, len(n.Classes))
	for r, c := range n.Classes {
		throughputs[r] = shares[r][len(d.centers)] * float64(c.Population)
	}
	return d.solution(throughputs, func(center int, s *Stage) visitTime {
		wait := l.uses[s.Class][center].wait
		if n.Stations[s.Station].Discipline == PS {
			wait *= s.Service.Mean
		}
		return visitTime{s.Service.Mean, wait}
	})
}

type linearizer struct {
	*demands
	uses [][]use // by class and center
	// corrections[r] is how the shares change when a client of class r leaves, and
	// corrected[r] what that adds to the crowd at each center.
	corrections []estimate
	corrected   [][]crowd
}

// A use is what one job asks of one copy of a center.
type use struct {
	demand, service float64 // of all its visits, and of one
	residual        float64 // half the summed second moments of its visits
	waits           float64 // how many times it has the center's wait
	wait            float64 // that of a visit or, under PS, of a unit of service, by the latest estimate
}

// A crowd is what a job finds at a center.
type crowd struct{ queued, queuedWork, busy, residual float64 }

// add adds the jobs of a class, of which some wait there, and which has some throughput.
func (c *crowd) add(u *use, waiting, throughput float64) {
	c.queued += waiting
	c.queuedWork += waiting * u.service
	c.busy += throughput * u.demand
	c.residual += throughput * u.residual
}

// An estimate describes the network at one population, by shares for each class and center: the jobs
// waiting at one copy, for each client. The last column is the throughput for each client.
type estimate [][]float64

func table[T any](rows, columns int) [][]T {
	t := make([][]T, rows)
	for i := range t {
		t[i] = make([]T, columns)
	}
	return t
}

func newLinearizer(d *demands) *linearizer {
	centers, classes := len(d.centers), len(d.Classes)
	l := &linearizer{demands: d, uses: table[use](classes, centers), corrected: table[crowd](classes, centers)}
	l.corrections = slices.Repeat([]estimate{table[float64](classes, centers+1)}, classes)
	for i, c := range d.centers {
		for _, k := range c.stages {
			u, visits := &l.uses[d.Stages[k].Class][i], d.visits[k]/float64(c.Copies)
			u.waits += visits
			u.residual += visits * d.Stages[k].Service.m2() / 2
		}
		for r, demand := range c.demand {
			if u := &l.uses[r][i]; u.waits > 0 {
				u.demand, u.service = demand, demand/u.waits
			}
			if c.Discipline == PS {
				l.uses[r][i].waits, l.uses[r][i].residual = demand, 0
			}
		}
	}
	return l
}

func (l *linearizer) solve(ctx context.Context) (estimate, error) {
	whole, err := l.settle(ctx, none, table[float64](len(l.Classes), len(l.centers)+1))
	for pass := 0; pass < 3 && err == nil; pass++ {
		corrections, corrected := make([]estimate, len(l.Classes)), make([][]crowd, len(l.Classes))
		for r := range l.Classes {
			fewer, err := l.settle(ctx, r, whole)
			if err != nil {
				return nil, err
			}
			for s, row := range fewer {
				floats.Sub(row, whole[s])
			}
			corrections[r], corrected[r] = fewer, l.crowds(r, fewer)
		}
		l.corrections, l.corrected = corrections, corrected
		whole, err = l.settle(ctx, none, whole)
	}
	return whole, err
}

// clients returns those of a class, when one of the class absent has left.
func (l *linearizer) clients(class, absent int) float64 {
	if class == absent {
		return float64(l.populations[class] - 1)
	}
	return float64(l.populations[class])
}

// crowds returns what all clients but one of the class absent put at each center.
func (l *linearizer) crowds(absent int, shares estimate) []crowd {
	crowds := make([]crowd, len(l.centers))
	for r, row := range shares {
		clients := l.clients(r, absent)
		for i := range crowds {
			crowds[i].add(&l.uses[r][i], clients*row[i], clients*row[len(crowds)])
		}
	}
	return crowds
}

// settle iterates the equations of mean value analysis, without one client of the class absent.
func (l *linearizer) settle(ctx context.Context, absent int, start estimate) (estimate, error) {
	last := len(l.centers)
	e := table[float64](len(start), last+1)
	for r := range start {
		copy(e[r], start[r])
	}
	step, before := 1.0, math.Inf(1)
	for round := range maxRounds {
		if err := analytic.Spend(ctx, float64(40*last*len(start))); err != nil {
			return nil, err
		}
		change, crowds := 0.0, l.crowds(absent, e)
		for r, shares := range e {
			clients := l.clients(r, absent)
			if clients == 0 {
				continue
			}
			cycle := l.cycle(r, absent, crowds, shares)
			faster := step * (1/cycle - shares[last])
			for i := range crowds {
				gap := l.uses[r][i].wait*l.uses[r][i].waits/cycle - shares[i]
				shares[i] += step * gap
				crowds[i].add(&l.uses[r][i], clients*step*gap, clients*faster)
				change = max(change, math.Abs(gap))
			}
			change = max(change, math.Abs(1-shares[last]*cycle))
			shares[last] += faster
		}
		if change < 1e-11 || round > maxRounds/10 && change < 1e-7 {
			return e, nil
		}
		if round%16 == 15 { // an estimate that swings to and fro gets shorter steps
			if change > 0.999*before && step > 1.0/64 {
				step /= 2
			}
			before = change
		}
	}
	return nil, analytic.NotApplicable("the estimates of linearizer do not settle")
}

// cycle finds the waits of a class from the crowds, and returns the time of its clients' cycle.
func (l *linearizer) cycle(class, absent int, crowds []crowd, shares []float64) float64 {
	cycle, last := l.delays[class], len(crowds)
	for i, c := range l.centers {
		u, found := &l.uses[class][i], crowds[i]
		if u.waits == 0 {
			continue
		}
		by := &l.corrected[class][i]
		found = crowd{found.queued + by.queued, found.queuedWork + by.queuedWork, found.busy + by.busy, found.residual + by.residual}
		found.add(u, -shares[i], -shares[last]) // the job does not find itself
		if absent != none {
			correction := l.corrections[class][absent]
			found.add(&l.uses[absent][i], -correction[i], -correction[last])
		}
		switch allBusy := allBusy(c.Servers, max(0, found.busy)); {
		case c.Discipline == PS:
			u.wait = max(0, found.queued) + allBusy
		case allBusy > 0:
			u.wait = max(0, found.queuedWork) + allBusy*max(0, found.residual)/found.busy
		default:
			u.wait = max(0, found.queuedWork)
		}
		u.wait /= float64(c.Servers)
		cycle += float64(c.Copies) * (u.demand + u.wait*u.waits)
	}
	return cycle
}

// allBusy returns Erlang's chance that no server is free, for a mean number of busy ones.
func allBusy(servers int, busy float64) float64 {
	switch {
	case servers == 1 || busy < 1e-100:
		return busy
	case busy >= float64(servers)*(1-1e-12):
		return busy / float64(servers) // an estimate can overshoot, and this pulls it back
	}
	return queue.ErlangC(servers, busy)
}
