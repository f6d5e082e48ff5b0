package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/formula"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/scenarios/units"
	"github.com/sojourn-sim/sojourn/validation"
)

// Expect is the name of the method that holds the user's own figures.
const Expect = "expect"

// An expectation is a metric's value by the user: a number, or a formula for it.
type expectation struct {
	metric  string
	formula *formula.Formula // nil for a number
	value   float64
	err     error // why the formula has no value at this point
}

// An expectationError is a fault in the value that the user gave for a metric.
type expectationError struct {
	metric string
	err    error
}

func (e expectationError) Error() string { return e.metric + ": " + e.err.Error() }
func (e expectationError) Unwrap() error { return e.err }

func (c *controls) readExpected(r *notation.Reader, m *model.Model, text string) (err error) {
	metric, value, ok := strings.Cut(text, "=")
	e := expectation{metric: strings.TrimSpace(metric)}
	switch {
	case !ok || strings.ContainsAny(metric, "<>?("):
		return fmt.Errorf("needs METRIC=VALUE, as in response_time=4.4 or 'wait_time=load/(1-load)', not %q", text)
	case slices.ContainsFunc(c.expected, func(other expectation) bool { return other.metric == e.metric }):
		return fmt.Errorf("%s is given twice", e.metric)
	}
	if err := m.CheckMetric(e.metric); err != nil {
		return err
	}
	if _, notANumber := units.Parse(value, units.Plain); notANumber == nil {
		e.value, err = r.Quantity(m.UnitOf(e.metric), value)
	} else if e.formula, err = formula.Parse(value); err == nil {
		err = e.formula.CheckUnits(r)
	}
	if err != nil {
		return expectationError{e.metric, err}
	}
	c.expected = append(c.expected, e)
	return nil
}

// expect computes the user's figures for this point. A name that does not exist is bad
// input, but a formula that has no value here is only kept as such.
func (c *Case) expect(m *model.Model, expected []expectation) error {
	if expected == nil {
		return nil
	}
	variables := c.Goal.Variables()
	known := func(name string) error {
		switch {
		case variables[name] != nil:
			return nil
		case m.Flags().Lookup(strings.ReplaceAll(name, "_", "-")) != nil && variables[name+".mean"] == nil && !strings.Contains(name, "."):
			return fmt.Errorf("--%s is not given, or is not a number", strings.ReplaceAll(name, "_", "-"))
		case m.CheckMetric(name) == nil:
			return fmt.Errorf("%s is a metric, and a formula for one can name only parameters: %s",
				name, strings.Join(slices.Sorted(maps.Keys(variables)), ", "))
		}
		return formula.Unknown(name, slices.Sorted(maps.Keys(variables)))
	}
	for _, e := range expected {
		if e.formula != nil {
			if err := e.formula.CheckNames(known); err != nil {
				return model.Errorf("expect", "%w", expectationError{e.metric, err})
			}
			e.value, e.err = e.formula.Value(func(name string) []float64 { return variables[name] })
		}
		if e.err == nil && math.IsInf(e.value, 0) {
			e.err = errors.New("the formula is infinite")
		}
		c.expected = append(c.expected, e)
		c.Options.Run.Metrics = append(c.Options.Run.Metrics, e.metric)
	}
	if c.Command == Check {
		own := c.expectedSolution()
		c.System.Methods = append(c.System.Methods, model.Method{Name: Expect, Kind: own.Kind, Transient: true,
			Solve: func(context.Context, model.Query) (model.Solution, error) {
				return model.Solution{Metrics: own.Metrics}, nil
			}})
		if c.Options.Methods != nil {
			c.Options.Methods = append(c.Options.Methods, Expect)
		}
	}
	return nil
}

// expectedSolution returns the user's figures that have a value.
func (c *Case) expectedSolution() validation.Solution {
	own := validation.Solution{Method: Expect, Kind: model.Exact, Metrics: map[string]float64{}}
	if c.Options.Tolerance > 0 {
		own.Kind = model.Approximation
	}
	for _, e := range c.expected {
		if e.err == nil {
			own.Metrics[e.metric] = e.value
		}
	}
	return own
}

// judgeExpected ends the work on a point that has an answer. Its error says why one of
// the user's figures could not be judged.
func (c *Case) judgeExpected(point *validation.Point) error {
	if c.Command == Solve {
		if err := c.judgeSolved(point); err != nil {
			return err
		}
	}
	for _, e := range c.expected {
		if e.err != nil {
			return fmt.Errorf("--expect has no value for %s: %w", e.metric, e.err)
		}
		if point.Simulation == nil {
			continue
		}
		if _, ok := point.Simulation.Metrics[e.metric]; !ok {
			known := slices.Sorted(maps.Keys(point.Simulation.Metrics))
			return model.Errorf("expect", "the simulation gives no %q%s", e.metric, notation.Hint(e.metric, known))
		}
	}
	return nil
}

// decides reports whether a verdict is worth longer runs: one on the user's figures, or
// without any, on a metric that the user named or on the headline.
func (c *Case) decides(named []string) func(method, metric string, headline bool) bool {
	return func(method, metric string, headline bool) bool {
		if c.expected != nil {
			return method == Expect
		}
		return headline || slices.Contains(named, metric)
	}
}
