package experiment

import (
	"cmp"
	"context"
	"errors"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
)

// Run parses a command line as [Parse] does, and runs it.
func Run(ctx context.Context, line string, env Env) (*validation.Report, error) {
	spec, err := Parse(line)
	if err != nil {
		return nil, err
	}
	plan, err := New(spec, env)
	if err != nil {
		return nil, err
	}
	return plan.Run(ctx)
}

// Run validates the plan and runs its points in order.
//
// A sweep marks a point that has no answer and goes on; it fails only on bad input,
// or if no point has an answer for a reason other than overload. If ctx ends, Run
// returns the report so far, marked as partial, with the context's error.
func (p *Plan) Run(ctx context.Context) (*validation.Report, error) {
	report, anyRead := p.Head(), false
	describe := func(c *Case) {
		c.Head(report)
		anyRead = true
	}
	if p.points > 1 { // a lone point is read only once, as it is run
		if err := p.Each(ctx, describe); err != nil {
			return nil, err
		}
		describe = nil
	}
	outcomes, done := make([]Outcome, p.points), 0
	var outcomeOf Source
	outcomeOf = func(ctx context.Context, i int) (_ Outcome, err error) {
		if outcomes[i].Point.Params == nil { // a baseline may have been run before its turn
			outcomes[i], err = p.Compare(ctx, i, p.Attempt(ctx, i, describe), outcomeOf)
		}
		return outcomes[i], err
	}
	for last := (Outcome{}); done < p.points && last.Failure != BadInput && ctx.Err() == nil; done++ {
		last, _ = outcomeOf(ctx, done) // the only error is the context's
	}
	if err := Join(report, outcomes[:done]); err != nil && ctx.Err() == nil {
		return nil, err
	} else if !anyRead && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	report.Partial = ctx.Err() != nil
	return report, ctx.Err()
}

// Point runs point i. If it has no answer, its Error field says why, as does the
// error. The adjust function, if not nil, may change the case before it runs.
func (p *Plan) Point(ctx context.Context, i int, adjust func(*Case)) (point validation.Point, err error) {
	c, err := p.Case(i)
	if err != nil {
		point = validation.Point{Params: map[string]notation.Value{}, Stable: !validation.Unstable(err), Warnings: []string{}}
		for _, s := range p.Swept(i) {
			point.Params[s.Name] = valueOf(s.Text)
		}
	} else {
		if adjust != nil {
			adjust(c)
		}
		point, err = c.Run(ctx)
	}
	if err == nil && c.Command != Check && p.points <= mostResampledPoints {
		if _, failed := p.Resample(ctx, i, c, &point); failed != nil && ctx.Err() == nil {
			point.Warnings = append(point.Warnings, NoSampling+failed.Error())
		}
		err = ctx.Err()
	}
	if err != nil && ctx.Err() == nil {
		point.Error, point.Warnings = err.Error(), append(point.Warnings, err.Error())
	}
	return point, err
}

// Attempt is Point for a report. Only a lone point keeps its histograms, which its chart needs.
func (p *Plan) Attempt(ctx context.Context, i int, adjust func(*Case)) Outcome {
	p.env.Tell(i, "working", 0, 0)
	point, err := p.Point(ctx, i, adjust)
	o := Outcome{Point: point}
	if p.Pairs != nil {
		o = Sample(point)
	} else if p.points > 1 {
		o.Point.Compact()
	}
	o.Failure, o.err = FailureOf(err), err
	return o
}

// A Source gives a point that has been compared with its baseline, and runs it if need be.
type Source func(ctx context.Context, i int) (Outcome, error)

// Compare adds to point i its differences from its baseline, if it has one. The error is the context's or the source's.
func (p *Plan) Compare(ctx context.Context, i int, own Outcome, source Source) (_ Outcome, err error) {
	if p.Pairs == nil || ctx.Err() != nil {
		return own, ctx.Err()
	}
	base, isBaseline := own, p.Pairs.Of(i) == i
	if !isBaseline && own.Failure == "" {
		if base, err = source(ctx, p.Pairs.Of(i)); err != nil {
			return own, err
		}
	}
	if own.Point, err = p.Pairs.Compare(ctx, i, own, base); !isBaseline {
		own.Samples = nil
	}
	return own, err
}

// A Failure says why a point has no answer, as far as the end of a sweep depends on it.
type Failure string

// The failures.
const (
	Unstable Failure = "unstable"
	BadInput Failure = "bad input"
	NoAnswer Failure = "no answer"
)

// FailureOf returns the kind of a point's error, or "" for nil.
func FailureOf(err error) Failure {
	switch {
	case err == nil:
		return ""
	case validation.BadInput(err):
		return BadInput
	case validation.Unstable(err):
		return Unstable
	}
	return NoAnswer
}

// An Outcome is a point that has been run. It survives JSON.
type Outcome struct {
	Point validation.Point `json:"point"`
	// Samples and Resolutions are what a comparison with a baseline needs of the run: [sim.Result]'s, by figure.
	Samples     map[string][]float64 `json:"samples,omitempty"`
	Resolutions map[string]float64   `json:"resolutions,omitempty"`
	Failure     Failure              `json:"failure,omitempty"`

	err error
}

// Err returns why the point has no answer, or nil. After JSON the error has the same
// words, and is still bad input if it was.
func (o Outcome) Err() error {
	switch {
	case o.err != nil || o.Failure == "":
		return o.err
	case o.Failure == BadInput:
		return analytic.Invalid("%s", o.Point.Error)
	}
	return errors.New(o.Point.Error)
}

// Join gives a report its points, and returns the error that they end their command with. Bad input
// always does. A point without an answer does if no other has one, and overload does only outside a sweep.
func Join(report *validation.Report, outcomes []Outcome) error {
	first, answered := map[Failure]error{}, false
	for _, o := range outcomes {
		report.Points = append(report.Points, o.Point)
		if o.Failure == "" || o.Failure != BadInput && o.Point.Requirements != nil { // to miss a requirement is an answer
			answered = true
		} else if first[o.Failure] == nil {
			first[o.Failure] = o.Err()
		}
	}
	if report.Summarise(); answered {
		delete(first, NoAnswer)
	}
	if len(report.Swept) > 0 {
		delete(first, Unstable)
	}
	return cmp.Or(first[BadInput], first[NoAnswer], first[Unstable])
}
