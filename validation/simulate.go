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
	"github.com/sojourn-sim/sojourn/sim/splitting"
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
	return o.Run.Jobs > 0 || s.Simulation.Ending == sim.Replay || o.EndsByItself(s) && o.Run.Replications > 0
}

// EndsByItself reports whether each replication has an end, so that a longer run is more of them.
func (o Options) EndsByItself(s *model.System) bool {
	return s.Simulation.Ending != sim.Steady || o.Run.Horizon > 0
}

// Simulate estimates a system's metrics. Like Solve and Check, it returns a Point
// even with an error: one that is not Stable, or what an interrupted run had found.
func Simulate(ctx context.Context, s *model.System, o Options) (Point, error) {
	run, err := Start(ctx, s, o)
	return run.finish(ctx, err)
}

// A Simulation is a system's run, which can be extended.
type Simulation struct {
	*sim.Simulation // nil if it failed to start

	system      *model.System
	options     Options
	before      Point // without the run's figures
	refinements int   // the extensions that a verdict called for

	rare map[string]*splitting.Rarity // by metric
	// collapse has nothing but the time to collapse, if that was asked for and found. It is the
	// answer if the run collapses, or if nothing else was asked for.
	collapse     *sim.Result
	onlyCollapse bool
}

func newSimulation(s *model.System, o Options) (*Simulation, error) {
	run := &Simulation{system: s, options: o, before: newPoint(s)}
	if s.Simulation.Start == nil && s.Incomplete == nil {
		return run, fmt.Errorf("simulation %w: this model is a formula; use solve", analytic.ErrNotApplicable)
	}
	return run, s.Incomplete
}

// Start sets up a simulation. It returns one even with an error, which may be closed too.
func Start(ctx context.Context, s *model.System, o Options) (*Simulation, error) {
	run, err := newSimulation(s, o)
	if err != nil {
		return run, err
	}
	p := &run.before
	proven, err := p.stability(ctx, s)
	switch {
	case Unstable(err) && o.Run.Horizon > 0:
		p.Warnings = append(p.Warnings, err.Error()+"; the figures grow with the horizon")
	case Unstable(err) && fromEmpty(o.Run):
		p.Warnings = append(p.Warnings, err.Error()+"; the figures grow with --jobs")
	case err != nil:
		return run, err
	}
	return run, run.start(ctx, proven)
}

// finish runs as the options say, and then for as long as their Growth or a verdict asks, and the budget
// allows. It takes the error of the start, and closes the simulation.
func (s *Simulation) finish(ctx context.Context, unstarted error) (Point, error) {
	const mostGrowth = 4 // a short run is a poor guide to what more is needed
	defer s.Close()
	if unstarted != nil {
		return s.point(nil, unstarted)
	}
	o := s.options
	p, err := s.Run(ctx)
	for look := 1; err == nil && !o.Fixed(s.system); look++ {
		length, room, growth := s.Length(), float64(o.Run.BudgetFor(s.system.Simulation))/float64(max(1, p.Simulation.Events)), 0.0
		if o.Growth != nil {
			growth = min(o.Growth(&p, look, room), room, mostGrowth)
		}
		if growth < 2 {
			if growth = min(s.growthToDecide(p.Simulation), room); growth < 2 {
				break
			}
			s.refinements++
		}
		if p, err = s.Extend(ctx, int64(growth*float64(length))); s.Length() == length {
			break
		}
	}
	return p, err
}

// fromEmpty reports whether a run measures a number of jobs from the start, which needs no steady state.
func fromEmpty(o sim.Options) bool { return o.Jobs > 0 && o.Warmup == sim.NoWarmup }

// shortRun is the number of jobs below which a run's ends weigh on its time averages.
const shortRun = 10_000

func newPoint(s *model.System) Point {
	return Point{Stable: true, Bottleneck: s.Bottleneck, Topology: s.Topology, Warnings: append([]string{}, s.Warnings...)}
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

func (s *Simulation) start(ctx context.Context, proven bool) error {
	o, err := s.split(ctx)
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
	if o.Shown == nil { // the figures of the tail that text shows, which a quick mean must not blur
		isMean := func(name string) bool { return sim.ParseFigure(name).IsMean() }
		o.Shown = slices.Insert(slices.DeleteFunc(slices.Clone(s.system.Shown), isMean), 0, model.DeadlineMiss)
	}
	if o.Spell == nil {
		o.Spell = flagOf
	}
	s.Simulation, err = sim.Start(ctx, m, o)
	if unknown, ok := errors.AsType[*sim.UnknownMetricError](err); ok {
		return model.Errorf("precision-of", "%w%s", unknown, notation.Hint(unknown.Name, unknown.Known))
	}
	return err
}

// Run runs for as long as the options say.
func (s *Simulation) Run(ctx context.Context) (Point, error) {
	if s.onlyCollapse {
		return s.point(s.collapse, nil)
	}
	result, err := s.Simulation.Run(ctx)
	if s.collapse != nil && Unstable(err) {
		return s.point(s.collapse, nil)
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
	if s.options.Run.Deadline > 0 && s.Estimable(model.DeadlineMiss) != nil {
		p.Warnings = append(p.Warnings, "--deadline has no effect: this simulation gives no deadline_miss")
	}
	return p, err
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
