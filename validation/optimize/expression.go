package optimize

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// maxMetrics is the most metrics in one formula. Its interval is found by trying
// combinations of their ends.
const maxMetrics = 8

// An expression is the objective, or a side of a requirement.
type expression struct {
	text    string
	flag    string           // that gave it
	formula *formula.Formula // nil for a lone metric or parameter of --over
	metrics []string         // that it names
}

// readExpression reads a metric's name, or a formula of metrics and parameters.
func (s *search) readExpression(flag, text string) (*expression, error) {
	e := &expression{text: text, flag: flag}
	m, variables := s.plan.Model, s.first.Variables()
	// Where servers change with time, their mean number is a metric with the parameter's name.
	isMetric := func(name string) bool {
		return m.CheckMetric(name) == nil && (variables[name] == nil || !s.isOver(name) && slices.Contains(s.first.System.Shown, name))
	}
	if s.isOver(text) && flag != "require" {
		return e, nil
	}
	if m.Flags().Lookup(text) != nil && !isMetric(text) {
		text = strings.ReplaceAll(text, "-", "_")
		_, given := s.first.Params[e.text]
		if !s.isOver(e.text) && (given || variables[text] == nil) {
			return nil, model.Errorf(flag, "%s is a parameter, not a metric; give its range as --over %[1]s=VALUES", e.text)
		}
	}
	f, err := formula.Parse(text)
	if err == nil {
		err = f.CheckNames(func(name string) error {
			if variables[name] != nil || isMetric(name) {
				return nil
			}
			return formula.Unknown(name, slices.Concat(slices.Sorted(maps.Keys(variables)), m.MetricNames(name)))
		})
	}
	isFormula := err == nil && !slices.Equal(f.Names(), []string{text})
	switch {
	case isMetric(text) && !isFormula: // a station's name may have a hyphen
		e.metrics = []string{text}
		return e, nil
	case err != nil:
		return nil, model.Errorf(flag, "%w", err)
	}
	e.formula = f
	e.metrics = slices.DeleteFunc(f.Names(), func(name string) bool { return !isMetric(name) })
	if len(e.metrics) > maxMetrics {
		return nil, model.Errorf(flag, "a formula may name %d metrics, not %d", maxMetrics, len(e.metrics))
	}
	if err := f.CheckUnits(s.first.Reader); err != nil {
		return nil, model.Errorf(flag, "%w", err)
	}
	return e, nil
}

func (s *search) isOver(name string) bool {
	return slices.ContainsFunc(s.over, func(over notation.Setting) bool { return over.Name == name })
}

// value computes a formula for a candidate, with the given values of its metrics.
func (e *expression) value(variables map[string][]float64, metric func(name string) float64) (float64, error) {
	if e.formula == nil {
		return metric(e.text), nil
	}
	x, err := e.formula.Value(func(name string) []float64 {
		if slices.Contains(e.metrics, name) {
			return []float64{metric(name)}
		}
		return variables[name]
	})
	if err != nil {
		return x, fmt.Errorf("--%s: %w", e.flag, err)
	}
	return x, nil
}

// A limit is a requirement as it was understood.
type limit struct {
	*Requirement
	left  *expression
	right *expression // nil if it is the same for every candidate, and so in Limit
}

// readLimit reads both sides of a requirement.
func (s *search) readLimit(r *Requirement) (l limit, err error) {
	l.Requirement = r
	if l.left, err = s.readExpression("require", r.Metric); err != nil {
		return l, err
	}
	// A number beside a lone name is in that name's unit.
	unit, isLone := s.plan.Model.Flags().UnitOf(r.Metric)
	if l.left.formula == nil {
		unit, isLone = s.plan.Model.UnitOf(r.Metric), true
	}
	if _, err := units.Parse(r.Text, units.Plain); err == nil && isLone {
		if r.Limit, err = s.first.Reader.Quantity(unit, r.Text); err != nil {
			return l, model.Errorf("require", "%s: %w", r.Metric, err)
		}
		return l, s.checkShare(r)
	}
	right, err := formula.Parse(r.Text)
	if err != nil {
		return l, model.Errorf("require", "the limit of %s: %w", r.Metric, err)
	}
	if right.Names() != nil {
		r.Varies = true
		l.right, err = s.readExpression("require", "("+r.Text+")")
		return l, err
	}
	if err = right.CheckUnits(s.first.Reader); err == nil {
		r.Limit, err = right.Value(nil)
	}
	if err != nil {
		return l, model.Errorf("require", "the limit of %s: %w", r.Metric, err)
	}
	return l, s.checkShare(r)
}

