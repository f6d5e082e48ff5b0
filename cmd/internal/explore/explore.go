// Package explore serves the page of "sojourn explore": a control for each of a model's
// settings, and views of the result.
//
// The page holds no knowledge of any model, and the server none of the page. The page sends
// its whole state as a question, which becomes the same [experiment.Spec] that a command line
// would. The answer is a stream of frames: the controls, theory, and then ever longer
// simulations, each drawn by the packages under report.
package explore

import (
	"cmp"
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

var errNamesFile = errors.New("this would be read as the name of a file, and only the command line can name one")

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
	Options
	inputs []string // the files that the command line named
	fixed  values   // its settings that the page cannot change
	views  []view
	first  question
}

// New reads the settings to start from. It refuses bad ones, but not an unstable system.
func New(o Options) (*Explorer, error) {
	o.Start.Command = experiment.Check
	o.Start.AddOwnSweep(o.Model, experiment.Env{Files: o.Files})
	e := &Explorer{Options: o, first: question{View: figures, Metrics: o.Start.Metrics}}
	e.TimeLimit = cmp.Or(o.TimeLimit, DefaultTimeLimit)
	switch {
	case len(o.Start.Sweeps) > 1:
		return nil, model.Errorf("sweep", "the page draws a curve over one parameter; give one")
	case values(o.Start.Settings).text(experiment.Points) != "":
		return nil, model.Errorf(experiment.Points, "the page shows one setting at a time; use check for a table of them")
	}
	settings, err := firstPoint(o.Start)
	if err != nil {
		return nil, err
	}
	settings = append(e.example(), settings...)
	reader := &notation.Reader{Files: o.Files}
	system, _, _ := o.Model.Build(reader, ownOf(settings)) // any fault in it is met again below
	e.inputs, e.views = reader.Inputs, viewsOf(system)
	if _, err := (&form{Explorer: e, files: o.Files}).read(e.spec(settings)); err != nil && !validation.Unstable(err) {
		return nil, err
	}
	e.openOn(settings)
	return e, nil
}

func (e *Explorer) spec(settings values) experiment.Spec {
	return experiment.Spec{Command: experiment.Check, Model: e.Model.Name, Settings: settings}
}

// firstPoint returns a command's settings, with the first value of each sweep that has no other.
func firstPoint(spec experiment.Spec) (values, error) {
	settings := values(slices.Clone(spec.Settings))
	for _, sweep := range spec.Sweeps {
		texts, err := curveValues(sweep)
		if err != nil {
			return nil, err
		}
		if settings.text(sweep.Name) == "" {
			settings = settings.with(sweep.Name, texts[0])
		}
	}
	return settings, nil
}

// example returns the settings of the model's first example that needs no file, if the user
// gave none and the model needs some.
func (e *Explorer) example() values {
	if _, _, err := e.Model.Build(new(notation.Reader), nil); err == nil || len(ownOf(e.Start.Settings)) > 0 {
		return nil
	}
	noFiles := notation.Files{Admit: func(string) error { return errNamesFile }}
	for _, line := range e.Model.Examples {
		spec, _ := experiment.Parse(line) // what is not a plain command builds no system
		settings, _ := firstPoint(spec)
		system, _, err := e.Model.Build(&notation.Reader{Files: noFiles}, ownOf(settings))
		if err == nil && system.Incomplete == nil {
			return ownOf(settings)
		}
	}
	return nil
}

// openOn makes the first question of the command line's settings, in the view that they ask for.
func (e *Explorer) openOn(settings values) {
	q := &e.first
	for i, s := range settings {
		switch {
		case s.Name == "distribution":
			q.View, q.Distribution = distribution, s.Text
		case s.Name == "every":
			q.View, q.Every = timeline, s.Text
		case namesFile(e.Model.Flags().Lookup(s.Name)), settings[i+1:].text(s.Name) != "", slices.Contains(notOnPage, s.Name):
			e.fixed = append(e.fixed, s)
		default:
			q.Values = append(q.Values, s)
		}
	}
	if q.View == figures && settings.text(horizon) != "" && slices.Contains(e.views, timeline) {
		q.View = timeline
	}
	for _, sweep := range e.Start.Sweeps {
		q.View, q.Over, q.Along = curve, sweep.Name, sweep.Text
	}
	if !slices.Contains(e.views, q.View) {
		e.views = append(e.views, q.View) // which will say why it has nothing to show
	}
}
