package optimize

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// An Objective is the metric or the parameter whose best value is sought.
type Objective struct {
	Name     string `json:"name"`
	Maximize bool   `json:"maximize"`
}

// cost turns a value of the objective into one of which less is better.
func (o Objective) cost(e sim.Estimate) sim.Estimate {
	if o.Maximize {
		return sim.Estimate{Value: -e.Value, Low: -e.High, High: -e.Low}
	}
	return e
}

// A Requirement is a limit on a metric.
type Requirement struct {
	Metric   string  `json:"metric"`
	Relation string  `json:"relation"` // "<=", "<", ">=" or ">"
	Limit    float64 `json:"limit"`
	Text     string  `json:"text"` // the limit as typed
}

func (r Requirement) String() string { return r.Metric + r.Relation + r.Text }

// slack is the relative distance from a limit that is put down to arithmetic, so
// that a utilization of 7/10 meets <=0.7.
const slack = 1e-12

// excess returns how far x is on the wrong side of the limit.
func (r Requirement) excess(x float64) float64 {
	if r.Relation[0] == '>' {
		return r.Limit - x
	}
	return x - r.Limit
}

func (r Requirement) metBy(x float64) bool {
	if strict := len(r.Relation) == 1; strict {
		return r.excess(x) < -slack*math.Abs(r.Limit)
	}
	return r.excess(x) <= slack*math.Abs(r.Limit)
}

// A goal is what a Spec asks for, besides the system and the run's controls.
type goal struct {
	over         []model.Setting
	objective    Objective
	requirements []Requirement
	method       string // "" for an exact one, or else simulation
}

// Flags returns the settings that [Run] takes besides a model's and solve's.
func Flags() *model.Flags {
	f := new(model.Flags)
	new(goal).declare(f)
	return f
}

func (g *goal) declare(f *model.Flags) {
	text := func(name, form, meaning string, read func(text string) error) *model.Param {
		return f.Func(name, form, meaning, func(_ *model.Reader, text string) (model.Value, error) {
			return model.Texts(text), read(strings.TrimSpace(text))
		}).Repeats()
	}
	objective := func(maximize bool) func(string) error {
		return func(name string) error {
			if g.objective.Name != "" {
				return errors.New("there can be one objective; turn the other into a --require")
			}
			g.objective = Objective{strings.TrimPrefix(name, "--"), maximize}
			return nil
		}
	}
	text("over", "NAME=VALUES", "the candidates: 1..20, 1..1.8:0.2 or a,b,c; repeat it for a grid", g.readOver).Required()
	text("maximize", "NAME", "the objective: a metric, or the parameter of --over", objective(true))
	text("minimize", "NAME", "the objective, in place of --maximize", objective(false))
	f.OneOf("maximize", "minimize")
	text("require", "'METRIC<=V'", "a limit that the answer must meet, with <=, <, >= or >; repeat it for more", g.readRequirement)
	text("method", "NAME", "judge by this analytic method, or by simulation (default: an exact method, else simulation)", g.readMethod)
}

func (g *goal) readOver(text string) error {
	s, err := experiment.Assignment("over", text)
	switch {
	case err != nil:
		return fmt.Errorf("needs NAME=VALUES, as in servers=1..20, not %q", text)
	case experiment.Controls(experiment.Solve).Lookup(s.Name) != nil && s.Name != "deadline" && s.Name != "horizon":
		return fmt.Errorf("%s controls the run; choose a parameter of the system", s.Name)
	}
	g.over = append(g.over, s)
	return nil
}

var requirementPattern = regexp.MustCompile(`^([^<>=]+)(<=|>=|<|>)([^<>=]+)$`)

func (g *goal) readRequirement(text string) error {
	parts := requirementPattern.FindStringSubmatch(strings.NewReplacer("≤", "<=", "≥", ">=").Replace(text))
	if parts == nil {
		return fmt.Errorf("needs one METRIC<=VALUE or METRIC>=VALUE, not %q; quote it for the shell, as in 'response_time_p99<=250ms'", text)
	}
	g.requirements = append(g.requirements, Requirement{Metric: strings.TrimSpace(parts[1]), Relation: parts[2], Text: strings.TrimSpace(parts[3])})
	return nil
}

func (g *goal) readMethod(text string) error {
	if text == "" || strings.Contains(text, ",") || g.method != "" && g.method != text {
		return errors.New("optimize judges by one method; name one")
	}
	g.method = text
	return nil
}

// readGoal splits a Spec into its goal and the sweep over its candidates.
func readGoal(spec experiment.Spec) (goal, experiment.Spec, error) {
	var g goal
	var own []model.Setting
	flags := new(model.Flags)
	g.declare(flags)
	sweep := experiment.Spec{Command: experiment.Solve, Model: spec.Model}
	for _, s := range spec.Settings {
		if flags.Lookup(s.Name) != nil {
			own = append(own, s)
		} else {
			sweep.Settings = append(sweep.Settings, s)
		}
	}
	if len(spec.Sweeps) > 0 {
		return g, sweep, model.Errorf("sweep", "optimize takes its candidates from --over")
	}
	_, err := flags.Read(new(model.Reader), own)
	sweep.Sweeps = g.over
	return g, sweep, err
}

// ofParameter reports whether the objective is a parameter, and so known unrun.
func (g *goal) ofParameter() bool {
	return slices.ContainsFunc(g.over, func(s model.Setting) bool { return s.Name == g.objective.Name })
}

// metrics returns those that a candidate must have to be judged.
func (g *goal) metrics() (names []string) {
	if !g.ofParameter() {
		names = append(names, g.objective.Name)
	}
	for _, r := range g.requirements {
		if !slices.Contains(names, r.Metric) {
			names = append(names, r.Metric)
		}
	}
	return names
}

// flagOf returns the flag that named a metric, or the objective.
func (g *goal) flagOf(name string) string {
	switch {
	case name != g.objective.Name:
		return "require"
	case g.objective.Maximize:
		return "maximize"
	}
	return "minimize"
}

// checkNames refuses a metric that the model does not declare.
func (g *goal) checkNames(m *model.Model) error {
	for _, name := range g.metrics() {
		switch err := m.CheckMetric(name); {
		case err == nil:
		case m.Flags().Lookup(name) != nil:
			return model.Errorf(g.flagOf(name), "%s is a parameter, not a metric; give its range as --over %[1]s=VALUES", name)
		default:
			return model.Errorf(g.flagOf(name), "%w", err)
		}
	}
	return nil
}

// readLimits reads the requirements' values in the unit of a candidate's others.
func (g *goal) readLimits(m *model.Model, reader *model.Reader) (err error) {
	for i := range g.requirements {
		r := &g.requirements[i]
		if r.Limit, err = reader.Quantity(m.UnitOf(r.Metric), r.Text); err != nil {
			return model.Errorf("require", "%s: %w", r.Metric, err)
		}
	}
	return nil
}
