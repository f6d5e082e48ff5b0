package experiment

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/internal/goal"
)

// maxPoints is the most points of a sweep.
const maxPoints = 100_000

// An Env is where a Spec is run.
type Env struct {
	// Models are those that a Spec may name; the built-in ones if nil.
	Models model.Catalogue
	Files  notation.Files
	Dir    string // that relative paths start from
	// Progress, if not nil, is told of the work on a point, from many goroutines.
	Progress func(point int, stage string, done, total int64)
	// Records, if not nil, is given the jobs of the first point, as [sim.Options] says.
	Records func(sim.Record) error
	// FalseAlarm is the chance that a whole correct check fails; 0.01 if 0.
	FalseAlarm float64
	// Decide spends longer runs on the undecided points of a check that has several, or a tolerance.
	Decide bool
}

// A Plan is a Spec with its sweeps expanded into numbered points.
type Plan struct {
	Spec  Spec
	Model *model.Model
	// Pairs says which point is compared with which. It is nil if the Spec has no baseline.
	Pairs *Baseline

	env     Env
	axes    [][]string  // each sweep's values
	table   *pointTable // nil without one; its rows vary more slowly than any sweep
	points  int
	samples *samples
}

// New expands a Spec. It does not read the points' values: [Plan.Validate] does.
func New(spec Spec, env Env) (*Plan, error) {
	if commands := []string{Simulate, Solve, Check}; !slices.Contains(commands, spec.Command) {
		return nil, analytic.Invalid("there is no command %q%s", spec.Command, notation.Hint(spec.Command, commands))
	}
	if env.Models == nil {
		env.Models = scenarios.All()
	}
	m, err := env.Models.Find(spec.Model)
	if err != nil {
		return nil, err
	}
	p := &Plan{Spec: spec, Model: m, env: env, points: 1}
	if env.Files.Durations != nil {
		p.samples = &samples{read: env.Files.Durations, byFile: map[[2]string]*sample{}}
		p.env.Files.Durations = p.samples.sorted
	}
	if err := p.readPoints(); err != nil {
		return nil, err
	}
	p.points = p.Rows()
	for i, sweep := range spec.Sweeps {
		if slices.ContainsFunc(spec.Sweeps[:i], func(s notation.Setting) bool { return s.Name == sweep.Name }) {
			return nil, model.Errorf(sweep.Name, "is swept twice")
		}
		values, err := notation.Expand(sweep.Text, maxPoints)
		if err != nil {
			return nil, model.Errorf(sweep.Name, "cannot be swept over %w", err)
		}
		if p.points *= len(values); p.points > maxPoints {
			return nil, fmt.Errorf("%w: the sweeps give more than %d points", analytic.ErrTooLarge, maxPoints)
		}
		p.axes = append(p.axes, values)
	}
	if spec.Baseline != nil {
		if p.Pairs, err = p.Baseline(spec.Baseline); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Len returns the number of points.
func (p *Plan) Len() int { return p.points }

// Swept returns the settings that make point i differ from the others.
func (p *Plan) Swept(i int) []notation.Setting {
	settings := make([]notation.Setting, len(p.axes))
	var fromRow []notation.Setting
	if p.table != nil {
		fromRow = p.table.cells(p.rowOf(i), sets)
	}
	for a, values := range slices.Backward(p.axes) {
		settings[a] = notation.Setting{Name: p.Spec.Sweeps[a].Name, Text: values[i%len(values)]}
		i /= len(values)
	}
	return append(fromRow, settings...)
}

// A Case is one point, read and ready to run. Its fields may be changed first.
type Case struct {
	Command string
	System  *model.System
	Options validation.Options
	Params  map[string]notation.Value
	// Reader read the values. It knows their unit and the files that they name, and
	// reads further values of the same configuration.
	Reader *notation.Reader

	// Goal has the requirements.
	Goal *goal.Goal

	named     []string // the metrics that the user named
	resamples int
	expected  []expectation
	details   details
}

// Case reads point i.
func (p *Plan) Case(i int) (*Case, error) {
	c, err := p.read(i, p.Swept(i))
	if err != nil && p.table != nil {
		err = p.table.locate(p.rowOf(i), err)
	}
	return c, err
}

// read reads point i, with the settings that make it differ from the others.
func (p *Plan) read(i int, own []notation.Setting) (*Case, error) {
	changes, err := applied(own)
	if err != nil {
		return nil, err
	}
	var control controls
	flags := new(model.Flags)
	control.declare(flags, p.Spec.Command, p.Model)
	var ofModel, ofRun []notation.Setting
	for _, s := range slices.Concat(p.Spec.Settings, changes, p.expectedInRow(i)) {
		if flags.Lookup(s.Name) != nil {
			ofRun = append(ofRun, s)
		} else {
			ofModel = append(ofModel, s)
		}
	}
	c := &Case{Command: p.Spec.Command, Reader: &notation.Reader{Files: p.env.Files, Dir: p.env.Dir}}
	if c.System, c.Params, err = p.Model.Build(c.Reader, ofModel); err != nil {
		return nil, err
	}
	values, err := flags.Read(c.Reader, ofRun)
	if err != nil {
		return nil, err
	}
	if err := control.finish(); err != nil {
		return nil, err
	}
	// These two change what is measured; the other controls matter only if swept.
	for _, s := range append([]notation.Setting{{Name: "deadline"}, {Name: "horizon"}}, own...) {
		if v, ok := values[s.Name]; ok {
			c.Params[s.Name] = v
		}
	}
	for _, s := range own {
		if s.Name == oneAtATime {
			c.Params[oneAtATime] = notation.Texts(s.Text)
		}
	}
	p.label(i, c)
	c.Options = control.Options
	c.Goal = &goal.Goal{Model: p.Model, System: c.System, Run: c.Options.Run, Reader: c.Reader, Swept: p.Varied()}
	for _, text := range control.required {
		if err := c.Goal.Require(text); err != nil {
			return nil, model.Errorf("require", "%w", err)
		}
	}
	if err := c.expect(control.expected); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(ofRun, func(s notation.Setting) bool { return s.Name == "precision" }) {
		c.Options.Rare.Precision = c.Options.Run.Precision
	}
	c.Goal.Ask(&c.Options.Rare)
	c.Options.Run.Metrics = slices.Concat(c.Options.Run.Metrics, p.named(), c.Goal.Metrics())
	if p.env.Decide && (p.points > 1 || c.Options.Tolerance > 0) {
		c.Options.Refine = c.decides(p.Spec.Metrics)
	}
	c.Options.FalseAlarm = cmp.Or(p.env.FalseAlarm, 0.01) / float64(p.points)
	c.details, c.resamples, c.named = control.details, control.resamples, p.Spec.Metrics
	if i == 0 {
		c.Options.Run.Records = p.env.Records
	}
	if p.env.Progress != nil {
		c.Options.Run.Progress = func(stage string, done, total int64) { p.env.Progress(i, stage, done, total) }
	}
	return c, nil
}

// oneAtATime is the sweep whose values are each a setting of its own, or none:
// set=none,servers=2,limit=10. Each is applied alone.
const oneAtATime = "set"

// applied returns a point's own settings, with the value of that sweep as the setting that it stands for.
func applied(own []notation.Setting) (settings []notation.Setting, err error) {
	for _, s := range own {
		if s.Name == oneAtATime && s.Text == "none" {
			continue
		}
		if text := s.Text; s.Name == oneAtATime {
			if s, err = Assignment("sweep", text); err != nil {
				return nil, model.Errorf("sweep", "each value of set is NAME=VALUE or none, not %q", text)
			}
		}
		settings = append(settings, s)
	}
	return settings, nil
}

// named returns the Spec's metrics, with "all" spelled out.
func (p *Plan) named() []string {
	names := slices.DeleteFunc(slices.Clone(p.Spec.Metrics), func(name string) bool { return name == AllMetrics })
	if len(names) == len(p.Spec.Metrics) {
		return names
	}
	for _, metric := range p.Model.Metrics {
		if metric.Unit != model.Time {
			names = append(names, metric.Name)
			continue
		}
		for _, f := range sim.Figures(metric.Name) {
			names = append(names, f.String())
		}
	}
	return names
}

// Validate reads every point, so that bad input is refused before any work. It
// returns a report without points.
func (p *Plan) Validate() (*validation.Report, error) { return p.validate(context.Background()) }

func (p *Plan) validate(ctx context.Context) (*validation.Report, error) {
	report := &validation.Report{Schema: validation.Schema, Command: p.Spec.Command, Model: p.Model.Name, Points: []validation.Point{}}
	report.Swept = p.Varied()
	for i := range p.points {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if p.env.Progress != nil {
			p.env.Progress(i, "reading", 0, 0)
		}
		c, err := p.Case(i)
		if err != nil {
			if report.Swept != nil && !validation.BadInput(err) {
				continue // it is marked when its turn comes
			}
			return nil, err
		}
		if c.Reader.Seconds() {
			report.TimeUnit = "s"
		}
		report.RateUnit = cmp.Or(report.RateUnit, c.Reader.RateUnit().Name)
		for _, name := range c.shown() {
			if !slices.Contains(report.Shown, name) {
				report.Shown = append(report.Shown, name)
			}
		}
	}
	return report, nil
}

// shown returns the model's chief metrics, and those that the user showed care for.
func (c *Case) shown() []string {
	shown, run := slices.Clone(c.System.Shown), c.Options.Run
	if run.PrecisionOf != "" {
		shown = append(shown, run.PrecisionOf)
	}
	if run.Deadline > 0 {
		shown = append(shown, model.DeadlineMiss)
	}
	if run.Horizon > 0 {
		shown = append(shown, "unfinished")
	}
	shown = append(shown, c.Goal.Metrics()...)
	for _, e := range c.expected {
		shown = append(shown, e.metric)
	}
	return shown
}
