package network

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/internal/markov"
)

// The size limits of [Network.Markov].
const (
	MaxStates      = 2_000_000
	maxTransitions = 50_000_000
	maxKeyBytes    = 1 << 30
	maxPlaces      = 2000 // stations, with each copy counted
)

// A Progress is told now and then how much of a stage of the work is done. A total of 0 is unknown.
type Progress func(stage string, done, total int64)

// Markov solves any network with exponential times and a bounded number of jobs, by
// building its chain. A deadlock that can be reached is an error that wraps
// [analytic.ErrUnstable]. The times of a class are left out if its jobs can fail after
// spending time. progress may be nil.
func (n Network) Markov(ctx context.Context, progress Progress) (Solution, error) {
	if err := n.Markovian(); err != nil {
		return Solution{}, err
	}
	if n.States(MaxStates) > MaxStates {
		return Solution{}, errTooManyStates
	}
	if progress == nil {
		progress = func(string, int64, int64) {}
	}
	c := newChain(ctx, n, progress)
	if err := c.build(); err != nil {
		return Solution{}, err
	}
	law, err := c.builder.Stationary(ctx, markov.Options{
		Tolerance: 1e-10,
		Progress:  func(done float64) { progress("solving the chain", int64(1000*done), 1000) },
	})
	if err != nil {
		return Solution{}, err
	}
	return c.measure(law)
}

var errTooManyStates = analytic.TooLarge("the Markov chain has more than the limit of %d states; simulate it instead", MaxStates)

// A chain goes through the events of every state twice: to list the transitions, and then to count what happens.
type chain struct {
	move
	progress Progress
	states   *index
	builder  markov.Builder
	rates    [][outcomes]float64 // by stage

	from    *state  // whose events are at hand
	number  int     // its own
	weight  float64 // its probability; 0 while that is unknown
	between *state  // two jobs of one batch
	key     []byte  // of the state that an event has led to
}

func newChain(ctx context.Context, n Network, progress Progress) *chain {
	r := newRules(n)
	return &chain{
		move: move{ctx: ctx, rules: r, state: r.newState()}, from: r.newState(), between: r.newState(),
		progress: progress, states: newIndex(), rates: make([][outcomes]float64, len(n.Stages)),
	}
}

func (c *chain) setKey() {
	c.normalise(c.state)
	c.key = c.encode(c.key[:0])
}

// reach lists the transition to the state that an event has led to.
func (c *chain) reach(rate float64) {
	if c.weight == 0 {
		c.setKey()
		c.builder.Add(c.number, c.states.number(c.key), rate)
	}
}

// count adds up what an event has marked.
func (c *chain) count(rate float64) {
	for _, m := range c.marks {
		c.rates[m.stage][m.what] += c.weight * rate
	}
}

// build finds every state that can be reached, breadth first.
func (c *chain) build() error {
	c.start()
	for c.reach(0); c.number < c.states.len() && c.err == nil; c.number++ {
		switch {
		case c.states.len() > MaxStates || len(c.states.keys) > maxKeyBytes:
			return errTooManyStates
		case c.number%8192 == 0:
			c.progress("listing states", int64(c.number), 0)
		}
		c.from.decode(c.states.key(c.number))
		var stuck []string
		for _, at := range c.deadlocked(c.from) {
			stuck = append(stuck, c.stationAt[at].Name)
		}
		if stuck != nil {
			return analytic.Refuse(analytic.ErrUnstable,
				"sooner or later there is a deadlock: blocked jobs fill %s, and each waits for room that another holds",
				strings.Join(slices.Compact(stuck), " and "))
		}
		c.explore()
	}
	return c.err
}

// measure averages over the stationary law.
func (c *chain) measure(law []float64) (Solution, error) {
	solution := Solution{make([]ClassSolution, len(c.Classes)), make([]StageSolution, len(c.Stages))}
	c.plays = 0
	for number := range law {
		if c.err != nil {
			return Solution{}, c.err
		}
		if number%8192 == 0 {
			c.progress("averaging", int64(number), int64(len(law)))
		}
		if c.weight = law[number]; c.weight > 0 {
			c.from.decode(c.states.key(number))
			c.countJobs(solution)
			c.explore()
		}
	}
	for k, stage := range c.Stages {
		at, class, rates := &solution.Stages[k], &solution.Classes[stage.Class], c.rates[k]
		at.Throughput, at.Dropped, at.Abandoned = rates[completed], rates[dropped], rates[abandoned]
		at.Batches = rates[batched]
		if at.Waiting > 0 && at.Throughput+at.Abandoned == 0 && stage.Station != Junction && c.Stations[stage.Station].Batching.Min > 1 {
			return Solution{}, analytic.Refuse(analytic.ErrUnstable,
				"sooner or later, jobs wait for ever for a batch to fill at %s", c.Stations[stage.Station].Name)
		}
		class.Throughput += rates[succeeded]
		class.Lost += at.Dropped + at.Abandoned
		class.Jobs += at.Jobs()
		class.Waiting += at.Waiting + at.Blocked
		if at.Abandoned > 0 || rates[droppedLate] > 0 {
			class.ResponseTime, class.WaitTime = math.NaN(), math.NaN()
		}
	}
	for r := range solution.Classes {
		class := &solution.Classes[r] // Little's law, unless the times are NaN
		class.ResponseTime += class.Jobs / class.Throughput
		class.WaitTime += class.Waiting / class.Throughput
	}
	return solution, nil
}

// countJobs adds the jobs of the state c.from to a solution.
func (c *chain) countJobs(solution Solution) {
	for at, p := range c.from.places {
		share := c.share(c.from, at)
		for _, g := range p.line {
			jobs, stage := c.weight*float64(g.count), &solution.Stages[g.stage]
			if g.status != serving {
				stage.Waiting += jobs
				continue
			}
			stage.Serving += jobs * share
			stage.Waiting += jobs * (1 - share)
			if c.stationAt[at].Batching.Max > 0 {
				stage.Riding += jobs - c.weight*float64(min(1, g.leads))
			}
		}
		for _, g := range p.blocked {
			jobs, class := c.weight*float64(g.count), &solution.Classes[c.Stages[g.stage].Class]
			if g.from == nowhere {
				class.Jobs += jobs
				class.Waiting += jobs
			} else {
				solution.Stages[g.after].Blocked += jobs
			}
		}
	}
}
