package explore

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// windows is how many a timeline has at most, unless the user says.
const windows = 40

// chooseOptions fills in those of its view that a question leaves empty.
func (f *form) chooseOptions(ctx context.Context, q *question) {
	f.chooseTimes(ctx, q)
	if q.View == curve {
		f.chooseCurve(q)
	}
	if q.View == distribution && q.Distribution == "" {
		q.Distribution = model.ResponseTime
		i := slices.IndexFunc(f.Model.Metrics, func(m model.Metric) bool { return m.Unit == model.Time })
		if f.Model.CheckMetric(q.Distribution) != nil && i >= 0 {
			q.Distribution = f.Model.Metrics[i].Name
		}
	}
}

// chooseCurve prefers a curve over the load, and else takes the first number that was given.
func (f *form) chooseCurve(q *question) {
	axes := f.axes(q.Values)
	for _, wanted := range []func(axis) bool{
		func(a axis) bool { return a.name == q.Over },
		func(a axis) bool {
			return a.text != "" && a.param != nil && slices.Contains([]string{"arrival-rate", "load", "population"}, a.param.Name)
		},
		func(a axis) bool { return len(stops(a)) > 1 },
	} {
		i := slices.IndexFunc(axes, wanted)
		if i < 0 {
			continue
		}
		if q.Over != axes[i].name || q.Along == "" {
			q.Over = axes[i].name
			q.Along = suggestValues(axes[i], func(text string) bool {
				_, err := f.read(f.spec(f.settings(q.Values).with(q.Over, text)))
				return validation.BadInput(err)
			})
		}
		return
	}
}

// chooseTimes gives a horizon to a timeline, and to a system that has no steady state of its
// own because of a schedule. It gives a timeline its windows.
func (f *form) chooseTimes(ctx context.Context, q *question) {
	q.Horizon = ""
	length, scale, open := 0.0, report.Scale{Unit: model.Time}, false
	for _, v := range []values{q.Pinned, q.Values} {
		if v == nil {
			continue
		}
		c, err := f.read(withVerb(f.spec(f.settings(v)), experiment.Simulate))
		if err != nil || q.View != timeline && !c.System.Simulation.Transient {
			continue
		}
		scale.Seconds = c.Reader.Seconds()
		open = open || c.Options.Run.Horizon == 0 && c.System.Simulation.Ending != sim.Replay
		length = max(length, naturalLength(ctx, c))
	}
	if length == 0 {
		return
	}
	unit := 1.0
	for _, larger := range []float64{60, 3600} {
		if scale.Seconds && length >= 10*larger {
			unit = larger
		}
	}
	window := unit * roundUp(length/unit/windows)
	q.Every = cmp.Or(q.Every, scale.Param(notation.Numbers(window)))
	if open {
		q.Horizon = scale.Param(notation.Numbers(window * math.Ceil(length/window-1e-9)))
	}
}

// naturalLength returns a time that is worth watching: the horizon, two periods, half as long again
// as a schedule, a whole replay, or what a short run shows it takes the system to fill.
func naturalLength(ctx context.Context, c *experiment.Case) float64 {
	const jobs, responses, fallback = 200, 10, 100
	m := c.System.Simulation
	if given := cmp.Or(c.Options.Run.Horizon, 2*m.Period, 1.5*c.Reader.LastChange); given > 0 {
		return given
	}
	if m.Ending != sim.Replay {
		c.Options.Run = sim.Options{Jobs: jobs, Warmup: sim.NoWarmup, Replications: 4, Seed: 1}
	}
	point, err := c.Run(ctx)
	if err != nil || point.Simulation.Metrics[model.Throughput].Value <= 0 {
		return fallback
	}
	metrics := point.Simulation.Metrics
	if m.Ending == sim.Replay {
		return float64(point.Simulation.Jobs) / metrics[model.Throughput].Value
	}
	return roundUp(max(jobs/metrics[model.Throughput].Value, responses*metrics[model.ResponseTime].Value))
}
