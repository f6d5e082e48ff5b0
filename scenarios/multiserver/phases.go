package multiserver

import (
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic/multiserver"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A branch is an Erlang time that a job takes with some chance.
type branch struct {
	chance, mean float64
	stages       int
}

// branches returns a service time as a mix of Erlang times, or nil if it is none.
func branches(d dist.Dist) []branch {
	switch name := d.Name(); {
	case d.IsExponential():
		return []branch{{1, d.Mean(), 1}}
	case name == "erlang" || name == "gamma":
		stages := math.Round(1 / d.SCV())
		if stages >= 1 && stages <= math.MaxInt32 && math.Abs(stages*d.SCV()-1) < 1e-12 {
			return []branch{{1, d.Mean(), int(stages)}}
		}
	case name == "hyperexp" || name == "h2":
		return twoExponentials(d)
	}
	return nil
}

// twoExponentials finds a hyperexponential's branches from its first three moments,
// which fix them. A branch's mean, over the whole mean, takes two values with the
// variance and skew below.
func twoExponentials(d dist.Dist) []branch {
	unit := d.WithMean(1)
	variance := (unit.SCV() - 1) / 2
	skew := (unit.Moment(3)/6 - 1 - 3*variance) / variance
	above := skew/2 + math.Sqrt(skew*skew/4+variance)
	below := variance / above
	if !(above > 0 && below < 1) { // too near an exponential, or too far, for the moments to tell
		return nil
	}
	return []branch{
		{above / (above + below), (1 - below) * d.Mean(), 1},
		{below / (above + below), (1 + above) * d.Mean(), 1},
	}
}

// phaseType reports whether the saturated system can be solved for these service times.
func (c *cluster) phaseType() bool {
	return !slices.ContainsFunc(c.classes, func(k class) bool { return branches(k.service) == nil })
}

// saturated solves the system with a queue that never empties. Each branch is a class of its own.
func (s *solver) saturated(ctx context.Context) (*multiserver.Saturated, error) {
	return s.knownSaturated.Do(ctx, func(ctx context.Context) (*multiserver.Saturated, error) {
		system := multiserver.System{Servers: s.servers}
		var stages []int
		for _, k := range s.classes {
			for _, b := range branches(k.service) {
				system.Classes = append(system.Classes, multiserver.Class{Need: k.need, Share: k.share * b.chance, Service: b.mean})
				stages = append(stages, b.stages)
			}
		}
		return system.Saturate(ctx, stages)
	})
}

func (s *solver) capacity(ctx context.Context) (float64, error) {
	saturated, err := s.saturated(ctx)
	if err != nil {
		return 0, err
	}
	return saturated.Capacity(), nil
}

// saturatedMethod gives the capacity, and if asked the utilization there.
func (s *solver) saturatedMethod(utilization bool) model.Method {
	return model.Method{Name: "saturated", Kind: model.Exact, AnyLoad: true, Unfit: s.unfit(true),
		Solve: func(ctx context.Context, _ model.Query) (model.Solution, error) {
			capacity, err := s.capacity(ctx)
			metrics := map[string]float64{"capacity": capacity}
			if utilization {
				metrics["utilization"] = capacity * s.meanWork()
			}
			return model.Solution{Metrics: metrics}, err
		}}
}

func (s *solver) heavyTrafficMethod() model.Method {
	return model.Method{Name: "heavy-traffic", Kind: model.Approximation, NamedOnly: s.exponential(), Unfit: s.unfit(true),
		Solve: func(ctx context.Context, _ model.Query) (model.Solution, error) {
			saturated, err := s.saturated(ctx)
			if err != nil {
				return model.Solution{}, err
			}
			wait, err := saturated.HeavyTrafficWait(ctx, s.arrivalRate)
			response := wait + s.meanService()
			return model.Solution{Metrics: map[string]float64{
				"response_time": response, "wait_time": wait,
				"jobs": s.arrivalRate * response, "queue_length": s.arrivalRate * wait,
			}}, err
		}}
}
