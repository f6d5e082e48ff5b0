package validation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

// Options control Simulate, Solve and Check. The zero value of each is its default.
type Options struct {
	// Run controls the simulation. Solvers use its Deadline and Progress too.
	Run sim.Options
	// Methods names the methods to use; by default, all that apply and are quick.
	Methods []string
	// Tolerance is the relative error allowed an approximation; 0.05.
	Tolerance float64
	// FalseAlarm is the chance that Check refutes anything in a correct system; 0.01.
	// Divide it among the checks of a larger run.
	FalseAlarm float64
	// Refine, if not nil, says which of an approximation's verdicts are worth a longer run,
	// while they are undecided and the budget lasts.
	Refine func(method, metric string, isHeadline bool) bool
	// Rare controls the search for events that an ordinary run may never meet.
	Rare Rare
	// Growth, if not nil, is asked at each look, counted from 1, whether a run of automatic length should go
	// on. It returns how many times longer, or 0. The budget has room for so many times the run.
	Growth func(p *Point, look int, room float64) float64
}

// Fixed reports whether the options, or a trace, have settled the length of a system's run.
func (o Options) Fixed(s *model.System) bool {
	endsByItself := s.Simulation.Ending != sim.Steady || o.Run.Horizon > 0
	return o.Run.Jobs > 0 || s.Simulation.Ending == sim.Replay || endsByItself && o.Run.Replications > 0
}

// Simulate estimates a system's metrics. Like Solve and Check, it returns a Point
// even with an error: one that is not Stable, or what an interrupted run had found.
func Simulate(ctx context.Context, s *model.System, o Options) (Point, error) {
	run, err := Start(ctx, s, o)
	if err != nil {
		return run.point(nil, err)
	}
	defer run.Close()
	return run.runOn(ctx, o)
}

// runOn runs as the options say, and then for as long as their Growth asks.
func (s *Simulation) runOn(ctx context.Context, o Options) (Point, error) {
	const mostGrowth = 4 // a short run is a poor guide to what more is needed
	p, err := s.Run(ctx)
	for look := 1; err == nil && o.Growth != nil && !o.Fixed(s.system); look++ {
		length, room := s.Length(), float64(o.Run.BudgetFor(s.system.Simulation))/float64(max(1, p.Simulation.Events))
		growth := min(o.Growth(&p, look, room), room, mostGrowth)
		if growth < 2 {
			break
		}
		if p, err = s.Extend(ctx, int64(growth*float64(length))); s.Length() == length {
			break
		}
	}
	return p, err
}

// A Simulation is a system's run, which can be extended.
type Simulation struct {
	*sim.Simulation // nil if it failed to start

	system   *model.System
	deadline float64
	before   Point // without the run's figures

	rare    map[string]*sim.Rarity // by metric
	seconds bool
	blank   sim.Result // of a run that measures nothing else
	// The time to collapse is asked for, and so is an answer even if the run collapses; or nothing else is.
	wantsCollapse, onlyCollapse bool
}

// Start sets up a simulation. It returns one even with an error, which may be closed too.
func Start(ctx context.Context, s *model.System, o Options) (*Simulation, error) {
	run := &Simulation{system: s, before: newPoint(s)}
	if err := simulable(s); err != nil {
		return run, err
	}
	p := &run.before
	proven, err := p.stability(ctx, s)
	if Unstable(err) && o.Run.Horizon > 0 {
		p.Warnings = append(p.Warnings, err.Error()+"; the figures grow with the horizon")
	} else if Unstable(err) && fromEmpty(o.Run) {
		p.Warnings = append(p.Warnings, err.Error()+"; the figures grow with --jobs")
	} else if err != nil {
		return run, err
	}
	return run, run.start(ctx, proven, o)
}

// fromEmpty reports whether a run measures a number of jobs from the start, which needs no steady state.
func fromEmpty(o sim.Options) bool { return o.Jobs > 0 && o.Warmup == sim.NoWarmup }

// shortRun is the number of jobs below which a run's ends weigh on its time averages.
const shortRun = 10_000

