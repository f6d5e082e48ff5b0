package simulate

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A breaker is the state of a circuit breaker. One that allows no failures is not there, and stays closed.
type breaker struct {
	spec.Breaker
	failures int           // in a row, while it is closed
	openings int           // so far; an attempt counts only if there has been none since it began
	open     collect.Level // 1 from its opening until a probe succeeds
	until    float64       // when it lets a probe through
	probing  bool
}

// admits reports whether an attempt may start. While the breaker is open, that is the probe.
func (b *breaker) admits(e *engine.Engine) bool {
	if b.open.Value() == 0 {
		return true
	}
	if b.probing || e.Now()+e.Slack() < b.until {
		return false
	}
	b.probing = true
	return true
}

// count notes the end of an attempt that began after the given number of openings.
func (b *breaker) count(now float64, openings int, succeeded bool) {
	switch {
	case b.Failures == 0 || openings != b.openings:
	case succeeded:
		b.failures, b.probing = 0, false
		b.open.Set(now, 0)
	case b.probing || b.failures+1 == b.Failures:
		b.openings++
		b.failures, b.probing, b.until = 0, false, now+b.Open
		b.open.Set(now, 1)
	default:
		b.failures++
	}
}

// forget notes that an attempt is withdrawn. If it was the probe, the next one probes.
func (b *breaker) forget(openings int) { b.probing = b.probing && openings != b.openings }
