package resource_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
	"github.com/sojourn-sim/sojourn/sim/resource"
)

// An urgent job takes the server from one that came before it.
func Example() {
	var e engine.Engine
	desk := resource.NewStation(&e, resource.Config{
		Discipline: resource.Preemptive,
		Done: func(job int, wait, _ float64) {
			fmt.Printf("job %d leaves at %g, having waited %g\n", job, e.Now(), wait)
		},
	})
	desk.Request(resource.Request{Job: 1, Size: 5, Priority: 2})
	e.After(1, func(int) { desk.Request(resource.Request{Job: 2, Size: 2, Priority: 1}) }, 0)
	if err := e.Run(); err != nil {
		fmt.Println(err)
	}
	// Output:
	// job 2 leaves at 3, having waited 0
	// job 1 leaves at 7, having waited 2
}
