package optimize

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// A candidate is one valid point of the plan, and the latest that is known of it.
type candidate struct {
	index int
	tried bool
	point validation.Point
	err   error // why it has no answer

	objective reading
	readings  map[string]reading // of the goal's metrics

	*runs // nil unless it is simulated
}

// A reading is what is known of one figure. An analytic one has no width.
type reading struct {
	sim.Estimate // at the user's confidence
	// sure is wide enough to be looked at after every run, for every candidate.
	sure sim.Estimate
	// samples are for paired differences; nil unless the run is to be believed.
	samples []float64
}

func known(x float64) reading {
	e := sim.Estimate{Value: x, Low: x, High: x}
	return reading{Estimate: e, sure: e}
}

// readCandidates reads every point, so that bad input is refused before any work.
func (s *search) readCandidates() error {
	for i := range s.plan.Len() {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		c, err := s.plan.Case(i)
		if err != nil && !s.impossible(i) {
			return err
		}
		if err != nil {
			s.invalid, s.whyInvalid = s.invalid+1, cmp.Or(s.whyInvalid, err)
			continue
		}
		if err := s.readLimits(s.plan.Model, c.Reader); err != nil {
			return err
		}
		if s.first == nil {
			s.first = c
		}
		next := &candidate{index: i}
		if s.ofParameter() {
			x, ok := magnitude(c.Params[s.objective.Name])
			if !ok {
				return model.Errorf(s.flagOf(s.objective.Name), "%s is not a number; choose a metric as the objective", s.label(i))
			}
			next.objective = known(x)
		}
		s.candidates = append(s.candidates, next)
	}
	if s.first == nil {
		return s.whyInvalid
	}
	return nil
}

// impossible reports whether each of a point's values is well formed, but the model
// refuses them together. Such a point is passed over; a mistyped value never is.
func (s *search) impossible(i int) bool {
	controls := experiment.Controls(experiment.Solve)
	settings := slices.DeleteFunc(slices.Concat(s.plan.Spec.Settings, s.plan.Swept(i)), func(setting model.Setting) bool {
		return controls.Lookup(setting.Name) != nil
	})
	reader := func() *model.Reader { return &model.Reader{Files: s.env.Files, Dir: s.env.Dir} }
	if _, err := s.plan.Model.Flags().Read(reader(), settings); err != nil {
		return false
	}
	_, _, err := s.plan.Model.Build(reader(), settings)
	return err != nil
}

// magnitude returns a parameter's number, or the mean of its distribution.
func magnitude(v model.Value) (float64, bool) {
	if len(v.Texts) != 1 {
		return v.Number()
	}
	parts := append(strings.Split(v.Texts[0], ":"), "")
	mean, err := strconv.ParseFloat(parts[1], 64)
	return mean, err == nil && len(parts) > 2 && parts[0] != "empirical" && !slices.Contains([]string{"linear", "power", "log"}, parts[0])
}

// label names a point by its values as they were typed.
func (s *search) label(index int) string {
	var parts []string
	for _, setting := range s.plan.Swept(index) {
		parts = append(parts, setting.Name+"="+setting.Text)
	}
	return strings.Join(parts, " ")
}

// record stores a candidate's new readings.
func (s *search) record(c *candidate, read func(metric string) reading) {
	c.readings = map[string]reading{}
	for _, name := range s.metrics() {
		c.readings[name] = read(name)
	}
	if !s.ofParameter() {
		c.objective = c.readings[s.objective.Name]
	}
}

// A verdict says whether a candidate meets requirements. The worse is the greater.
type verdict uint8

const (
	meets verdict = iota
	open
	fails
)

// judge returns the worst of a candidate's verdicts.
func (s *search) judge(c *candidate) verdict {
	if c.err != nil {
		return fails
	}
	worst := meets
	if !c.tried || c.runs != nil && c.unsettled {
		worst = open
	}
	for _, r := range s.requirements {
		if c.tried {
			worst = max(worst, s.against(c, r))
		}
	}
	return worst
}

// against judges one requirement. The user's interval counts only once it is as
// narrow as it will get: to stop at the first run whose interval happens to clear
// the limit would be wrong far more often than its confidence says.
func (s *search) against(c *candidate, r Requirement) verdict {
	x := c.readings[r.Metric]
	e := x.sure
	if s.precise(c, x, r.Limit) || c.spent {
		e = x.Estimate
	}
	switch low, high := r.metBy(e.Low), r.metBy(e.High); {
	case low && high:
		return meets
	case low || high:
		return open
	}
	return fails
}
