package explore

import (
	"context"
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A result is some commands, and what they gave.
type result struct {
	commands []experiment.Spec
	reports  []*validation.Report
}

// any reports whether some point passes a test.
func (r result) any(test func(validation.Point) bool) bool {
	return slices.ContainsFunc(r.reports, func(report *validation.Report) bool { return slices.ContainsFunc(report.Points, test) })
}

// run runs the commands with a verb. An unstable setting is no error, but a point that says so.
func (f *form) run(ctx context.Context, commands []experiment.Spec, verb string) (r result, err error) {
	for _, spec := range commands {
		r.commands = append(r.commands, withVerb(spec, verb))
	}
	for _, spec := range r.commands {
		plan, err := f.plan(spec)
		if err != nil {
			return r, err
		}
		report, err := runPlan(ctx, plan)
		if err != nil {
			return r, err
		}
		r.reports = append(r.reports, report)
	}
	return r, nil
}

func runPlan(ctx context.Context, plan *experiment.Plan) (*validation.Report, error) {
	if plan.Varied() != nil {
		return plan.Run(ctx)
	}
	// A lone point is kept even if it is unstable, which to Run is an error.
	report, err := plan.Validate()
	if validation.Unstable(err) {
		report = &validation.Report{Schema: validation.Schema, Command: plan.Spec.Command, Model: plan.Model.Name}
	} else if err != nil {
		return nil, err
	}
	point, err := plan.Point(ctx, 0, nil)
	if err != nil && !validation.Unstable(err) {
		return nil, err
	}
	report.Points = append(report.Points, point)
	report.Summarise()
	return report, ctx.Err()
}

// sides name the reports of a result that has two.
var sides = []string{"pinned", "current"}

// joined returns the reports as one, as if it had swept from the pinned setting to the present.
func (r result) joined() (*validation.Report, error) {
	const side = "setting"
	if len(r.reports) == 1 {
		return r.reports[0], nil
	}
	pinned, now := r.reports[0], r.reports[1]
	if pinned.TimeUnit != now.TimeUnit && pinned.Shown != nil && now.Shown != nil {
		return nil, analytic.Invalid("one setting has units and the other has none, so they cannot be compared; unpin it")
	}
	both := *now
	both.Points, both.Summaries = nil, nil
	both.Swept = append([]string{side}, now.Swept...)
	for i, name := range sides {
		for _, p := range r.reports[i].Points {
			params := map[string]notation.Value{side: notation.Texts(name)}
			maps.Copy(params, p.Params)
			p.Params = params
			both.Points = append(both.Points, p)
		}
	}
	return &both, nil
}
