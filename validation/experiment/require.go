package experiment

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/model"
	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/internal/relative"
)

// A limit is a --require of simulate, solve or check.
type limit struct {
	validation.Requirement
	isTime bool
}

var limitPattern = regexp.MustCompile(`^([^<>=]+)(<=|>=|<|>)([^<>=]+)$`)

func (c *controls) readLimit(r *notation.Reader, m *model.Model, text string) (err error) {
	parts := limitPattern.FindStringSubmatch(strings.NewReplacer("≤", "<=", "≥", ">=").Replace(text))
	if parts == nil {
		return fmt.Errorf("needs one METRIC<=VALUE or METRIC>=VALUE, not %q; "+
			"quote it for the shell, as in 'response_time_p99<=250ms'", text)
	}
	metric, value := strings.TrimSpace(parts[1]), strings.TrimSpace(parts[3])
	if err := m.CheckMetric(metric); err != nil {
		return err
	}
	unit := m.UnitOf(metric)
	l := limit{isTime: unit == model.Time || unit == model.SquaredTime}
	l.Text, l.Metric, l.Relation = metric+parts[2]+value, metric, parts[2]
	if l.Limit, err = r.Quantity(unit, value); err != nil {
		return fmt.Errorf("%s: %w", metric, err)
	}
	c.limits = append(c.limits, l)
	return nil
}

// require gives a case its limits.
func (c *Case) require(m *model.Model, limits []limit) error {
	for _, l := range limits {
		if l.Limit > 1 && m.UnitOf(l.Metric) == model.Plain && !strings.HasSuffix(l.Text, "%") && c.IsShare(l.Metric) {
			return model.Errorf("require", "%s is a share, so its limit must be 1 at most or carry %%; did you mean '%s%%'?",
				l.Metric, l.Text)
		}
		c.Options.Run.Metrics = append(c.Options.Run.Metrics, l.Metric)
	}
	c.limits = limits
	return nil
}

// judgeLimits sets a point that has an answer against the case's limits.
func (c *Case) judgeLimits(point *validation.Point) {
	for _, l := range c.limits {
		if !l.judge(point) {
			point.Warnings = append(point.Warnings, fmt.Sprintf("--require %s was not judged: there is no %s here%s",
				l.Text, l.Metric, notation.Hint(l.Metric, point.MetricNames())))
		}
	}
}

func (l limit) metBy(x float64) bool { return relative.Meets(x, l.Relation, l.Limit) }

func (l limit) outcome(e sim.Estimate) string {
	switch low, high := l.metBy(e.Low), l.metBy(e.High); {
	case low && high:
		return "meets"
	case low || high:
		return "undecided"
	}
	return "misses"
}

// judge judges the limit in each of the point's windows, or on the whole run if they
// do not have the metric. It reports false if the point does not have it at all.
func (l limit) judge(p *validation.Point) bool {
	r := l.Requirement
	var recovery sim.Estimate
	var end float64
	inWindows := false
	for i, w := range p.Timeline() {
		e, ok := w.Figure(r.Metric)
		if l.isTime && p.Stalled(i, r.Metric) {
			e, ok = sim.Estimate{Value: math.Inf(1), Low: math.Inf(1), High: math.Inf(1)}, true
		}
		end = w.End
		if !ok { // no job arrived
			continue
		}
		inWindows = true
		switch l.outcome(e) {
		case "misses":
			r.Missed, recovery.Low, recovery.High = joined(r.Missed, w), w.End, w.End
		case "undecided":
			r.Undecided, recovery.High = joined(r.Undecided, w), w.End
		}
		if !l.metBy(e.Value) {
			recovery.Value = w.End
		}
	}
	overall, ok := p.Figure(r.Metric)
	switch {
	case !inWindows && !ok:
		return false
	case !inWindows:
		r.Outcome = l.outcome(overall)
	case r.Missed != nil:
		r.Outcome = "misses"
	case r.Undecided != nil:
		r.Outcome = "undecided"
	default:
		r.Outcome = "meets"
	}
	if inWindows && recovery.Value < end {
		r.Recovery = &recovery
	}
	p.Requirements = append(p.Requirements, r)
	return true
}

// joined adds a window to spans, as part of the last if they touch.
func joined(spans []validation.Span, w validation.Window) []validation.Span {
	if last := len(spans) - 1; last >= 0 && spans[last].End >= w.Start-1e-9*(w.End-w.Start) {
		spans[last].End = w.End
		return spans
	}
	return append(spans, validation.Span{Start: w.Start, End: w.End})
}
