package optimize

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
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
	tests     []test // one for each requirement

	*runs // nil unless it is simulated
}

// A reading is what is known of one figure. An analytic one has no width.
type reading struct {
	sim.Estimate // at the user's confidence
	// sure is wide enough to be looked at after every run, for every candidate.
	sure sim.Estimate
	// samples are for paired differences; nil unless the run is to be believed.
	samples []float64
	coarse  float64 // how many times less precise it may be; 1 if 0
	// at, if not nil, gives the interval that holds together with those of n-1 other metrics.
	at func(n int) sim.Estimate
}

// among returns the interval to use in a formula of n metrics.
func (r reading) among(n int) sim.Estimate {
	if r.at == nil || n == 1 {
		return r.Estimate
	}
	return r.at(n)
}

func known(x float64) reading {
	e := sim.Estimate{Value: x, Low: x, High: x}
	return reading{Estimate: e, sure: e}
}

// readCandidates reads a range of points, so that bad input is refused before any work.
func (s *search) readCandidates(from, to int) error {
	for i := from; i < to; i++ {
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
		if s.first == nil {
			s.first = c
			if err := s.understand(); err != nil {
				return err
			}
		}
		s.noteFloors(c)
		next := &candidate{index: i}
		if s.ofParameter() {
			if err := s.rank(next, c); err != nil {
				return err
			}
		}
		s.candidates = append(s.candidates, next)
	}
	if s.first == nil {
		return s.whyInvalid
	}
	return nil
}

// rank gives a candidate the objective that follows from its parameters. Where a formula
// has no value, the candidate comes first, so that trying it shows why.
func (s *search) rank(c *candidate, one *experiment.Case) error {
	if s.aim.formula != nil {
		var err error
		if c.objective, err = s.aim.read(one, nil); err != nil {
			c.objective = known(s.objective.cost(known(math.Inf(-1)).Estimate).Value)
		}
		return nil
	}
	x, ok := magnitude(one.Params[s.objective.Name])
	if !ok {
		return model.Errorf(s.aim.flag, "%s is not a number; choose a metric as the objective", s.label(c.index))
	}
	c.objective = known(x)
	return nil
}

// impossible reports whether each of a point's values is well formed, but the model
// refuses them together. Such a point is passed over; a mistyped value never is.
func (s *search) impossible(i int) bool {
	controls := experiment.Controls(experiment.Solve)
	settings := slices.DeleteFunc(slices.Concat(s.plan.Spec.Settings, s.plan.Swept(i)), func(setting notation.Setting) bool {
		return controls.Lookup(setting.Name) != nil
	})
	reader := func() *notation.Reader { return &notation.Reader{Files: s.env.Files, Dir: s.env.Dir} }
	if _, err := s.plan.Model.Flags().Read(reader(), settings); err != nil {
		return false
	}
	_, _, err := s.plan.Model.Build(reader(), settings)
	return err != nil
}

// magnitude returns a parameter's number, or the mean of its distribution.
func magnitude(v notation.Value) (float64, bool) {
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

// record judges a candidate anew from its metrics. The value of each formula joins the
// point's figures, under the formula's text.
func (s *search) record(c *candidate, one *experiment.Case, read func(metric string) reading) error {
	readings := map[string]reading{}
	for _, name := range s.metrics {
		readings[name] = read(name)
	}
	c.tests = nil
	for _, l := range s.limits {
		t, err := l.test(one, readings)
		if err != nil {
			return err
		}
		worst, overTime, err := s.worstWindow(c, one, l)
		if err != nil {
			return err
		}
		if overTime {
			t = worst
			c.add(WorstWindow+l.Metric, t.x.Estimate)
		}
		t.x.at = nil // it would keep the run's histograms
		c.tests = append(c.tests, t)
		if l.left.formula != nil && !s.isOver(l.Metric) {
			left, _ := l.left.read(one, readings) // test has just computed it
			c.add(l.Metric, left.Estimate)
		}
	}
	if s.aim.formula == nil && s.ofParameter() {
		return nil
	}
	objective, err := s.aim.read(one, readings)
	if err != nil {
		return err
	}
	c.objective = objective
	c.objective.at = nil
	if s.aim.formula != nil {
		c.add(s.objective.Name, objective.Estimate)
	}
	return nil
}

// add puts a figure into a candidate's point, if it is finite.
func (c *candidate) add(name string, e sim.Estimate) {
	if math.IsInf(e.High-e.Low, 0) {
		e.Low, e.High = math.NaN(), math.NaN()
	}
	switch {
	case math.IsInf(e.Value, 0):
	case c.point.Simulation != nil:
		c.point.Simulation.Metrics[name] = e
	default:
		c.point.Solutions[0].Metrics[name] = e.Value
	}
}

// valueAt returns a metric of a candidate that has an answer, or NaN.
func valueAt(c *candidate, metric string) float64 {
	if c.point.Simulation != nil {
		if e, ok := c.point.Simulation.Metrics[metric]; ok {
			return e.Value
		}
	} else if x, ok := c.point.Solutions[0].Metrics[metric]; ok {
		return x
	}
	return math.NaN()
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
	for _, t := range c.tests {
		worst = max(worst, s.against(c, t))
	}
	return worst
}

// against judges one requirement. The user's interval counts only once it is as
// narrow as it will get: to stop at the first run whose interval happens to clear
// the limit would be wrong far more often than its confidence says.
func (s *search) against(c *candidate, r test) verdict {
	x := r.x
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
