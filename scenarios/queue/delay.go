package queue

import (
	"context"

	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// checkDelay refuses what needs a finite number of servers.
func (p Params) checkDelay() error {
	switch {
	case p.Servers != model.Unlimited:
	case p.Load > 0:
		return model.Errorf("load", "has no meaning with unlimited --servers; give --arrival-rate")
	case p.Limit > 0 || p.WaitingRoom != nil || p.serversVary():
		return model.Errorf("servers", "cannot be unlimited with --limit, --waiting-room or --autoscale; give a number")
	}
	return nil
}

// makeDelay gives a system the method of G/G/∞, where a job's response time is its service time.
func (p Params) makeDelay(s *model.System) {
	result := queue.Result{
		Wait:       queue.Time{Tail: func(float64) float64 { return 0 }},
		Response:   queue.Time{Mean: p.Service.Mean(), M2: p.Service.Moment(2), Tail: p.Service.Survival},
		Throughput: p.ArrivalRate, Jobs: p.ArrivalRate * p.Service.Mean(),
	}
	solve := func(_ context.Context, ask model.Query) (model.Solution, error) {
		solution := theory.Queue{Patience: p.Patience, WaitDeadline: p.WaitDeadline}.Solution(result, ask.Deadline)
		delete(solution.Metrics, model.Utilization)
		return solution, nil
	}
	s.Methods = []model.Method{{Name: "exact", Kind: model.Exact, Solve: solve}}
	s.Stability = func(context.Context) (bool, error) { return true, nil }
	s.Laws[0] = model.Little("")
	s.Shown = []string{"response_time", "response_time_p99", "jobs", "throughput"}
}
