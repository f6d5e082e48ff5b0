package explore

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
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

// answer sends the frames of a question, until the last or the end of ctx. If a file is edited
// meanwhile it starts again, so that the controls and the figures are of the same file.
func (e *Explorer) answer(ctx context.Context, q question, send func(frame)) {
	if q.View == "" {
		q = e.first
	}
	for edited := true; edited && ctx.Err() == nil; {
		edited = false
		before := e.stamp()
		attempt, stop := context.WithCancel(ctx)
		e.answerOnce(attempt, q, func(f frame) {
			if edited = edited || e.stamp() != before; edited {
				stop()
			} else if ctx.Err() == nil {
				send(f)
			}
		})
		stop()
	}
}

// stamp changes when an input does.
func (e *Explorer) stamp() (stamp string) {
	for _, path := range e.inputs {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			stamp += fmt.Sprintln(info.Size(), info.ModTime())
		}
	}
	return stamp
}

func (e *Explorer) answerOnce(ctx context.Context, q question, send func(frame)) {
	f, err := e.newForm()
	if err != nil {
		send(frame{Stage: controls, Form: e.describe(q, nil)})
		send(failed(q, err))
		return
	}
	if q.Values = f.settable(q.Values); q.Pinned != nil {
		q.Pinned = f.settable(q.Pinned)
	}
	wall := f.retreat(&q)
	send(frame{Stage: controls, Form: e.describe(q, f.controls), Fault: wall})
	if err := f.checkQuestion(q); err != nil {
		send(failed(q, err))
		return
	}
	f.chooseOptions(ctx, &q)
	f.work(ctx, q, send)
}

// checkQuestion refuses what is wrong whatever the view.
func (f *form) checkQuestion(q question) error {
	if err := f.check(q.Values); err != nil {
		return err
	}
	if q.Pinned != nil && f.refusal(q.Pinned) != nil {
		return analytic.Invalid("the pinned setting is at fault, so unpin it: %s", faultOf(f.refusal(q.Pinned)).Message)
	}
	isOfDeadline := func(name string) bool { return model.ParseMetricName(name).Metric == model.DeadlineMiss }
	if slices.ContainsFunc(q.Metrics, isOfDeadline) && q.Values.text(deadline) == "" && (q.View != curve || q.Over != deadline) {
		return model.Errorf(deadline, "is needed for %s", model.DeadlineMiss)
	}
	return report.CheckMetrics(f.Model, q.Metrics)
}

// work runs a question's commands, and sends the frames of theory, the rough runs, and the full one.
func (f *form) work(ctx context.Context, q question, send func(frame)) {
	commands, err := f.commands(q)
	var cases []*experiment.Case
	if err == nil {
		cases, err = f.cases(ctx, commands)
	}
	if err != nil {
		if option := map[view]string{curve: "sweep", timeline: "every", distribution: "distribution"}[q.View]; option != "" {
			err = blame(option, err) // the settings have passed without it
		}
		send(f.draw(q, final, result{err: err}))
		return
	}
	if slices.ContainsFunc(cases, hasNoSimulation) {
		send(f.draw(q, final, f.run(ctx, commands, experiment.Solve)))
		return
	}
	verb := experiment.Simulate
	if !slices.ContainsFunc(cases, hasNoMethod) {
		solved := f.run(ctx, commands, experiment.Solve)
		if solved.any(func(p *validation.Point) bool {
			return p.Solutions != nil && (q.View != distribution || p.Distributions != nil)
		}) {
			send(f.draw(q, theory, solved))
		}
		// Where one point is not solved, check would leave it without an answer. A run to a horizon has one under overload too.
		toHorizon := values(commands[0].Settings).text(horizon) != ""
		if solved.err == nil && !solved.any(func(p *validation.Point) bool { return p.Error != "" && (p.Stable || toHorizon) }) {
			verb = experiment.Check
		}
	}
	if n := len(cases) - 1; n >= 0 && !cases[n].Options.Fixed(cases[n].System) {
		f.runRoughly(ctx, commands, verb, cases[n].Options.Run, func(r result) { send(f.draw(q, rough, r)) })
	}
	send(f.draw(q, final, f.run(ctx, commands, verb)))
}

// cases reads every point of some commands, but for those that are too unstable to build.
func (f *form) cases(ctx context.Context, commands []experiment.Spec) (cases []*experiment.Case, err error) {
	for _, spec := range commands {
		plan, err := f.plan(spec)
		if err != nil {
			return nil, err
		}
		if err := plan.Each(ctx, func(c *experiment.Case) { cases = append(cases, c) }); validation.BadInput(err) {
			return nil, err
		}
	}
	return cases, nil
}

func hasNoSimulation(c *experiment.Case) bool {
	return c.System.Simulation.Start == nil || c.System.Incomplete != nil
}

// hasNoMethod reports whether the case runs to a horizon, and no method follows it there.
func hasNoMethod(c *experiment.Case) bool {
	follows := func(m model.Method) bool { return m.Transient && m.Unfit == "" }
	return c.Options.Run.Horizon > 0 && !slices.ContainsFunc(c.System.Methods, follows)
}

// runRoughly shows the short runs that come before one to a precision, however coarse that is.
func (f *form) runRoughly(ctx context.Context, commands []experiment.Spec, verb string, asked sim.Options, show func(result)) {
	for _, r := range roughRuns {
		shorter := slices.Clone(commands)
		for i, spec := range commands {
			settings := values(spec.Settings).with("precision", number(100*max(r.precision, asked.Precision))+"%")
			if asked.Budget == 0 {
				settings = settings.with("budget", r.budget)
			}
			shorter[i].Settings = settings
		}
		// Only the full run may say that there is no answer: this one may have been too short.
		estimated := f.run(ctx, shorter, verb)
		if estimated.any(func(p *validation.Point) bool { return p.Simulation != nil && !p.Unsettled() }) {
			show(estimated)
			if r.precision <= asked.Precision { // the next would be no more precise
				return
			}
		}
	}
}
