// Package schedule describes a quantity that changes with time, such as a rate of
// arrivals or a number of servers.
//
// No function panics: points that make no schedule give one whose Err method says so.
package schedule

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxPoints is the most points of a schedule.
const maxPoints = 1_000_000

// A Point gives the value from a time on.
type Point struct{ Time, Value float64 }

// A Schedule is 0 before its first point, and keeps the value of its last. The zero
// Schedule stands for "none given".
type Schedule struct {
	points *[]Point // a pointer, so that parameters that hold a Schedule can be compared
	ramp   bool
	period float64
}

// New returns the schedule that steps from each point's value to the next's.
func New(points ...Point) Schedule {
	points = slices.Clone(points)
	return Schedule{points: &points}
}

// Ramped returns the schedule that joins the points by straight lines. After the last
// point it is level, also where it repeats.
func (s Schedule) Ramped() Schedule {
	s.ramp = true
	return s
}

// Repeated returns the schedule that starts again after each period. With 0 it never does.
func (s Schedule) Repeated(period float64) Schedule {
	s.period = period
	return s
}

// Scaled returns the schedule with each value multiplied by a factor.
func (s Schedule) Scaled(factor float64) Schedule {
	points := s.Points()
	for i := range points {
		points[i].Value *= factor
	}
	s.points = &points
	return s
}

// IsZero reports whether s is the zero Schedule.
func (s Schedule) IsZero() bool { return s.points == nil }

// Points returns a copy of the points.
func (s Schedule) Points() []Point {
	if s.IsZero() {
		return nil
	}
	return slices.Clone(*s.points)
}

// Err says what is wrong with the schedule, or returns nil.
func (s Schedule) Err() error {
	switch {
	case s.IsZero() || len(*s.points) == 0:
		return errors.New("a schedule needs at least one TIME=VALUE")
	case len(*s.points) > maxPoints:
		return fmt.Errorf("a schedule has at most %d points, not %d", maxPoints, len(*s.points))
	case !finite(s.period):
		return fmt.Errorf("the period must be finite and not negative, not %g", s.period)
	}
	previous := math.Inf(-1)
	for _, p := range *s.points {
		switch {
		case !finite(p.Time) || !finite(p.Value):
			return fmt.Errorf("times and values must be finite and not negative, unlike %g=%g", p.Time, p.Value)
		case p.Time <= previous:
			return fmt.Errorf("the times must increase, but %g follows %g", p.Time, previous)
		case s.period > 0 && (p.Time > s.period || p.Time == s.period && !s.ramp):
			return fmt.Errorf("the time %g is not within the period of %g, so it would never come", p.Time, s.period)
		}
		previous = p.Time
	}
	return nil
}

func finite(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

// String returns the points as the command line spells them, in bare numbers.
func (s Schedule) String() string {
	var parts []string
	for _, p := range s.Points() {
		parts = append(parts, strconv.FormatFloat(p.Time, 'g', -1, 64)+"="+strconv.FormatFloat(p.Value, 'g', -1, 64))
	}
	return strings.Join(parts, ",")
}

// Peak returns the highest value.
func (s Schedule) Peak() (peak float64) {
	for _, p := range *s.points {
		peak = max(peak, p.Value)
	}
	return peak
}

// Mean returns the mean value in the long run: over a period, or else the last value.
func (s Schedule) Mean() float64 {
	points := *s.points
	if s.period == 0 {
		return points[len(points)-1].Value
	}
	area := 0.0
	for piece := s.Cursor(); ; piece.Next() {
		area += (piece.Value + piece.At(piece.End)) / 2 * (piece.End - piece.Start)
		if piece.End >= s.period {
			return area / s.period
		}
	}
}

// A Cursor is on a piece of a schedule over which its value is a straight line, and can move on to the next.
type Cursor struct {
	Start, End float64 // End is +Inf for the last piece of a schedule that does not repeat
	Value      float64 // at Start
	Slope      float64

	schedule Schedule
	point    int // at which the piece starts, or -1 before the first
	cycle    int64
}

// At returns the value at a time within the piece.
func (c *Cursor) At(time float64) float64 { return max(0, c.Value+c.Slope*(time-c.Start)) }

// Cursor returns a cursor on the piece that starts at time 0. The schedule's Err must be nil.
func (s Schedule) Cursor() Cursor {
	c := Cursor{schedule: s, point: -2}
	c.Next()
	return c
}

// Next moves to the following piece. The present one must have an end.
func (c *Cursor) Next() {
	points, period := *c.schedule.points, c.schedule.period
	last := len(points) - 1
	c.point++
	if c.point > last || c.point == last && points[last].Time == period && period > 0 {
		c.point = -1
		c.cycle++
	}
	if c.point == -1 && points[0].Time == 0 {
		c.point = 0
	}

	origin := float64(c.cycle) * period
	c.Start, c.Value, c.Slope = c.End, 0, 0
	if c.point >= 0 {
		c.Value = points[c.point].Value
	}
	switch {
	case c.point < last:
		c.End = origin + points[c.point+1].Time
	case period > 0:
		c.End = float64(c.cycle+1) * period
	default:
		c.End = math.Inf(1)
	}
	if c.schedule.ramp && c.point >= 0 && c.point < last {
		from, to := points[c.point], points[c.point+1]
		c.Slope = (to.Value - from.Value) / (to.Time - from.Time)
	}
}
