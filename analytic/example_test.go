package analytic_test

import (
	"errors"
	"fmt"

	"github.com/sojourn-sim/sojourn/analytic"
	"github.com/sojourn-sim/sojourn/analytic/queue"
)

// Add servers until the queue has a steady state.
func Example() {
	for servers := 1; servers <= 3; servers++ {
		r, err := queue.MMc{ArrivalRate: 2, Service: 1, Servers: servers}.Solve()
		switch {
		case errors.Is(err, analytic.ErrUnstable):
			fmt.Println(servers, "unstable")
		case err != nil:
			fmt.Println(err)
		default:
			fmt.Printf("%d wait %.4f\n", servers, r.Wait.Mean)
		}
	}
	// Output:
	// 1 unstable
	// 2 unstable
	// 3 wait 0.4444
}