func newPoint(s *model.System) Point {
	return Point{Stable: true, Bottleneck: s.Bottleneck, Topology: s.Topology, Warnings: append([]string{}, s.Warnings...)}
}

func simulable(s *model.System) error {
	if s.Simulation.Start == nil && s.Incomplete == nil {
		return fmt.Errorf("simulation %w: this model is a formula; use solve", analytic.ErrNotApplicable)
	}
	return s.Incomplete
}

// stability asks theory whether the system has a steady state, and marks the point.
func (p *Point) stability(ctx context.Context, s *model.System) (proven bool, err error) {
	if s.Stability == nil {
		return s.Simulation.Stable, nil
	}
	proven, err = s.Stability(ctx)
	p.Stable = !Unstable(err)
	return proven && err == nil, err
}

func (s *Simulation) start(ctx context.Context, proven bool, options Options) error {
	o, err := s.split(ctx, options)
	if err != nil {
		return err
	}
	m := s.system.Simulation
	m.Stable = proven
	// A recursion takes its time averages from whole jobs, which needs the backlog to be
	// much the same at both ends.
	if fromEmpty(o) && (!proven || o.Jobs < shortRun) {
		o.EventsOnly = true
	}
	if o.Shown == nil {
		o.Shown = tails(s.system)
	}
	if o.Spell == nil {
		o.Spell = flagOf
	}
	s.deadline = o.Deadline
	s.Simulation, err = sim.Start(ctx, m, o)
	if unknown, ok := errors.AsType[*sim.UnknownMetricError](err); ok {
		return model.Errorf("precision-of", "%w%s", unknown, notation.Hint(unknown.Name, unknown.Known))
	}
	return err
}

// Run runs for as long as the options say.
func (s *Simulation) Run(ctx context.Context) (Point, error) {
	alone := s.collapseAlone()
	if alone != nil && s.onlyCollapse {
		return s.point(alone, nil)
	}
	result, err := s.Simulation.Run(ctx)
	if alone != nil && Unstable(err) {
		return s.point(alone, nil)
	}
	return s.point(result, err)
}

// Extend is [sim.Simulation.Extend].
func (s *Simulation) Extend(ctx context.Context, n int64) (Point, error) {
	return s.point(s.Simulation.Extend(ctx, n))
}

func (s *Simulation) point(result *sim.Result, err error) (Point, error) {
	p := s.before
	p.Warnings, p.Notes = slices.Clone(p.Warnings), slices.Clone(p.Notes)
	p.Simulation, p.Stable = result, p.Stable && !Unstable(err)
	if result == nil {
		return p, err
	}
	for _, w := range result.Warnings {
		p.Warnings = append(p.Warnings, w.String())
	}
	p.takeNotes(s.system)
	s.addRare(&p)
	if s.deadline > 0 && s.Estimable("deadline_miss") != nil {
		p.Warnings = append(p.Warnings, "--deadline has no effect: this simulation gives no deadline_miss")
	}
	return p, err
}

// tails returns the figures of the tail that text shows, which a quick mean must not blur.
func tails(s *model.System) []string {
	names := []string{"deadline_miss"}
	for _, name := range s.Shown {
		if !sim.ParseFigure(name).IsMean() {
			names = append(names, name)
		}
	}
	return names
}

// flagOf returns the flag that sets an option of the run.
func flagOf(option sim.Option) string {
	if option == sim.OptionPrecisionOf {
		return "--precision-of"
	}
	return "--" + strings.ToLower(string(option))
}

func (p *Point) takeNotes(s *model.System) {
	if s.Notes != nil {
		p.Notes = s.Notes()
	}
	if s.Remarks == nil || p.Simulation == nil {
		return
	}
	bottleneck, notes := s.Remarks(func(name string) float64 {
		if estimate, ok := p.Simulation.Metrics[name]; ok {
			return estimate.Value
		}
		return math.NaN()
	})
	p.Bottleneck, p.Notes = cmp.Or(bottleneck, p.Bottleneck), append(p.Notes, notes...)
}
