package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Collapse ends a run that seeks a steady state, because this replication has left the
// state that it held until the given time, and will not return. The reason says how that
// shows. Run then finds how many replications collapse, and after how long, and fails with
// [ErrUnstable]: an average over both states would describe neither.
func (h *Hooks) Collapse(since float64, reason string) {
	h.engine.Fail(&collapse{since: since, seen: h.engine.Now(), reason: reason})
}

type collapse struct {
	since, seen float64
	reason      string
}

func (c *collapse) Error() string {
	return fmt.Sprintf("%v: a replication collapsed at time %.4g: %s", ErrUnstable, c.since, c.reason)
}

func (c *collapse) Unwrap() error { return ErrUnstable }

// countCollapses turns the error of one replication's collapse into an account of all.
// Each is run afresh, for twice as long as the first took to show, so that the account
// does not depend on how far the workers had come. Any other error stays as it is.
func (p *plan) countCollapses(err error) error {
	first, ok := errors.AsType[*collapse](err)
	if !ok {
		return err
	}
	span := 2 * first.seen
	times := slices.Repeat([]float64{math.NaN()}, p.count())
	p.closeAll()
	p.recorder = nil
	failure := each(p.Workers, len(times), func(i int) error {
		r, err := p.start(i)
		if r != nil {
			defer r.close()
		}
		for more := true; more && err == nil; {
			more, err = r.step(span, slice)
		}
		if c, ok := errors.AsType[*collapse](err); ok {
			times[i], err = c.since, nil
		}
		return err
	})
	if times = slices.DeleteFunc(times, math.IsNaN); failure != nil || len(times) == 0 {
		return err
	}
	slices.Sort(times)
	when := fmt.Sprintf("at time %.4g", times[0])
	if last := times[len(times)-1]; last > times[0] {
		when = fmt.Sprintf("at times from %.4g to %.4g (median %.4g)", times[0], last, times[len(times)/2])
	}
	return fmt.Errorf("%w: %d of %d replications collapsed in runs of length %.4g, %s: %s; give %s to follow it over time",
		ErrUnstable, len(times), p.count(), span, when, first.reason, p.spell(OptionHorizon))
}
