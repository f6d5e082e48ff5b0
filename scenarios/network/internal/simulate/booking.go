package simulate

import (
	"math"
	"slices"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/compile"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/departures"
	"github.com/sojourn-sim/sojourn/scenarios/network/internal/draw"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// At a booked station the end of a visit is known when it arrives: it starts when a server is
// free. So the visit is recorded at once, the station needs no choice of who is next, and each
// copy has one timer, for the first job to leave. A job whose route is chained books the next visit
// too, and waits once for all of them. In a steady state, one that has nothing more to do need not wait
// at all, so a line of stations takes one event a job: it leaves early, and the network runs ahead.

type bookedQueue = departures.Booked[*task]

// A booking is a visit that has been booked, and has been recorded as if it had ended.
type booking struct {
	routing           int // its number, as a pointer would cost a write barrier
	began, wait, busy float64
}

// book books a task's visit, and those that are chained to it. Most of a run's time is spent
// here, so the usual cases make no call.
func (s *simulation) book(t *task, q *bookedQueue, r *routing, service *draw.Time) {
	arrival, waited := s.engine.Now(), 0.0
	for n := 0; ; n++ {
		var size float64
		if service.Exponential { // as Draw does, in line
			u := t.random.Uint64()
			x, ok := stream.QuickExponential(u)
			if !ok {
				x = t.random.FinishExponential(u)
			}
			size = service.Mean * x
		} else if size = service.Draw(&t.random); math.Abs(q.Free-arrival) < s.engine.Slack() {
			q.Free = arrival // the server is freed at this instant
		}
		next := r.only
		if next == nil {
			next = r.routeFor(t.random.Uint64())
		}
		start := later(arrival, q.Free)
		wait, end := start-arrival, start+size
		q.Free, waited, t.elapsed = end, waited+wait, t.elapsed+(wait+size)
		t.bookings[n] = booking{r.number, arrival, wait, size}
		r.ended.served++
		r.ended.waiting += wait
		r.ended.busy += size

		backlog := r.backlog // as in addWork
		if *backlog = wait; service.Input != nil {
			service.Input.Add(size)
		}
		*backlog = wait + size*r.perServer

		switch m, plain := &r.meter, r.meter.Plain; {
		case !t.measured:
		case plain == nil || plain.Watched():
			m.Record(arrival, wait, wait+size)
		default:
			m.Wait.Add(wait)
			plain.Add(wait + size)
		}

		if next.whenDrawn != nil {
			next.whenDrawn.Add()
		}
		if next.chained {
			r, q, service, arrival = next.to, next.queue, next.service, end
			continue
		}
		t.wait, t.source.waited = t.wait+waited, t.source.waited+waited
		if next.leavesEarly {
			t.source.endEarly(t, q, end)
			return
		}
		t.state, t.booked, t.visit.route = isBooked, n+1, next
		switch {
		case q.Servers == 1 && q.HasRoom():
			s.timers.Lower(q.Timer, q.Append(t, end))
		case q.Servers > 0:
			s.timers.Lower(q.Timer, q.Insert(t, end))
		default: // a delay, which is always free
			q.Free = 0
			s.engine.At(end, s.onDelayEnd, t.id)
		}
		return
	}
}

// later is max for times, without its care for NaN.
func later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// timerHandler returns the handler of all the timers.
//
//go:noinline
func (s *simulation) timerHandler() engine.Handler {
	return func(timer int) { // a method value would cost a second call
		for ; timer >= 0; timer = s.engine.NextTimer() {
			queue := s.queues[timer]
			if queue == nil {
				s.handlers[timer]()
				continue
			}
			t, end, next := queue.Remove()
			s.engine.Reach(end)
			s.timers.Set(timer, next)
			if route := t.visit.route; route.rebooks { // the usual case, in line
				if route.whenTaken != nil {
					route.whenTaken.Add()
				}
				s.book(t, route.queue, route.to, route.service)
			} else {
				s.endBooking(t)
			}
		}
	}
}

// addTimer returns the number of a new timer. It is for the first job to leave a booked queue, or else has a handler.
func (s *simulation) addTimer(queue *bookedQueue, handler func()) int {
	s.queues, s.handlers = append(s.queues, queue), append(s.handlers, handler)
	return len(s.queues) - 1
}

// endBooking sends a task on from the last of its booked visits.
func (s *simulation) endBooking(t *task) {
	route := t.visit.route
	r := route.from
	if route.whenTaken != nil {
		route.whenTaken.Add()
	}
	if s.LeavesWork {
		r.node.recordWork(t, t.bookings[0].busy)
	}
	t.class = r.class
	if route.to == nil { // the usual case, in line
		s.arriving = false
		s.proceed(t, t.visit.then)
		return
	}
	s.follow(t, route)
}

// progress returns how long a booked visit has waited and been served by a time.
func (b booking) progress(now float64) (wait, busy float64) {
	age := max(0, now-b.began)
	return min(age, b.wait), min(b.busy, max(0, age-b.wait))
}

// runsAhead reports whether the end of a job changes nothing for the others, and can hide no overload. The jobs
// of a batch would all be counted out at one instant, which could leave a stretch of the run with no time.
func (s *simulation) runsAhead() bool {
	keepsUp := !slices.ContainsFunc(s.Stations, func(def *compile.Station) bool { return def.Load >= 1 })
	batches := slices.ContainsFunc(s.Classes, func(c *compile.Class) bool { return !c.Batch.Single() }) ||
		slices.ContainsFunc(s.Stations, func(def *compile.Station) bool { return def.Batch.Max > 0 })
	return s.run.MayRunAhead() && keepsUp && !batches && !s.HasSteps && s.NamedSteps == nil && s.Population == 0 && !s.Varies
}

// endEarly sees a job out now, whose last visit is booked to end later.
func (from *source) endEarly(t *task, q *bookedQueue, end float64) {
	switch {
	case q.Servers == 0:
		q.Free = 0
	case q.Servers > 1: // then all leave early, and the timer is never set
		q.Insert(t, end)
		q.Forget()
	}
	from.meter.Ahead.Add(end - from.engine.Now())
	from.end(t, true)
	from.recycle(t)
}
