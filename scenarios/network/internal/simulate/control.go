package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

const (
	// mostBacklogs is how many of the busiest stations have their work followed. Every
	// draw is set against each of them.
	mostBacklogs = 5
	// mostSeries is how many series of draws, or ways on from a station, are followed.
	mostSeries = 18
)

// A control tells the run of the network's draws, and of the work at its busiest stations.
type control struct {
	all    *sim.Control
	left   []followedWork
	series int // that may still be added
}

// followedWork is the work at one of those stations.
type followedWork struct {
	station.Unfinished
	backlog *float64
}

func (w *followedWork) update(now float64) { *w.backlog = w.At(now) }

// update brings all the backlogs up to the present. That is done once for each job. In
// between, a visit does it for its own station, which serves about as well at far less cost.
func (c *control) update(now float64) {
	for i := range c.left {
		c.left[i].update(now)
	}
}

// followDraws gives controls to the arrivals, and to the service and routes at the
// busiest stations, if the run uses any.
func (s *simulation) followDraws() {
	var followed []*node
	for _, i := range s.ByLoad() {
		if len(followed) < mostBacklogs && s.finishesItsWork(i) {
			followed = append(followed, s.nodes[i])
		}
	}
	all := s.run.Control(len(followed))
	if all == nil {
		return
	}
	c := &control{all: all, left: make([]followedWork, len(followed)), series: mostSeries}
	s.control = c
	for k, at := range followed {
		c.left[k] = followedWork{station.Unfinished{Busy: &at.meter.gauge.Busy}, &all.Backlog[k]}
		at.unfinished = &c.left[k]
	}
	for _, from := range s.sources {
		if from.class.Open() {
			from.input = c.input(from.class.Interarrival)
		} else if from.gaps != nil {
			from.input = c.input(from.class.Think)
		}
	}
	for _, i := range s.ByLoad() {
		for _, tr := range s.nodes[i].routings {
			if tr != nil && tr.service != nil {
				tr.service.input = c.input(tr.service.dist)
			}
			if tr != nil {
				tr.branch = c.branch(tr.ways)
			}
		}
	}
}

// finishesItsWork reports whether a station has a queue, from which work leaves only by being done.
func (n *layout) finishesItsWork(i int) bool {
	at := n.Stations[i]
	return at.Discipline != resource.Delay && !at.Breaks() && !n.Stations[i].Impatient && !n.Withdraws
}

func (c *control) input(d dist.Dist) *sim.Input {
	if c.series == 0 || d.IsConstant() {
		return nil
	}
	c.series--
	return c.all.Input(d.Mean(), d.Moment(2))
}

// branch returns the control of a choice among ways.
func (c *control) branch(ways []way) *sim.Branch {
	free := len(ways) - 1 // the last follows from the others
	if free == 0 || free > c.series {
		return nil
	}
	c.series -= free
	var chances []float64
	for _, to := range ways {
		chances = append(chances, to.probability)
	}
	return c.all.Branch(chances)
}

// controlDemand records the service time that a task brings to the station.
func (at *node) controlDemand(service *sampler, size float64) {
	left := at.unfinished
	if left != nil {
		left.update(at.engine.Now())
	}
	if service.input != nil {
		service.input.Add(size)
	}
	if left != nil {
		left.Add(size)
		*left.backlog += size
	}
}
