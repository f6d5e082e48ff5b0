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

// colours is the paper's rule. A run begins green, each commit turns it red with a
// fixed probability, and it commits if it is still green.
//
// Each run draws at its start how many commits it will survive, a geometric number.
// That is the same as a coin for each green run at each commit, at a cost that does
// not grow with their number.
type colours struct {
	hazard  float64 // −log(1 − p)
	commits float64
	redFrom []float64     // by CPU: the run is red once commits exceeds this
	draws   *dist.Sampler // exponential, of mean 1
}

// Colours returns the rule by which two runs conflict with probability p.
func Colours(p float64, random *stream.Stream) Rule {
	return &colours{hazard: math.Abs(math.Log1p(-p)), draws: dist.NewSampler(dist.Exponential(1), random)}
}

func (c *colours) Begin(cpu int, _ bool) {
	if cpu == len(c.redFrom) {
		c.redFrom = append(c.redFrom, 0)
	}
	c.redFrom[cpu] = c.commits + math.Floor(c.draws.Next()/c.hazard)
}

func (c *colours) Validate(cpu int) bool {
	if c.commits > c.redFrom[cpu] {
		return false
	}
	c.commits++
	return true
}
