package simulate

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/station"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// A control gives the run its control variates: the network's draws, and the work at its busiest stations.
type control struct {
	draw.Controls
	backlogs []backlog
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
		if busiest = append(busiest, at); finishesItsWork && len(followed) < draw.MostBacklogs {
			followed = append(followed, at)
		}
	}
	all := s.run.Control(len(followed))
	if all == nil {
		return
	}
	c := &control{Controls: draw.Controls{All: all}, backlogs: make([]backlog, len(followed))}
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
			from.input = c.Input(from.class.Interarrival)
		} else if from.gaps != nil {
			from.input = c.Input(from.class.Think)
		}
	}
	for _, at := range busiest {
		for _, r := range at.routings {
			if r == nil {
				continue
			}
			c.Follow(r.service, &r.Route)
			if at.backlog != nil {
				r.backlog = at.backlog.value
			}
		}
	}
}

// controlService records the service time that a task brings to the station, unless that is one booked server.
func (at *node) controlService(service *draw.Time, size float64) {
	b := at.backlog
	if b != nil {
		*b.value = b.unfinished.At(at.engine.Now())
		b.unfinished.Add(size)
	}
	if service.Input != nil {
		service.Input.AddAmongFew(size)
	}
	if b != nil {
		*b.value += size
	}
}
