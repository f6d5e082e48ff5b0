// Package explore serves the page of "sojourn explore": a control for each of a model's
// settings, and views of the result.
//
// The page holds no knowledge of any model. It sends its settings as a question, which
// becomes the same [experiment.Spec] that a command line would. The answer is a stream
// of frames, theory first and then ever longer simulations, each drawn by the packages
// under report.
package explore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// DefaultTimeLimit is how long a question may take, unless [Options] say otherwise.
const DefaultTimeLimit = 30 * time.Second

// Options say what to explore.
type Options struct {
	Model *model.Model
	// Start has the settings that the page opens with, and perhaps a sweep and metrics.
	// If it sets none of the model's own, and some are required, an example gives them.
	Start experiment.Spec
	Files notation.Files
	// TimeLimit is the budget of each question.
	TimeLimit time.Duration
}

// An Explorer answers questions about one model.
type Explorer struct {
	model     *model.Model
	files     notation.Files
	timeLimit time.Duration

	inputs   []string           // the files that the command line named; no other is opened
	fixed    []notation.Setting // from the command line, and without a control
	controls []control
	views    []view
	first    question
}

// New reads the settings to start from. It refuses bad ones, but not an unstable system.
func New(o Options) (*Explorer, error) {
	e := &Explorer{model: o.Model, files: o.Files, timeLimit: cmp.Or(o.TimeLimit, DefaultTimeLimit)}
	if len(o.Start.Sweeps) > 1 {
		return nil, model.Errorf("sweep", "the page draws a curve over one parameter; give one")
	}
	if slices.ContainsFunc(o.Start.Settings, func(s notation.Setting) bool { return s.Name == experiment.Points }) {
		return nil, model.Errorf(experiment.Points, "the page shows one setting at a time; use check for a table of them")
	}
	settings := append(e.example(o.Start), o.Start.Settings...)
	for _, sweep := range o.Start.Sweeps { // the other views need a value too
		values, err := curveValues(sweep)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(settings, func(s notation.Setting) bool { return s.Name == sweep.Name }) {
			settings = append(settings, notation.Setting{Name: sweep.Name, Text: values[0]})
		}
	}
	system, reader, err := e.open(settings)
	if err != nil {
		return nil, err
	}
	e.inputs, e.views = reader.Inputs, viewsOf(system)
	e.first = question{View: figures, Values: values{}}
	e.addControls(e.takeViewOptions(o.Start, settings), reader.Written)
	return e, nil
}

// open reads the settings of the command line, which may name any file. The system is nil
// if the model will not build one that is unstable.
func (e *Explorer) open(settings []notation.Setting) (*model.System, *notation.Reader, error) {
	spec := experiment.Spec{Command: experiment.Check, Model: e.model.Name, Settings: settings}
	plan, err := experiment.New(spec, experiment.Env{Models: model.Catalogue{e.model}, Files: e.files})
	if err != nil {
		return nil, nil, err
	}
	c, err := plan.Case(0)
	if validation.Unstable(err) {
		reader := &notation.Reader{Files: e.files}
		_, _, _ = e.model.Build(reader, slices.DeleteFunc(slices.Clone(settings), isRunControl)) // for its files
		return nil, reader, nil
	}
	if err != nil {
		return nil, nil, err
	}
	return c.System, c.Reader, nil
}

func isRunControl(s notation.Setting) bool {
	return experiment.Controls(experiment.Check).Lookup(s.Name) != nil
}

// example returns the settings of the model's first example that needs no file, if the user
// gave none and the model needs some.
func (e *Explorer) example(start experiment.Spec) []notation.Setting {
	gaveSome := slices.ContainsFunc(start.Settings, func(s notation.Setting) bool { return !isRunControl(s) })
	if _, _, err := e.model.Build(new(notation.Reader), nil); err == nil || gaveSome {
		return nil
	}
	noFiles := notation.Files{Admit: func(string) error { return errNamesFile }}
	for _, line := range e.model.Examples {
		spec, err := experiment.Parse(line)
		if err != nil {
			continue
		}
		for _, sweep := range spec.Sweeps {
			if values, err := curveValues(sweep); err == nil {
				spec.Settings = append(spec.Settings, notation.Setting{Name: sweep.Name, Text: values[0]})
			}
		}
		settings := slices.DeleteFunc(spec.Settings, isRunControl)
		system, _, err := e.model.Build(&notation.Reader{Files: noFiles}, settings)
		if err == nil && system.Incomplete == nil {
			return settings
		}
	}
	return nil
}

// takeViewOptions opens the page on the view that the command line asks for. It returns the
// settings that hold in every view.
func (e *Explorer) takeViewOptions(start experiment.Spec, settings []notation.Setting) (rest []notation.Setting) {
	q := &e.first
	q.Metrics = start.Metrics
	for _, s := range settings {
		switch s.Name {
		case "distribution":
			q.View, q.Distribution = distribution, s.Text
		case "every":
			q.View, q.Every = timeline, s.Text
		case "horizon":
			q.Horizon, rest = s.Text, append(rest, s)
			if slices.Contains(e.views, timeline) {
				q.View = timeline
			}
		default:
			rest = append(rest, s)
		}
	}
	for _, sweep := range start.Sweeps {
		q.View, q.Over, q.Along = curve, sweep.Name, sweep.Text
	}
	if !slices.Contains(e.views, q.View) {
		e.views = append(e.views, q.View) // which will say why it has nothing to show
	}
	return rest
}

// plan expands a spec that came from the page. Reading its points opens no file but those of
// the command line.
func (e *Explorer) plan(ctx context.Context, spec experiment.Spec) (*experiment.Plan, error) {
	refused := false
	env := experiment.Env{Models: model.Catalogue{e.model}, Files: e.files, Decide: true}
	env.Files.Admit = func(path string) error {
		if !slices.Contains(e.inputs, path) {
			refused = true
			return errNamesFile
		}
		return nil
	}
	plan, err := experiment.New(spec, env)
	if err != nil {
		return nil, err
	}
	for i := 0; i < plan.Len() && ctx.Err() == nil; i++ {
		_, err := plan.Case(i) // any other fault is found when the point runs
		if refused {
			return nil, &model.ParamError{Param: faultyParam(err), Err: errNamesFile}
		}
	}
	return plan, ctx.Err()
}

var errNamesFile = errors.New("this would be read as the name of a file, and only the command line can name one")
