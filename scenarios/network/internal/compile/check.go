package compile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// complete checks the declared settings of the part with the given label.
func complete(declare func(*model.Flags), label string) error {
	err := model.Complete(declare)
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		return &model.ParamError{Param: spec.Prefix(label) + fault.Param, Err: fault.Err}
	}
	return err
}

func (g *Graph) checkClasses() error {
	for i := range g.Classes {
		c := g.Classes[i]
		if g.HasClasses {
			if err := g.claim(c.Name, ClassKind, i, "classes"); err != nil {
				return err
			}
		}
		if err := c.check(g.Period); err != nil {
			return err
		}
		g.AnyOpen = g.AnyOpen || c.Open()
		g.Population += min(c.Population, math.MaxInt32)
	}
	if !g.AnyOpen && g.Population == 0 {
		return model.Errorf("classes", "none has any jobs; give one an arrival-rate or a population")
	}
	return nil
}

// check checks a class's load, and fills in its rate or its time between arrivals.
func (c *Class) check(period float64) error {
	if err := complete(c.Declare, c.Name); err != nil {
		return err
	}
	if err := c.followSchedule(period); err != nil {
		return err
	}
	at, kind := spec.Prefix(c.Name), "class"
	if c.Name == "" {
		kind = "network"
	}
	if err := c.Batch.Err(); err != nil {
		return model.Errorf(at+"batch", "%w", err)
	}
	works, closed := c.Entry != "" || len(c.Steps) > 0, c.Closed() || c.NoClients
	c.NoClients = closed && !c.Closed()
	switch {
	case c.ArrivalRate > 0 && !c.Interarrival.IsZero():
		return model.Errorf(at+"interarrival", "cannot be given with arrival-rate; keep one")
	case c.Open() && closed:
		return model.Errorf(at+"population", "makes a closed %s, and arrival-rate or interarrival an open one; keep one", kind)
	case !c.Open() && !closed && (c.Name == "" || works):
		return model.Errorf(at+"arrival-rate", "is required for an open %s, or else interarrival; a closed one needs population", kind)
	case !closed && !c.Think.IsZero():
		return model.Errorf(at+"think", "belongs to a closed %s; give population, or remove it", kind)
	case !c.Open() && !c.Batch.Single():
		return model.Errorf(at+"batch", "belongs to an open %s; give arrival-rate, or remove it", kind)
	case c.Entry != "" && len(c.Steps) > 0:
		return model.Errorf(at+"steps", "cannot be given with entry, which is short for one step; keep one")
	case c.ArrivalRate > 0:
		c.Interarrival = dist.Exponential(1 / c.ArrivalRate)
	case !c.Interarrival.IsZero():
		c.ArrivalRate = 1 / c.Interarrival.Mean()
	}
	return nil
}

func (g *Graph) checkStations() error {
	copies := 0
	for i := range g.Stations {
		s := g.Stations[i]
		if err := g.claim(s.Name, StationKind, i, "stations"); err != nil {
			return err
		}
		if err := s.check(g.Period); err != nil {
			return err
		}
		if copies += s.Copies; copies > spec.MaxAllCopies {
			return model.Errorf(s.Name+".copies", "%w: with these the stations have %d copies in all, and the limit is %d",
				analytic.ErrTooLarge, copies, spec.MaxAllCopies)
		}
		if s.Discipline == resource.Delay && s.Servers > 1 {
			g.Notes = append(g.Notes, fmt.Sprintf("station %s is a delay, with a server for every job, so its servers are ignored", s.Name))
		}
	}
	return nil
}

// check checks a station's own settings, and fills in their defaults.
func (s *Station) check(period float64) error {
	at := spec.Prefix(s.Name)
	if err := cmp.Or(complete(s.Declare, s.Name), complete(s.Breakdown.Declare, at+"breakdown")); err != nil {
		return err
	}
	if s.Servers == model.Unlimited {
		s.Servers, s.Discipline = 0, resource.Delay
	}
	if err := s.checkVarying(period); err != nil {
		return err
	}
	s.StartsEmpty = s.Autoscale.ToZero && s.Servers == 0
	s.Servers, s.Copies = cmp.Or(s.Servers, s.Autoscale.Min, 1), max(1, s.Copies)
	s.Discipline = cmp.Or(s.Discipline, resource.FCFS)
	s.WhenFull, s.Balance = cmp.Or(s.WhenFull, spec.Drop), cmp.Or(s.Balance, spec.AtRandom)
	s.SharesLine = s.Balance == spec.FirstFree && s.Copies > 1
	switch {
	case s.Discipline != resource.Delay && s.Limit > 0 && s.Limit < s.Servers:
		return model.Errorf(at+"limit", "counts the jobs in service too, so it must be at least the %d servers, not %d", s.Servers, s.Limit)
	case s.WhenFull == spec.Block && s.Limit == 0:
		return model.Errorf(at+"when-full", "needs a limit: the most jobs that the station holds")
	case s.Breakdown.Every.IsZero() != s.Breakdown.Repair.IsZero():
		return model.Errorf(at+"breakdown", "needs both every and repair, as in {every: 1h, repair: 5min}")
	case s.Breaks() && s.Discipline == resource.Delay:
		return model.Errorf(at+"breakdown", "a delay station has no servers of its own to break down")
	}
	return nil
}

func (g *Graph) checkPools() error {
	for i := range g.Pools {
		p := g.Pools[i]
		if err := cmp.Or(g.claim(p.Name, PoolKind, i, "pools."+p.Name), complete(p.Declare, p.Name)); err != nil {
			return err
		}
		if p.Size == 0 {
			return model.Errorf(p.Name+".size", "is required: the number of units, 1 or more")
		}
	}
	return nil
}

// notePriorities says if the classes differ in priority, and no station goes by it.
func (g *Graph) notePriorities() {
	usesThem := func(s *Station) bool {
		if s.OrderOf != nil {
			return s.OrderOf.Uses(Priority)
		}
		return s.Discipline == resource.Priority || s.Discipline == resource.Preemptive
	}
	differs := func(c *Class) bool { return c.Priority != g.Classes[0].Priority }
	if slices.ContainsFunc(g.Classes, differs) && !slices.ContainsFunc(g.Stations, usesThem) {
		g.Notes = append(g.Notes, "the classes' priority is used nowhere; give a station the discipline priority or preemptive")
	}
}
