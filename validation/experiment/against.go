package experiment

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/internal/relative"
)

// sameWithin is the relative difference up to which two solved figures agree.
const sameWithin = 1e-6

// judgeByExact judges a method's figures by the first other exact method that gives each, with
// no simulation. It returns the metrics that none gives.
func judgeByExact(p *validation.Point, own validation.Solution) (unjudged []string) {
	for _, metric := range slices.Sorted(maps.Keys(own.Metrics)) {
		exact := slices.IndexFunc(p.Solutions, func(s validation.Solution) bool {
			return s.Gives(metric) && s.Kind == model.Exact && s.Method != own.Method
		})
		if exact < 0 {
			unjudged = append(unjudged, metric)
			continue
		}
		x, truth := own.Metrics[metric], p.Solutions[exact].Metrics[metric]
		tolerance, near, far := sameWithin, validation.Agrees, validation.Disagrees
		if own.Kind == model.Approximation {
			tolerance, near, far = p.Tolerance, validation.Within, validation.Outside
		}
		e := relative.Error(x, truth)
		j := validation.Judgement{Method: own.Method, Metric: metric, Error: e, ErrorLow: e, ErrorHigh: e, Verdict: far}
		if math.Abs(x-truth) <= tolerance*math.Abs(truth)*(1+1e-9) || truth == 0 && math.Abs(x) < 1e-14 {
			j.Verdict = near
		}
		p.Checks = append(p.Checks, j)
	}
	return unjudged
}

// judgeSolved judges the user's figures by the exact methods. With a tolerance and no
// such figures, it judges the model's own approximations.
func (c *Case) judgeSolved(p *validation.Point) error {
	if p.Tolerance = c.Options.Tolerance; c.expected != nil {
		p.Solutions = append(p.Solutions, c.expectedSolution())
		if unjudged := judgeByExact(p, c.expectedSolution()); unjudged != nil {
			return fmt.Errorf("an exact method %w: none gives %s here, so there is nothing to judge by; use check",
				analytic.ErrNotApplicable, unjudged[0])
		}
		return nil
	}
	for _, s := range p.Solutions {
		if s.Kind == model.Approximation && p.Tolerance > 0 {
			judgeByExact(p, s)
		}
	}
	if p.Checks == nil && p.Tolerance > 0 {
		p.Warnings = append(p.Warnings, "--tolerance has no effect: no figure has both an approximation and an exact value")
	}
	return nil
}
