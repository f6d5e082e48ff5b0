package lab

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/validation"
)

// A Point is one point of a command's report. What it lacks is [Missing].
type Point struct {
	validation.Point
	simulated map[string]Value
}

func newPoint(p validation.Point) Point {
	point := Point{Point: p, simulated: map[string]Value{}}
	if p.Simulation == nil {
		return point
	}
	for name, e := range p.Simulation.Metrics {
		point.simulated[name] = Value{Mean: e.Value, samples: p.Simulation.Samples(name),
			noise: noiseOf(func(confidence float64) sim.Estimate {
				e, _ := p.Simulation.At(name, confidence)
				return e
			})}
	}
	return point
}

// Param returns a parameter that is one number, or NaN.
func (p Point) Param(name string) float64 {
	if x, ok := p.Params[name].Number(); ok {
		return x
	}
	return math.NaN()
}

// Simulated returns the estimate of a metric.
func (p Point) Simulated(metric string) Value {
	if v, ok := p.simulated[metric]; ok {
		return v
	}
	return Missing()
}

// Solved returns a method's value of a metric.
func (p Point) Solved(method, metric string) Value {
	if s := p.Solution(method); s != nil {
		if x, ok := s.Metrics[metric]; ok {
			return Exact(x)
		}
	}
	return Missing()
}

// Points are the points of a command, its last sweep varying fastest.
type Points []Point

// Where returns the points at which a parameter is the given number.
func (ps Points) Where(name string, x float64) Points {
	return ps.Filter(func(p Point) bool { return math.Abs(p.Param(name)-x) <= 1e-9*math.Abs(x) })
}

// With returns the points at which a parameter reads as the given text.
func (ps Points) With(name, text string) Points {
	return ps.Filter(func(p Point) bool { return p.Params[name].String() == text })
}

// Filter returns the points to keep.
func (ps Points) Filter(keep func(Point) bool) Points {
	return slices.DeleteFunc(slices.Clone(ps), func(p Point) bool { return !keep(p) })
}

// At returns the first point at which a parameter is x, or one that has nothing.
func (ps Points) At(name string, x float64) Point {
	return append(ps.Where(name, x), Point{})[0]
}

// Between returns the points at which a parameter is from low to high.
func (ps Points) Between(name string, low, high float64) Points {
	return ps.Filter(func(p Point) bool { return p.Param(name) >= low && p.Param(name) <= high })
}

// Values returns a value of every point.
func (ps Points) Values(of func(Point) Value) Values { return Map(ps, of) }

// Params returns a parameter of every point.
func (ps Points) Params(name string) Values {
	return Map(ps, func(p Point) Value { return Exact(p.Param(name)) })
}

// Simulated returns every point's estimate of a metric.
func (ps Points) Simulated(metric string) Values {
	return Map(ps, func(p Point) Value { return p.Simulated(metric) })
}

// Solved returns a method's value of a metric at every point.
func (ps Points) Solved(method, metric string) Values {
	return Map(ps, func(p Point) Value { return p.Solved(method, metric) })
}
