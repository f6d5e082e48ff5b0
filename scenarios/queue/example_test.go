package queue_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios/queue"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// M/D/1 at load 0.5 has a mean response time of 1.5.
func Example() {
	system, err := queue.New(queue.Params{ArrivalRate: 0.5, Service: dist.Deterministic(1)})
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := sim.Run(context.Background(), system.Simulation, sim.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.1f\n", result.Metrics["response_time"].Value)
	// Output: 1.5
}
