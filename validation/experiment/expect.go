package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
)

// Expect is the name of the method that holds the user's own figures.
const Expect = "expect"

// An expectation is a metric's value by the user.
type expectation struct {
	metric string
	value  float64
	err    error // why the formula has no value at this point
}

// An expectationError is a fault in the value that the user gave for a metric.
type expectationError struct {
	metric string
	err    error
}

func (e expectationError) Error() string { return e.metric + ": " + e.err.Error() }
func (e expectationError) Unwrap() error { return e.err }

// readExpected reads METRIC=VALUE, whose value is a number or a formula of the parameters. A name
// that does not exist is bad input, but a formula that has no value here is only kept as such.
func (c *Case) readExpected(text string) (e expectation, err error) {
	metric, value, ok := strings.Cut(text, "=")
	switch e.metric = strings.TrimSpace(metric); {
	case !ok || strings.ContainsAny(metric, "<>?("):
		return e, fmt.Errorf("needs METRIC=VALUE, as in response_time=4.4 or 'wait_time=load/(1-load)', not %q", text)
	case slices.ContainsFunc(c.expected, func(other expectation) bool { return other.metric == e.metric }):
		return e, fmt.Errorf("%s is given twice", e.metric)
	}
	if err := c.Goal.Model.CheckMetric(e.metric); err != nil {
		return e, err
	}
	formula, err := c.Goal.ParseValue(e.metric, value)
	if err == nil && len(formula.Metrics) > 0 {
		err = fmt.Errorf("%s is a metric, and a formula for one can name only parameters: %s",
			formula.Metrics[0], strings.Join(slices.Sorted(maps.Keys(c.Goal.Variables())), ", "))
	}
	if err != nil {
		return e, expectationError{e.metric, err}
	}
	if e.value, e.err = formula.Value(nil); math.IsInf(e.value, 0) {
		e.err = errors.New("the formula is infinite")
	}
	return e, nil
}

// expect computes the user's figures for this point.
func (c *Case) expect(texts []string) error {
	for _, text := range texts {
		e, err := c.readExpected(text)
		if err != nil {
			return model.Errorf("expect", "%w", err)
		}
		c.expected = append(c.expected, e)
		c.Options.Run.Metrics = append(c.Options.Run.Metrics, e.metric)
	}
	if c.Command == Check && texts != nil {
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
