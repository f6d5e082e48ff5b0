package experiment

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
)

// SolveNear solves point i with one more setting, which overrides the point's own. It
// returns the solutions that there are, the user's formulas among them. Charts use it
// to draw theory between the points.
func (p *Plan) SolveNear(ctx context.Context, i int, setting notation.Setting) ([]validation.Solution, error) {
	c, err := p.read(i, append(p.Swept(i), setting))
	if err != nil {
		return nil, err
	}
	c.Options.Run.Progress = nil
	point, err := validation.Solve(ctx, c.System, c.Options)
	if err == nil && c.Command == Solve && c.expected != nil {
		point.Solutions = append(point.Solutions, c.expectedSolution())
	}
	point.Compact()
	return point.Solutions, err
}

// StableNear is SolveNear for whether there is a steady state. It fails where theory cannot tell.
func (p *Plan) StableNear(ctx context.Context, i int, setting notation.Setting) (bool, error) {
	c, err := p.read(i, append(p.Swept(i), setting))
	if err != nil {
		return false, err
	}
	proven := false
	if c.System.Stability != nil && c.System.Incomplete == nil {
		proven, err = c.System.Stability(ctx)
	}
	switch {
	case validation.Unstable(err):
		return false, nil
	case err == nil && !proven:
		return false, fmt.Errorf("a proof of stability %w", analytic.ErrNotApplicable)
	}
	return err == nil, err
}
