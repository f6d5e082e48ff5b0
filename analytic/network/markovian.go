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
		case c.Population > maxTransitions: // each is put in its place by one
			return analytic.TooLarge("the population is %d, and the limit is %d", c.Population, maxTransitions)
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
	c := &counter{rules: r, enough: float64(enough), inLevel: make([]*int, len(r.Stages)), last: slices.Repeat([]int{none}, len(r.Classes))}
	factor := 1.0
	for _, s := range r.Stations {
		s.stages = slices.DeleteFunc(s.stages, func(k int) bool { return r.instant[k] })
		c.splits = append(c.splits, splits(s))
		byLevel := map[int]*int{}
		for _, k := range s.stages {
			byLevel[r.levels[k]] = cmp.Or(byLevel[r.levels[k]], new(int))
			c.inLevel[k] = byLevel[r.levels[k]]
			if class := r.Stages[k].Class; r.Classes[class].closed() && r.Classes[class].Think.Mean == 0 {
				c.last[class] = k
			}
		}
		if s.breaks() {
			factor *= float64(s.Servers*s.Copies + 1)
		}
	}
	for _, class := range r.Classes {
		c.left = append(c.left, class.Population)
	}
	c.place(0, 0, 0, factor, 0)
	return c.total
}

// A counter counts the ways to arrange jobs at the stations, without listing the
// states. It leaves out the finer points, such as which jobs are blocked, and so the
// chain has at least about as many states.
type counter struct {
	*rules         // whose stations have only the stages that hold jobs
	left    []int  // by class: the clients not yet placed
	last    []int  // by class: the stage that must take the rest of its clients, or none
	inLevel []*int // by stage: the jobs placed so far at its station with its priority
	splits  [][]float64
	steps   int

	total, enough float64
}

// maxCountingSteps is where a count gives up, and returns what it has.
const maxCountingSteps = 30_000_000

// place gives jobs to the nth stage of a station and to all later ones. The stations before can be arranged in
// some number of ways. This one has some jobs already, and logOrders is the logarithm of the number of their orders.
func (c *counter) place(station, nth, jobs int, ways, logOrders float64) {
	if c.steps++; station == len(c.Stations) {
		c.total += ways
		return
	}
	s := c.Stations[station]
	if nth == len(s.stages) {
		if jobs < len(c.splits[station]) {
			ways *= max(1, c.splits[station][jobs])
		}
		if logOrders > 0 { // the order of the jobs in service does not count, nor does that of the copies
			logOrders -= float64(s.Copies)*logFactorial(min(s.Servers, jobs)) + logFactorial(s.Copies)
			ways *= max(1, math.Round(math.Exp(logOrders)))
		}
		c.place(station+1, 0, 0, ways, 0)
		return
	}
	stage := s.stages[nth]
	class, least, most := c.Stages[stage].Class, 0, math.MaxInt
	if s.Limit > 0 {
		most = int(min(float64(s.Limit)*float64(s.Copies), 1e15)) - jobs
	}
	clients, before := c.left[class], *c.inLevel[stage]
	if c.Classes[class].closed() {
		most = min(most, clients)
	}
	if c.last[class] == stage { // with no thinking, a client can only be elsewhere if this is full
		least = most
	}
	for k := least; k <= most && c.total <= c.enough && c.steps < maxCountingSteps; k++ {
		logMixes := 0.0 // of these jobs among those before
		if before > 0 && !s.unordered() {
			logMixes = logFactorial(before+k) - logFactorial(before) - logFactorial(k)
		}
		c.left[class], *c.inLevel[stage] = clients-k, before+k
		c.place(station, nth+1, jobs+k, ways, logOrders+logMixes)
	}
	c.left[class], *c.inLevel[stage] = clients, before
}

func logFactorial(n int) float64 {
	log, _ := math.Lgamma(float64(n + 1))
	return log
}

// splits returns, for small numbers of jobs, the ways to share them among a station's copies. If those
// are not told apart, they are the coefficients of Gauss's binomial, which is built a factor at a time.
func splits(s *station) []float64 {
	const size = 2000
	if s.Copies == 1 {
		return nil
	}
	ways, most := make([]float64, size), cmp.Or(s.Limit, size) // at one copy
	if s.Balance == LeastBusy && !s.open {
		most = min(most, (s.clients+s.Copies-1)/s.Copies)
	}
	ways[0] = 1
	for factor := range min(s.Copies, size) {
		step := 1
		if s.symmetric {
			step += factor
		}
		for n := size - 1; n-step >= most; n-- {
			ways[n] -= ways[n-most-step]
		}
		for n := step; n < size; n++ {
			ways[n] += ways[n-step]
		}
	}
	return ways
}
