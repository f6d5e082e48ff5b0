// Package transient solves a queue whose load and servers change with time, by
// integrating its forward equations from empty.
//
// Arrivals are Poisson, and service and patience exponential. When servers are taken
// away the jobs in service finish, and none starts while as many are in service as
// there are servers.
package transient

import (
	"cmp"
	"context"
	"iter"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

const (
	// maxWork is the most updates of a state's probability in one solution.
	maxWork = 4e9
	// maxStates is the most states that may be likely at one time.
	maxStates = 5_000_000
)

// A Stretch is a span of time with one number of servers, over which the rate of
// arrivals is a straight line.
type Stretch struct {
	End         float64 // it starts where the one before ends, or at 0; may be +Inf
	Rate, Slope float64 // of arrivals, at its start
	Servers     int
}

// A Queue is M(t)/M/c(t)/K+M.
type Queue struct {
	Stretches iter.Seq[Stretch] // they must reach the last time asked for
	Service   float64           // mean
	Patience  float64           // mean; none if 0
	Limit     int               // most jobs in the system; none if 0
}

// A Window holds the expected totals over a span of time.
type Window struct {
	Start, End float64

	JobTime, WaitingTime, BusyTime, ServerTime float64 // integrals over the window
	Arrivals, Lost                             float64 // counts; the lost found it full
	JobsAtEnd                                  float64
}

// Plus returns the window that spans w and the later one that follows it.
func (w Window) Plus(later Window) Window {
	w.End, w.JobsAtEnd = later.End, later.JobsAtEnd
	w.JobTime += later.JobTime
	w.WaitingTime += later.WaitingTime
	w.BusyTime += later.BusyTime
	w.ServerTime += later.ServerTime
	w.Arrivals += later.Arrivals
	w.Lost += later.Lost
	return w
}

// Solve returns the windows from 0 to the first of the ends, from there to the second,
// and so on. If progress is not nil, it is told each time reached.
func (q Queue) Solve(ctx context.Context, ends []float64, progress func(time float64)) ([]Window, error) {
	if len(ends) == 0 {
		return nil, nil
	}
	var windows []Window
	err := q.follow(ctx, ends[0], ends[len(ends)-1], progress, func(w Window) (next float64, more bool) {
		if windows = append(windows, w); len(windows) == len(ends) {
			return 0, false
		}
		return ends[len(windows)], true
	})
	return windows, err
}

// Periodic returns one period of the steady state, for stretches that repeat.
func (q Queue) Periodic(ctx context.Context, period float64) (last Window, err error) {
	var cycles, lastChange float64
	var overload error
	err = q.follow(ctx, period, 2*period, nil, func(w Window) (next float64, more bool) {
		// The changes shrink geometrically, which gives the sum of all that are to come.
		change := math.Abs(w.JobTime - last.JobTime)
		settled := change <= 1e-13*w.JobTime || change*change < 1e-10*w.JobTime*(lastChange-change)
		// Once the servers do the same in each period, a queue that still grows will do so for ever.
		growth, moreServed := w.JobsAtEnd-last.JobsAtEnd, math.Abs(w.BusyTime-last.BusyTime)/q.Service
		if q.Limit == 0 && q.Patience == 0 && w.WaitingTime > w.BusyTime && growth > max(1e-4*w.Arrivals, 1e6*moreServed) {
			overload = analytic.Overloaded("the arrival rate %.7g is not below the capacity %.5g",
				analytic.Rate(w.Arrivals/period), analytic.Rate(w.BusyTime/q.Service/period))
		}
		last, lastChange, cycles = w, change, cycles+1
		return (cycles + 1) * period, overload == nil && (cycles <= 2 || !settled)
	})
	return last, cmp.Or(err, overload)
}

// follow moves on from empty to a first end, and at least to the horizon. It hands each window to done, which gives the next end.
func (q Queue) follow(ctx context.Context, end, horizon float64, progress func(float64), done func(Window) (float64, bool)) error {
	if err := q.checkWork(horizon); err != nil {
		return err
	}
	s := &solver{Queue: q, most: cmp.Or(min(q.Limit, 1<<30), 1<<30), law: []float64{1}, width: 1, margin: leastMargin, length: q.Service}
	if q.Patience > 0 {
		s.impatience = 1 / q.Patience
	}
	w := Window{End: end}
	for stretch := range q.Stretches {
		for s.begin(stretch); s.now < stretch.End || s.now >= w.End; {
			if progress != nil {
				progress(s.now)
			}
			if s.now < w.End {
				if err := s.advance(ctx, &w, min(w.End, stretch.End)); err != nil {
					return err
				}
				continue
			}
			for i, p := range s.law {
				w.JobsAtEnd += float64(i%s.width) * p
			}
			w.Lost = max(0, w.Lost)
			end, more := done(w)
			if !more {
				return nil
			}
			w = Window{Start: s.now, End: end}
		}
	}
	return analytic.Invalid("the stretches end at %g, before %g", s.now, w.End)
}

// checkWork refuses at once what is sure to pass maxWork: it counts one step in each stretch,
// and those in which the servers in use first fill.
func (q Queue) checkWork(horizon float64) error {
	if !(q.Service > 0 && q.Patience >= 0 && q.Limit >= 0) || math.IsInf(q.Service+q.Patience, 0) || q.Stretches == nil {
		return analytic.Invalid("a queue needs stretches, a service time above 0, and no negative patience or limit")
	}
	start, work := 0.0, 0.0
	for s := range q.Stretches {
		length := min(s.End, horizon) - start
		rate := s.Rate + s.Slope*length/2
		busy := min(float64(s.Servers), rate*min(q.Service, length))
		work += 6 * (busy + leastMargin)
		if work+10*busy*math.Sqrt(busy) > maxWork {
			return tooMuchWork()
		}
		if start = s.End; start >= horizon {
			return nil
		}
	}
	return analytic.Invalid("the stretches end at %g, before %g", start, horizon)
}

func tooMuchWork() error {
	return analytic.TooLarge("the forward equations need more than %.0e updates; shorten the horizon, or simulate", maxWork)
}
