package makespan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-sim/sojourn/scenarios/makespan"
	"github.com/sojourn-sim/sojourn/sim"
)

func Example() {
	system, err := makespan.New(makespan.Params{Servers: 1000, Degree: 2, Load: 0.9})
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.Run(context.Background(), system.Simulation, sim.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("makespan %.1f, core %.0f\n", result.Metrics["makespan"].Value, result.Metrics["core"].Value)
	// Output: makespan 1.3, core 2
}
