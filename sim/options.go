package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
)

// The reasons why Run gives no result. Its errors wrap one of them, an error of
// the engine or the model, or the context's.
var (
	// ErrOptions marks options that are out of range or contradict each other.
	ErrOptions = errors.New("bad run control")
	// ErrUnstable marks a backlog that grows without end.
	ErrUnstable = errors.New("unstable")
	// ErrUnsettled marks a run to a precision that had not forgotten its start when the budget ran out.
	ErrUnsettled = errors.New("the run did not settle")
	// ErrTooLarge marks a run past a stated limit.
	ErrTooLarge = errors.New("too large")
	// ErrHeavyTail marks a figure whose variance is infinite.
	ErrHeavyTail = errors.New("too heavy for an interval")
	// ErrIncomplete marks a run that left replications to others; see [Archive].
	ErrIncomplete = errors.New("replications are missing")
)

// NoWarmup is the [Options.Warmup] that measures from the first job.
const NoWarmup = -1

const (
	defaultBudget = 1_000_000_000
	// A recursion does an event's work about four times as fast.
	defaultRecursionBudget = 4 * defaultBudget

	maxReplications = 1_000_000
	// A run to precision holds all its replications in memory.
	maxResumable = 2048
	maxJobs      = 1_000_000_000_000_000
)

// FinestQuantile is the finest precision of a quantile. A histogram's bucket is up to 0.4%
// wide, and an interval includes it.
const FinestQuantile = 0.005

// Options control a run. The zero value of each field is its default.
type Options struct {
	Precision   float64 // the headline's half-width over its value; 0.01
	PrecisionOf string  // another metric to use as the headline
	Confidence  float64 // of every interval; 0.95

	// Metrics names the figures that the caller will use, as [ParseFigure] reads them.
	// Any quantile named here or in PrecisionOf is added to the result, under that
	// name. A name that the model does not report is ignored.
	//
	// They must all have settled. Where a [Control] makes the headline precise early, the run goes
	// on until they are within three times the precision, or as precise as they would be without it.
	Metrics []string
	// Shown takes the place of Metrics in that rule if neither it nor PrecisionOf is
	// set. By default it is the headline's p99.
	Shown []string
	// Counts names the metrics, such as the jobs present, whose whole distribution is
	// kept for [Result.Counts]. The run then uses events, and takes longer.
	Counts []string
	// ByReplication fills [Result.ByReplication].
	ByReplication bool
	// NoControls gives the plain estimate of every mean.
	NoControls bool

	Replications int     // their count; automatic
	Jobs         int64   // measured in each; if set, no precision is sought
	Warmup       int64   // jobs discarded in each, or NoWarmup; automatic
	Horizon      float64 // if set, each runs from empty until this time
	Every        float64 // if set, the length of each window of a timeline
	Budget       int64   // most events in an automatic run; 1e9, or 4e9 by recursion

	Seed       uint64
	Deadline   float64 // what Replication.Deadline returns
	EventsOnly bool    // do not use the model's Recursion, or any other shortcut
	Workers    int     // goroutines; one a core

	// Progress, if not nil, is called often and from many goroutines. The total is
	// what the present stage plans, or 0 if that is unknown.
	Progress func(stage string, done, total int64)
	// Spell, if not nil, gives the name by which warnings and errors call an option,
	// for a program whose users know it by another.
	Spell func(Option) string
	// Records, if not nil, is given each job of the first replication as it leaves, and
	// then those that are left, from one goroutine at a time. It needs a model that calls
	// [Replication.Enter], and changes no result. An error from it ends the run.
	Records func(Record) error
	// Archive, if not nil, keeps the replications of a run whose length is fixed.
	Archive Archive

	everyEvent bool // EventsOnly as it was asked for, whatever the model has
}

// An Option names a field of [Options] in advice on what to change.
type Option string

// The options that advice can name.
const (
	OptionPrecision    Option = "Precision"
	OptionPrecisionOf  Option = "PrecisionOf"
	OptionReplications Option = "Replications"
	OptionJobs         Option = "Jobs"
	OptionWarmup       Option = "Warmup"
	OptionHorizon      Option = "Horizon"
	OptionEvery        Option = "Every"
	OptionBudget       Option = "Budget"
)

func (o Options) spell(option Option) string {
	if o.Spell != nil {
		return o.Spell(option)
	}
	return "Options." + string(option)
}

