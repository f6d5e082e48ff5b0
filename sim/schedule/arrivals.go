package schedule

import "math"

// never is the gap after the last arrival. No run reaches it, and many add up to a finite time.
const never = 1e200

// Arrivals turns the gaps of a Poisson process of rate 1 into those of one whose rate
// follows a schedule. It inverts the rate's integral, so no burst is stepped over, and
// the same draws give the same jobs under any schedule.
type Arrivals struct {
	cursor   Cursor
	now      float64
	perCycle float64 // expected arrivals in a period
}

// Arrivals returns the arrivals from time 0 at the schedule's rates. Its Err must be nil.
func (s Schedule) Arrivals() *Arrivals {
	return &Arrivals{cursor: s.Cursor(), perCycle: s.Mean() * s.period}
}

// Gap returns the time to the next arrival, given an exponential draw of mean 1.
func (a *Arrivals) Gap(draw float64) float64 {
	c, period := &a.cursor, a.cursor.schedule.period
	if period > 0 && a.perCycle == 0 {
		return never
	}
	gap := 0.0
	if period > 0 && draw > a.perCycle { // whole periods pass, and end where they began
		rest := math.Mod(draw, a.perCycle)
		gap, draw = math.Round((draw-rest)/a.perCycle)*period, rest
	}
	for {
		rate, left, expected := c.At(a.now), c.End-a.now, math.Inf(1)
		if !math.IsInf(left, 1) {
			expected = (rate + c.At(c.End)) / 2 * left
		} else if rate == 0 {
			return never
		}
		if draw < expected {
			step := timeToReach(draw, rate, c.Slope)
			a.now = min(a.now+step, c.End)
			return gap + step
		}
		draw -= expected
		gap += left
		c.Next()
		a.now = c.Start
	}
}

// timeToReach solves rate·t + slope·t²/2 = area.
func timeToReach(area, rate, slope float64) float64 {
	if area == 0 {
		return 0
	}
	if slope == 0 {
		return area / rate
	}
	return 2 * area / (rate + math.Sqrt(max(0, rate*rate+2*slope*area)))
}
