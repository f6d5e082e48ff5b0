package optimize

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
	"github.com/sojourn-sim/sojourn/validation/internal/relative"
)

// An Objective is the metric, parameter or formula whose best value is sought.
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

// A Requirement is a limit on a metric, or on a formula.
type Requirement struct {
	Metric   string  `json:"metric"`
	Relation string  `json:"relation"` // "<=", "<", ">=" or ">"
	Limit    float64 `json:"limit"`
	Text     string  `json:"text"` // the limit as typed
	// Varies says that Text is a formula that each candidate has its own value of. Limit is then 0.
	Varies bool `json:"varies,omitempty"`
}

func (r Requirement) String() string { return r.Metric + r.Relation + r.Text }

// excess returns how far x is on the wrong side of the limit.
func (r Requirement) excess(x float64) float64 {
	if r.Relation[0] == '>' {
		return r.Limit - x
	}
	return x - r.Limit
}

func (r Requirement) metBy(x float64) bool { return relative.Meets(x, r.Relation, r.Limit) }

// A goal is what a Spec asks for, besides the system and the run's controls.
type goal struct {
	over         []notation.Setting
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
		return f.Func(name, form, meaning, func(_ *notation.Reader, text string) (notation.Value, error) {
			return notation.Texts(text), read(strings.TrimSpace(text))
		}).Repeats()
	}
	objective := func(maximize bool) func(string) error {
		return func(name string) error {
			if name == "" {
				return errors.New("needs a metric, a parameter or a formula")
			}
			if g.objective.Name != "" {
				return errors.New("there can be one objective; turn the other into a --require")
			}
			g.objective = Objective{strings.TrimPrefix(name, "--"), maximize}
			return nil
		}
	}
	text("over", "NAME=VALUES", "the candidates: 1..20, 1..1.8:0.2 or a,b,c; repeat it for a grid", g.readOver).Required()
	text("maximize", "FORMULA", "the objective: a metric, the parameter of --over, or a formula of both", objective(true))
	text("minimize", "FORMULA", "the objective, in place of --maximize", objective(false))
	f.OneOf("maximize", "minimize")
	text("require", "'METRIC<=V'", "a limit that the answer must meet, with <=, <, >= or >; either side may be a formula; "+
		"repeat it for more", g.readRequirement)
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

// readRequirement splits a requirement at its one comparison that is in no brackets.
func (g *goal) readRequirement(text string) error {
	plain := strings.NewReplacer("≤", "<=", "≥", ">=").Replace(text)
	var found []Requirement
	depth := 0
	for i, r := range plain {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case depth == 0 && r == '?':
			return fmt.Errorf("put the a ? b : c of %q in brackets", text)
		case depth == 0 && (r == '<' || r == '>'):
			right, orEqual := strings.CutPrefix(plain[i+1:], "=")
			relation := string(r)
			if orEqual {
				relation += "="
			}
			found = append(found, Requirement{Metric: strings.TrimSpace(plain[:i]), Relation: relation, Text: strings.TrimSpace(right)})
		}
	}
	if len(found) != 1 || found[0].Metric == "" || found[0].Text == "" {
		return fmt.Errorf("needs one METRIC<=VALUE or METRIC>=VALUE, not %q; "+
			"quote it for the shell, as in 'response_time_p99<=250ms'", text)
	}
	g.requirements = append(g.requirements, found[0])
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
	var own []notation.Setting
	flags := new(model.Flags)
	g.declare(flags)
	sweep := experiment.Spec{Command: experiment.Simulate, Model: spec.Model}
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
	_, err := flags.Read(new(notation.Reader), own)
	sweep.Sweeps = g.over
	return g, sweep, err
}

// understand reads the objective and the requirements, now that a candidate shows what
// names there are, and in what unit.
func (s *search) understand() (err error) {
	flag := "minimize"
	if s.objective.Maximize {
		flag = "maximize"
	}
	if s.aim, err = s.readExpression(flag, s.objective.Name); err != nil {
		return err
	}
	if s.aim.formula != nil && s.aim.formula.Names() == nil {
		return model.Errorf(flag, "%s is the same for every candidate; name a metric or a parameter", s.objective.Name)
	}
	s.metrics = s.aim.metrics
	for i := range s.requirements {
		l, err := s.readLimit(&s.requirements[i])
		if err != nil {
			return err
		}
		s.limits = append(s.limits, l)
		s.metrics = union(s.metrics, l.left.metrics)
		if l.right != nil {
			s.metrics = union(s.metrics, l.right.metrics)
		}
	}
	return nil
}

// ofParameter reports whether the objective follows from the parameters, and so is known unrun.
func (s *search) ofParameter() bool { return len(s.aim.metrics) == 0 }

// flagOf returns the flag that named a metric.
func (s *search) flagOf(metric string) string {
	if slices.Contains(s.aim.metrics, metric) {
		return s.aim.flag
	}
	return "require"
}
