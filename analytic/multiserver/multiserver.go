// Package multiserver solves the FCFS queue whose jobs each hold several servers
// at once, for Poisson arrivals and exponential service. The model is that of
// Brandwajn and Begin (CloudCom 2022). [System.Saturate] takes Erlang service too.
//
// A mix is the number of jobs of each class in service. It is tight if some
// class does not fit beside it, and a blocked state is a mix with such a class
// at the head of the queue. The solvers keep only the mix: all that the past
// tells of a waiting head is that it does not fit, so its class follows the
// shares of the classes that do not.
package multiserver

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
)

// The size limits. States are counted before anything is allocated.
const (
	MaxClasses       = 256       // with a share above 0
	MaxBlockedStates = 500_000   // for every method
	MaxTightMixes    = 2_500     // for all but Saturate; there are never more than blocked states
	MaxMixes         = 2_000_000 // for Solve
)

// A System is a pool of servers and the jobs that use it. Scale a fractional
// pool and its needs to integers.
type System struct {
	Servers int64 // B
	Classes []Class
}

// A Class is one kind of job. A class with no share plays no part.
type Class struct {
	Need    int64   // b, servers held at once
	Share   float64 // p, of the arrivals
	Service float64 // t, mean service time
}

// A pool is a checked System. Its classes have shares, run from the largest need
// to the smallest, and measure time in overall mean service times.
type pool struct {
	servers    int64
	classes    []stage
	place      []int   // of each class in the System
	unit       float64 // the overall mean service time
	leastShare float64
	work       float64 // the mean of a job's need times its service time
}

// A stage is a class, or one exponential stage of its service. Only a first stage has a
// Share, since jobs start in no other.
type stage struct {
	Class
	visits float64 // the share of jobs that pass through it
	last   bool    // if not, a job goes on to the next in the pool
}

// pool takes the stages of [System.Saturate].
func (s System) pool(stages []int) (*pool, error) {
	if stages == nil {
		stages = slices.Repeat([]int{1}, len(s.Classes))
	}
	if len(stages) != len(s.Classes) {
		return nil, analytic.Invalid("there are %d classes and %d counts of stages", len(s.Classes), len(stages))
	}
	if s.Servers < 1 || s.Servers > math.MaxInt64/2 {
		return nil, analytic.Invalid("there are %d servers, and there must be from 1 to 2^62", s.Servers)
	}
	p, total := &pool{servers: s.Servers, leastShare: 1}, 0.0
	for i, c := range s.Classes {
		switch {
		case c.Share == 0:
			continue
		case !(c.Share >= 1e-100):
			return nil, analytic.Invalid("class %d has the share %g, which must be 0 or from 1e-100 to 1", i+1, c.Share)
		case c.Need < 1 || c.Need > s.Servers:
			return nil, analytic.Invalid("class %d has the need %d, which must be from 1 to the %d servers", i+1, c.Need, s.Servers)
		case !(c.Service >= 1e-150 && c.Service <= 1e150):
			return nil, analytic.Invalid("class %d has the mean service time %g, which must be from 1e-150 to 1e150", i+1, c.Service)
		case stages[i] < 1:
			return nil, analytic.Invalid("class %d has %d stages, and needs at least 1", i+1, stages[i])
		}
		p.place, total, p.unit = append(p.place, i), total+c.Share, p.unit+c.Share*c.Service
	}
	if !(math.Abs(total-1) <= 1e-6) {
		return nil, analytic.Invalid("the shares sum to %.10g, and must sum to 1", total)
	}
	p.unit /= total
	slices.SortStableFunc(p.place, func(i, j int) int { return cmp.Compare(s.Classes[j].Need, s.Classes[i].Need) })
	for _, i := range p.place {
		c, share := s.Classes[i], s.Classes[i].Share/total
		first := len(p.classes)
		for j := range min(stages[i], MaxClasses+1) {
			p.classes = append(p.classes, stage{Class{c.Need, 0, c.Service / p.unit / float64(stages[i])}, share, j == stages[i]-1})
		}
		p.classes[first].Share, p.leastShare = share, min(p.leastShare, share)
		p.work += share * float64(c.Need) * c.Service / p.unit
	}
	return p, checkCount("classes and stages of service", len(p.classes), MaxClasses)
}

func (p *pool) checkRate(arrivalRate float64) error {
	if rate := arrivalRate * p.unit; !(rate >= 1e-100 && rate <= 1e100) {
		return analytic.Invalid("the arrival rate %g times the mean service time is %g, and must be from 1e-100 to 1e100",
			arrivalRate, rate)
	}
	return nil
}

// largest returns the largest need.
func (p *pool) largest() int64 { return p.classes[0].Need }

// blockedShare returns the share of jobs that need more than free servers.
func (p *pool) blockedShare(free int64) (share float64) {
	for _, c := range p.classes {
		if c.Need > free {
			share += c.Share
		}
	}
	return share
}
