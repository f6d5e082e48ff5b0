package solve

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// Collapse returns the method of the one network whose time to collapse is known, which checks the splitting. That
// is one plain try of two attempts at one ps server, with every time exponential. Any other network gets none.
func Collapse(g *compile.Graph) []model.Method {
	c := g.Classes[0]
	if len(g.Classes) > 1 || len(g.Stations) != 1 || len(c.Steps) != 1 || !c.Open() || !c.Batch.Single() || g.Varies {
		return nil
	}
	try, _ := c.Steps[0].(*spec.Try)
	if try == nil || len(try.Steps) != 1 || try.Attempts != 2 || try.Cancel || try.Budget != nil || try.Backoff.Mean() > 0 {
		return nil
	}
	visit, _ := try.Steps[0].(*spec.Visit)
	s, r := g.Stations[0], &g.Stations[0].Routings[0]
	plain := s.Discipline == resource.PS && s.Servers*s.Copies == 1 && s.Limit == 0 && !s.Impatient && !s.Breaks() && !s.HasSpeed()
	exponential := c.Interarrival.IsExponential() && try.Timeout.IsExponential() && r.Service.IsExponential()
	if visit == nil || !visit.Service.IsZero() || r.Exit < 1 || try.Breaker.Failures > 0 || !plain || !exponential {
		return nil
	}
	retries := queue.Retries{ArrivalRate: c.ArrivalRate, Service: r.Service.Mean(), Timeout: try.Timeout.Mean()}
	solve := func(ctx context.Context, _ model.Query) (model.Solution, error) {
		time, err := retries.TimeToCollapse(ctx)
		return model.Solution{Metrics: map[string]float64{sim.TimeToCollapse: time}}, err
	}
	return []model.Method{{Name: "collapse", Kind: model.Exact, NamedOnly: true, Solve: solve}}
}