// checkShare refuses a limit above 1 on a share, by which most would mean a percentage.
func (s *search) checkShare(r *Requirement) error {
	if r.Limit > 1 && !strings.Contains(r.Text, "%") && s.first.IsShare(r.Metric) {
		return model.Errorf("require", "%s is a share, so its limit must be 1 at most or carry %%; did you mean '%s%%'?", r.Metric, r)
	}
	return nil
}

// A function is a figure computed from a candidate's metrics.
type function func(metric func(name string) float64) (float64, error)

// combine returns what is known of a function of several readings.
func combine(f function, names []string, readings map[string]reading) (r reading, err error) {
	r.Value, err = f(func(name string) float64 { return readings[name].Value })
	if err != nil {
		return r, err
	}
	r.Estimate = image(f, r.Value, names, func(name string) sim.Estimate { return readings[name].among(len(names)) })
	r.sure = image(f, r.Value, names, func(name string) sim.Estimate { return readings[name].sure })
	r.samples = linearised(f, r.Value, names, readings)
	return r, nil
}

// image returns the range of a function while each metric stays in its interval. It
// tries a grid that has the intervals' ends, where a monotone function has its own.
func image(f function, value float64, names []string, interval func(name string) sim.Estimate) sim.Estimate {
	unknown := sim.Estimate{Value: value, Low: math.Inf(-1), High: math.Inf(1)}
	steps := max(1, int(math.Pow(256, 1/float64(max(1, len(names)))))-1)
	tried, count := make([][]float64, len(names)), 1
	for i, name := range names {
		switch e := interval(name); {
		case e.Low == e.High:
			tried[i] = []float64{e.Value}
		case math.IsInf(e.Low, 0):
			return unknown
		case math.IsInf(e.High, 1):
			tried[i] = []float64{e.Low, e.Value, 10 * e.Value, e.High}
		default:
			for k := range steps + 1 {
				tried[i] = append(tried[i], e.Low+(e.High-e.Low)*float64(k)/float64(steps))
			}
		}
		count *= len(tried[i])
	}
	result, at := sim.Estimate{Value: value, Low: value, High: value}, map[string]float64{}
	for n := range count {
		for i, name := range names {
			at[name] = tried[i][n%len(tried[i])]
			n /= len(tried[i])
		}
		x, err := f(func(name string) float64 { return at[name] })
		if err != nil {
			return unknown
		}
		result.Low, result.High = min(result.Low, x), max(result.High, x)
	}
	return result
}

// linearised returns samples of a function for paired differences, by the delta method.
// Each slope is taken across its metric's interval.
func linearised(f function, value float64, names []string, readings map[string]reading) (samples []float64) {
	for _, name := range names {
		r := readings[name]
		moved := func(to float64) (float64, error) {
			return f(func(other string) float64 {
				if other == name {
					return to
				}
				return readings[other].Value
			})
		}
		low, lowErr := moved(r.Low)
		high, highErr := moved(r.High)
		if samples == nil {
			samples = slices.Repeat([]float64{value}, len(r.samples))
		}
		if lowErr != nil || highErr != nil || len(r.samples) == 0 || len(r.samples) != len(samples) {
			return nil
		}
		for i, x := range r.samples {
			if r.High > r.Low {
				samples[i] += (high - low) / (r.High - r.Low) * (x - r.Value)
			}
		}
	}
	return samples
}

// read returns what is known of an expression, from what is known of its metrics.
func (e *expression) read(one *experiment.Case, readings map[string]reading) (reading, error) {
	if e.formula == nil {
		return readings[e.text], nil
	}
	variables := one.Variables()
	return combine(func(metric func(string) float64) (float64, error) { return e.value(variables, metric) }, e.metrics, readings)
}

// A test is a requirement with one candidate's limit, and what is known of its figure.
type test struct {
	Requirement
	x reading
}

// test sets a requirement against a candidate's readings. If both sides are uncertain,
// the figure takes on the uncertainty of their difference.
func (l limit) test(one *experiment.Case, readings map[string]reading) (t test, err error) {
	t.Requirement = *l.Requirement
	if l.right == nil {
		t.x, err = l.left.read(one, readings)
		return t, err
	}
	variables := one.Variables()
	if t.Limit, err = l.right.value(variables, func(name string) float64 { return readings[name].Value }); err != nil {
		return t, err
	}
	shifted := func(metric func(string) float64) (float64, error) {
		left, err := l.left.value(variables, metric)
		if err != nil {
			return 0, err
		}
		right, err := l.right.value(variables, metric)
		return left - (right - t.Limit), err
	}
	t.x, err = combine(shifted, union(l.left.metrics, l.right.metrics), readings)
	return t, err
}

// union returns each name once, in order.
func union(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
