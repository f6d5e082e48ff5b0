package sim_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/collect"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// vacationQueue is a server that goes away for 2 time units whenever it finds no work.
func vacationQueue(r *sim.Replication) {
	e := &r.Engine
	gaps := r.Sampler("arrival", dist.Exponential(2))
	sizes := r.Sampler("service", dist.Exponential(1))
	var response collect.Tally
	r.Report("response_time", &response)

	type job struct{ arrived, size float64 }
	var queue []job
	var arrive, lookForWork, finish engine.Handler
	arrive = func(int) {
		r.Arrive()
		queue = append(queue, job{e.Now(), sizes.Next()})
		e.After(gaps.Next(), arrive, 0)
	}
	lookForWork = func(int) {
		if len(queue) == 0 {
			e.After(2, lookForWork, 0)
		} else {
			e.After(queue[0].size, finish, 0)
		}
	}
	finish = func(int) {
		response.Add(e.Now() - queue[0].arrived)
		queue = queue[1:]
		r.Depart()
		lookForWork(0)
	}
	e.After(gaps.Next(), arrive, 0)
	lookForWork(0)
}

// A model of your own gets warm-up, run length, intervals and parallelism from Run.
// Theory gives this one the response time of M/M/1 plus half a vacation: 3.
func Example() {
	result, err := sim.Run(context.Background(), sim.Model{Start: vacationQueue}, sim.Options{Seed: 1, Precision: 0.005})
	if err != nil {
		fmt.Println(err)
		return
	}
	mean, p99 := result.Metrics["response_time"], result.Metrics["response_time_p99"]
	fmt.Printf("mean from %.1f to %.1f, p99 about %.0f\n", mean.Low, mean.High, p99.Value)
	// Output: mean from 3.0 to 3.0, p99 about 10
}
