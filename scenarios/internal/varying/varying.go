// Package varying gives a model load and capacity that change with time.
package varying

import (
	"cmp"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// Declare declares the parameters of a model.Varying.
func Declare(f *model.Flags, v *model.Varying) {
	f.ArrivalSchedule(&v.ArrivalSchedule, "arrival-schedule", "rates that change, as 0s=100/s,60s=300/s, or a file of them")
	f.Bool(&v.Ramp, "ramp", "join the schedule's rates by straight lines").Rare()
	f.Time(&v.Period, "period", "time after which every schedule repeats").Rare()
}

// Gaps returns the times between the scheduled arrivals, at a multiple of their rates
// (1 if 0). It returns the zero Dist if there is no schedule of arrivals.
func Gaps(v model.Varying, factor float64, servers schedule.Schedule) (dist.Dist, error) {
	switch none := v.ArrivalSchedule.IsZero(); {
	case none && v.Ramp:
		return dist.Dist{}, model.Errorf("ramp", "applies only to an --arrival-schedule")
	case none && servers.IsZero() && v.Period > 0:
		return dist.Dist{}, model.Errorf("period", "applies only to a schedule")
	case none:
		return dist.Dist{}, nil
	}
	rates := v.ArrivalSchedule.Scaled(cmp.Or(factor, 1)).Repeated(v.Period)
	if v.Ramp {
		rates = rates.Ramped()
	}
	gaps := dist.Scheduled(rates)
	if err := gaps.Err(); err != nil {
		return gaps, &model.ParamError{Param: "arrival-schedule", Err: err}
	}
	if v.Period > 0 && rates.Mean() > 0 && v.Period*rates.Mean() < 1e-9 {
		return gaps, model.Errorf("period", "is so short that a billion pass between two arrivals; give a constant --arrival-rate")
	}
	return gaps, nil
}

// OrPoisson returns the gaps, or if they are zero those of Poisson arrivals at a rate.
func OrPoisson(gaps dist.Dist, rate float64) dist.Dist {
	if gaps.IsZero() {
		return dist.Exponential(1 / rate)
	}
	return gaps
}

// Unfit is why a method for a constant system does not apply.
const Unfit = "needs a constant load and constant servers"

// Apply makes a system that was built for its long-run load into one that varies. It
// says whether that is by a schedule, which needs a horizon or a period, or only by
// autoscaling.
func Apply(s *model.System, period float64, scheduled bool) {
	s.Simulation.Period = period
	s.Simulation.Transient = scheduled && period == 0
	s.Simulation.Recursion = nil
	for i, m := range s.Methods {
		if !m.Transient && !m.AnyLoad {
			s.Methods[i].Unfit = Unfit
		}
	}
	if s.Simulation.Transient {
		s.Laws = nil // they are those of a steady state
	}
}
