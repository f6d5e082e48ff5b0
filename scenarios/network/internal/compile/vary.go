package compile

import (
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// checkVarying checks what changes a station's servers. It comes before their default.
func (s *Station) checkVarying(period float64) error {
	at, scheduled := spec.Prefix(s.Name), !s.ServerSchedule.IsZero()
	switch {
	case scheduled && !s.Autoscale.IsZero():
		return model.Errorf(at+"autoscale", "cannot be given with server-schedule; keep one")
	case scheduled && s.Servers > 0:
		return model.Errorf(at+"servers", "cannot be given with server-schedule, which takes its place; keep one")
	case scheduled && s.Discipline == resource.Delay:
		return model.Errorf(at+"server-schedule", "a delay station has a server for every job, so it has none to schedule")
	case s.Varies() && s.Discipline == resource.Delay:
		return model.Errorf(at+"autoscale", "a delay station has a server for every job, so it has none to scale")
	case !scheduled:
		return nil
	case s.ServerSchedule.Peak() == 0:
		return model.Errorf(at+"server-schedule", "never has a server")
	}
	if period > 0 {
		s.ServerSchedule = s.ServerSchedule.Repeated(period)
	}
	if err := s.ServerSchedule.Err(); err != nil {
		return model.Errorf(at+"server-schedule", "%w", err)
	}
	return nil
}

// followSchedule gives a class that has a schedule the times between its arrivals.
func (c *Class) followSchedule(period float64) error {
	at := spec.Prefix(c.Name)
	switch {
	case c.ArrivalSchedule.IsZero() && c.Ramp:
		return model.Errorf(at+"ramp", "joins the rates of an arrival-schedule; give one, or remove it")
	case c.ArrivalSchedule.IsZero():
		return nil
	case c.ArrivalRate > 0 || !c.Interarrival.IsZero() || c.Closed():
		return model.Errorf(at+"arrival-schedule", "cannot be given with arrival-rate, interarrival or population; keep one")
	}
	if c.Ramp {
		c.ArrivalSchedule = c.ArrivalSchedule.Ramped()
	}
	if period > 0 {
		c.ArrivalSchedule = c.ArrivalSchedule.Repeated(period)
	}
	c.Interarrival = dist.Scheduled(c.ArrivalSchedule)
	if err := c.Interarrival.Err(); err != nil {
		return model.Errorf(at+"arrival-schedule", "%w", err)
	}
	return nil
}

// scaleLoad multiplies the arrivals of every open class.
func (g *Graph) scaleLoad(factor float64) error {
	if factor == 0 || factor == 1 {
		return nil
	}
	if !g.AnyOpen {
		return model.Errorf("load-factor", "multiplies arrivals, and the network is closed; change its population")
	}
	for i := range g.Classes {
		if c := g.Classes[i]; c.Open() {
			c.ArrivalRate *= factor
			c.Interarrival = c.Interarrival.WithMean(c.Interarrival.Mean() / factor)
			c.ArrivalSchedule = c.Interarrival.Schedule()
		}
	}
	return nil
}

func (g *Graph) checkPeriod() error {
	if g.Period > 0 && !g.Scheduled {
		return model.Errorf("period", "is the time after which schedules repeat, and the network has none")
	}
	return nil
}
