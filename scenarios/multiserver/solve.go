package multiserver

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiserver"
	"github.com/sojourn-sim/sojourn/analytic/queue"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// A solver adapts package analytic/multiserver to the model's methods. They share
// one saturated system and one solution, each found at most once.
type solver struct {
	*cluster
	knownSaturated theory.Once[*multiserver.Saturated]
	knownSolution  theory.Once[*multiserver.Solution]
}

func (s *solver) system() multiserver.System {
	system := multiserver.System{Servers: s.servers}
	for _, k := range s.classes {
		system.Classes = append(system.Classes, multiserver.Class{Need: k.need, Share: k.share, Service: k.service.Mean()})
	}
	return system
}

func (s *solver) exponential() bool {
	return !slices.ContainsFunc(s.classes, func(k class) bool { return !k.service.IsExponential() })
}

func (s *solver) solution(ctx context.Context, q model.Query) (*multiserver.Solution, error) {
	return s.knownSolution.Do(ctx, func(ctx context.Context) (*multiserver.Solution, error) {
		return s.system().SolveWithProgress(ctx, s.arrivalRate, func(stage string, round int) { q.Progress(stage, int64(round), 0) })
	})
}

func (s *solver) methods() []model.Method {
	limiting := model.Method{Name: "limiting", Kind: model.Exact, AnyLoad: true, Unfit: s.unfit(false), Solve: s.limiting}
	if limiting.Unfit == "" && s.arrivalRate == 0 {
		limiting.Unfit = "needs --arrival-rate"
	}
	return []model.Method{
		s.solved("exact", model.Exact, s.exact), s.solved("conditional", model.Approximation, s.conditional),
		s.solved("cantelli", model.Bound, cantelli), s.solved("markov", model.Bound, markov),
		s.saturatedMethod(false), limiting, s.heavyTrafficMethod(),
	}
}

// unfit names an assumption of a method that the system breaks.
func (s *solver) unfit(takesPhases bool) string {
	switch {
	case !s.inOrder():
		return "needs --policy fcfs"
	case takesPhases && !s.phaseType():
		return "needs exponential, Erlang or hyperexponential service"
	case !takesPhases && !s.exponential():
		return "needs exponential service"
	}
	return ""
}

// A reading takes one method's figures from the steady state.
type reading func(x *multiserver.Solution, deadline float64) (model.Solution, error)

func (s *solver) solved(name string, kind model.Kind, read reading) model.Method {
	solve := func(ctx context.Context, q model.Query) (model.Solution, error) {
		q.Progress("solving", 0, 0)
		x, err := s.solution(ctx, q)
		if err != nil {
			return model.Solution{}, err
		}
		return read(x, q.Deadline)
	}
	return model.Method{Name: name, Kind: kind, NeedsDeadline: kind == model.Bound, Unfit: s.unfit(false), Solve: solve}
}

func (s *solver) exact(x *multiserver.Solution, deadline float64) (model.Solution, error) {
	metrics := map[string]float64{"utilization": x.Utilization, "queue_length": x.QueueLength, "capacity": x.Capacity}
	solution := model.Solution{Metrics: metrics, Tail: x.Response.Tail}
	add := func(prefix string, t multiserver.Times, rate float64) {
		theory.AddResult(&solution, prefix, queue.Result{Wait: t.Wait, Response: t.Response}, deadline)
		metrics[prefix+"wait_probability"] = t.WaitProbability
		metrics[prefix+"throughput"], metrics[prefix+"jobs"] = rate, rate*t.Response.Mean
	}
	add("", x.Times, s.arrivalRate)
	s.addMoments(metrics, x.Moments)
	for i, k := range s.classes {
		if k.prefix != "" {
			add(k.prefix, x.Classes[i], s.arrivalRate*k.share)
		}
	}
	return solution, nil
}

func (s *solver) conditional(x *multiserver.Solution, _ float64) (model.Solution, error) {
	c := x.Conditional
	metrics := map[string]float64{
		"response_time": c.Response[1], "response_time_m2": c.Response[2], "wait_time": c.Wait[1], "wait_time_m2": c.Wait[2],
		"jobs": s.arrivalRate * c.Response[1], "queue_length": s.arrivalRate * c.Wait[1], "limiting_rate": x.LimitingRate,
	}
	s.addMoments(metrics, c)
	return model.Solution{Metrics: metrics}, nil
}

func (s *solver) addMoments(metrics map[string]float64, m multiserver.Moments) {
	for k := 3; k <= s.moments; k++ {
		metrics[moment("wait_time", k)], metrics[moment("response_time", k)] = m.Wait[k], m.Response[k]
	}
}

func cantelli(x *multiserver.Solution, deadline float64) (model.Solution, error) {
	miss, err := x.Cantelli(deadline)
	return model.Solution{Metrics: map[string]float64{"deadline_miss": miss}}, err
}

func markov(x *multiserver.Solution, deadline float64) (model.Solution, error) {
	return model.Solution{Metrics: map[string]float64{"deadline_miss": x.Markov(deadline)}}, nil
}

// limiting gives the limiting rate alone, which exists above the capacity too.
func (s *solver) limiting(ctx context.Context, q model.Query) (model.Solution, error) {
	var rate float64
	x, err := s.solution(ctx, q)
	if err == nil {
		rate = x.LimitingRate
	} else {
		rate, err = s.system().LimitingRate(ctx, s.arrivalRate)
	}
	return model.Solution{Metrics: map[string]float64{"limiting_rate": rate}}, err
}
