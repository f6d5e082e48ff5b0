package optimize

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// serviceAlone returns what a metric would be if no job ever waited, and whether that is known.
func serviceAlone(one *experiment.Case, metric string) (float64, bool) {
	service, run := one.System.Service, one.Options.Run
	switch f := sim.ParseFigure(metric); {
	case service.Err() != nil || run.Horizon > 0: // by a horizon, the long jobs have not ended
		return 0, false
	case metric == "deadline_miss" && run.Deadline > 0:
		return service.Survival(run.Deadline), true
	case f.Metric != "response_time":
		return 0, false
	case f.Square:
		return service.Moment(2), true
	case f.Quantile > 0:
		return service.Quantile(f.Quantile), true
	}
	return service.Mean(), true
}

// beyondService refuses, before any work, a limit that the service time alone misses
// whichever candidate is chosen.
func (s *search) beyondService() error {
	for i, l := range s.limits {
		if l.Relation[0] != '<' || l.Varies {
			continue
		}
		floor, ok := s.floors[i]
		if ok && !l.metBy(floor) && floor > l.Limit {
			return s.serviceMisses(*l.Requirement, s.show(l.Metric, floor))
		}
	}
	return nil
}

// noteFloors keeps, for each requirement, the least that the service time of any
// candidate allows. One candidate that has no such floor takes it away.
func (s *search) noteFloors(one *experiment.Case) {
	for i, r := range s.requirements {
		floor, known := serviceAlone(one, r.Metric)
		least, kept := s.floors[i]
		switch {
		case known && one == s.first:
			s.floors[i] = floor
		case known && kept:
			s.floors[i] = min(least, floor)
		default:
			delete(s.floors, i)
		}
	}
}

// hardlyWaits is beyondService for a model that does not state its service time. It
// reports whether a candidate misses a limit on the response time by more than waiting explains.
func (s *search) hardlyWaits(c *candidate, t test) bool {
	addsCapacity := func(over notation.Setting) bool {
		return strings.HasSuffix(over.Name, "servers") || over.Name == "arrival-rate" || over.Name == "load"
	}
	f := sim.ParseFigure(t.Metric)
	response, wait := valueAt(c, "response_time"), valueAt(c, "wait_time")
	switch {
	case t.Relation[0] != '<' || t.Varies || f.Metric != "response_time" || s.judge(c) != fails:
		return false
	case len(slices.DeleteFunc(slices.Clone(s.over), addsCapacity)) > 0:
		return false
	case f.IsMean():
		return response-wait > 1.02*t.Limit
	}
	return wait < 0.001*response && t.x.Low > 1.1*t.Limit
}

func (s *search) serviceMisses(r Requirement, floor string) error {
	return fmt.Errorf("%w: the service time alone misses %s: with no waiting at all, %s would be %s; "+
		"no number of servers helps, so shorten the service or relax --require", ErrInfeasible, r, r.Metric, floor)
}
