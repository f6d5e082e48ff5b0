package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-sim/sojourn/scenarios/notation"
	"github.com/sojourn-sim/sojourn/validation"
	"github.com/sojourn-sim/sojourn/validation/experiment"
)

// ErrFailed marks a command that ran, and whose verdict is against: exit status 1.
var ErrFailed = errors.New("check failed")

// Failure returns the error with which a report ends its command. A refuted method does so, an approximation
// outside a tolerance that the user gave, and a requirement that is not shown to be met; all those wrap
// [ErrFailed]. A metric that the user named and nothing gives leaves the command without an answer.
func (v View) Failure(toleranceGiven bool) error {
	var failures []string
	gated := v.any(func(p validation.Point) bool { return p.Requirements != nil })
	for _, p := range v.Points {
		fail := func(what, why string) {
			if len(v.Swept) > 0 && failures == nil {
				what += " at " + v.Label(p)
			}
			failures = append(failures, strings.TrimSuffix(what+": "+why, ": "))
		}
		for _, j := range p.Checks {
			if j.Verdict.Refutes() || toleranceGiven && j.Verdict == validation.Outside {
				fail(fmt.Sprintf("%s by %s: %s", j.Metric, j.Method, j.Verdict), "")
			}
		}
		for _, r := range p.Requirements {
			if r.Outcome == validation.Misses {
				fail(r.Text+" is missed", r.Why)
			} else if r.Outcome != validation.Meets {
				fail(r.Text+" is undecided", cmp.Or(r.Why, "the limit lies within the figure's interval; a longer run may decide"))
			}
		}
		if gated && p.Requirements == nil {
			fail("the requirements were not judged", p.Error)
		}
	}
	switch {
	case len(failures) == 1:
		return fmt.Errorf("%w: %s", ErrFailed, failures[0])
	case len(failures) > 1:
		return fmt.Errorf("%w: %s, and %d more", ErrFailed, failures[0], len(failures)-1)
	}
	return v.lacking(v.chosen)
}

// lacking returns an error for the first of some metrics that no point or window has.
func (v View) lacking(metrics []string) error {
	if len(metrics) == 0 {
		return nil
	}
	present := slices.Concat(v.Present(), v.Windows().Present())
	has := setOf(present)
	for _, name := range metrics {
		if len(present) == 0 || name == experiment.AllMetrics || has[name] {
			continue
		}
		if v.Command == experiment.Solve {
			return fmt.Errorf("no method gives %s here; simulate may", name)
		}
		return fmt.Errorf("nothing gives %s here%s", name, notation.Hint(name, present))
	}
	return nil
}
