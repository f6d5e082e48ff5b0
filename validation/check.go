package validation

import (
	"cmp"
	"context"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
)

// Check solves and simulates a system, and judges every figure that both give.
func Check(ctx context.Context, s *model.System, o Options) (Point, error) {
	run, err := newSimulation(s, o)
	if err == nil {
		err = run.startBesideTheory(ctx)
	}
	p, err := run.finish(ctx, err)
	if p.Simulation != nil && (err == nil || run.refinements > 0) {
		p.judgeAll(o)
	}
	return p, err
}

// startBesideTheory solves the system, and sets up its simulation.
func (s *Simulation) startBesideTheory(ctx context.Context) error {
	p, o := &s.before, s.options
	if methods, err := chosen(s.system, o.Methods); err == nil && o.Run.Horizon > 0 && !slices.ContainsFunc(methods, followsRun) {
		return model.Errorf("horizon", "the methods describe the steady state, not a run from empty; use simulate")
	}
	proven, err := p.solve(ctx, s.system, o)
	if err == nil && !p.Stable && o.Run.Horizon == 0 { // a capacity has an answer at any load
		_, err = s.system.Stability(ctx)
	}
	if err != nil {
		return err
	}
	p.Tolerance = o.Tolerance
	if err := s.start(ctx, proven); err != nil {
		return err
	}
	return s.checkNames()
}

// checkNames refuses a figure whose name means nothing to the simulation, and which would pass unjudged.
// A method may give one of a metric that the model has elsewhere, or only under other options.
func (s *Simulation) checkNames() error {
	ending := regexp.MustCompile(`_[mp][\d.]+$`) // of a moment or a quantile
	split := func(name string) (part, base string) {
		name = ending.ReplaceAllString(name, "")
		part, _, _ = strings.Cut(name[:strings.LastIndex(name, ".")+1], ".")
		return part, name[strings.LastIndex(name, ".")+1:]
	}
	known, parts, bases, byPart := s.Figures(), map[string]bool{"": true}, map[string]bool{}, map[string]bool{}
	for _, name := range slices.Concat(known, s.system.SolvedOnly) {
		part, base := split(name)
		parts[part], bases[base], byPart[base] = true, true, byPart[base] || part != ""
	}
	for _, solution := range s.before.Solutions {
		for _, name := range slices.Sorted(maps.Keys(solution.Metrics)) {
			if part, base := split(name); !bases[base] && model.Standard(base) == nil || !parts[part] && byPart[base] {
				return analytic.Invalid("method %s gives %q, which the simulation does not%s",
					solution.Method, name, notation.Hint(name, known))
			}
		}
	}
	return nil
}

const (
	// mostRefinements is how often the run of an undecided point is extended at most.
	mostRefinements = 4
	// finestShare is the half-width, as a share of the tolerance, at which an error counts
	// as being at the tolerance. No longer run is spent on it.
	finestShare = 1.0 / 40
)

// growthToDecide returns how many times longer a run should be to settle the verdicts that
// [Options.Refine] names, or 0 if none is worth a longer run.
//
// To stop at the first length whose interval clears the tolerance would be wrong more often
// than its confidence says, so a longer run must clear it by a wider one.
func (s *Simulation) growthToDecide(run *sim.Result) (growth float64) {
	o, confidence := s.options, run.Confidence
	if o.Refine == nil || s.refinements == mostRefinements {
		return 0
	}
	if s.refinements > 0 {
		confidence = 1 - (1-confidence)/mostRefinements
	}
	tolerance := cmp.Or(o.Tolerance, defaultTolerance)
	for _, solution := range s.before.Solutions {
		for name, x := range solution.Metrics {
			if solution.Kind != model.Approximation || !o.Refine(solution.Method, name, name == run.Headline) {
				continue
			}
			e, ok := run.At(name, confidence)
			half, finest := min(1, e.HalfWidth()/math.Abs(e.Value)), finestShare*tolerance // a quantile may have no upper end
			if sim.ParseFigure(name).Quantile > 0 {
				finest = max(finest, sim.FinestQuantile)
			}
			if ok && run.Metrics[name].HasInterval() && e.Value != 0 && half > finest && approximate(x, e, tolerance) == Undecided {
				distance := math.Abs(math.Abs(relativeError(x, e.Value)) - tolerance)
				wanted := max(finest, half/5, min(half/2, distance/2))
				growth = max(growth, 2, half*half/(wanted*wanted))
			}
		}
	}
	return growth
}
