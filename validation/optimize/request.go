package optimize

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// An Objective is the metric, parameter or formula whose best value is sought.
type Objective struct {
	Name     string `json:"name"`
	Maximize bool   `json:"maximize"`
}

// cost turns a value of the objective into one of which less is better, and back.
func (o Objective) cost(e sim.Estimate) sim.Estimate {
	if o.Maximize {
		return sim.Estimate{Value: -e.Value, Low: -e.High, High: -e.Low}
	}
	return e
}

// A request is a Spec taken apart.
type request struct {
	sweep     experiment.Spec // of the candidates, with the requirements
	objective Objective
	flag      string // that gave the objective
	method    string // "" for an exact one, or else simulation
}

// Flags returns the settings that [Run] takes besides a model's and the run's controls.
func Flags() *model.Flags { return new(request).declare() }

func (r *request) declare() *model.Flags {
	f := new(model.Flags)
	flag := func(name, form, meaning string, read func(text string) error) *model.Param {
		return experiment.Declare(f, name, form, meaning, func(text string) error { return read(strings.TrimSpace(text)) }).Repeats()
	}
	objective := func(direction, meaning string) {
		flag(direction, "FORMULA", meaning, func(name string) error {
			if name == "" {
				return errors.New("needs a metric, a parameter or a formula")
			}
			if r.objective.Name != "" {
				return errors.New("there can be one objective; turn the other into a --require")
			}
			r.flag, r.objective = direction, Objective{strings.TrimPrefix(name, "--"), direction == "maximize"}
			return nil
		})
	}
	flag("over", "NAME=VALUES", "the candidates: 1..20, 1..1.8:0.2 or a,b,c; repeat it for a grid", r.readOver).Required()
	objective("maximize", "the objective: a metric, the parameter of --over, or a formula of both")
	objective("minimize", "the objective, in place of --maximize")
	f.OneOf("maximize", "minimize")
	flag("require", "'METRIC<=V'", "a limit that the answer must meet, with <=, <, >= or >; either side may be a formula; "+
		"repeat it for more", func(text string) error {
		r.sweep.Settings = append(r.sweep.Settings, notation.Setting{Name: "require", Text: text})
		return nil
	})
	flag("method", "NAME", "judge by this analytic method, or by simulation (default: an exact method, else simulation)", r.readMethod)
	return f
}

func (r *request) readOver(text string) error {
	s, err := experiment.Assignment("over", text)
	switch {
	case err != nil:
		return fmt.Errorf("needs NAME=VALUES, as in servers=1..20, not %q", text)
	case experiment.Controls(experiment.Solve).Lookup(s.Name) != nil && s.Name != "deadline" && s.Name != "horizon":
		return fmt.Errorf("%s controls the run; choose a parameter of the system", s.Name)
	}
	r.sweep.Sweeps = append(r.sweep.Sweeps, s)
	return nil
}

func (r *request) readMethod(text string) error {
	if text == "" || strings.Contains(text, ",") || r.method != "" && r.method != text {
		return errors.New("optimize judges by one method; name one")
	}
	r.method = text
	return nil
}

func readRequest(spec experiment.Spec) (request, error) {
	var r request
	flags := r.declare()
	own, others := experiment.Split(flags, spec.Settings)
	r.sweep = experiment.Spec{Command: experiment.Simulate, Model: spec.Model, Settings: others, Metrics: spec.Metrics}
	if len(spec.Sweeps)+len(spec.Baseline) > 0 {
		return r, model.Errorf("sweep", "optimize takes its candidates from --over")
	}
	_, err := flags.Read(new(notation.Reader), own)
	return r, err
}
