package explore

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// roughRuns come before the run that was asked for. Each is a command of its own, whose
// intervals hold as any do. Their budgets of events keep them short where the load is heavy.
var roughRuns = []struct {
	precision float64
	budget    string
}{{0.10, "2000000"}, {0.03, "50000000"}}

// A stage says how far an answer has come.
type stage string

const (
	theory stage = "theory" // the simulation is to follow
	rough  stage = "rough"  // a longer simulation is to follow
	final  stage = "final"
	// These two end an answer, and have no figures.
	outOfTime stage = "out of time"
	replaced  stage = "replaced"
)

// A result is what a question's jobs gave, in their order.
type result struct {
	jobs    []job
	reports []*validation.Report
	// system is that of the first point, or nil if it is too unstable to build.
	system *model.System
	run    sim.Options
}

// answer sends the frames of a question, until the last or the end of ctx.
func (e *Explorer) answer(ctx context.Context, q question, send func(frame)) {
	e.chooseOptions(ctx, &q)
	show := func(at stage, r result, err error) {
		if ctx.Err() == nil {
			send(e.draw(q, at, r, err))
		}
	}
	jobs, err := e.jobs(&q)
	if err != nil {
		show(final, result{}, err)
		return
	}
	solved, err := e.run(ctx, jobs, experiment.Solve)
	verb := experiment.Simulate
	if err == nil && hasTheory(solved) {
		verb = experiment.Check
	}
	switch {
	case solved.system != nil && (solved.system.Simulation.Start == nil || solved.system.Incomplete != nil):
		show(final, solved, err)
		return
	case err == nil && slices.ContainsFunc(solved.reports, hasSolution):
		show(theory, solved, nil)
	}
	for _, r := range roughRuns {
		run := solved.run
		fixedLength := run.Jobs > 0 || run.Replications > 0 && run.Horizon > 0
		if solved.system == nil || solved.system.Simulation.Ending == sim.Replay || fixedLength || run.Precision >= r.precision {
			continue
		}
		shorter := slices.Clone(jobs)
		for i, j := range jobs {
			shorter[i] = j.with(notation.Setting{Name: "precision", Text: number(100*r.precision) + "%"})
			if run.Budget == 0 {
				shorter[i] = shorter[i].with(notation.Setting{Name: "budget", Text: r.budget})
			}
		}
		// Only the full run may say that there is no answer: this one may have been too short.
		estimated, err := e.run(ctx, shorter, verb)
		if err == nil && slices.ContainsFunc(estimated.reports, hasSimulation) {
			show(rough, estimated, nil)
		}
	}
	full, err := e.run(ctx, jobs, verb)
	show(final, full, err)
}

// hasTheory reports whether every point that has a steady state was solved. Otherwise check
// would leave some without an answer.
func hasTheory(r result) bool {
	for _, report := range r.reports {
		if slices.ContainsFunc(report.Points, func(p validation.Point) bool { return p.Stable && p.Error != "" }) {
			return false
		}
	}
	// A run to a horizon has an answer under overload too.
	return r.run.Horizon == 0 || !slices.ContainsFunc(r.reports, func(report *validation.Report) bool {
		return slices.ContainsFunc(report.Points, func(p validation.Point) bool { return p.Error != "" })
	})
}

func hasSolution(r *validation.Report) bool {
	return slices.ContainsFunc(r.Points, func(p validation.Point) bool { return p.Solutions != nil })
}

func hasSimulation(r *validation.Report) bool {
	return slices.ContainsFunc(r.Points, func(p validation.Point) bool { return p.Simulation != nil })
}

// run runs the jobs with a verb. An unstable setting is no error, but a point that says so.
func (e *Explorer) run(ctx context.Context, jobs []job, verb string) (r result, err error) {
	for _, j := range jobs {
		r.jobs = append(r.jobs, j.as(verb))
	}
	for _, j := range r.jobs {
		plan, err := e.plan(ctx, j.spec)
		if err != nil {
			return r, err
		}
		if c, err := plan.Case(0); err == nil {
			r.system, r.run = c.System, c.Options.Run
		}
		report, err := runPlan(ctx, plan, j.baseline)
		if err != nil {
			return r, err
		}
		r.reports = append(r.reports, report)
	}
	return r, nil
}

func runPlan(ctx context.Context, plan *experiment.Plan, baseline []notation.Setting) (_ *validation.Report, err error) {
	runner := experiment.Runner{Plan: plan}
	if baseline != nil {
		runner.Baseline, err = plan.Baseline(baseline)
		if err != nil {
			return nil, err
		}
	}
	if plan.Varied() != nil {
		return runner.Run(ctx)
	}
	// A lone point is kept even if it is unstable, which to Run is an error.
	report, err := plan.Validate()
	if validation.Unstable(err) {
		report = &validation.Report{Schema: validation.Schema, Command: plan.Spec.Command, Model: plan.Model.Name}
	} else if err != nil {
		return nil, err
	}
	outcome := runner.Attempt(ctx, 0, nil)
	if outcome.Failure != "" && outcome.Failure != experiment.Unstable {
		return nil, outcome.Err()
	}
	report.Points = append(report.Points, outcome.Point)
	report.Summarise()
	return report, ctx.Err()
}

// whichSetting is the name that tells the pinned setting's points from the present one's.
const whichSetting = "setting"

// joined returns the reports as one, as if it had swept from the pinned setting to the present.
func (r result) joined() (*validation.Report, error) {
	if len(r.reports) == 1 {
		return r.reports[0], nil
	}
	pinned, now := r.reports[0], r.reports[1]
	if pinned.TimeUnit != now.TimeUnit && pinned.Shown != nil && now.Shown != nil {
		return nil, fmt.Errorf("%w: one setting has units and the other has none, so they cannot be compared; unpin it", analytic.ErrInput)
	}
	both := *now
	both.Points, both.Summaries = nil, nil
	both.Swept = append([]string{whichSetting}, now.Swept...)
	for i, name := range []string{"pinned", "current"} {
		for _, p := range r.reports[i].Points {
			params := map[string]notation.Value{whichSetting: notation.Texts(name)}
			maps.Copy(params, p.Params)
			p.Params = params
			both.Points = append(both.Points, p)
		}
	}
	return &both, nil
}
