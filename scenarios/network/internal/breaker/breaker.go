// Package breaker follows the state of a circuit breaker.
package breaker

import (
	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/spec"
	"github.com/sojourn-sim/sojourn/sim/collect"
)

// A Breaker is that of one try in one replication. One that allows no failures is not there, and stays closed.
type Breaker struct {
	spec.Breaker
	Openings int           // so far; an attempt counts only if there has been none since it began
	IsOpen   collect.Level // 1 from its opening until a probe succeeds
	Probing  bool

	failures int     // in a row, while it is closed
	until    float64 // when it lets a probe through
}

// Admits reports whether an attempt may start. While the breaker is open, that is the probe.
func (b *Breaker) Admits(e *engine.Engine) bool {
	if b.IsOpen.Value() == 0 {
		return true
	}
	if b.Probing || e.Now()+e.Slack() < b.until {
		return false
	}
	b.Probing = true
	return true
}

// Count notes the end of an attempt that began after the given number of openings.
func (b *Breaker) Count(now float64, openings int, succeeded bool) {
	switch {
	case b.Failures == 0 || openings != b.Openings:
	case succeeded:
		b.failures, b.Probing = 0, false
		b.IsOpen.Set(now, 0)
	case b.Probing || b.failures+1 == b.Failures:
		b.Openings++
		b.failures, b.Probing, b.until = 0, false, now+b.Open
		b.IsOpen.Set(now, 1)
	default:
		b.failures++
	}
}

// Forget notes that an attempt is withdrawn. If it was the probe, the next one probes.
func (b *Breaker) Forget(openings int) { b.Probing = b.Probing && openings != b.Openings }
