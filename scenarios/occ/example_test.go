package occ_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-sim/sojourn/scenarios/occ"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Past some number of CPUs, more conflicts outweigh more work.
func Example() {
	box := occ.Box{Execute: dist.Exponential(1), Validate: dist.Exponential(0.2), Commit: dist.Exponential(1.0 / 15), Conflict: 0.1}
	for _, k := range []int{2, 8, 20} {
		system, err := occ.NewClosed(occ.ClosedParams{Box: box, Population: k})
		if err != nil {
			log.Fatal(err)
		}
		result, err := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%2d transactions: throughput %.1f\n", k, result.Metrics["throughput"].Value)
	}
	// Output:
	//  2 transactions: throughput 1.4
	//  8 transactions: throughput 3.0
	// 20 transactions: throughput 2.2
}
