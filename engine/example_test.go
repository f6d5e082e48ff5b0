package engine_test

import (
	"fmt"

	"github.com/sojourn-sim/sojourn/engine"
)

// A reply that comes in time cancels its timeout.
func Example() {
	var e engine.Engine
	timeout := e.After(5, func(int) { fmt.Println("timed out") }, 0)
	e.After(3, func(request int) {
		e.Cancel(timeout)
		fmt.Println("reply to request", request, "at time", e.Now())
	}, 7)
	if err := e.Run(); err != nil {
		fmt.Println(err)
	}
	// Output: reply to request 7 at time 3
}
