package queue

import (
	"errors"
	"math"
	"testing"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/internal/trial"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

func TestPatienceAndAWaitingRoomGiveErlangA(t *testing.T) {
	s := trial.Build(t, Model, "--arrival-rate 6 --service 1 --servers 4 --patience 1.5 --waiting-room 5 --wait-deadline 0.5")
	trial.Covers(t, "M/M/4/9+M", trial.Run(t, s, sim.Options{Precision: 0.02}), map[string]float64{
		"throughput": 3.79934019, "response_time": 1.427750835, "jobs": 5.99534044,
		"abandon_probability": 0.2440000277, "loss_probability": 0.1227766072, "service_level": 0.3982214263,
	})
}

func TestEventsAtOneInstant(t *testing.T) {
	for _, c := range []struct {
		flags, metric string
		want          float64
	}{
		{"--interarrival det:0.1 --service det:0.3 --servers 3 --limit 3", "loss_probability", 0},
		{"--interarrival det:0.01 --service det:0.02 --waiting-room 0", "loss_probability", 0.5},
		{"--interarrival det:0.1 --service det:0.7 --servers 7", "wait_probability", 0},
		// Every second job is served, after a wait of just its patience and the deadline.
		{"--interarrival det:0.1 --service det:0.2 --patience det:0.3 --wait-deadline 0.3", "service_level", 0.5},
		{"--interarrival det:0.1 --service det:0.2 --patience det:0.3 --wait-deadline 0.29", "service_level", 0},
		{"--interarrival det:0.1 --service det:0.2 --patience det:0.3", "deadline_miss", 0.5}, // only those that give up
	} {
		o := sim.Options{Jobs: 20_000, Warmup: 100, Replications: 1, Deadline: 0.5}
		if got := trial.Run(t, trial.Build(t, Model, c.flags), o).Metrics[c.metric].Value; math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: %s is %g, want %g", c.flags, c.metric, got, c.want)
		}
	}
}

func TestOnlyConstantTimesAreStableAtALoadOfOne(t *testing.T) {
	for flags, want := range map[string]error{
		"--interarrival det:0.1 --service det:0.3 --servers 3":    nil,
		"--interarrival det:0.1 --service det:0.3001 --servers 3": analytic.ErrUnstable,
		"--interarrival det:2 --service 2":                        analytic.ErrUnstable,
	} {
		if _, err := trial.Build(t, Model, flags).Stability(t.Context()); !errors.Is(err, want) {
			t.Errorf("%s: %v", flags, err)
		}
	}
}

func TestTheWaitDeadlineIsOnTheFirstStart(t *testing.T) {
	log := &model.Trace{Jobs: func(yield func(model.TraceJob, error) bool) {
		_ = yield(model.TraceJob{Duration: 5}, nil) && yield(model.TraceJob{Arrival: 1, Duration: 2}, nil) &&
			yield(model.TraceJob{Arrival: 2, Duration: 9}, nil)
	}}
	s, err := New(Params{Replay: model.Replay{Trace: log}, Discipline: resource.SRPT, WaitDeadline: new(1.0)})
	if err != nil {
		t.Fatal(err)
	}
	if got := trial.Run(t, s, sim.Options{}).Metrics["service_level"].Value; math.Abs(got-2.0/3) > 1e-12 {
		t.Errorf("service_level is %g; the first job waits for 2, but only after it has started", got)
	}
}

func TestWhatHasNoMeaningIsRefused(t *testing.T) {
	one := dist.Exponential(1)
	for name, p := range map[string]Params{
		"patience":      {Discipline: resource.PS, Patience: one},
		"wait-deadline": {WaitDeadline: new(-1.0)},
		"waiting-room":  {WaitingRoom: new(0), Limit: 1},
	} {
		p.ArrivalRate, p.Service = 0.5, one
		_, err := New(p)
		if fault, ok := errors.AsType[*model.ParamError](err); !ok || fault.Param != name {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Of 99 servers none is ever short, so each job's response time is its own size.
func TestAShortRunMeasuresTheFirstToArrive(t *testing.T) {
	s := trial.Build(t, Model, "--arrival-rate 1 --service 12 --servers 99")
	o := sim.Options{Jobs: 5, Warmup: sim.NoWarmup, Replications: 300, EventsOnly: true}
	trial.Covers(t, "five jobs", trial.Run(t, s, o), map[string]float64{"response_time": 12})
}
