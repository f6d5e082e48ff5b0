package network

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
)

// demands is all that a product form needs to know of a network.
type demands struct {
	Network
	visits  []float64 // by stage
	closed  []int     // the closed classes
	place   []int     // of each class among them; len(closed) for an open one
	delay   []float64 // by closed class: the time of a cycle spent where no other job matters
	centers []*center
}

// A center is a station at which jobs hold up one another. Its figures are those of one copy.
type center struct {
	stages                   []int
	station, servers, copies int
	demand                   []float64 // by closed class: the service that one job needs
	open                     float64   // the service that open classes need in a unit of time
	levels                   int       // the number of jobs from which its rate stays the same
	rates                    []float64 // of work with 1 to levels jobs; nil if it has no speed
	// stretches are the times of a visit whose mean service is 1: by closed class, then for the open ones.
	stretches []visitTime
}

// demands adds up the work of each class. It refuses an overloaded station, and clients whose
// cycle takes no time.
func (n Network) demands() (*demands, error) {
	visits, err := n.visits(nil)
	if err != nil {
		return nil, err
	}
	d := &demands{Network: n, visits: visits, place: make([]int, len(n.Classes))}
	for r, c := range n.Classes {
		if c.closed() {
			d.place[r] = len(d.closed)
			d.closed, d.delay = append(d.closed, r), append(d.delay, c.Think.Mean)
		}
	}
	for r, c := range n.Classes {
		if !c.closed() {
			d.place[r] = len(d.closed)
		}
	}
	for i, stages := range n.stagesAt() {
		if err := d.addStation(i, stages); err != nil {
			return nil, err
		}
	}
	for p, delay := range d.delay {
		if delay == 0 && !slices.ContainsFunc(d.centers, func(c *center) bool { return c.demand[p] > 0 }) {
			return nil, badInput("some clients do not think and their jobs take no time, so the throughput has no bound")
		}
	}
	return d, nil
}

func (d *demands) addStation(station int, stages []int) error {
	s := d.Stations[station]
	c := &center{stages: stages, station: station, servers: s.servers(), copies: s.copies(), demand: make([]float64, len(d.closed))}
	isCenter := d.queues(station, stages) || s.Speed != nil
	for _, k := range stages {
		r, work := d.Stages[k].Class, d.visits[k]*d.Stages[k].Service.Mean
		switch {
		case !d.Classes[r].closed():
			c.open += d.Classes[r].jobRate() * work / float64(c.copies)
		case isCenter:
			c.demand[d.place[r]] += work / float64(c.copies)
		default:
			d.delay[d.place[r]] += work
		}
	}
	if !isCenter {
		return nil
	}
	d.centers, c.levels = append(d.centers, c), c.servers
	if s.Speed != nil {
		return c.tabulate(s, d.clients(stages))
	}
	if load := c.open / float64(c.servers); load > 1-1e-12 {
		return analytic.Overloaded("station %s is overloaded: its load is %.6g", s.Name, load)
	}
	return nil
}

// tabulate finds the rates of a station that has a speed, up to more jobs than it is ever likely to have.
func (c *center) tabulate(s Station, clients int) error {
	const negligible, maxLevels, crowd = 1e-30, 20_000_000, 1 << 30
	rate := func(jobs int) (float64, error) {
		speed, err := s.speed(jobs)
		return speed * float64(min(jobs, c.servers)), err
	}
	if c.open > 0 {
		if last, err := rate(crowd); err != nil || c.open > last*(1-1e-12) {
			return notApplicable("station %s need not be stable: with very many jobs, it is slower than they arrive", s.Name)
		}
	}
	for weight := 1.0; len(c.rates) < max(1, clients) || c.open > 0 && weight > negligible; {
		next, err := rate(len(c.rates) + 1)
		if err != nil {
			return err
		}
		if c.rates = append(c.rates, next); len(c.rates) > clients {
			weight = min(1, weight*c.open/next) // against that of the likeliest number
		}
		if len(c.rates) > maxLevels {
			return tooLarge("station %s has a speed, and is likely to have more than the limit of %d jobs", s.Name, maxLevels)
		}
	}
	c.levels = len(c.rates)
	for c.levels > c.servers && c.rates[c.levels-2] == c.rates[c.levels-1] {
		c.levels--
	}
	return nil
}

// rate returns the work that the center does in a unit of time, with some jobs present.
func (c *center) rate(jobs int) float64 {
	if c.rates == nil {
		return float64(min(jobs, c.servers))
	}
	return c.rates[min(jobs, c.levels)-1]
}

func (c *center) hasClients() bool {
	return slices.ContainsFunc(c.demand, func(demand float64) bool { return demand > 0 })
}

// solution returns the figures, given the throughputs of the closed classes and the time of a
// visit to each stage of a center.
func (d *demands) solution(throughputs []float64, timeAt func(center int, s *Stage) visitTime) (Solution, error) {
	starts, times := make([]float64, len(d.Classes)), make([]visitTime, len(d.Stages))
	for r, c := range d.Classes {
		if starts[r] = c.jobRate(); c.closed() {
			starts[r] = throughputs[d.place[r]]
		}
	}
	for k := range times {
		times[k].serving = d.Stages[k].Service.Mean
	}
	for i, c := range d.centers {
		for _, k := range c.stages {
			times[k] = timeAt(i, &d.Stages[k])
		}
	}
	return d.assemble(starts, d.visits, nil, times)
}

// LeastCycleTime returns the asymptotic bound on the time from the start of a client's job to that
// of its next, in a network of one closed class whose jobs neither fail nor share a server's work.
// A job takes at least its service, and no server is busy more than all the time.
func (n Network) LeastCycleTime() (float64, error) {
	if err := n.validate(); err != nil {
		return 0, err
	}
	if len(n.Classes) > 1 || !n.Classes[0].closed() {
		return 0, notApplicable("needs one closed class")
	}
	d, err := n.demands()
	if err != nil {
		return 0, err
	}
	alone, crowded := d.delay[0], 0.0
	for _, c := range d.centers {
		alone += c.demand[0] * float64(c.copies)
		crowded = math.Max(crowded, float64(n.Classes[0].Population)*c.demand[0]/float64(c.servers))
	}
	return max(alone, crowded), nil
}
