package model

import (
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim/schedule"
)

// Varying holds the parameters of a model whose load can change with time.
type Varying struct {
	// ArrivalSchedule gives the rate of Poisson arrivals, in place of a constant one.
	ArrivalSchedule schedule.Schedule
	Ramp            bool    // join its rates by straight lines, not by steps
	Period          float64 // after which every schedule repeats; none does if 0
}

// A Window is a method's figures for one span of a timeline.
type Window struct {
	Start   float64            `json:"start"`
	End     float64            `json:"end"`
	Metrics map[string]float64 `json:"metrics"`
}

type (
	// A Trace is a log of jobs to replay.
	Trace = notation.Trace
	// A TraceJob is one job of a Trace.
	TraceJob = notation.TraceJob
)

// Replay holds the parameters of a model that can replay a Trace in place of
// drawing its jobs.
type Replay struct {
	Trace      *Trace
	LoadFactor float64 // divides the arrival times; 1 if 0
	// SlowdownFloor is the least duration that bounded_slowdown divides by; 10 if 0.
	SlowdownFloor float64
}
