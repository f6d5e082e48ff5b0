// Package conflict decides which validations fail: by the paper's coin tosses,
// or by the items that transactions touch.
package conflict

import (
	"math"

	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A Rule follows the runs on a set of CPUs, numbered from 0 in order of first use.
// On each CPU, calls of Begin and Validate alternate.
type Rule interface {
	// Begin starts a run. If same is set, it touches what the CPU's last run did.
	Begin(cpu int, same bool)
	// Validate ends a run, and reports whether it commits. A commit takes effect
	// at once on the runs that have begun and not ended.
	Validate(cpu int) bool
}

// A Coin is the paper's rule. A run begins green, each commit turns it red with a
// fixed probability, and it commits if it is still green.
//
// One toss at a run's end stands for those of all the commits since it began, at a
// cost that does not grow with the number of runs.
type Coin struct {
	hazard float64       // −log(1 − p)
	draws  *dist.Sampler // exponential, of mean 1
}

// NewCoin returns the coin by which two runs conflict with probability p.
func NewCoin(p float64, random *stream.Stream) *Coin {
	return &Coin{hazard: min(math.Abs(math.Log1p(-p)), math.MaxFloat64), draws: dist.NewSampler(dist.Exponential(1), random)}
}

// Survives reports whether a run is still green after some commits.
func (c *Coin) Survives(commits int) bool { return c.draws.Next() >= c.hazard*float64(commits) }

type colours struct {
	coin    *Coin
	commits int
	seen    []int // by CPU: the commits before its run began
}

// Colours returns the rule of a [Coin].
func Colours(p float64, random *stream.Stream) Rule { return &colours{coin: NewCoin(p, random)} }

func (c *colours) Begin(cpu int, _ bool) {
	if cpu == len(c.seen) {
		c.seen = append(c.seen, 0)
	}
	c.seen[cpu] = c.commits
}

func (c *colours) Validate(cpu int) bool {
	if !c.coin.Survives(c.commits - c.seen[cpu]) {
		return false
	}
	c.commits++
	return true
}
