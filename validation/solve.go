package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
)

// Solve applies a system's analytic methods.
func Solve(ctx context.Context, s *model.System, o Options) (Point, error) {
	p := newPoint(s)
	_, err := p.solve(ctx, s, o)
	p.takeNotes(s)
	if err == nil && o.Run.Deadline > 0 && !p.Has(model.DeadlineMiss) {
		p.Warnings = append(p.Warnings, "--deadline has no effect: no method here gives deadline_miss")
	}
	return p, err
}

// chosen returns the methods that were asked for, or all of them.
func chosen(s *model.System, names []string) ([]model.Method, error) {
	if len(names) == 0 {
		return s.Methods, nil
	}
	var known []string
	var methods []model.Method
	for _, m := range s.Methods {
		if known = append(known, m.Name); slices.Contains(names, m.Name) {
			methods = append(methods, m)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, model.Errorf("method", "there is no method %q%s", name, notation.Hint(name, known))
		}
	}
	return methods, nil
}

// solve adds the solutions to the point, and reports whether stability is proven.
func (p *Point) solve(ctx context.Context, s *model.System, o Options) (proven bool, err error) {
	methods, err := chosen(s, o.Methods)
	if err != nil {
		return false, err
	}
	methods, toHorizon, err := p.forHorizon(methods, o.Run)
	if err != nil {
		return false, err
	}
	named := len(o.Methods) > 0
	anyLoad := func(m model.Method) bool { return m.AnyLoad }
	needsLoad := len(methods) == 0 || slices.ContainsFunc(methods, func(m model.Method) bool { return !anyLoad(m) })
	switch {
	case s.Incomplete == nil && toHorizon: // which needs no steady state
		if proven, err = p.stability(ctx, s); err != nil && !Unstable(err) {
			return false, err
		}
	case s.Incomplete == nil:
		if proven, err = p.stability(ctx, s); err != nil && (needsLoad || !Unstable(err)) {
			return false, err
		}
	case named && needsLoad, !slices.ContainsFunc(methods, anyLoad):
		return false, s.Incomplete
	default:
		methods = slices.DeleteFunc(slices.Clone(methods), func(m model.Method) bool { return !anyLoad(m) })
	}

	var missed reasons
	for _, m := range methods {
		err := p.apply(ctx, m, named, o)
		switch {
		case err == nil:
		case ctx.Err() != nil:
			return proven, ctx.Err()
		case named:
			p.Stable = p.Stable && !Unstable(err)
			return proven, fmt.Errorf("method %s: %w", m.Name, err)
		default:
			missed.add(m.Name, err)
		}
	}
	if len(p.Solutions) == 0 {
		p.Stable = p.Stable && !slices.ContainsFunc(missed, func(r reason) bool { return Unstable(r.err) })
		return proven, missed.asError()
	}
	for _, r := range missed {
		if !errors.As(r.err, new(unfit)) {
			p.Warnings = append(p.Warnings, "left out "+r.String())
		}
	}
	return proven, nil
}

// An unfit is an assumption that the system breaks. It deserves no warning.
type unfit string

func (u unfit) Error() string { return string(u) }
func (unfit) Unwrap() error   { return analytic.ErrNotApplicable }

// apply adds one method's solution.
func (p *Point) apply(ctx context.Context, m model.Method, named bool, o Options) error {
	switch {
	case m.Unfit != "":
		return unfit(m.Unfit)
	case m.NeedsDeadline && o.Run.Deadline == 0 && named:
		return model.Errorf("deadline", "is required")
	case m.NeedsDeadline && o.Run.Deadline == 0:
		return unfit("needs --deadline")
	case m.NeedsHorizon && o.Run.Horizon == 0 && named:
		return model.Errorf("horizon", "is required")
	case m.NeedsHorizon && o.Run.Horizon == 0:
		return unfit("needs --horizon")
	case m.NamedOnly && !named:
		return unfit("runs only with --method " + m.Name)
	case m.Costly != "" && !named:
		return fmt.Errorf("%s; ask for it with --method %s", m.Costly, m.Name)
	}
	query := model.Query{Deadline: o.Run.Deadline, Horizon: o.Run.Horizon, Every: o.Run.Every, Progress: o.Run.Progress}
	if query.Progress == nil {
		query.Progress = func(string, int64, int64) {}
	}
	found, err := m.Solve(ctx, query)
	if err != nil {
		return err
	}
	solution := Solution{Method: m.Name, Kind: m.Kind, Lower: m.Lower, Metrics: map[string]float64{}, Tail: found.Tail}
	solution.Timeline = found.Timeline
	solution.found = found
	for name, x := range withQuantiles(found, o.Run.Metrics) {
		if math.IsInf(x, 0) {
			solution.Infinite = append(solution.Infinite, name)
		} else if !math.IsNaN(x) {
			solution.Metrics[name] = x + 0 // which turns -0 into 0
		}
	}
	p.Solutions, p.Warnings = append(p.Solutions, solution), append(p.Warnings, found.Warnings...)
	if slices.Sort(solution.Infinite); solution.Infinite != nil {
		p.Warnings = append(p.Warnings, fmt.Sprintf("method %s finds these infinite, so they are left out: %s",
			m.Name, strings.Join(solution.Infinite, ", ")))
	}
	return nil
}

// A reason is why some methods gave no answer.
type reason struct {
	methods []string
	err     error
}

func (r reason) String() string { return strings.Join(r.methods, ", ") + ": " + r.err.Error() }

type reasons []reason

func (rs *reasons) add(method string, err error) {
	for i, r := range *rs {
		if r.err.Error() == err.Error() {
			(*rs)[i].methods = append(r.methods, method)
			return
		}
	}
	*rs = append(*rs, reason{[]string{method}, err})
}

// asError says that no method applies, and why not.
func (rs reasons) asError() error {
	var why []string
	for _, r := range rs {
		if Unstable(r.err) {
			return fmt.Errorf("method %s: %w", r.methods[0], r.err)
		}
		why = append(why, " ("+r.String()+")")
	}
	return unfit("no method applies" + strings.Join(why, "") + "; use simulate")
}
