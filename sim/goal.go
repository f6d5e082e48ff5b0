package sim

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/sim/internal/estimate"
	"github.com/sojourn-sim/sojourn/sim/internal/runlength"
	"github.com/sojourn-sim/sojourn/sim/internal/threshold"
)

// A gap is how far a figure is from a precision.
type gap struct {
	name      string
	precision float64
	reached   float64 // its half-width over its value
	factor    float64 // at 1 or less, it is precise
}

func wider(a, b gap) gap {
	if b.factor > a.factor {
		return b
	}
	return a
}

// gapOf has no gap for a figure that no longer run would give.
func (p *plan) gapOf(s *estimate.Sample, f estimate.Figure, precision float64) (gap, estimate.Reason) {
	g := gap{name: f.Name, precision: precision}
	e, lacks := s.Estimate(f, p.Confidence)
	switch half := Estimate(e).HalfWidth(); {
	case lacks == estimate.Unobserved || lacks == estimate.FewBursts || lacks == estimate.LongTail && f == p.headline:
		g.factor = math.Inf(1)
	case lacks != 0 || half == 0:
	case math.IsNaN(half): // only one section has seen it
		g.factor = math.Inf(1)
	default:
		g.reached = half / math.Abs(e.Value)
		g.factor = g.reached / precision
	}
	return g, lacks
}

// others returns the figures besides the headline that the caller will use.
func (p *plan) others() []estimate.Figure {
	switch {
	case len(p.Metrics) > 0 || p.PrecisionOf != "":
		return p.metrics.findAll(p.Metrics)
	case len(p.Shown) > 0:
		return p.metrics.findAll(p.Shown)
	}
	return p.metrics.findAll([]string{Figure{Metric: p.headline.Name, Quantile: 0.99}.String()})
}

// nextRound returns the factor by which to lengthen a run, which is 1 if it is over, and notes what it still lacks.
func (p *plan) nextRound(m *measured) float64 {
	s := p.sample(m)
	m.short, _ = p.gapOf(s, p.headline, p.Precision)
	// A quick headline must not blur the others, which are held to what its plain estimate would give them.
	plain, _ := p.gapOf(s.Plain(), p.headline, p.Precision)
	for _, f := range p.others() {
		g, lacks := p.gapOf(s, f, max(threshold.OtherFigures*p.Precision, FinestQuantile))
		// A quantile that is shown must have an interval, unless nobody named it and the system is large.
		if lacks != estimate.FewBursts || len(p.Metrics) == 0 && p.usualReplications() <= fewReplications {
			g.factor = min(g.factor, plain.factor)
		}
		m.short = wider(m.short, g)
	}
	for window := 0; m.timeline != nil && window < m.timeline.Len(); window++ {
		m.short = wider(m.short, p.windowGap(m, s, window))
	}
	_, meetings := p.rarest(m, s)
	measuring := float64(m.events) * float64(1+m.length()) / float64(1+m.length()+m.warmup)
	return runlength.Lengthen(max(m.short.factor, math.Sqrt(threshold.EnoughMeetings/meetings)), 1+float64(p.Budget-m.events)/measuring)
}

// windowGap returns the gap of a window's headline, unless that has no figure, or 0, and so no relative
// precision to seek. A quantile that is named must have an interval.
func (p *plan) windowGap(m *measured, whole *estimate.Sample, window int) (widest gap) {
	s, _ := m.timeline.Sample(window, whole)
	for _, f := range p.named() {
		if f != p.headline && f.Quantile == 0 {
			continue
		}
		g, lacks := p.gapOf(s, f, threshold.Windows*p.Precision)
		if lacks == estimate.FewBursts || f == p.headline && !math.IsInf(g.factor, 1) {
			g.name = fmt.Sprintf("%s in the window from %.6g", g.name, float64(window)*p.Every)
			widest = wider(widest, g)
		}
	}
	return widest
}
