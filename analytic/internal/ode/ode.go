// Package ode integrates the ordinary differential equations of mean-field
// limits. (gonum has no integrator.)
package ode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn-sim/sojourn/analytic"
)

// A Drift writes into slope the derivative at state y. It does not depend on time.
type Drift func(slope, y []float64)

// maxWork bounds steps × (components + overhead) in one call of Advance: a few seconds.
const maxWork = 1e8

// The states are shares of a population, so one pair of tolerances suits all.
const (
	relativeTolerance = 1e-9
	absoluteTolerance = 1e-13
)

// The Dormand–Prince 5(4) tableau. The last stage is the fifth-order step
// itself, so its slope opens the next step.
var (
	stageWeights = [6][]float64{
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	errorWeights = [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
)

// Advance moves the state y on by some time. The step adapts, so kinks in the drift
// cost only a few short steps. The method is explicit: the work grows as the time
// multiplied by the fastest rate, and past a limit the error is ErrTooLarge.
func Advance(ctx context.Context, drift Drift, y []float64, time float64) error {
	if !(time >= 0) || math.IsInf(time, 0) {
		return analytic.Invalid("the time of a path is %g; it must be finite, and 0 or more", time)
	}
	s := &stepper{drift: drift, y: y, next: make([]float64, len(y))}
	for i := range s.slopes {
		s.slopes[i] = make([]float64, len(y))
	}
	drift(s.slopes[0], y)
	pace := pace{limit: maxWork / (len(y) + 10)}
	for now, step, steps := 0.0, math.Inf(1), 1; now < time; steps++ {
		if steps%256 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if steps > pace.limit || pace.hopeless(steps, now, time) {
			return analytic.TooLarge("the path reached only time %.3g of %g in %d steps; "+
				"ask for an earlier time, or for the steady state", now, time, steps-1)
		}
		h := min(step, time-now)
		excess := s.try(h)
		if !(excess <= 1) {
			step = h / 4
			continue
		}
		copy(y, s.next)
		if s.slopes[0], s.slopes[6] = s.slopes[6], s.slopes[0]; h < step {
			break // it was cut short to end on time
		}
		now, step = now+h, h*min(5, 0.9*math.Pow(excess, -0.2))
	}
	return nil
}

// A pace watches how far each lap of a path's steps gets.
type pace struct {
	limit        int     // on the steps
	reached, lap float64 // the time at the end of the last lap, and how much that lap gained
}

// hopeless reports whether the steps have stopped growing, at a size that cannot get half
// of the way to the end within the limit.
func (p *pace) hopeless(steps int, now, end float64) bool {
	const laps = 32
	length := p.limit/laps + 1
	if steps%length != 0 {
		return false
	}
	lap := now - p.reached
	steady := lap <= 1.02*p.lap
	p.reached, p.lap = now, lap
	return steady && end-now > 2*lap*float64(laps-steps/length)
}

type stepper struct {
	drift   Drift
	y, next []float64
	slopes  [7][]float64 // slopes[0] is always the drift at y
}

// try takes a step of length h into next and returns its estimated error as a
// multiple of the tolerance, or NaN if the step overflowed.
func (s *stepper) try(h float64) (excess float64) {
	for stage, weights := range stageWeights {
		copy(s.next, s.y)
		for j, w := range weights {
			floats.AddScaled(s.next, h*w, s.slopes[j])
		}
		s.drift(s.slopes[stage+1], s.next)
	}
	for i, y := range s.y {
		sum := 0.0
		for j, w := range errorWeights {
			sum += w * s.slopes[j][i]
		}
		excess = max(excess, math.Abs(h*sum)/(absoluteTolerance+relativeTolerance*math.Abs(y)))
	}
	return excess
}
