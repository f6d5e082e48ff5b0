package explore

import (
	"context"
	"slices"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// chooseOptions fills in those of its view that a question leaves empty.
func (e *Explorer) chooseOptions(ctx context.Context, q *question) {
	switch q.View {
	case curve:
		e.chooseCurve(ctx, q)
	case distribution:
		if q.Distribution == "" {
			q.Distribution = "response_time"
			i := slices.IndexFunc(e.model.Metrics, func(m model.Metric) bool { return m.Unit == model.Time })
			if e.model.CheckMetric(q.Distribution) != nil && i >= 0 {
				q.Distribution = e.model.Metrics[i].Name
			}
		}
	case timeline:
		e.chooseTimes(ctx, q)
	}
}

// chooseCurve prefers a curve over the load, and else takes the first number that was given.
func (e *Explorer) chooseCurve(ctx context.Context, q *question) {
	axes := e.axes(q.Values)
	for _, wanted := range []func(notation.Setting) bool{
		func(s notation.Setting) bool { return s.Name == q.Over },
		func(s notation.Setting) bool {
			return s.Text != "" && slices.Contains([]string{"arrival-rate", "load", "population"}, s.Name)
		},
		func(s notation.Setting) bool { return e.stops(s) != nil },
	} {
		i := slices.IndexFunc(axes, wanted)
		if i < 0 {
			continue
		}
		if q.Over != axes[i].Name || q.Along == "" {
			q.Over = axes[i].Name
			q.Along = e.suggestValues(axes[i], func(text string) bool {
				return e.refuses(ctx, q.Values, notation.Setting{Name: q.Over, Text: text})
			})
		}
		return
	}
}

// refuses reports whether one more setting would be bad input.
func (e *Explorer) refuses(ctx context.Context, v values, s notation.Setting) bool {
	j, err := e.job(&question{}, v)
	if err != nil {
		return true
	}
	plan, err := e.plan(ctx, j.with(s).spec)
	if err == nil {
		_, err = plan.Case(0)
	}
	return validation.BadInput(err)
}

// chooseTimes gives a timeline a horizon in which some hundreds of jobs finish, and its windows.
func (e *Explorer) chooseTimes(ctx context.Context, q *question) {
	if q.Horizon != "" && q.Every != "" {
		return
	}
	var length float64
	var unit string
	var replay bool
	if q.Horizon == "" {
		length, unit, replay = e.naturalLength(ctx, q.Values)
	} else {
		reader := new(notation.Reader)
		length, _ = reader.Time(q.Horizon) // a fault in it is reported by the run
		if reader.Seconds() {
			unit = "s"
		}
	}
	if length <= 0 {
		return
	}
	if q.Horizon == "" && !replay {
		length = roundUp(length)
		q.Horizon = number(length) + unit
	}
	if q.Every == "" {
		q.Every = number(roundUp(length/windows)) + unit
	}
}

// naturalLength finds by a short run the time that shows a system fill, or that a replay takes.
func (e *Explorer) naturalLength(ctx context.Context, v values) (length float64, unit string, replay bool) {
	const jobs, responses, fallback = 200, 10, 100
	j, err := e.job(&question{}, v)
	if err != nil {
		return 0, "", false
	}
	plan, err := e.plan(ctx, j.as(experiment.Simulate).with(notation.Setting{Name: "horizon"}).spec)
	if err != nil {
		return 0, "", false
	}
	point, err := plan.Point(ctx, 0, func(c *experiment.Case) {
		replay = c.System.Simulation.Ending == sim.Replay
		if c.Reader.Seconds() {
			unit = "s"
		}
		if !replay {
			c.Options.Run = sim.Options{Jobs: jobs, Warmup: sim.NoWarmup, Replications: 4, Seed: 1}
		}
	})
	if err != nil || point.Simulation.Metrics["throughput"].Value <= 0 {
		return fallback, unit, replay
	}
	throughput := point.Simulation.Metrics["throughput"].Value
	if replay {
		return float64(point.Simulation.Jobs) / throughput, unit, true
	}
	return max(jobs/throughput, responses*point.Simulation.Metrics["response_time"].Value), unit, false
}
