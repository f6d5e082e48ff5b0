package explore

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// maxCurve is the most points of a curve.
const maxCurve = 100

// commands returns those that answer a question: one, or the pinned setting's and the present one's.
func (f *form) commands(q question) ([]experiment.Spec, error) {
	if !slices.Contains(f.views, q.View) {
		return nil, analytic.Invalid("this model has no view %q", q.View)
	}
	now, err := f.command(q, q.Values)
	changed := f.changes(q)
	if err != nil || changed == nil {
		return []experiment.Spec{now}, err
	}
	if q.View != figures || len(changed) > 1 {
		pinned, err := f.command(q, q.Pinned)
		return []experiment.Spec{pinned, now}, err
	}
	// A change to one setting is a sweep of two values, whose difference is paired.
	name, was, is := changed[0].Name, changed[0].text(q.Pinned), changed[0].text(q.Values)
	if name == horizon {
		was, is = cmp.Or(was, q.Horizon), cmp.Or(is, q.Horizon)
	}
	now.Settings = values(now.Settings).with(name, "")
	if was == "" || is == "" {
		name, was, is = "set", assignment(name, was), assignment(name, is)
	}
	now.Sweeps, now.Baseline = values{}.with(name, sweepItem(was)+","+sweepItem(is)), values{}.with(name, was)
	return []experiment.Spec{now}, nil
}

// assignment returns a value of the sweep that tries one change at a time.
func assignment(name, text string) string {
	if text == "" {
		return "none"
	}
	return name + "=" + text
}

func sweepItem(text string) string {
	if strings.Contains(text, ",") || strings.Contains(text, "..") {
		return "[" + text + "]"
	}
	return text
}

// command returns the one that gives a question's view of some values.
func (f *form) command(q question, v values) (spec experiment.Spec, err error) {
	settings := f.settings(v)
	if settings.text(horizon) == "" && q.Horizon != "" { // which replaces the other ways to give a run's length
		settings = settings.with("jobs", "").with("warmup", "").with(horizon, q.Horizon)
	}
	switch q.View {
	case curve:
		spec.Sweeps, err = f.sweep(q)
		for _, name := range f.Model.Flags().Rivals(q.Over) {
			settings = settings.with(name, "")
		}
		if err == nil {
			settings = settings.with(spec.Sweeps[0].Name, "")
		}
	case distribution:
		settings, q.Metrics = settings.with("distribution", q.Distribution), nil
	case timeline:
		settings = settings.with("every", q.Every)
	case diagram:
		q.Metrics = nil
	}
	spec.Command, spec.Model, spec.Settings, spec.Metrics = experiment.Check, f.Model.Name, settings, q.Metrics
	return spec, err
}

// sweep returns that of a curve.
func (f *form) sweep(q question) (values, error) {
	axes := f.axes(q.Values)
	i := slices.IndexFunc(axes, func(a axis) bool { return a.name == q.Over })
	switch {
	case i < 0:
		return nil, model.Errorf("sweep", "choose a parameter for the curve to run over")
	case q.Along == "":
		return nil, model.Errorf("sweep", "give the values of %s, such as 1..10, 0.1..0.9:0.1 or 5ms,20ms", q.Over)
	}
	sweep := notation.Setting{Name: q.Over, Text: q.Along}
	texts, err := curveValues(sweep)
	if sc, ok := scaleOf(axes[i]); ok && sc.family != "" && err == nil && units.IsNumeric(texts[0]) {
		sweep.Name += ".mean" // so that the distribution keeps its shape
	}
	return values{sweep}, err
}

func curveValues(sweep notation.Setting) ([]string, error) {
	texts, err := notation.Expand(sweep.Text, maxCurve)
	if err != nil {
		return nil, model.Errorf("sweep", "%s cannot run over %w", sweep.Name, err)
	}
	return texts, nil
}

// withVerb returns a command with another verb, and without the flags that this one does not take.
func withVerb(spec experiment.Spec, verb string) experiment.Spec {
	taken := experiment.Controls(verb)
	spec.Command = verb
	spec.Settings = slices.DeleteFunc(slices.Clone(spec.Settings), func(s notation.Setting) bool {
		return isRunControl(s) && taken.Lookup(s.Name) == nil
	})
	return spec
}

func (f *form) plan(spec experiment.Spec) (*experiment.Plan, error) {
	return experiment.New(spec, experiment.Env{Models: model.Catalogue{f.Model}, Files: f.files, Decide: true})
}

// read reads the first point of some settings.
func (f *form) read(verb string, settings values) (*experiment.Case, error) {
	plan, err := f.plan(withVerb(experiment.Spec{Model: f.Model.Name, Settings: settings}, verb))
	if err != nil {
		return nil, err
	}
	return plan.Case(0)
}

// A result is some commands, and what they gave or the error that came in its place.
type result struct {
	commands []experiment.Spec
	reports  []*validation.Report
	view     report.View // of the reports as one
	err      error
}

func (r result) any(has func(*validation.Point) bool) bool { return r.err == nil && r.view.Any(has) }

// run runs the commands with a verb. An unstable setting is no error, but a point that says so.
func (f *form) run(ctx context.Context, commands []experiment.Spec, verb string) (r result) {
	r.reports = make([]*validation.Report, len(commands))
	for i, spec := range commands {
		if r.commands = append(r.commands, withVerb(spec, verb)); r.err == nil {
			r.reports[i], r.err = f.runOne(ctx, r.commands[i])
		}
	}
	all := r.reports[0]
	if r.err == nil && len(r.reports) > 1 {
		all, r.err = join(r.reports[0], r.reports[1])
	}
	if r.err == nil {
		r.view = report.NewView(f.Model, all, commands[0].Metrics)
	}
	return r
}

func (f *form) runOne(ctx context.Context, spec experiment.Spec) (*validation.Report, error) {
	plan, err := f.plan(spec)
	if err != nil {
		return nil, err
	}
	if plan.Varied() != nil {
		return plan.Run(ctx)
	}
	r := plan.Head() // a lone point is kept even if it is unstable, which to Run is an error
	point, err := plan.Point(ctx, 0, func(c *experiment.Case) { c.Head(r) })
	if r.Points = append(r.Points, point); validation.Unstable(err) {
		err = nil
	}
	return r, cmp.Or(err, ctx.Err())
}

// sides name the reports of a result that has two.
var sides = []string{"pinned", "current"}

// join returns two reports as one, as if it had swept from the pinned setting to the present.
func join(pinned, now *validation.Report) (*validation.Report, error) {
	const side = "setting"
	if pinned.TimeUnit != now.TimeUnit && pinned.Shown != nil && now.Shown != nil {
		return nil, analytic.Invalid("one setting has units and the other has none, so they cannot be compared; unpin it")
	}
	both := *now
	both.Points, both.Summaries, both.Swept = nil, nil, append([]string{side}, now.Swept...)
	for i, r := range []*validation.Report{pinned, now} {
		for _, p := range r.Points {
			p.Params = maps.Clone(p.Params)
			p.Params[side] = notation.Texts(sides[i])
			both.Points = append(both.Points, p)
		}
	}
	return &both, nil
}
