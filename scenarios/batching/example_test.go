package batching_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-sim/sojourn/scenarios/batching"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// A batch of k takes exactly 0.05k + 1, which no Markov chain describes.
func Example() {
	for _, k := range []int{4, 16} {
		system, err := batching.New(batching.Params{
			Clients: 100, Servers: 4, Think: dist.Exponential(1), BatchSize: []int{k},
			BatchTime: []batching.BatchTime{batching.Linear(0.05, 1).Shaped(dist.Deterministic(1))},
		})
		if err != nil {
			log.Fatal(err)
		}
		result, err := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("batches of %d: throughput %.0f\n", k, result.Metrics["throughput"].Value)
	}
	// Output:
	// batches of 4: throughput 13
	// batches of 16: throughput 33
}
