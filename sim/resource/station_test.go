package resource_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/resource"
	"github.com/sojourn-sim/sojourn/sim/stream"
)

// A script is a station whose departures are written down as "job@time".
type script struct {
	engine.Engine
	*resource.Station
	log []string
}

func newScript(c resource.Config) *script {
	s := new(script)
	s.OrderTies()
	c.Done = func(job int, _, _ float64) { s.log = append(s.log, fmt.Sprintf("%d@%.6g", job, s.Now())) }
	c.Abandoned = func(job int, _ float64) { s.log = append(s.log, fmt.Sprintf("%d left@%.6g", job, s.Now())) }
	s.Station = resource.NewStation(&s.Engine, c)
	return s
}

func (s *script) at(t float64, f func()) { s.AtIn(engine.Arrival, t, func(int) { f() }, 0) }

func (s *script) expect(t *testing.T, want ...string) {
	t.Helper()
	if err := s.Advance(100, math.MaxInt64); err != nil || !slices.Equal(s.log, want) {
		t.Errorf("got %v, %v; want %v", s.log, err, want)
	}
}

func TestDisciplines(t *testing.T) {
	for discipline, want := range map[resource.Discipline][]string{
		resource.FCFS:       {"0@4", "1@6", "2@7", "3@10"},
		resource.LCFS:       {"0@4", "3@7", "2@8", "1@10"},
		resource.SRPT:       {"1@3", "2@4", "0@7", "3@10"},
		resource.Priority:   {"0@4", "2@5", "3@8", "1@10"},
		resource.Preemptive: {"2@3", "3@6", "0@8", "1@10"},
		resource.Delay:      {"1@3", "2@3", "0@4", "3@6"},
		resource.PS:         {"2@5.66667", "1@7.16667", "0@9.16667", "3@10"},
	} {
		t.Run(string(discipline), func(t *testing.T) {
			s := newScript(resource.Config{Discipline: discipline})
			for job, size := range []float64{4, 2, 1, 3} {
				s.at(float64(job), func() { s.Request(resource.Request{Job: job, Size: size, Priority: 1 - job/2}) })
			}
			s.expect(t, want...)
		})
	}
}

func TestHoldWithdrawAndPatience(t *testing.T) {
	s := newScript(resource.Config{})
	held := s.Request(resource.Request{Job: 0, Size: 1, Hold: true})
	withdrawn := s.Arrive(1, 10)
	s.SetPatience(s.Arrive(2, 1), 4.5)
	s.SetPatience(s.Arrive(3, 1), 5)
	s.SetPatience(s.Arrive(4, 1), 6) // its turn comes at that very instant
	s.at(3, func() { s.Release(held) })
	s.At(5, func(int) {
		if got, want := s.Withdraw(withdrawn), (resource.Progress{State: resource.Serving, Wait: 3, Served: 2}); got != want {
			t.Errorf("withdrew %v, want %v", got, want)
		}
		s.Withdraw(withdrawn)
		s.Withdraw(held)
	}, 0)
	s.expect(t, "0@1", "2 left@4.5", "3@6", "4@7")
}

func TestServersComeAndGo(t *testing.T) {
	s := newScript(resource.Config{Servers: 2})
	for job, size := range []float64{2, 3, 1, 1, 1} {
		s.Arrive(job, size)
	}
	s.at(1, func() { s.SetServers(1) })
	s.at(3.5, func() { s.SetServers(0) })
	s.at(10, func() { s.SetServers(5) })
	s.expect(t, "0@2", "1@3", "2@4", "3@11", "4@11")
}

func TestBrokenServersKeepTheWorkDone(t *testing.T) {
	breakdown := &resource.Breakdown{Every: func() float64 { return 3 }, Repair: func() float64 { return 2 }}
	for discipline, want := range map[resource.Discipline][]string{
		resource.FCFS: {"0@6", "1@8"},
		resource.LCFS: {"1@7", "0@8"},
		resource.PS:   {"1@6", "0@8"},
	} {
		s := newScript(resource.Config{Discipline: discipline, Breakdown: breakdown})
		s.Arrive(0, 4)
		s.Arrive(1, 2)
		s.expect(t, want...)
	}
}

func TestRandomOrderIsFair(t *testing.T) {
	var e engine.Engine
	var order []int
	s := resource.NewStation(&e, resource.Config{
		Discipline: resource.Random, Stream: stream.New(1, 0, "order"),
		Done: func(job int, _, _ float64) { order = append(order, job) },
	})
	counts := map[[4]int]float64{}
	for range 6000 {
		order = order[:0]
		for job := range 4 {
			s.Arrive(job, 1)
		}
		if err := e.Run(); err != nil {
			t.Fatal(err)
		}
		counts[[4]int(order)]++
	}
	for order, count := range counts {
		if math.Abs(count-1000) > 4*math.Sqrt(1000*5.0/6) {
			t.Errorf("%v came %g times in 6000", order, count)
		}
	}
}

