package parallel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-sim/sojourn/scenarios/parallel"
	"github.com/sojourn-sim/sojourn/sim"
)

// A second server for each job cuts its response time by much more than half.
func Example() {
	for degree := 1; degree <= 2; degree++ {
		system, err := parallel.New(parallel.Params{Servers: 50, Degree: degree, Load: 0.75})
		if err != nil {
			log.Fatal(err)
		}
		result, err := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("degree %d: response time %.1f\n", degree, result.Metrics["response_time"].Value)
	}
	// Output:
	// degree 1: response time 4.0
	// degree 2: response time 1.2
}
