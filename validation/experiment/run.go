package experiment

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
)

// Run runs the case's command. Its Point is of use even with an error.
func (c *Case) Run(ctx context.Context) (validation.Point, error) {
	do := validation.Check
	switch c.Command {
	case Simulate:
		do = validation.Simulate
	case Solve:
		do = validation.Solve
	}
	point, err := do(ctx, c.System, c.Options)
	point.Params, point.Notes = c.Params, append(slices.Clone(c.Reader.Notes), point.Notes...)
	point.Warnings = append(point.Warnings, c.Reader.Warnings...)
	if err == nil {
		c.details.addTo(&point)
	}
	if err != nil {
		return point, c.inTypedUnit(err)
	}
	c.judgeLimits(&point)
	err = c.judgeExpected(&point)
	return point, err
}

// inTypedUnit words an overload with its rates in the unit that the user typed.
func (c *Case) inTypedUnit(err error) error {
	overload, ok := errors.AsType[*analytic.OverloadError](err)
	if !ok || !c.Reader.Seconds() {
		return err
	}
	unit := c.Reader.RateUnit()
	return overload.In(unit.Count(1), cmp.Or(unit.Name, "/s"))
}

// Point runs point i. If it has no answer, its Error field says why, as does the
// error. The adjust function, if not nil, may change the case before it runs.
func (p *Plan) Point(ctx context.Context, i int, adjust func(*Case)) (validation.Point, error) {
	point := validation.Point{Params: map[string]notation.Value{}, Warnings: []string{}}
	c, err := p.Case(i)
	if err == nil {
		if adjust != nil {
			adjust(c)
		}
		point, err = c.Run(ctx)
		if err == nil {
			err = p.addSampling(ctx, i, c, &point)
		}
	} else {
		point.Stable = !validation.Unstable(err)
		for _, s := range p.Swept(i) {
			point.Params[s.Name] = notation.Texts(s.Text)
			if x, err := notation.ParseNumber(s.Text); err == nil {
				point.Params[s.Name] = notation.Numbers(x)
			}
		}
	}
	if err != nil && ctx.Err() == nil {
		point.Error, point.Warnings = err.Error(), append(point.Warnings, err.Error())
	}
	return point, err
}

// Run validates the plan and runs its points in order, as [Runner.Run] does.
func (p *Plan) Run(ctx context.Context) (*validation.Report, error) {
	return (&Runner{Plan: p}).Run(ctx)
}

// Run parses a command line as [Parse] does, and runs it.
func Run(ctx context.Context, line string, env Env) (*validation.Report, error) {
	spec, err := Parse(line)
	if err != nil {
		return nil, err
	}
	plan, err := New(spec, env)
	if err != nil {
		return nil, err
	}
	return plan.Run(ctx)
}
