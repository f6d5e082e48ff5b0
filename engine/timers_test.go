package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Timers fire in order among events, whether those wait in the table or the heap, with ties ordered or not.
func TestTimersAndEventsFireInOneOrder(t *testing.T) {
	for _, c := range []struct {
		timers, events int
		ties           bool
	}{{1, 0, false}, {5, 3, false}, {9, 40, false}, {70, 3, true}, {600, 40, true}} {
		var e Engine
		if c.ties {
			e.OrderTies()
		}
		random, due := rand.New(rand.NewPCG(1, 2)), make([]float64, c.timers+c.events)
		var timers *Tournament
		check := func(i int) {
			for _, other := range due {
				if math.Abs(due[i]-e.Now()) > 1e-12 || other < due[i] {
					t.Fatalf("%+v: %d is due at %v and fires at %v, and another is due at %v", c, i, due[i], e.Now(), other)
				}
			}
			due[i] = e.Now() + random.ExpFloat64()
		}
		hasten := func() {
			i, time := random.IntN(c.timers), e.Now()+3*random.Float64()
			due[i] = min(due[i], time)
			timers.Lower(i, due[i])
		}
		timers = e.UseTimers(c.timers, func(i int) {
			for ; i >= 0; i = e.NextTimer() {
				e.Reach(due[i])
				if check(i); random.IntN(3) == 0 {
					due[i] = math.Inf(1)
				}
				timers.Set(i, due[i])
				if hasten(); random.IntN(2) == 0 {
					return
				}
			}
		})
		var event Handler
		event = func(i int) {
			check(i)
			e.At(due[i], event, i)
			e.Cancel(e.After(random.Float64(), event, i)) // it stays in the heap, and may be first there
			hasten()
		}
		for i := range due {
			if due[i] = random.Float64(); i < c.timers {
				timers.Set(i, due[i])
			} else {
				e.At(due[i], event, i)
			}
		}
		if e.Pending() != len(due) {
			t.Errorf("%+v: %d are pending", c, e.Pending())
		}
		if err := e.Advance(5, math.MaxInt64); err != nil || e.Now() != 5 || e.Fired() < int64(len(due)) {
			t.Errorf("%+v: %d fired by %v: %v", c, e.Fired(), e.Now(), err)
		}
		for i, time := range due {
			if time <= 5 {
				t.Errorf("%+v: %d did not fire at %v", c, i, time)
			}
		}
	}
}

func TestSkipToStopsAtWhateverComesFirst(t *testing.T) {
	var e Engine
	var got []float64
	var timers *Tournament
	due := [...]float64{1, 2.5}
	note := func(int) { got = append(got, -e.Now()) }
	timers = e.UseTimers(2, func(timer int) {
		e.Reach(due[timer])
		if timers.Set(timer, math.Inf(1)); timer == 1 {
			note(0)
			return
		}
		for got = append(got, e.Now()); e.SkipTo(e.Now() + 1); {
			got = append(got, e.Now())
		}
		due[0] = e.Now() + 1
		timers.Set(0, due[0])
	})
	timers.Set(0, due[0])
	timers.Set(1, due[1])
	e.At(4.5, note, 0)
	if err := e.Advance(6.5, math.MaxInt64); err != nil || !slices.Equal(got, []float64{1, 2, -2.5, 3, 4, -4.5, 5, 6}) {
		t.Errorf("the order is %v, %v", got, err)
	}
	if err := e.Advance(math.Inf(1), 3); err != nil || e.Now() != 9 || e.Fired() != 11 {
		t.Errorf("%d events have fired by %v, %v", e.Fired(), e.Now(), err)
	}
}
