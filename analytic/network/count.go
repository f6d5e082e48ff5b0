package network

import (
	"math"
	"slices"
)

// A counter counts the ways to arrange jobs at the stations, without listing the
// states. It leaves out the finer points, such as which jobs are blocked, and so the
// chain has at least about as many states.
type counter struct {
	*rules
	left   []int   // by class: the clients not yet placed
	last   []int   // by class: the stage that must take the rest of its clients, or −1
	stages [][]int // by station: those that hold jobs
	splits [][]float64
	here   []int // by stage
	steps  int

	total, enough float64
}

// maxCountingSteps is where a count gives up, and returns what it has.
const maxCountingSteps = 30_000_000

// countStates returns the count, or any part of it that is above enough.
func (r *rules) countStates(enough float64) float64 {
	c := &counter{rules: r, enough: enough, here: make([]int, len(r.Stages)), last: slices.Repeat([]int{-1}, len(r.Classes))}
	factor := 1.0
	for i, s := range r.Stations {
		stages := slices.DeleteFunc(slices.Clone(r.at[i]), func(k int) bool { return r.instant[k] })
		c.stages, c.splits = append(c.stages, stages), append(c.splits, splits(s))
		for _, k := range stages {
			c.last[r.Stages[k].Class] = k
		}
		if s.breaks() {
			factor *= float64(s.Servers*s.copies() + 1)
		}
		if s.Balance == RoundRobin && len(stages) > 0 {
			factor *= float64(s.copies())
		}
	}
	for class, clients := range r.Classes {
		c.left = append(c.left, clients.Population)
		if clients.Think.Mean > 0 {
			c.last[class] = -1
		}
	}
	c.place(0, 0, 0, factor)
	return c.total
}

// place gives jobs to the nth stage of a station and to all later ones. The station
// has some jobs already, and those before it can be arranged in so many ways.
func (c *counter) place(station, nth, jobs int, ways float64) {
	c.steps++
	switch {
	case station == len(c.Stations):
		c.total += ways
		return
	case nth == len(c.stages[station]):
		c.place(station+1, 0, 0, ways*c.arrangements(station, jobs))
		return
	}
	s, stage := c.Stations[station], c.stages[station][nth]
	class, least, most := c.Stages[stage].Class, 0, math.MaxInt
	if s.Limit > 0 {
		most = int(min(float64(s.Limit)*float64(s.copies()), 1e15)) - jobs
	}
	closed, clients := c.Classes[class].closed(), c.left[class]
	if closed {
		most = min(most, clients)
	}
	if closed && c.last[class] == stage && s.Limit == 0 {
		least = clients
	}
	for k := least; k <= most && c.total <= c.enough && c.steps < maxCountingSteps; k++ {
		if closed && c.last[class] == stage && k < clients && k < most {
			continue // with no thinking, a client can only be elsewhere if this is full
		}
		c.here[stage], c.left[class] = k, clients-k
		c.place(station, nth+1, jobs+k, ways)
	}
	c.left[class] = clients
}

// arrangements returns the ways in which the jobs given to a station can be ordered there.
func (c *counter) arrangements(station, jobs int) float64 {
	s, stages, ways := c.Stations[station], c.stages[station], 1.0
	if jobs < len(c.splits[station]) {
		ways = c.splits[station][jobs]
	}
	if len(stages) < 2 || s.Discipline == PS || s.Discipline == Delay || s.Discipline == Random {
		return ways
	}
	logFactorial := func(n int) float64 {
		log, _ := math.Lgamma(float64(n + 1))
		return log
	}
	logOrders, inLevel := 0.0, map[int]int{}
	for _, k := range stages {
		before := inLevel[c.level(k)]
		inLevel[c.level(k)] += c.here[k]
		logOrders += logFactorial(before+c.here[k]) - logFactorial(before) - logFactorial(c.here[k])
	}
	// The order of the jobs in service does not count, nor does that of the copies.
	logOrders -= float64(s.copies())*logFactorial(min(s.Servers, jobs)) + logFactorial(s.copies())
	return ways * max(1, math.Round(math.Exp(logOrders)))
}

// splits returns, for small numbers of jobs, the ways to share them among a station's
// copies, if those are not told apart.
func splits(s Station) []float64 {
	const size = 2000
	if s.copies() == 1 {
		return nil
	}
	ways := make([]float64, size)
	ways[0] = 1
	for i := 1; i <= min(s.copies(), size); i++ { // Gauss's binomial coefficient, a factor at a time
		for n := size - 1; s.Limit > 0 && n >= s.Limit+i; n-- {
			ways[n] -= ways[n-s.Limit-i]
		}
		for n := i; n < size; n++ {
			ways[n] += ways[n-i]
		}
	}
	for n := range ways {
		ways[n] = max(ways[n], 1)
	}
	return ways
}
