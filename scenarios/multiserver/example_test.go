package multiserver_test

import (
	"context"
	"fmt"

	"github.com/sojourn-sim/sojourn/scenarios/multiserver"
	"github.com/sojourn-sim/sojourn/sim"
	"github.com/sojourn-sim/sojourn/sim/dist"
)

// Jobs hold 2 or 3 of 6 servers. They ask for 2.8 server-units of time on average,
// so at an arrival rate of 1.5 the servers are 70% busy.
func Example() {
	system, err := multiserver.New(multiserver.Params{
		Servers:     6,
		Need:        []float64{2, 3},
		Share:       []float64{0.5, 0.5},
		Service:     []dist.Dist{dist.Exponential(0.4), dist.Exponential(1.6)},
		ArrivalRate: 1.5,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := sim.Run(context.Background(), system.Simulation, sim.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f\n", result.Metrics["utilization"].Value)
	// Output: 0.70
}
