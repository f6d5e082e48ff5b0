package network

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// ProductForm returns nil if [Network.BCMP] applies, and otherwise why it does not.
func (n Network) ProductForm() error {
	return n.covered(func(c Class) string {
		return cmp.Or(
			when(!c.closed() && !c.Arrivals.Exponential, "the arrivals are not Poisson"),
			when(c.Batch.Mean > 1, "jobs arrive in batches"))
	}, func(s *station) string {
		general := when(s.notExponential && s.Discipline != PS, "has service times that are not exponential, and is neither ps nor delay")
		inStep := when(s.inStep > 1, "has clients whose every time and route is fixed, and who keep in step")
		return cmp.Or(when(s.Limit > 0, "has a limit"), when(s.meets(), cmp.Or(s.chainOnly(), s.treatsUnlike(), general, inStep)))
	}, ", so the network has no product form")
}

// Size returns nil if [Network.BCMP] is within its limits, and otherwise which it passes.
func (n Network) Size() error {
	d, err := n.demands(n.validate())
	if err != nil {
		return err
	}
	return d.checkSize()
}

// BCMP solves a network that has a product form, as Baskett, Chandy, Muntz and Palacios
// showed: open, closed or mixed, with any number of servers and any speeds at a station.
func (n Network) BCMP(ctx context.Context) (Solution, error) {
	d, err := n.demands(n.ProductForm())
	if err != nil {
		return Solution{}, err
	}
	throughputs, err := d.convolve(ctx)
	if err != nil {
		return Solution{}, err
	}
	return d.solution(throughputs, func(center int, s *Stage) visitTime {
		unitTimes := d.centers[center].unitTimes
		unit := unitTimes[min(d.place[s.Class], len(unitTimes)-1)]
		return visitTime{unit.serving * s.Service.Mean, unit.waiting * s.Service.Mean}
	})
}

// demands is all that a product form needs to know of a network.
type demands struct {
	*model
	visits      []float64 // by stage
	place       []int     // of each class among the closed ones; after them for an open one
	populations []int     // by place
	delays      []float64 // by place: the time of a cycle spent where no other job matters
	centers     []*center
	// Of the centers: those that no client comes to, the others that have one steady server, and the rest.
	open, single, general []*center
}

// A center is a station at which jobs hold up one another. Its figures are those of one copy.
type center struct {
	*station
	demand   []float64 // by place: the service that one job needs
	openLoad float64   // the service that open classes need in a unit of time
	levels   int       // the number of jobs from which its rate stays the same
	rates    []float64 // of work with 1 to levels jobs; if nil, that of the busy servers
	// unitTimes are the times of a visit whose mean service is 1: by place if clients come, and last for the open classes.
	unitTimes []visitTime
}

// demands adds up the work of each class, unless the network has been refused. It refuses an
// overloaded station, and clients whose cycle takes no time.
func (n Network) demands(refusal error) (d *demands, err error) {
	if refusal != nil {
		return nil, refusal
	}
	d = &demands{model: n.model(), place: slices.Repeat([]int{len(n.Classes)}, len(n.Classes))}
	if d.visits, err = d.model.visits(nil); err != nil {
		return nil, err
	}
	for r, c := range n.Classes {
		if c.closed() {
			d.place[r] = len(d.delays)
			d.populations, d.delays = append(d.populations, c.Population), append(d.delays, c.Think.Mean)
		}
	}
	for _, s := range d.Stations {
		if err := d.addStation(s); err != nil {
			return nil, err
		}
	}
	for p, delay := range d.delays {
		if delay == 0 && !slices.ContainsFunc(d.centers, func(c *center) bool { return c.demand[p] > 0 }) {
			return nil, analytic.Invalid("some clients do not think and their jobs take no time, so the throughput has no bound")
		}
	}
	return d, nil
}

func (d *demands) addStation(s *station) error {
	c := &center{station: s, demand: make([]float64, len(d.delays)), levels: s.Servers}
	isCenter := s.queues() || s.Speed != nil
	for _, k := range s.stages {
		switch r, work := d.Stages[k].Class, d.visits[k]*d.Stages[k].Service.Mean; {
		case !d.Classes[r].closed():
			c.openLoad += d.Classes[r].jobRate() * work / float64(s.Copies)
		case isCenter:
			c.demand[d.place[r]] += work / float64(s.Copies)
		default:
			d.delays[d.place[r]] += work
		}
	}
	switch {
	case !isCenter:
		return nil
	case floats.Sum(c.demand) == 0:
		d.open = append(d.open, c)
	case s.Servers == 1 && s.Speed == nil:
		d.single = append(d.single, c)
	default:
		d.general = append(d.general, c)
	}
	if d.centers = append(d.centers, c); s.Speed != nil {
		return c.tabulate()
	}
	if load := c.openLoad / float64(s.Servers); load > 1-1e-12 {
		return analytic.Overloaded("station %s is overloaded: its load is %.6g", s.Name, load)
	}
	return nil
}

// tabulate finds the rates of a station that has a speed, up to more jobs than it is ever likely to have.
func (c *center) tabulate() error {
	const negligible, maxLevels, crowd = 1e-30, 20_000_000, 1 << 30
	rate := func(jobs int) (float64, error) {
		speed, err := c.factor(c.Speed, jobs)
		return speed * float64(min(jobs, c.Servers)), err
	}
	if c.openLoad > 0 {
		if last, err := rate(crowd); err != nil || c.openLoad > last*(1-1e-12) {
			return analytic.NotApplicable("station %s need not be stable: with very many jobs, it is slower than they arrive", c.Name)
		}
	}
	for weight := 1.0; len(c.rates) < max(1, c.clients) || c.openLoad > 0 && weight > negligible; {
		next, err := rate(len(c.rates) + 1)
		if err != nil {
			return err
		}
		if c.rates = append(c.rates, next); len(c.rates) > c.clients {
			weight = min(1, weight*c.openLoad/next) // against that of the likeliest number
		}
		if len(c.rates) > maxLevels {
			return analytic.TooLarge("station %s has a speed, and is likely to have more than the limit of %d jobs", c.Name, maxLevels)
		}
	}
	c.levels = len(c.rates)
	for c.levels > c.Servers && c.rates[c.levels-2] == c.rates[c.levels-1] {
		c.levels--
	}
	return nil
}

// solution returns the figures, given the throughputs of the closed classes and the time of a
// visit to each stage of a center.
func (d *demands) solution(throughputs []float64, timeAt func(center int, s *Stage) visitTime) (Solution, error) {
	times := make([]visitTime, len(d.Stages))
	for k := range times {
		times[k].serving = d.Stages[k].Service.Mean
	}
	for i, c := range d.centers {
		for _, k := range c.stages {
			times[k] = timeAt(i, &d.Stages[k])
		}
	}
	return d.assemble(throughputs, d.visits, nil, times)
}
