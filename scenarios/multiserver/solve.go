package multiserver

import (
	"context"
	"errors"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/multiserver"
	"github.com/sojourn-sim/sojourn/scenarios/internal/theory"
	"github.com/sojourn-sim/sojourn/scenarios/model"
)

// A solver adapts package analytic/multiserver to the model's methods. They share
// one capacity and one solution, each found at most once.
type solver struct {
	*cluster
	knownCapacity theory.Once[float64]
	knownSolution theory.Once[*multiserver.Solution]
}

func (s *solver) system() multiserver.System {
	system := multiserver.System{Servers: s.servers}
	for _, k := range s.classes {
		system.Classes = append(system.Classes, multiserver.Class{Need: k.need, Share: k.share, Service: k.service.Mean()})
	}
	return system
}

func (s *solver) exponential() bool {
	return s.mean(func(k class) float64 {
		if k.service.IsExponential() {
			return 0
		}
		return 1
	}) == 0
}

func (s *solver) capacity(ctx context.Context) (float64, error) {
	return s.knownCapacity.Do(ctx, s.system().Capacity)
}

// stability tries the tests that hold for any distribution before the costly one.
func (s *solver) stability(ctx context.Context) (bool, error) {
	// While a job waits, more than B less the largest need are busy.
	if s.load() < float64(s.servers-s.mostNeed()+1)/float64(s.servers)*(1-1e-13) {
		return true, nil
	}
	if together := s.servers / s.mostNeed(); together == s.servers/s.leastNeed() {
		return true, theory.Stable(s.arrivalRate, float64(together)/s.meanService())
	}
	if s.exponential() {
		capacity, err := s.capacity(ctx)
		if err == nil {
			return true, theory.Stable(s.arrivalRate, capacity)
		}
		if !errors.Is(err, analytic.ErrTooLarge) && !errors.Is(err, analytic.ErrNotApplicable) {
			return false, err
		}
	}
	if s.load() >= 1-1e-13 {
		return false, fmt.Errorf("%w: the load is %.4g, and even with no server idle the capacity would be %.7g",
			analytic.ErrUnstable, s.load(), 1/s.meanWork())
	}
	return false, nil
}

func (s *solver) methods() []model.Method {
	methods := []model.Method{
		s.solved("exact", model.Exact, s.exact),
		s.solved("conditional", model.Approximation, s.conditional),
		s.solved("cantelli", model.Bound, bound(multiserver.Times.Cantelli)),
		s.solved("markov", model.Bound, bound(func(t multiserver.Times, deadline float64) (float64, error) {
			return t.Markov(deadline), nil
		})),
		{Name: "saturated", Kind: model.Exact, AnyLoad: true, Solve: func(ctx context.Context, _ model.Query) (model.Solution, error) {
			capacity, err := s.capacity(ctx)
			return model.Solution{Metrics: map[string]float64{"capacity": capacity}}, err
		}},
	}
	for i := range methods {
		methods[i].NeedsDeadline = methods[i].Kind == model.Bound
		if !s.exponential() {
			methods[i].Unfit = "needs exponential service"
		}
	}
	return methods
}

// A reading takes one method's figures from the steady state.
type reading func(x *multiserver.Solution, deadline float64) (model.Solution, error)

func (s *solver) solved(name string, kind model.Kind, read reading) model.Method {
	return model.Method{Name: name, Kind: kind, Solve: func(ctx context.Context, q model.Query) (model.Solution, error) {
		x, err := s.knownSolution.Do(ctx, func(ctx context.Context) (*multiserver.Solution, error) {
			return s.system().Solve(ctx, s.arrivalRate)
		})
		if err != nil {
			return model.Solution{}, err
		}
		return read(x, q.Deadline)
	}}
}

func (s *solver) exact(x *multiserver.Solution, deadline float64) (model.Solution, error) {
	metrics := map[string]float64{"utilization": x.Utilization, "queue_length": x.QueueLength, "capacity": x.Capacity}
	add := func(prefix string, t multiserver.Times, rate float64) {
		theory.AddTimes(metrics, prefix, t.Wait, t.Response, deadline)
		metrics[prefix+"wait_probability"] = t.WaitProbability
		metrics[prefix+"throughput"], metrics[prefix+"jobs"] = rate, rate*t.Response.Mean
	}
	add("", x.Times, s.arrivalRate)
	for i, k := range s.classes {
		if k.prefix != "" {
			add(k.prefix, x.Classes[i], s.arrivalRate*k.share)
		}
	}
	return model.Solution{Metrics: metrics, Tail: x.Response.Tail}, nil
}

func (s *solver) conditional(x *multiserver.Solution, _ float64) (model.Solution, error) {
	c := x.Conditional
	return model.Solution{Metrics: map[string]float64{
		"response_time": c.Response, "response_time_m2": c.ResponseM2, "wait_time": c.Wait, "wait_time_m2": c.WaitM2,
		"jobs": s.arrivalRate * c.Response, "queue_length": s.arrivalRate * c.Wait, "limiting_rate": c.LimitingRate,
	}}, nil
}

func bound(of func(multiserver.Times, float64) (float64, error)) reading {
	return func(x *multiserver.Solution, deadline float64) (model.Solution, error) {
		miss, err := of(x.Times, deadline)
		return model.Solution{Metrics: map[string]float64{"deadline_miss": miss}}, err
	}
}
