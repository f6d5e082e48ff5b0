package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
)

// Markovian returns nil if [Network.Markov] applies, however many the states, and otherwise
// why it does not.
func (n Network) Markovian() error {
	if err := n.validate(); err != nil {
		return err
	}
	for _, c := range n.Classes {
		switch {
		case !c.Arrivals.memoryless():
			return analytic.NotApplicable("needs Poisson arrivals")
		case !c.Think.memoryless():
			return analytic.NotApplicable("needs exponential think times")
		}
	}
	places := 0
	for _, s := range n.Stations {
		places += min(max(1, s.Copies), maxPlaces+1)
	}
	if places > maxPlaces {
		return analytic.TooLarge("the network has more than the limit of %d stations, with each copy counted", maxPlaces)
	}
	r := newRules(n)
	for _, s := range r.Stations {
		if why := r.deniesChain(s); why != "" {
			return analytic.NotApplicable("%s %s", cmp.Or(when(s.Aside, "a delay"), "station "+s.Name), why)
		}
	}
	instant := make([][]Route, len(n.Stages))
	for k := range instant {
		if r.instant[k] {
			instant[k] = n.Stages[k].Next
		}
	}
	for _, loop := range loops(instant) {
		if slices.ContainsFunc(instant[loop[len(loop)-1]], func(route Route) bool { return slices.Contains(loop, route.To) }) {
			return analytic.NotApplicable("a job can go round a loop in no time")
		}
	}
	return nil
}

func (r *rules) deniesChain(s *station) string {
	batches := s.Batching.Max > 0
	why := cmp.Or(
		when(s.Discipline == PS && r.canHold(s), "is ps, so a blocked job has no server to hold there"),
		when(batches && (s.breaks() || r.canHold(s)), "serves in batches, which can break down or be blocked"),
		when(s.shares && (s.Discipline == PS || s.Discipline == Preemptive || batches || s.Limit > 0),
			"is picked if first free, and so must not be ps, preempt, serve in batches or have a limit"),
		when(s.shares && (s.breaks() || s.Copies > 1), "is picked if first free, and has breakdowns or copies"))
	// A visit of no length is skipped, which is right only where nothing can hold it up.
	neverWaits := (!s.takesTime || s.servesAll()) && !batches && !s.shares
	skippable := neverWaits && s.Limit == 0 && !s.breaks() && !r.blocking && (s.Copies == 1 || s.Balance != RoundRobin)
	for _, k := range s.stages {
		stage, patience := &r.Stages[k], r.Stages[k].Patience
		why = cmp.Or(why,
			when(!stage.Service.memoryless(), "has times that are not exponential"),
			when(patience != nil && (!patience.Exponential || patience.Mean == 0), "has patience that is not exponential"),
			when(r.instant[k] && !skippable, "has visits that take no time, and yet can be held up"),
			when(!r.instant[k] && s.Limit == 0 && !r.Classes[stage.Class].closed(), "has no limit, so the number of jobs has no bound"),
			when(s.Discipline == SRPT, "schedules by size (srpt)"),
			when(s.breaks() && (!s.Every.Exponential || !s.Repair.Exponential), "has breakdowns whose times are not exponential"))
	}
	return why
}

// States returns about how many states the chain of a [Network.Markovian] network has,
// without building it. It counts the ways to arrange the jobs, and stops once above enough. It returns 0
// if routes that depend on the state may rule out most of those.
func (n Network) States(enough int) float64 {
	if slices.ContainsFunc(n.Stages, func(s Stage) bool { return s.Chance != nil || s.waitsAtAll() }) {
		return 0
	}
	r := newRules(n)
	c := &counter{rules: r, enough: float64(enough), here: make([]int, len(r.Stages)), last: slices.Repeat([]int{none}, len(r.Classes))}
	factor := 1.0
	for _, s := range r.Stations {
		stages := slices.DeleteFunc(slices.Clone(s.stages), func(k int) bool { return r.instant[k] })
		c.stages, c.splits = append(c.stages, stages), append(c.splits, splits(s))
		for _, k := range stages {
			if class := r.Stages[k].Class; r.Classes[class].closed() && r.Classes[class].Think.Mean == 0 {
				c.last[class] = k
			}
		}
		if s.breaks() {
			factor *= float64(s.Servers*s.Copies + 1)
		}
		if s.Balance == RoundRobin && len(stages) > 0 {
			factor *= float64(s.Copies)
		}
	}
	for _, class := range r.Classes {
		c.left = append(c.left, class.Population)
	}
	c.place(0, 0, 0, factor)
	return c.total
}

// A counter counts the ways to arrange jobs at the stations, without listing the
// states. It leaves out the finer points, such as which jobs are blocked, and so the
// chain has at least about as many states.
type counter struct {
	*rules
	left   []int   // by class: the clients not yet placed
	last   []int   // by class: the stage that must take the rest of its clients, or none
	stages [][]int // by station: those that hold jobs
	splits [][]float64
	here   []int // by stage
	steps  int

	total, enough float64
}

// maxCountingSteps is where a count gives up, and returns what it has.
const maxCountingSteps = 30_000_000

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
		most = int(min(float64(s.Limit)*float64(s.Copies), 1e15)) - jobs
	}
	clients := c.left[class]
	if c.Classes[class].closed() {
		most = min(most, clients)
	}
	if c.last[class] == stage { // with no thinking, a client can only be elsewhere if this is full
		least = most
	}
	for k := least; k <= most && c.total <= c.enough && c.steps < maxCountingSteps; k++ {
		c.here[stage], c.left[class] = k, clients-k
		c.place(station, nth+1, jobs+k, ways)
	}
	c.left[class] = clients
}

// arrangements returns the ways in which the jobs given to a station can be ordered there.
func (c *counter) arrangements(station, jobs int) float64 {
	s, stages, ways := c.Stations[station], c.stages[station], 1.0
	if jobs < len(c.splits[station]) {
		ways = max(1, c.splits[station][jobs])
	}
	if len(stages) < 2 || s.unordered() {
		return ways
	}
	logFactorial := func(n int) float64 {
		log, _ := math.Lgamma(float64(n + 1))
		return log
	}
	logOrders, inLevel := 0.0, map[int]int{}
	for _, k := range stages {
		before := inLevel[c.levels[k]]
		inLevel[c.levels[k]] += c.here[k]
		logOrders += logFactorial(before+c.here[k]) - logFactorial(before) - logFactorial(c.here[k])
	}
	// The order of the jobs in service does not count, nor does that of the copies.
	logOrders -= float64(s.Copies)*logFactorial(min(s.Servers, jobs)) + logFactorial(s.Copies)
	return ways * max(1, math.Round(math.Exp(logOrders)))
}

// splits returns, for small numbers of jobs, the ways to share them among a station's
// copies, if those are not told apart.
func splits(s *station) []float64 {
	const size = 2000
	if s.Copies == 1 {
		return nil
	}
	ways := make([]float64, size)
	ways[0] = 1
	for i := 1; i <= min(s.Copies, size); i++ { // Gauss's binomial coefficient, a factor at a time
		for n := size - 1; s.Limit > 0 && n >= s.Limit+i; n-- {
			ways[n] -= ways[n-s.Limit-i]
		}
		for n := i; n < size; n++ {
			ways[n] += ways[n-i]
		}
	}
	return ways
}
