package queue

import (
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/internal/varying"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

func (p Params) serversVary() bool { return !p.ServerSchedule.IsZero() || !p.Autoscale.IsZero() }

func (p Params) scheduled() bool { return !p.ServerSchedule.IsZero() || !p.ArrivalSchedule.IsZero() }

// completeSchedules checks what changes with time, and turns a schedule of arrivals into
// an Interarrival.
func (p *Params) completeSchedules() error {
	changer := "autoscale"
	if !p.ServerSchedule.IsZero() {
		changer = "server-schedule"
		p.ServerSchedule = p.ServerSchedule.Repeated(p.Period)
		if err := p.ServerSchedule.Err(); err != nil {
			return &model.ParamError{Param: changer, Err: err}
		}
	}
	switch {
	case !p.serversVary():
	case !p.ServerSchedule.IsZero() && !p.Autoscale.IsZero():
		return model.Errorf(changer, "cannot be given with --autoscale; keep one")
	case !p.ServerSchedule.IsZero() && p.Servers > 1:
		return model.Errorf(changer, "cannot be given with --servers; keep one")
	case p.Load > 0:
		return model.Errorf("load", "has no meaning with --%s; give --arrival-rate", changer)
	case p.WaitingRoom != nil:
		return model.Errorf("waiting-room", "has no meaning with --%s; give --limit", changer)
	case p.Trace != nil:
		return model.Errorf(changer, "does not apply to a replay; give the log's rates as an --arrival-schedule")
	}
	gaps, err := varying.Gaps(p.Varying, p.LoadFactor, p.ServerSchedule)
	if !gaps.IsZero() {
		p.Interarrival, p.LoadFactor = gaps, 0
	}
	return err
}

// addVarying adds the forward method, and what else follows from change over time.
func (p Params) addVarying(s *model.System) {
	s.Methods = append(s.Methods, varying.Queue{
		Interarrival: p.Interarrival, Service: p.Service, Patience: p.Patience,
		Servers: p.Servers, Limit: p.Limit, Discipline: p.Discipline,
		ServerSchedule: p.ServerSchedule, Autoscaled: !p.Autoscale.IsZero(), Period: p.Period,
	}.Forward())
	if p.serversVary() {
		s.Shown = append(s.Shown, "servers")
		s.Laws = []model.Law{p.flowBalance()}
	}
	if p.scheduled() || p.serversVary() {
		varying.Apply(s, p.Period, p.scheduled())
	}
}

// mostServers returns the most servers that there can be in the long run.
func (p Params) mostServers() int {
	switch {
	case !p.Autoscale.IsZero():
		return p.Autoscale.Max
	case p.ServerSchedule.IsZero():
		return p.Servers
	case p.Period > 0:
		return int(p.ServerSchedule.Peak())
	}
	return int(p.ServerSchedule.Mean())
}

// surelyServes reports whether the servers are known to keep up, given that the most
// there can be would. An autoscaler may never get there.
func (p Params) surelyServes() bool {
	if p.ServerSchedule.IsZero() {
		return p.Autoscale.IsZero()
	}
	return theory.Stable(p.ArrivalRate, p.ServerSchedule.Mean()/p.Service.Mean()) == nil
}
