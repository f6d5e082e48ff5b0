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
	mostBacklogs = sim.FewBacklogs
	// mostSeries is how many series of draws, or routes from a station, are followed.
	mostSeries = 18
)

// A control gives the run its control variates: the network's draws, and the work at its busiest stations.
type control struct {
	all      *sim.Control
	backlogs []backlog
	series   int // that may still be added
}

// A backlog is the unfinished work at one of those stations.
type backlog struct {
	value      *float64
	only       *server // of a booked station that has no other
	chained    bool
	unfinished station.Unfinished // at any other station
}

// update brings all the backlogs up to the present. That is done once for each job. In between,
// a visit does it for its own station, which serves about as well at far less cost. A chained
// station is ahead of the clock, and keeps the work that its latest visit left.
func (c *control) update(now float64) {
	for i := range c.backlogs {
		switch b := &c.backlogs[i]; {
		case b.chained:
		case b.only != nil:
			*b.value = later(now, b.only.free) - now
		default:
			*b.value = b.unfinished.At(now)
		}
	}
}

// followDraws gives controls to the arrivals, and to the service and routes at the
// busiest stations, if the run uses any.
func (s *simulation) followDraws() {
	var busiest, followed []*node
	for _, i := range s.ByLoad() {
		at := s.nodes[i]
		finishesItsWork := at.def.Discipline != resource.Delay && !at.def.Breaks() && !at.def.Impatient && (at.def.Booked || !s.Withdraws)
		finishesItsWork = finishesItsWork && !at.def.HasSpeed() && at.def.Batch.Max == 0 && !at.def.SharesLine
		if busiest = append(busiest, at); finishesItsWork && len(followed) < mostBacklogs {
			followed = append(followed, at)
		}
	}
	all := s.run.Control(len(followed))
	if all == nil {
		return
	}
	c := &control{all: all, backlogs: make([]backlog, len(followed)), series: mostSeries}
	s.control = c
	for k, at := range followed {
		at.backlog = &c.backlogs[k]
		*at.backlog = backlog{value: &all.Backlog[k], unfinished: station.Unfinished{Busy: &at.gauge.Busy}}
		if at.booked && at.def.Servers*at.def.Copies == 1 {
			at.backlog.only, at.backlog.chained = &at.copies[0].servers[0], at.def.Chained
			continue
		}
		for _, p := range at.copies {
			for i := range p.servers {
				p.servers[i].busy = &at.gauge.Busy
			}
		}
	}
	for _, from := range s.sources {
		if from.class.Open() {
			from.input = c.input(from.class.Interarrival)
		} else if from.gaps != nil {
			from.input = c.input(from.class.Think)
		}
	}
	for _, at := range busiest {
		for _, r := range at.routings {
			if r != nil && r.service != nil {
				r.service.input = c.input(r.service.dist)
			}
			if r != nil && at.backlog != nil {
				r.backlog = at.backlog.value
			}
			if r != nil {
				r.branch = c.branch(r.routes)
			}
		}
	}
}

func (c *control) input(d dist.Dist) *sim.Input {
	if c.series == 0 || d.IsConstant() {
		return nil
	}
	c.series--
	return c.all.Input(d.Mean(), d.Moment(2))
}

// branch returns the control of a choice among routes.
func (c *control) branch(routes []route) *sim.Branch {
	free := len(routes) - 1 // the last follows from the others
	if free == 0 || free > c.series {
		return nil
	}
	c.series -= free
	var chances []float64
	for _, to := range routes {
		chances = append(chances, to.probability)
	}
	return c.all.Branch(chances)
}

// controlService records the service time that a task brings to the station, unless that is one booked server.
func (at *node) controlService(service *sampler, size float64) {
	b := at.backlog
	if b != nil {
		*b.value = b.unfinished.At(at.engine.Now())
		b.unfinished.Add(size)
	}
	if service.input != nil {
		service.input.AddAmongFew(size)
	}
	if b != nil {
		*b.value += size
	}
}
