package explore

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/cmd/internal/report"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

const (
	// maxCurve is the most points of a curve.
	maxCurve = 100
	// windows is how many a timeline has, unless the user says.
	windows = 40
)

// A view is one way to look at a setting.
type view string

const (
	figures      view = "figures"
	curve        view = "curve"
	distribution view = "distribution"
	timeline     view = "timeline"
	diagram      view = "diagram"
)

// viewsOf returns the views that a system can have. It may be nil.
func viewsOf(s *model.System) []view {
	views := []view{figures, curve}
	if s == nil {
		return append(views, distribution, timeline)
	}
	simulated := s.Simulation.Start != nil || s.Incomplete != nil
	if simulated && s.Simulation.Ending != sim.Terminating { // which gives one value a replication
		views = append(views, distribution, timeline)
	}
	if s.Topology != nil {
		views = append(views, diagram)
	}
	return views
}

// A question is the state of the page. The options of a view may be empty, and are then chosen.
type question struct {
	View   view   `json:"view"`
	Values values `json:"values"`
	// Pinned is the setting to compare with, or nil.
	Pinned  values   `json:"pinned"`
	Metrics []string `json:"metrics"`

	Over         string `json:"over"`  // the parameter of the curve
	Along        string `json:"along"` // and its values
	Distribution string `json:"distribution"`
	Horizon      string `json:"horizon"` // of the timeline
	Every        string `json:"every"`
}

// A job is one command of those that answer a question.
type job struct {
	spec     experiment.Spec
	baseline []notation.Setting
}

// command returns the job as a command line.
func (j job) command() string {
	line := j.spec.String()
	for _, s := range j.baseline {
		line += " --baseline " + experiment.Quote(s.Name+"="+s.Text)
	}
	return line
}

// with returns the job with settings in place of any that have their names. One without a
// text only removes.
func (j job) with(settings ...notation.Setting) job {
	for _, s := range settings {
		same := func(old notation.Setting) bool { return old.Name == s.Name }
		j.spec.Settings = slices.DeleteFunc(slices.Clone(j.spec.Settings), same)
		if s.Text != "" {
			j.spec.Settings = append(j.spec.Settings, s)
		}
	}
	return j
}

// as returns the job with a verb, and without the flags that the verb does not take.
func (j job) as(verb string) job {
	j.spec.Command = verb
	j.spec.Settings = slices.DeleteFunc(slices.Clone(j.spec.Settings), func(s notation.Setting) bool {
		return isRunControl(s) && experiment.Controls(verb).Lookup(s.Name) == nil
	})
	return j
}

// jobs returns the commands that answer a question: one, or the pinned setting's and the present one's.
func (e *Explorer) jobs(q *question) ([]job, error) {
	if !slices.Contains(e.views, q.View) {
		return nil, fmt.Errorf("%w: this model has no view %q", analytic.ErrInput, q.View)
	}
	if err := report.CheckMetrics(e.model, q.Metrics); err != nil {
		return nil, err
	}
	now, err := e.job(q, q.Values)
	changed := e.changes(q)
	if err != nil || changed == nil {
		return []job{now}, err
	}
	pinned, err := e.job(q, q.Pinned)
	if err != nil {
		return nil, err
	}
	// A change to one setting is a sweep of two values, whose difference is paired.
	c := changed[0]
	was, is := c.text(q.Pinned), c.text(q.Values)
	sweepable := was != "" && is != "" && !strings.Contains(was+is, ",") && !strings.Contains(was+is, "..")
	if q.View != figures || len(changed) > 1 || !sweepable {
		return []job{pinned, now}, nil
	}
	both := now.with(notation.Setting{Name: c.Name})
	both.spec.Sweeps = []notation.Setting{{Name: c.Name, Text: was + "," + is}}
	both.baseline = []notation.Setting{{Name: c.Name, Text: was}}
	return []job{both}, nil
}

// changes returns the controls that differ from the pinned setting.
func (e *Explorer) changes(q *question) (changed []control) {
	for _, c := range e.controls {
		if q.Pinned != nil && c.text(q.Pinned) != c.text(q.Values) {
			changed = append(changed, c)
		}
	}
	return changed
}

// job returns the command that gives a question's view of some values.
func (e *Explorer) job(q *question, v values) (job, error) {
	settings, err := e.settings(v)
	if err != nil {
		return job{}, err
	}
	j := job{spec: experiment.Spec{Command: experiment.Check, Model: e.model.Name, Settings: settings, Metrics: q.Metrics}}
	switch q.View {
	case curve:
		return e.overCurve(j, q)
	case distribution:
		j.spec.Metrics = nil
		j = j.with(notation.Setting{Name: "distribution", Text: q.Distribution})
	case timeline:
		j = j.with(notation.Setting{Name: "horizon", Text: q.Horizon}, notation.Setting{Name: "every", Text: q.Every})
	case diagram:
		j.spec.Metrics = nil
	}
	return j, nil
}

// overCurve adds the sweep of a curve, in place of the parameter's own value and its rivals'.
func (e *Explorer) overCurve(j job, q *question) (job, error) {
	axes := e.axes(q.Values)
	i := slices.IndexFunc(axes, func(s notation.Setting) bool { return s.Name == q.Over })
	if i < 0 {
		return j, model.Errorf("sweep", "choose a parameter for the curve to run over")
	}
	if strings.TrimSpace(q.Along) == "" {
		return j, model.Errorf("sweep", "give the values of %s for the curve, such as 1..10, 0.1..0.9:0.1 or 5ms,20ms", q.Over)
	}
	sweep := notation.Setting{Name: q.Over, Text: q.Along}
	if _, err := curveValues(sweep); err != nil {
		return j, err
	}
	sc, ok := e.scaleOf(axes[i])
	if ok && sc.family != "" && !strings.ContainsAny(q.Along[:1], "abcdefghijklmnopqrstuvwxyz") {
		sweep.Name += ".mean" // so that the distribution keeps its shape
	}
	for _, name := range append(e.model.Flags().Rivals(q.Over), sweep.Name) {
		j = j.with(notation.Setting{Name: name})
	}
	j.spec.Sweeps = []notation.Setting{sweep}
	return j, nil
}

func curveValues(sweep notation.Setting) ([]string, error) {
	values, err := notation.Expand(sweep.Text, maxCurve)
	if err != nil {
		return nil, model.Errorf("sweep", "%s cannot run over %w", sweep.Name, err)
	}
	return values, nil
}

// faultyParam returns the name of the setting that an error blames, or "".
func faultyParam(err error) string {
	if fault, ok := errors.AsType[*model.ParamError](err); ok {
		return fault.Param
	}
	return ""
}