func TestPoolGrantsInTurnWithoutRecursion(t *testing.T) {
	var e engine.Engine
	var pool *resource.Pool
	tickets := make([]resource.Ticket, 100)
	var granted []int
	depth := 0
	pool = resource.NewPool(&e, resource.PoolConfig{Granted: func(job int, _ float64) {
		depth++
		granted = append(granted, job)
		pool.Release(tickets[job])
		if _, now := pool.Acquire(-1, 0); job == 1 && now || depth > 1 {
			t.Error("a grant came out of turn")
		}
		depth--
		if job == len(tickets)-1 {
			pool.SetSize(0)
		}
	}})
	for job := range tickets {
		tickets[job], _ = pool.Acquire(job, 0)
	}
	pool.Release(tickets[50])
	pool.Release(tickets[0])
	if len(granted) != 98 || !slices.IsSorted(granted) || slices.Contains(granted, 50) || pool.InUse() != 0 {
		t.Errorf("granted %v, with %d in use", granted, pool.InUse())
	}
}

func TestMisuseEndsTheRun(t *testing.T) {
	for name, misuse := range map[string]func(*engine.Engine){
		"discipline": func(e *engine.Engine) { resource.NewStation(e, resource.Config{Discipline: "fifo"}) },
		"no stream":  func(e *engine.Engine) { resource.NewStation(e, resource.Config{Discipline: resource.Random}) },
		"servers":    func(e *engine.Engine) { resource.NewStation(e, resource.Config{}).SetServers(-1) },
		"pool":       func(e *engine.Engine) { resource.NewPool(e, resource.PoolConfig{Discipline: resource.PS}) },
		"hold": func(e *engine.Engine) {
			resource.NewStation(e, resource.Config{Discipline: resource.PS}).Request(resource.Request{Hold: true})
		},
	} {
		var e engine.Engine
		misuse(&e)
		if err := e.Run(); !errors.Is(err, resource.ErrConfig) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSpeedChangesWithTheJobsPresent(t *testing.T) {
	s := newScript(resource.Config{Speed: func(jobs int) float64 { return float64(jobs) }})
	s.at(0, func() { s.Arrive(0, 3) })
	s.at(1, func() { s.Arrive(1, 1) })
	s.expect(t, "0@2", "1@3")
}

func TestABatchFormsWhenFullOrLate(t *testing.T) {
	scale := func(size int) float64 { return float64(size) }
	s := newScript(resource.Config{Batch: resource.Batch{Min: 2, Max: 3, Wait: 10, Scale: scale}})
	var second resource.Ticket
	s.at(0, func() { s.Arrive(0, 1) })
	s.at(1, func() { second = s.Arrive(1, 9) })
	s.at(1, func() { s.Arrive(2, 9) }) // is in time for the batch that job 1 completes
	s.at(2, func() { s.Withdraw(second) })
	s.at(2, func() { s.Arrive(3, 5) })
	s.expect(t, "0@4", "2@4", "3@17")
}

func TestAStandbyIsCountedOnceItStarts(t *testing.T) {
	var e engine.Engine
	var gauge resource.Gauge
	var copies []resource.Station
	var tickets [2]resource.Ticket
	copies = resource.NewStations(&e, resource.Config{Observer: &gauge, Started: func(job, station int) {
		if job == 2 {
			copies[0].Withdraw(tickets[1-station])
		}
	}}, 2)
	copies[0].Arrive(0, 5)
	copies[1].Arrive(1, 2)
	tickets[0] = copies[0].Request(resource.Request{Job: 2, Size: 1})
	tickets[1] = copies[1].Request(resource.Request{Job: 2, Size: 1, Standby: true})
	if err := e.Run(); err != nil || e.Now() != 5 || gauge.Jobs.Area(5) != 5+2+3 {
		t.Errorf("ended at %g with an area of %g, %v", e.Now(), gauge.Jobs.Area(5), err)
	}
}

func TestALargeRequestHoldsUpAPoolUntilItLeaves(t *testing.T) {
	var e engine.Engine
	var gauge resource.Gauge
	var granted []string
	pool := resource.NewPool(&e, resource.PoolConfig{Size: 4, Observer: &gauge, Granted: func(job int, wait float64) {
		granted = append(granted, fmt.Sprint(job, "@", wait))
	}})
	first, _ := pool.AcquireUnits(0, 0, 2)
	large, _ := pool.AcquireUnits(1, 0, 3)
	pool.SetPatience(large, 5)
	pool.AcquireUnits(2, 0, 2)
	pool.AcquireUnits(3, 0, 2)
	e.After(7, func(int) { pool.Release(first) }, 0)
	if err := e.Run(); err != nil || !slices.Equal(granted, []string{"2@5", "3@7"}) || pool.InUse() != 4 || pool.Waiting() != 0 {
		t.Errorf("granted %v, with %d in use, %v", granted, pool.InUse(), err)
	}
	if waited := gauge.QueueLength().Total(7).Sum; waited != 5+5+7 {
		t.Errorf("the gauge has a wait of %g", waited)
	}
}
