// Package goal reads what a command asks of a system, its requirements and its objective,
// and judges a point by them. Every command and study uses this one parser and this one judge.
package goal

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// maxMetrics is the most metrics in one formula. Its interval is found by trying
// combinations of their ends.
const maxMetrics = 8

// A Goal is what is asked of one configuration.
type Goal struct {
	Model  *model.Model
	System *model.System
	Run    sim.Options
	Reader *notation.Reader
	Swept  []string // the parameters that vary, which hide any metric of the same name

	Limits    []Limit
	Objective Expression // zero outside a search
}

// An Expression is an objective, or a side of a requirement.
type Expression struct {
	Text     string
	Metrics  []string // that it names
	IsNumber bool     // it names nothing at all
	Value    func(metric func(name string) float64) (float64, error)
}

// IsMetric reports whether the expression is one metric, and no formula.
func (e Expression) IsMetric() bool { return len(e.Metrics) == 1 && e.Metrics[0] == e.Text }

// sumOf returns the expression that adds some metrics.
func sumOf(names ...string) Expression {
	return Expression{Text: strings.Join(names, "+"), Metrics: names, Value: func(metric func(string) float64) (sum float64, _ error) {
		for _, name := range names {
			sum += metric(name)
		}
		return sum, nil
	}}
}

// Constant returns the expression of a parameter whose value is known.
func Constant(name string, x float64) Expression {
	return Expression{Text: name, Value: func(func(string) float64) (float64, error) { return x, nil }}
}

// A Limit is a requirement as it was understood.
type Limit struct {
	validation.Requirement
	left, right Expression // a number on the right is also in Limit
}

func (l Limit) metrics() []string { return Union(l.left.Metrics, l.right.Metrics) }

// Metrics returns those that the goal names.
func (g *Goal) Metrics() (names []string) {
	names = Union(g.Objective.Metrics)
	for _, l := range g.Limits {
		names = Union(names, l.metrics())
	}
	return names
}

// Union returns each name once, in order.
func Union(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Variables returns the numbers that a formula may name: the system's, and the run's
// deadline and horizon.
func (g *Goal) Variables() map[string][]float64 {
	variables := g.System.Variables()
	for name, x := range map[string]float64{"deadline": g.Run.Deadline, "horizon": g.Run.Horizon} {
		if x > 0 {
			variables[name] = []float64{x}
		}
	}
	return variables
}

// Parse reads a metric's name, or a formula of metrics and parameters.
func (g *Goal) Parse(text string) (e Expression, err error) {
	variables, source := g.Variables(), text
	// Where servers change with time, their mean number is a metric with the parameter's name.
	isMetric := func(name string) bool {
		isShown := !slices.Contains(g.Swept, name) && slices.Contains(g.System.Shown, name)
		return (variables[name] == nil || isShown) && g.Model.CheckMetric(name) == nil
	}
	if name := strings.ReplaceAll(text, "-", "_"); variables[name] != nil { // a flag's own spelling
		source = name
	}
	f, err := formula.Parse(source)
	if err == nil {
		err = f.CheckNames(func(name string) error {
			if variables[name] != nil || isMetric(name) {
				return nil
			}
			flag := strings.ReplaceAll(name, "_", "-")
			if g.Model.Flags().Lookup(flag) != nil && variables[name+".mean"] == nil && !strings.Contains(name, ".") {
				return fmt.Errorf("--%s is not given, or is not a number", flag)
			}
			return formula.Unknown(name, slices.Concat(slices.Sorted(maps.Keys(variables)), g.Model.MetricNames(name)))
		})
	}
	switch {
	case err != nil && isMetric(text): // a station's name may have a hyphen
		return sumOf(text), nil
	case err != nil:
		return e, err
	}
	metrics := slices.DeleteFunc(f.Names(), func(name string) bool { return !isMetric(name) })
	if len(metrics) > maxMetrics {
		return e, fmt.Errorf("a formula may name %d metrics, not %d", maxMetrics, len(metrics))
	}
	return Expression{text, metrics, f.Names() == nil, func(metric func(string) float64) (float64, error) {
		return f.Value(func(name string) []float64 {
			if slices.Contains(metrics, name) {
				return []float64{metric(name)}
			}
			return variables[name]
		})
	}}, f.CheckUnits(g.Reader)
}

// Require adds a requirement such as response_time_p99<=250ms. Either side may be a formula.
func (g *Goal) Require(text string) (err error) {
	var l Limit
	if l.Requirement, err = split(text); err != nil {
		return err
	}
	if l.left, err = g.Parse(l.Metric); err != nil {
		return err
	}
	if l.right, err = g.ParseValue(l.Metric, l.Text); err == nil && l.right.IsNumber {
		l.Limit, err = l.right.Value(nil)
	}
	if l.Varies = !l.right.IsNumber; err != nil {
		return fmt.Errorf("the limit of %s: %w", l.Metric, err)
	}
	if l.Limit > 1 && !strings.Contains(l.Text, "%") && g.Model.UnitOf(l.Metric) == model.Plain {
		if kind, ok := g.simulatedKind(l.Metric); ok && kind == sim.Share { // most would mean a percentage
			return fmt.Errorf("%s is a share, so its limit must be 1 at most or carry %%; did you mean '%s%%'?", l.Metric, l)
		}
	}
	g.Limits = append(g.Limits, l)
	return nil
}

// split cuts a requirement at its one comparison that is in no brackets.
func split(text string) (validation.Requirement, error) {
	plain := strings.NewReplacer("≤", "<=", "≥", ">=").Replace(text)
	var found []validation.Requirement
	depth := 0
	for i, r := range plain {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case depth == 0 && r == '?':
			return validation.Requirement{}, fmt.Errorf("put the a ? b : c of %q in brackets", text)
		case depth == 0 && (r == '<' || r == '>'):
			right := strings.TrimPrefix(plain[i+1:], "=")
			relation := validation.Relation(plain[i : len(plain)-len(right)])
			found = append(found, validation.Requirement{
				Metric: strings.TrimSpace(plain[:i]), Relation: relation, Text: strings.TrimSpace(right),
			})
		}
	}
	if len(found) != 1 || found[0].Metric == "" || found[0].Text == "" {
		return validation.Requirement{}, fmt.Errorf("needs one METRIC<=VALUE or METRIC>=VALUE, not %q; "+
			"quote it for the shell, as in 'response_time_p99<=250ms'", text)
	}
	return found[0], nil
}

// ParseValue reads what a metric, a parameter or a formula is compared with. A number beside a lone name is in that name's unit.
func (g *Goal) ParseValue(of, text string) (Expression, error) {
	unit, isLone := g.Model.UnitOf(of), g.Model.CheckMetric(of) == nil
	if !isLone {
		unit, isLone = g.Model.Flags().UnitOf(of)
	}
	_, err := units.Parse(text, units.Plain)
	if isNumber := err == nil || errors.Is(err, units.ErrComma) && !strings.ContainsAny(text, "(["); !isLone || !isNumber {
		return g.Parse(text)
	}
	x, err := g.Reader.Quantity(unit, text)
	e := Constant(text, x)
	e.IsNumber = true
	return e, err
}

// simulatedKind reports false unless the system's simulation has a metric.
func (g *Goal) simulatedKind(metric string) (sim.Kind, bool) {
	if g.System.Simulation.Start == nil || g.System.Incomplete != nil {
		return 0, false
	}
	run := sim.Options{Deadline: g.Run.Deadline, Horizon: g.Run.Horizon}
	return sim.KindOf(g.System.Simulation, run, model.ParseMetricName(metric).Mean())
}
