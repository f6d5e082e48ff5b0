package queue

import (
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// traceOf makes a trace from rows of arrival and duration.
func traceOf(rows ...[2]float64) model.Replay {
	return model.Replay{Trace: &model.Trace{Jobs: func(yield func(model.TraceJob, error) bool) {
		for _, r := range rows {
			if !yield(model.TraceJob{Arrival: r[0], Duration: r[1]}, nil) {
				return
			}
		}
	}}}
}

func TestReplaysWorkedOnPaper(t *testing.T) {
	three := traceOf([][2]float64{{0, 4}, {1, 2}, {2, 1}}...)
	var backToBack [][2]float64
	for i := range 1000 {
		backToBack = append(backToBack, [2]float64{float64(7+i) / 10, 0.1})
	}
	for i, c := range []struct {
		p      Params
		metric string
		want   float64
	}{
		{Params{Replay: three}, "wait_time", 7.0 / 3},
		{Params{Replay: three}, "jobs", 2},
		{Params{Replay: three, Discipline: resource.LCFS}, "wait_time", 2},
		{Params{Replay: three, Discipline: resource.SRPT}, "wait_time", 4.0 / 3},
		{Params{Replay: three, Discipline: resource.PS}, "response_time", (7 + 5 + 3) / 3.0},
		{Params{Replay: three, Servers: 2}, "wait_time", 1.0 / 3},
		{Params{Replay: three, Limit: 2}, "loss_probability", 1.0 / 3},
		// Each job leaves as the next arrives, so none is turned away.
		{Params{Replay: traceOf(backToBack...), Limit: 1}, "loss_probability", 0},
		{Params{Replay: traceOf([][2]float64{{0, 1}, {0, 0}, {1, 0}, {1, 1}, {1, 1}}...), Limit: 2}, "loss_probability", 0},
	} {
		s, err := New(c.p)
		if err != nil {
			t.Fatal(err)
		}
		r, err := sim.Run(t.Context(), s.Simulation, sim.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got, ok := r.Metrics[c.metric]; !ok || math.Abs(got.Value-c.want) > 1e-12*c.want {
			t.Errorf("case %d: %s is %v, want %v", i, c.metric, got, c.want)
		}
	}
}
