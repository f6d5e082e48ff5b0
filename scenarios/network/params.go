package network

import "github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"

// The description of a network.
type (
	// Params describe a network: its stations and pools, and its classes of jobs or its only class.
	Params = spec.Params
	// A Class is one kind of job: its arrivals or its clients, and its steps.
	Class = spec.Class
	// A Batch is the number of jobs in each arrival.
	Batch = spec.Batch
	// A Station is one node of a network: its servers, its queue and its routes.
	Station = spec.Station
	// ForClass holds what one class has in place of its station's settings.
	ForClass = spec.ForClass
	// A Breakdown makes each server of a station fail and be repaired.
	Breakdown = spec.Breakdown
	// A Batching makes each server of a station take several jobs at once.
	Batching = spec.Batching
	// Weights are the chances of a station's copies.
	Weights = spec.Weights
	// A Breaker is a circuit breaker, for a [Try].
	Breaker = spec.Breaker
	// A Formula is a number or a condition that is worked out during a run, such as "gpu.jobs > 24".
	Formula = spec.Formula
	// WhenFull is what happens to a job that finds a station at its limit.
	WhenFull = spec.WhenFull
	// A Balance is how a job is given to one of a station's copies.
	Balance = spec.Balance
	// A Pool is a number of units, such as threads or connections, that jobs [Hold].
	Pool = spec.Pool
)

// The steps. A list of them runs in order, and fails as soon as one fails.
type (
	// A Step is a pointer to one of the types below. One that has a Name has metrics under that name.
	Step = spec.Step
	// Visit goes to a station, and then follows its routes.
	Visit = spec.Visit
	// VisitAny is a Visit to one of several stations.
	VisitAny = spec.VisitAny
	// If runs one of two lists of steps, by the state that the job finds.
	If = spec.If
	// Fail fails.
	Fail = spec.Fail
	// Throttle is a token bucket, which fails the jobs that find it empty.
	Throttle = spec.Throttle
	// Pause waits, at no station. In a file it is the step "delay".
	Pause = spec.Pause
	// Chance runs one of two lists of steps.
	Chance = spec.Chance
	// Repeat runs its steps a number of times.
	Repeat = spec.Repeat
	// Hold keeps units of a pool while its steps run.
	Hold = spec.Hold
	// Fork runs its branches at once, and waits for some or all.
	Fork = spec.Fork
	// Try runs its steps again when they fail or outlast their timeout.
	Try = spec.Try
)

// What a full station does.
const (
	Drop  = spec.Drop  // the visit fails
	Block = spec.Block // the job waits for room, and keeps the server that it has just used
)

// The ways to balance.
const (
	AtRandom   = spec.AtRandom
	RoundRobin = spec.RoundRobin
	LeastBusy  = spec.LeastBusy  // the fewest jobs, with ties broken at random
	TwoChoices = spec.TwoChoices // the less busy of two different copies
	FirstFree  = spec.FirstFree  // the job waits at all, and the first to be free serves it
)
