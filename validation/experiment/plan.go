package experiment

import (
	"context"
	"fmt"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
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
	// FalseAlarm is the chance that a whole correct check fails; 0.01 if 0.
	FalseAlarm float64
	// Decide spends longer runs on the undecided points of a check that has several, or a tolerance.
	Decide bool
}

// Reader returns a new reader of values, which finds files where the Env does.
func (e Env) Reader() *notation.Reader { return &notation.Reader{Files: e.Files, Dir: e.Dir} }

// Tell calls Progress, if there is one.
func (e Env) Tell(point int, stage string, done, total int64) {
	if e.Progress != nil {
		e.Progress(point, stage, done, total)
	}
}

// A Plan is a Spec with its sweeps expanded into numbered points.
type Plan struct {
	Spec  Spec
	Model *model.Model
	// Pairs says which point is compared with which. It is nil if the Spec has no baseline.
	Pairs *Baseline
	// Records, if not nil, is given the jobs of the first point, as [sim.Options] says.
	Records func(sim.Record) error

	env     Env
	axes    [][]string // each sweep's values
	table   pointTable // its rows vary more slowly than any sweep
	points  int
	samples *samples
}

// New expands a Spec. It does not read the points' values: [Plan.Each] does.
func New(spec Spec, env Env) (p *Plan, err error) {
	if commands := []string{Simulate, Solve, Check}; !slices.Contains(commands, spec.Command) {
		return nil, analytic.Invalid("there is no command %q%s", spec.Command, notation.Hint(spec.Command, commands))
	}
	if env.Models == nil {
		env.Models = scenarios.All()
	}
	p = &Plan{Spec: spec, env: env, samples: &samples{read: env.Files.Durations, byFile: map[[2]string]*sample{}}}
	if env.Files.Durations != nil {
		p.env.Files.Durations = p.samples.sorted
	}
	if p.Model, err = env.Models.Find(spec.Model); err != nil {
		return nil, err
	}
	if err := p.readPoints(); err != nil {
		return nil, err
	}
	p.points = p.Rows()
	for i, sweep := range spec.Sweeps {
		if Sets(spec.Sweeps[:i], sweep.Name) {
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
		p.Pairs, err = p.Baseline(spec.Baseline)
	}
	return p, err
}

// Len returns the number of points.
func (p *Plan) Len() int { return p.points }

// Rows returns the number of rows of the plan's table, or 1 without one. Each row has Len/Rows consecutive points.
func (p *Plan) Rows() int { return len(p.table.rows) }

func (p *Plan) rowOf(i int) int { return i / (p.points / p.Rows()) }

// Varied returns the names of what differs among the points: the table's columns, and then the sweeps.
func (p *Plan) Varied() []string {
	names := p.table.varied()
	for _, sweep := range p.Spec.Sweeps {
		names = append(names, sweep.Name)
	}
	return names
}

// Swept returns the settings that make point i differ from the others.
func (p *Plan) Swept(i int) []notation.Setting {
	fromRow, settings := p.table.cells(p.rowOf(i), sets), make([]notation.Setting, len(p.axes))
	for a, values := range slices.Backward(p.axes) {
		settings[a] = notation.Setting{Name: p.Spec.Sweeps[a].Name, Text: values[i%len(values)]}
		i /= len(values)
	}
	return append(fromRow, settings...)
}

// Head returns the plan's report before any point is known.
func (p *Plan) Head() *validation.Report {
	return &validation.Report{
		Schema: validation.Schema, Command: p.Spec.Command, Model: p.Model.Name, Swept: p.Varied(), Points: []validation.Point{},
	}
}

// Each reads every point in turn, so that bad input is refused before any work. It passes over
// one of a sweep that is well formed and has no answer, which is marked when it is run.
func (p *Plan) Each(ctx context.Context, visit func(*Case)) error {
	for i := 0; i < p.points && ctx.Err() == nil; i++ {
		p.env.Tell(i, "reading", 0, 0)
		if c, err := p.Case(i); err == nil {
			visit(c)
		} else if p.Varied() == nil || validation.BadInput(err) {
			return err
		}
	}
	return ctx.Err()
}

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
	if err == nil && c.Command == Solve && c.expects != nil {
		point.Solutions = append(point.Solutions, c.expected)
	}
	point.Compact()
	return point.Solutions, err
}

// StableNear is SolveNear for whether there is a steady state. It fails where theory cannot tell.
func (p *Plan) StableNear(ctx context.Context, i int, setting notation.Setting) (proven bool, err error) {
	c, err := p.read(i, append(p.Swept(i), setting))
	if err != nil {
		return false, err
	}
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