// Validate says what is wrong with the options, whatever the model.
func (o Options) Validate() error {
	var fault string
	switch {
	case !(o.Precision >= 0 && o.Precision < 1):
		fault = fmt.Sprintf("precision must be above 0 and below 100%%, not %g%%", 100*o.Precision)
	case o.Confidence != 0 && !(o.Confidence >= 0.5 && o.Confidence <= 0.999999):
		fault = fmt.Sprintf("confidence must be from 50%% to 99.9999%%, not %.16g%%", 100*o.Confidence)
	case o.Replications < 0 || o.Replications > maxReplications:
		fault = fmt.Sprintf("replications must be from 1 to %d, not %d", maxReplications, o.Replications)
	case o.Jobs < 0 || o.Jobs > maxJobs || o.Warmup < NoWarmup || o.Warmup > maxJobs:
		fault = fmt.Sprintf("jobs and warmup must be from 0 to %g", float64(maxJobs))
	case !(o.Horizon >= 0 && o.Horizon <= math.MaxFloat64), !(o.Deadline >= 0), !(o.Every >= 0 && o.Every <= math.MaxFloat64):
		fault = "horizon, every and deadline must be finite and not negative"
	case o.Budget < 0 || o.Workers < 0:
		fault = "budget and workers must not be negative"
	case o.Horizon > 0 && o.Jobs > 0:
		fault = "horizon and jobs both set the length of a replication; give one"
	case o.Horizon > 0 && o.Warmup > 0:
		fault = "a run to a horizon starts from empty and has no warmup; give one of the two"
	default:
		return nil
	}
	return badOptions("%s", fault)
}

// resolve checks the options against the model and fills in the defaults.
func (o Options) resolve(m Model) (Options, error) {
	if err := o.Validate(); err != nil {
		return o, err
	}
	switch {
	case m.Start == nil:
		return o, errors.New("the model has no Start")
	case m.Ending != Steady && (o.Jobs > 0 || o.Warmup > 0 || o.Horizon > 0):
		return o, badOptions("this run ends by itself, so jobs, warmup and horizon do not apply")
	case m.Ending == Steady && o.Horizon == 0 && m.Transient:
		return o, badOptions("a schedule needs %s, the time to simulate, or else a period over which it repeats",
			o.spell(OptionHorizon))
	case m.Ending == Steady && o.Horizon == 0 && o.Every > 0:
		return o, badOptions("%s needs %s, or a replay", o.spell(OptionEvery), o.spell(OptionHorizon))
	case m.Ending == Terminating && o.Every > 0:
		return o, badOptions("each replication ends at a time of its own, so %s does not apply", o.spell(OptionEvery))
	case m.Ending == Steady && o.Horizon == 0 && m.Scale > maxBacklog/2:
		return o, fmt.Errorf("%w: the system holds about %.3g jobs at once, and a simulation at most %d",
			ErrTooLarge, m.Scale, maxBacklog/2)
	case m.Ending == Replay && o.Replications > 1:
		return o, badOptions("a replay is one deterministic run, so replications does not apply")
	case m.Ending == Steady && o.Jobs == 0 && o.Horizon == 0 && o.Replications > maxResumable:
		return o, badOptions("more than %d replications need a fixed length; give jobs too", maxResumable)
	}
	if m.Independent {
		o.Warmup = cmp.Or(o.Warmup, NoWarmup)
	}
	o.Precision = cmp.Or(o.Precision, 0.01)
	o.Confidence = cmp.Or(o.Confidence, 0.95)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.EventsOnly = o.EventsOnly || len(o.Counts) > 0
	o.everyEvent = o.everyEvent || o.EventsOnly
	o.EventsOnly = o.EventsOnly || m.Recursion == nil || m.Ending != Steady || o.Horizon > 0 || m.Period > 0
	if o.Budget == 0 && !o.EventsOnly {
		o.Budget = defaultRecursionBudget
	}
	o.Budget = cmp.Or(o.Budget, defaultBudget)
	return o, nil
}

// BudgetFor returns the most events that an automatic run of a model may take.
func (o Options) BudgetFor(m Model) int64 {
	resolved, _ := o.resolve(m) // a run reports what is wrong with the options
	return resolved.Budget
}

// badOptions returns an error that matches [ErrOptions], and is worded as by fmt.Errorf.
func badOptions(format string, args ...any) error { return optionsError{fmt.Errorf(format, args...)} }

type optionsError struct{ error }

func (e optionsError) Unwrap() []error { return []error{e.error, ErrOptions} }
