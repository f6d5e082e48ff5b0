package resource_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

var disciplines = []resource.Discipline{
	resource.FCFS, resource.LCFS, resource.PS, resource.SRPT, resource.Random, resource.Priority, resource.Preemptive,
}

// An outcome is what a storm saw, with times in its unit.
type outcome struct {
	left                      []int // the jobs, in order of leaving
	served, waited, held      float64
	busyArea, waitArea, holds float64
}

// storm does everything to a station at random, at whole multiples of a unit.
func storm(t *testing.T, c resource.Config, breaks, observed bool, unit float64) outcome {
	return stormOf(t, c, breaks, observed, unit, func(random *stream.Stream, most int) float64 { return float64(random.IntN(most + 1)) })
}

func stormOf(t *testing.T, c resource.Config, breaks, observed bool, unit float64, draw func(*stream.Stream, int) float64) (o outcome) {
	var e engine.Engine
	e.OrderTies()
	var gauge resource.Gauge
	var s *resource.Station
	random := stream.New(1, 0, "storm")
	span := func(most int) float64 { return unit * draw(random, most) }
	const jobs = 3000
	tickets := make([]resource.Ticket, 0, jobs)
	record := func(job int, wait, served float64) {
		o.left = append(o.left, job)
		o.waited += wait / unit
		o.served += served / unit
	}
	c.Stream, c.Observer = stream.New(1, 0, "order"), &gauge
	if observed {
		c.Observer = resource.Observers{&gauge}
	}
	if breaks {
		c.Breakdown = &resource.Breakdown{Every: func() float64 { return unit + span(40) }, Repair: func() float64 { return span(9) }}
	}
	c.Abandoned = func(job int, wait float64) { record(job, wait, 0) }
	c.Done = func(job int, wait, response float64) {
		record(job, wait, response-wait)
		if s.Progress(tickets[job]).State == resource.Holding {
			hold := span(3)
			o.held += hold / unit
			e.After(hold, func(int) { s.Release(tickets[job]) }, 0)
		}
	}
	s = resource.NewStation(&e, c)
	var act engine.Handler
	act = func(int) {
		job := len(tickets)
		hold := random.IntN(4) == 0 && c.Discipline != resource.PS
		size := span(8)
		if c.Speed != nil {
			size *= 2
		}
		tickets = append(tickets, s.Request(resource.Request{Job: job, Size: size, Priority: random.IntN(3), Hold: hold}))
		switch other := max(0, job-random.IntN(8)); random.IntN(8) {
		case 0:
			s.SetPatience(tickets[job], span(6))
		case 1:
			s.SetServers(random.IntN(5))
		case 2:
			if state := s.Progress(tickets[other]).State; state != resource.Outside && state != resource.Holding {
				p := s.Withdraw(tickets[other])
				record(other, p.Wait, p.Served)
			}
		}
		if float64(s.Busy()) != gauge.Busy.Value() || float64(s.Len()) != gauge.Jobs.Value() {
			t.Fatalf("%d of %d are busy, and the gauge has %g of %g", s.Busy(), s.Len(), gauge.Busy.Value(), gauge.Jobs.Value())
		}
		if !breaks && c.Batch.Max == 0 && s.Busy()+s.Held() < min(s.Len(), s.Servers()) {
			t.Fatal("a server idles while a job waits")
		}
		if len(tickets) < jobs {
			e.AfterIn(engine.Arrival, span(5), act, 0)
		} else {
			s.SetServers(3)
		}
	}
	act(0)
	if err := e.Advance(10*jobs*unit, math.MaxInt64); err != nil || s.Len() != 0 || len(o.left) != jobs {
		t.Fatalf("%d jobs left and %d remain, %v", len(o.left), s.Len(), err)
	}
	o.busyArea = gauge.Busy.Total(e.Now()).Sum / unit
	o.waitArea = gauge.QueueLength().Total(e.Now()).Sum / unit
	o.holds = gauge.Held.Total(e.Now()).Sum / unit
	return o
}

func TestWorkIsConservedInAnyUnit(t *testing.T) {
	near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-6 }
	for _, discipline := range disciplines {
		for _, breaks := range []bool{false, true} {
			t.Run(fmt.Sprint(discipline, " breaks=", breaks), func(t *testing.T) {
				c := resource.Config{Discipline: discipline, Servers: 2}
				o := storm(t, c, breaks, false, 1)
				if !near(o.served, o.busyArea) || !near(o.waited, o.waitArea) || !near(o.held, o.holds) {
					o.left = nil
					t.Errorf("the jobs' times and the gauge's areas differ: %+v", o)
				}
				// With an observer, FCFS also takes the general path in place of the plain one.
				other := storm(t, c, breaks, true, 0.001)
				if !slices.Equal(o.left, other.left) || !near(o.waited, other.waited) {
					t.Errorf("the jobs waited %g, and %g in another unit", o.waited, other.waited)
				}
			})
		}
	}
}

// The storm doubles the sizes where there is a speed, and a speed of 2 undoes that.
// No times tie, since the order of simultaneous ends is that of their scheduling, which differs.
func TestASpeedIsAScaleOfSizes(t *testing.T) {
	untied := func(random *stream.Stream, most int) float64 { return float64(most) * random.Float64() }
	for _, discipline := range disciplines {
		for _, breaks := range []bool{false, true} {
			c := resource.Config{Discipline: discipline, Servers: 2}
			plain := stormOf(t, c, breaks, false, 1, untied)
			c.Speed = func(int) float64 { return 2 }
			paced := stormOf(t, c, breaks, false, 1, untied)
			if math.Abs(plain.busyArea-paced.busyArea) > 1e-6 || math.Abs(plain.waitArea-paced.waitArea) > 1e-6 {
				t.Errorf("%s, breaks=%v: busy for %g and %g, waiting for %g and %g",
					discipline, breaks, plain.busyArea, paced.busyArea, plain.waitArea, paced.waitArea)
			}
		}
	}
}

func TestBatchesLoseNoJobAndNoWait(t *testing.T) {
	for _, breaks := range []bool{false, true} {
		for _, speed := range []func(int) float64{nil, func(jobs int) float64 { return float64(1 + jobs%3) }} {
			batch := resource.Batch{Min: 3, Max: 4, Wait: 6, Scale: func(size int) float64 { return float64(size) }}
			o := storm(t, resource.Config{Servers: 2, Batch: batch, Speed: speed}, breaks, false, 1)
			if math.Abs(o.waited-o.waitArea) > 1e-6 || math.Abs(o.held-o.holds) > 1e-6 {
				t.Errorf("jobs waited %g and held %g, and the gauge has %g and %g", o.waited, o.held, o.waitArea, o.holds)
			}
		}
	}
}

func TestNothingIsAllocated(t *testing.T) {
	for _, discipline := range disciplines {
		var e engine.Engine
		s := resource.NewStation(&e, resource.Config{Discipline: discipline, Servers: 2, Stream: stream.New(1, 0, "order")})
		round := func() {
			for job := range 50 {
				ticket := s.Request(resource.Request{Job: job, Size: float64(job % 7), Priority: job % 3})
				s.SetPatience(ticket, 30)
			}
			if err := e.Run(); err != nil {
				t.Fatal(err)
			}
		}
		round()
		if n := testing.AllocsPerRun(10, round); n > 0 {
			t.Errorf("%s allocates %g times a round", discipline, n)
		}
	}
}
